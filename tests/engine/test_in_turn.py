"""Iterators carry on after a failure, and warn at the term that it concerns."""

import itertools

import pytest

import lazytower as lt


@pytest.mark.parametrize("options", [{}, {"digits": 20}])
def test_several_results_stay_in_step_after_a_failure(options):
    failures = [KeyboardInterrupt]

    def coefficient(k):
        if k == 2 and failures:
            raise failures.pop()
        return 1

    terms = lt.derivatives(lambda x: (lt.exp(2 * x), lt.Series(coefficient)(x)), 0, **options)
    assert [next(terms), next(terms)] == [(1, 1), (2, 1)]
    with pytest.raises(KeyboardInterrupt):
        next(terms)
    assert [next(terms), next(terms)] == [(4, 2), (8, 6)]


def test_the_iterator_of_a_derivative_warns_at_its_own_orders():
    terms = (1 / (1 - lt.var(0.0))).df.df.derivatives()  # (k + 2)!
    assert len(list(itertools.islice(terms, 169))) == 169
    with pytest.warns(lt.AccuracyWarning, match="order 169 is beyond"):
        next(terms)


def test_a_source_that_stops_ends_the_iterator():
    items = iter([1, 2])
    assert list(lt.Series(lambda k: next(items)).coefficients()) == [1, 2]
