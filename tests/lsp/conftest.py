import os
from contextlib import ExitStack

import pytest

from tests.lsp.client import CAPABLE, Client
from tests.lsp.samples import DOOR, ROSTER


@pytest.fixture
def project(tmp_path):
    root = tmp_path / "my project"
    root.mkdir()
    (root / "Roster.java").write_text(ROSTER)
    (root / "Door.java").write_text(DOOR)
    return root


@pytest.fixture
def roster(project):
    return (project / "Roster.java").as_uri()


@pytest.fixture(scope="session")
def environment(tmp_path_factory):
    return {**os.environ, "ALIASCOPE_CACHE": str(tmp_path_factory.mktemp("cache"))}


@pytest.fixture
def start(project, environment):
    """Starts a server of the test's own, on `project`."""
    with ExitStack() as servers:

        def start_one(capabilities=CAPABLE, **more):
            client = servers.enter_context(Client(env=environment))
            if capabilities is not None:
                client.offered = client.initialize(project, capabilities, **more)
            return client

        yield start_one


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory, environment):
    with Client(env=environment) as client:
        client.initialize(tmp_path_factory.mktemp("empty"))
        yield client


@pytest.fixture
def editor(shared_server, roster):
    """A capable editor with Roster.java open. Tests share its server, as a start takes a second."""
    shared_server.received.clear()
    shared_server.open(roster, ROSTER)
    yield shared_server
    shared_server.configure()
    for uri in list(shared_server.versions):
        shared_server.close(uri)
    shared_server.versions.clear()
