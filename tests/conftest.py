import os

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from app import create_app
from semiconv.config import Config

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
threadpool_limits(1)


def pytest_sessionfinish(session):
    """CI installs Chromium, Redis and nginx, so there a skipped test is a fault."""
    is_worker = hasattr(session.config, "workerinput")
    if (
        os.environ.get("CI")
        and not is_worker
        and session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped")
    ):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture
def new_app(tmp_path):
    """Makes a Flask app with an empty memory. All those of one test share their folders, like restarts."""
    return lambda **options: create_app(Config(tmp_path / "data", tmp_path / "cache", **options)).server


@pytest.fixture(scope="session")
def app(tmp_path_factory):
    folder = tmp_path_factory.mktemp("app")
    return create_app(Config(folder / "data", folder / "cache")).server


@pytest.fixture(scope="session")
def client(app):
    return app.test_client()


@pytest.fixture(scope="session")
def scheduler(app):
    return app.extensions["scheduler"]
