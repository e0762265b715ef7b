import pytest

import lazytower


@pytest.fixture(autouse=True)
def _lazytower_in_doctests(doctest_namespace):
    doctest_namespace["lt"] = lazytower
