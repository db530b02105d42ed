"""A hundred students fit into what macOS and Windows allow `birddash serve`."""

import http.client
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import orjson
import pytest
import requests

from tests.browser.running import SERVE, running_server

pytestmark = pytest.mark.sweep

STUDENTS = 100
# What `--classroom` sets, but the server stays on the loopback address.
CLASSROOM = {"allowed_hosts": "192.0.2.7", "public_url": "http://192.0.2.7:8050/"}
AS_ON_WINDOWS = """
import select, types
from birddash.cli import main
from birddash.service import listening

def at_most_512(*lists, real=select.select):
    if max(map(len, lists[:3])) > 512:
        raise ValueError("too many file descriptors in select()")
    return real(*lists)

del select.poll
select.select = at_most_512
listening.sys = types.SimpleNamespace(platform="win32")
main()
"""
COMMANDS = {
    "256 open files, with no way to raise that": ("sh", "-c", 'ulimit -n 256 && exec "$@"', "sh", *SERVE),
    "a select of 512 sockets, and no poll": (sys.executable, "-c", AS_ON_WINDOWS, "serve", "--no-browser"),
}


@pytest.mark.skipif(sys.platform == "win32", reason="It imitates the limits with POSIX's means")
@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_a_hundred_students_who_keep_six_connections_each_all_get_their_plots(command, tmp_path):
    together = threading.Barrier(STUDENTS)

    def attend(student):
        headers = {}

        def get(path):
            connection = kept.enter_context(closing(http.client.HTTPConnection(place, timeout=120)))
            connection.request("GET", path, headers=headers)
            reply = connection.getresponse()
            assert reply.status == 200
            if cookie := reply.getheader("Set-Cookie"):
                headers["Cookie"] = cookie.partition(";")[0]
            return reply.read()

        together.wait()
        get("/")
        get("/_dash-component-suites/plotly.min.js")  # large enough for waitress to want a file for it
        plots = [get(f"/api/cards/growth-rate?adult_k={0.5 + student / 1000 + move / 20}") for move in range(4)]
        return sum(bool(orjson.loads(each)["cards"]["growth-rate"]["figure"]) for each in plots)

    with running_server(tmp_path, command=command, **CLASSROOM) as server, ExitStack() as kept:
        place = urlsplit(server.url).netloc
        with ThreadPoolExecutor(STUDENTS) as pool:
            assert list(pool.map(attend, range(STUDENTS))) == [4] * STUDENTS
        assert requests.get(f"{server.url}readyz", timeout=120).json()["cache"] == "ok"
    assert (tmp_path / "server.log").read_text().endswith("Press Ctrl+C to stop it.\n")
