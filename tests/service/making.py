"""Small studies and visitors."""

import pytest

from birddash.data import Dataset, Study
from birddash.service import Visit
from birddash.service.access import Credentials
from birddash.service.tokens import new_token

on_both = pytest.mark.parametrize("backend", ["sqlite", "servers"], indirect=True)
on_servers = pytest.mark.parametrize("backend", ["servers"], indirect=True)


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
