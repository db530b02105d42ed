"""One visitor cannot take a web process, and a class behind one address can use it."""

import gzip
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import cache

import flask
import pytest
import requests

from birddash.service import current_visit, turns
from birddash.service.rate_limits import network_of
from birddash.service.tokens import new_id, new_token
from birddash.serving.stopwatch import Stopwatch, TooLong
from tests.browser.running import running_server
from tests.servers import wait_for
from tests.service.making import Browser, Team, client_of, page_request, services_of


@pytest.fixture(scope="module")
def slow_app(build_app):
    """An app with a route that works until it is released: slow_app(hosted=True)"""

    @cache
    def build(**settings):
        app = build_app(**settings)

        @app.server.get("/api/slow")
        def slow():
            with current_visit().out_of_turn() if "outside" in flask.request.args else nullcontext():
                app.working.append(flask.request.remote_addr)
                app.release.wait(60)
            return "{}"

        return app

    return build


@pytest.fixture
def site(slow_app, request):
    app = slow_app(**getattr(request, "param", {"hosted": True}))
    app.working, app.release = [], threading.Event()
    yield app
    app.release.set()


def ask(site, browser, path="/api/slow", address="192.0.2.1"):
    return client_of(site, browser).get(path, environ_base={"REMOTE_ADDR": address}).status_code


def test_one_visitor_gets_two_turns_and_a_short_queue(site, monkeypatch):
    monkeypatch.setattr(turns, "PATIENCE_SECONDS", 0.2)
    greedy, classmate = Browser(services_of(site)), Browser(services_of(site))
    with ThreadPoolExecutor(45) as pool:
        asked = [pool.submit(ask, site, greedy) for _ in range(45)]
        wait_for(lambda: sum(each.done() for each in asked) == 33 and len(site.working) == 2)
        assert ask(site, classmate, "/api/cards/growth-rate") == 200
        site.release.set()
    assert sorted(each.result() for each in asked) == [200] * 12 + [429] * 33


def test_a_hundred_cookies_at_one_address_are_all_served_while_their_line_moves(site, monkeypatch):
    monkeypatch.setattr(turns, "PATIENCE_SECONDS", 60)
    with ThreadPoolExecutor(turns.THREADS) as server:
        asked = [server.submit(ask, site, Browser(services_of(site))) for _ in range(100)]
        wait_for(lambda: len(site.working) == 3)
        site.release.set()
    assert {each.result() for each in asked} == {200}


def test_a_hundred_cookies_that_stall_their_address_keep_nobody_else_from_a_thread(site, monkeypatch):
    monkeypatch.setattr(turns, "PATIENCE_SECONDS", 0.2)
    services = services_of(site)
    member = Team(services, new_id()).viewer
    with ThreadPoolExecutor(turns.THREADS) as server:
        asked = [server.submit(ask, site, Browser(services)) for _ in range(100)]
        card = "/api/cards/growth-rate"
        others = [(member, card), (Browser(services), card, "192.0.2.9"), (None, "/healthz"), (None, "/")]
        assert [server.submit(ask, site, *each).result(50) for each in others] == [200] * 4
        wait_for(lambda: sum(each.done() for each in asked) == 80)
        assert len(site.working) == 3
        site.release.set()
    assert sorted(each.result() for each in asked) == [200] * 20 + [429] * 80


def test_requests_that_wait_for_an_outside_host_give_up_their_turns(site):
    with ThreadPoolExecutor(5) as pool:
        asked = [pool.submit(ask, site, Browser(services_of(site)), "/api/slow?outside=1") for _ in range(5)]
        wait_for(lambda: len(site.working) == 5)
        assert ask(site, Browser(services_of(site)), "/api/cards/growth-rate") == 200
        site.release.set()
    assert {each.result() for each in asked} == {200}


