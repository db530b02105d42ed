"""Small studies and visitors."""

import tempfile
from functools import cache
from pathlib import Path

import pytest

from birddash.data import Dataset, Study
from birddash.service import Account, Config, Visit, admin, open_services
from birddash.service.access import Credentials
from birddash.service.schema import metadata
from birddash.service.tokens import new_token

PASSWORD = "three small wrens"

on_both = pytest.mark.parametrize("backend", ["sqlite", "servers"], indirect=True)
on_servers = pytest.mark.parametrize("backend", ["servers"], indirect=True)


@cache
def _migrated_store():
    with tempfile.TemporaryDirectory() as folder:
        open_services(Config(data_dir=folder, database_url="", redis_url="")).close()
        return Path(folder, "birddash.sqlite").read_bytes()


def start_with_migrated_store(folder):
    """An empty SQLite store, copied so that each test need not run the migrations again."""
    folder.mkdir(mode=0o700, exist_ok=True)
    (folder / "birddash.sqlite").write_bytes(_migrated_store())


def counts(*values):
    return Dataset.of("counts", {"population": "Wren", "year": range(2000, 2000 + len(values)), "count": values})


def study(*values, name="Wrens"):
    return Study.of(name, [counts(*values or (10, 12))])


def counted(found):
    return found["counts"].table["count"].tolist()


class Browser:
    """Holds cookies. Each call makes the `Visit` of a new request."""

    def __init__(self, services, token=None, login="", share="", address="192.0.2.1"):
        self.services = services
        self.credentials = Credentials(token or new_token(), login, share, address)

    def __call__(self, services=None):
        return Visit(services or self.services, self.credentials)

    @property
    def account(self):
        return Account(self.services, self.credentials)


def client_of(app, browser=None):
    """An HTTP client of a hosted app, with this browser's cookies."""
    client = app.server.test_client()
    if browser:
        client.set_cookie("birddash-browser", browser.credentials.browser)
        client.set_cookie("birddash-login", browser.credentials.login)
    return client


def services_of(app):
    return app.server.extensions["birddash"]


def page_request(path, **state):
    """The body with which Dash asks for a page."""
    address = {"id": "address", "property": "data", "value": {"path": path, "state": state, "visit": 1}}
    return {"output": "page.children", "outputs": {"id": "page", "property": "children"}, "inputs": [address]}


def all_stored(services):
    """Every value in the database, to search for what must not be there."""
    with services.database.read() as connection:
        return repr([tuple(row) for table in metadata.sorted_tables for row in connection.execute(table.select())])


def token_of(path):
    return path.partition("#")[2]


def join(services, path, login):
    """The browser of a new person who has used this invitation."""
    return Browser(
        services, login=Browser(services).account.accept(token_of(path), login, login.replace("-", " "), PASSWORD)
    )


class Team:
    """A workspace with one person in each role, whose user names are NAME-ROLE."""

    def __init__(self, services, name="river"):
        self.owner = join(services, admin.create_owner(services, name), f"{name}-owner")
        self.id = self.owner().workspace.id
        self.editor = join(services, self.owner.account.invite(self.id, "editor"), f"{name}-editor")
        self.viewer = join(services, self.owner.account.invite(self.id, "viewer"), f"{name}-viewer")
