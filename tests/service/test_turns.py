"""One visitor cannot take a web process, and a class behind one address can use it."""

import http.client
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import pytest
import requests
from flask import request

from birddash.service.tokens import new_token
from birddash.serving.stopwatch import Stopwatch, TooLong
from tests.browser.running import SERVE, running_server
from tests.servers import wait_for
from tests.service.making import Browser, Team, client_of, services_of


@pytest.fixture
def site(build_app):
    """A hosted app with a route that works until it is released."""
    app = build_app(hosted=True)
    app.working, app.release = [], threading.Event()

    @app.server.get("/api/slow")
    def slow():
        app.working.append(request.remote_addr)
        app.release.wait(60)
        return "{}"

    yield app
    app.release.set()


def ask(site, browser, path="/api/slow", address="192.0.2.1"):
    return client_of(site, browser).get(path, environ_base={"REMOTE_ADDR": address}).status_code


def test_one_visitor_gets_two_threads_and_a_short_queue(site):
    greedy, classmate = Browser(services_of(site)), Browser(services_of(site))
    with ThreadPoolExecutor(45) as pool:
        asked = [pool.submit(ask, site, greedy) for _ in range(45)]
        wait_for(lambda: sum(each.done() for each in asked) == 5)
        assert len(site.working) == 2
        assert ask(site, classmate, "/api/cards/growth-rate") == 200
        site.release.set()
    assert sorted(each.result() for each in asked) == [200] * 40 + [429] * 5


def test_a_hundred_cookies_at_one_address_are_all_served_and_keep_nobody_else_out(site):
    services = services_of(site)
    member = Team(services).viewer
    with ThreadPoolExecutor(100) as pool:
        asked = [pool.submit(ask, site, Browser(services)) for _ in range(100)]
        wait_for(lambda: len(site.working) == 4)
        assert ask(site, member, "/api/cards/growth-rate") == 200
        assert ask(site, Browser(services), "/api/cards/growth-rate", "192.0.2.9") == 200
        assert (ask(site, None, "/healthz"), ask(site, None, "/"), len(site.working)) == (200, 200, 4)
        site.release.set()
    assert {each.result() for each in asked} == {200}


def test_the_stopwatch_stops_a_loop_as_soon_as_its_pace_shows_it_too_long(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "thread_time", lambda: clock[0])

    def steps_taken(steps, seconds_each, loads_a_library=False):
        stopwatch = Stopwatch(1)
        for step in range(steps):
            try:
                stopwatch.check(step / steps)
            except TooLong:
                return step
            clock[0] += seconds_each
            if loads_a_library and step == 0:
                clock[0] += 5
                monkeypatch.setitem(sys.modules, new_token(), sys)
        return steps

    assert [steps_taken(9, 0.1), steps_taken(11, 0.1), steps_taken(9, 0.1, loads_a_library=True)] == [9, 1, 9]


@pytest.fixture(scope="module")
def cramped_server(tmp_path_factory):
    """`birddash serve` behind one proxy, with the 256 open files of macOS and no way to raise them."""
    if sys.platform == "win32":
        pytest.skip("Windows has no ulimit")
    command = ("sh", "-c", 'ulimit -n 256 && exec "$@"', "sh", *SERVE)
    with running_server(tmp_path_factory.mktemp("data"), command=command, hosted=True, proxies=1) as server:
        yield server


def test_a_hundred_browsers_with_six_connections_each_fit_in_256_files(cramped_server):
    place = urlsplit(cramped_server.url)

    def browse(_):
        statuses, cookie = [], {"Cookie": f"birddash-browser={new_token()}"}
        for _ in range(6):
            connection = kept.enter_context(closing(http.client.HTTPConnection(place.netloc, timeout=25)))
            connection.request("GET", "/api/account", headers=cookie)
            reply = connection.getresponse()
            statuses.append((reply.status, b"site" in reply.read()))
        return statuses

    with ExitStack() as kept, ThreadPoolExecutor(100) as pool:
        assert {status for statuses in pool.map(browse, range(100)) for status in statuses} == {(200, True)}
        assert requests.get(f"{cramped_server.url}readyz", timeout=25).json()["cache"] == "ok"


def test_serve_takes_the_address_and_the_scheme_from_a_proxy(cramped_server):
    def guess(address):
        headers = {"X-Forwarded-For": address, "X-Forwarded-Proto": "https"}  # only headers: the socket is loopback's
        wrong = {"login": "nobody", "password": ""}
        return requests.post(f"{cramped_server.url}api/account/login", json=wrong, headers=headers, timeout=25)

    assert [guess("192.0.2.1").status_code for _ in range(11)] == [403] * 10 + [429]
    other = guess("192.0.2.2")
    assert (other.status_code, "Strict-Transport-Security" in other.headers) == (403, True)