def test_a_whole_ipv6_network_is_one_address(site):
    with ThreadPoolExecutor(10) as pool:
        asked = [pool.submit(ask, site, Browser(services_of(site)), address=f"2001:db8::{n + 1}") for n in range(10)]
        wait_for(lambda: len(site.working) >= 3)
        assert ask(site, None, "/api/cards/growth-rate", "2001:db8:0:1::1") == 200
        assert len(site.working) == 3
        site.release.set()
    assert {each.result() for each in asked} == {200}
    assert [network_of(each) for each in ("::ffff:192.0.2.1", "192.0.2.1", "")] == ["192.0.2.1", "192.0.2.1", ""]


@pytest.mark.parametrize("site", [{"allowed_hosts": "192.0.2.7"}], indirect=True)
def test_the_lecturer_of_a_classroom_does_not_wait_behind_the_students(site):
    lecturer = site.server.test_client()
    lecturer.get(f"/?token={services_of(site).personal_token()}")
    with ThreadPoolExecutor(10) as pool:
        asked = [pool.submit(ask, site, None, address=f"192.0.2.{n + 10}") for n in range(10)]
        wait_for(lambda: len(site.working) == 6)
        assert lecturer.get("/api/cards/growth-rate").status_code == 200
        assert not any(each.done() for each in asked)
        site.release.set()


def test_only_a_member_may_send_a_body_that_takes_much_memory_to_parse(site):
    large = page_request("glossary") | {"padding": "x" * 1_100_000}
    member, visitor = (
        client_of(site, who).post("/_dash-update-component", json=large)
        for who in (Team(services_of(site), new_id()).viewer, None)
    )
    assert (member.status_code, visitor.status_code, "at most 1 MB" in visitor.json["error"]) == (200, 413, True)


def test_a_visitors_file_is_unpacked_no_further_than_their_quota(build_app):
    app = build_app(hosted=True, visitor_uploads=True, visitor_quota_mb=0.1)
    rows = "".join(f"{2000 + n},{10 + n},{'calm ' * 2000}\n" for n in range(20))
    packed = gzip.compress(f"year,count,comment\n{rows}".encode())

    def preview(browser):
        client = client_of(app, browser)
        staged = client.post("/api/uploads?name=counts.csv.gz", data=packed).json["id"]
        return client.post("/api/uploads/preview", json={"ids": [staged]}).text

    assert "limit of 0.1 MB" in preview(Browser(services_of(app)))
    assert "limit of" not in preview(Team(services_of(app)).editor)


def test_the_stopwatch_stops_a_loop_as_soon_as_its_pace_shows_it_too_long(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "thread_time", lambda: clock[0])

    def steps_taken(steps, seconds_each, loads_a_library=False, pause=0):
        stopwatch = Stopwatch(1)
        for step in range(steps):
            try:
                stopwatch.check(step / steps)
            except TooLong:
                return step
            clock[0] += seconds_each + pause * (step == 1)
            if loads_a_library and step == 0:
                clock[0] += 5
                monkeypatch.setitem(sys.modules, new_token(), sys)
        return steps

    assert [steps_taken(9, 0.1), steps_taken(11, 0.1), steps_taken(9, 0.1, loads_a_library=True)] == [9, 1, 9]
    assert [steps_taken(40, 0.005, pause=0.3), steps_taken(40, 0.005, pause=1)] == [40, 2]


@pytest.fixture
def proxied(tmp_path):
    with running_server(tmp_path, hosted=True, proxies=1) as server:
        yield server


def test_serve_takes_the_address_and_the_scheme_from_a_proxy(proxied):
    def guess(address):
        headers = {"X-Forwarded-For": address, "X-Forwarded-Proto": "https"}  # only headers: the socket is loopback's
        wrong = {"login": "nobody", "password": ""}
        return requests.post(f"{proxied.url}api/account/login", json=wrong, headers=headers, timeout=25)

    assert [guess("192.0.2.1").status_code for _ in range(11)] == [403] * 10 + [429]
    other = guess("192.0.2.2")
    assert (other.status_code, "Strict-Transport-Security" in other.headers) == (403, True)
