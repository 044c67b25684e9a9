import pytest

from semiconv.link import query
from semiconv.runs.experiment import Experiment


@pytest.fixture(scope="session")
def run(scheduler):
    """The experiment that a link opens."""
    return lambda link: Experiment(scheduler, query.split(link))
