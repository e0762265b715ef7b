import pytest
from support import smooth

import lazytower as lt
from lazytower.engine.plan.walk import plan_terms


@pytest.mark.parametrize("start", [1, 1.0])
@pytest.mark.parametrize(
    "rule",
    [
        lambda y: y.df,
        lambda y: y.df.df,
        lambda y: lt.exp(y.df),
        lambda y: 1 / y.df,
        lambda y: y.derivative(1),
    ],
)
def test_circular_definitions(rule, start):
    y = lt.Tower(start, lambda: rule(y))
    for n in (1, 30):
        with pytest.raises(lt.CircularDefinitionError):
            y.derivative(n)
    assert y.value == 1
    assert "Circular" in repr(y)


def test_the_graph_stays_small():
    for order in (5, 500):
        assert len(plan_terms([lt.sin(lt.var(0.5))._node], order)) == 4
        assert len(plan_terms([smooth(lt.var(0.5))._node], order)) <= 25
