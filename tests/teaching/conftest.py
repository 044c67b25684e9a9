import pytest

from semiconv.link import query
from semiconv.runs.experiment import Experiment


@pytest.fixture(scope="session")
def run(lab):
    """The experiment that a link opens."""
    return lambda link: Experiment(lab, query.split(link))
