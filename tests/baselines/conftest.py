import pytest

from baselines import train
from baselines.rules.tuning import tune_rule
from tests.plants import small_site


@pytest.fixture(scope="session")
def site():
    """Long enough to hold windows out."""
    return small_site(days=30, windows={"days": 1, "test": [5, 15, 25], "validation": [10, 20]})


@pytest.fixture(scope="session")
def tuned(site):
    return tune_rule(site, generations=6)


@pytest.fixture(scope="session")
def policy(site):
    return train(site, steps=4000).policy
