"""What a browser asks of the server, without the browser."""

import itertools
import time

import requests

from tests.servers import wait_for

PATIENCE = 120
_seeds = itertools.count(2)


class Client(requests.Session):
    """One visitor, with cookies of their own. Paths are below `url`."""

    def __init__(self, url, certificate=True):
        super().__init__()
        self.url, self.verify, self.trust_env = url, certificate, False

    def request(self, method, url, **options):
        return super().request(method, url if "://" in url else self.url + url, **{"timeout": PATIENCE} | options)

    def json(self, path, method="GET", **state):
        reply = self.request(method, f"api/{path}", params=state)
        assert reply.ok, reply.text
        return reply.json()

    def card(self, card_id, **state):
        return self.json(f"cards/{card_id}", **state)["cards"][card_id]


class Job:
    """A job that has not been run before. By default it takes a few seconds."""

    def __init__(self, client, analysis="vital-rates", card="fitted-growth-rate", study="example-field-study"):
        self._client, self._analysis, self._card = client, analysis, card
        self.settings = {"study": study, "seed": next(_seeds)}
        self.key = client.json(f"jobs/{analysis}/start", "POST", **self.settings)["key"]

    @property
    def state(self):
        time.sleep(0.15)
        return self._client.json(f"jobs/{self._analysis}", **self.settings)["state"]

    def cancel(self):
        self._client.json(f"jobs/{self._analysis}/cancel", "POST", **self.settings)

    def answer(self):
        wait_for(lambda: self.state not in ("queued", "running"), 5 * PATIENCE)
        assert self.state == "done"
        return self._client.card(self._card, **self.settings)["answer"]
