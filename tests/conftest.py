import gc
import os

import pytest
from hypothesis import settings

from quakescore.support.compilation import PlainBudget
from tests.support import made, servers
from workers import job

PlainBudget.withdrawn = True  # or the order of the tests would decide which code they run
job.GRACE_SECONDS = 600  # a worker on a thread must not end the tests' own process
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
for name in [name for name in os.environ if name.startswith("QUAKESCORE_") and "TEST" not in name]:
    del os.environ[name]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Whatever runs on Celery's workers is slow."""
    gc.freeze()  # or each full collection walks every module and test
    gc.set_threshold(20_000)
    for item in items:
        given = getattr(getattr(item, "callspec", None), "params", {}).values()
        if "deployed" in (*item.fixturenames, *(each for each in given if isinstance(each, str))):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def postgres():
    with servers.Postgres() as server:
        yield server


@pytest.fixture(scope="session")
def embedded(tmp_path_factory):
    with servers.Service(data_dir=tmp_path_factory.mktemp("embedded")) as server:
        yield server


@pytest.fixture(scope="session")
def deployed(postgres):
    with servers.deployment(postgres) as server:
        yield server


@pytest.fixture(scope="session")
def keyed(tmp_path_factory):
    """An embedded service with keys, and a client for each of its users."""
    settings = {"workers": 1, "cors_origins": "https://maps.example.org"}
    with servers.Service(data_dir=tmp_path_factory.mktemp("keyed"), **settings) as server:
        roles = {"admin": "admin", "ann": "submit", "bob": "submit", "reader": "read"}
        vars(server).update(
            {name: servers.with_key(server, role, name) for name, role in roles.items()}
        )
        yield server


@pytest.fixture(params=["embedded", "deployed"])
def api(request):
    """A client of each kind of service in turn."""
    return request.getfixturevalue(request.param).api


@pytest.fixture
def ids(api):
    return made.upload_pair(api)
