"""Ten people drag a slider while one visitor sends the heaviest requests that the pages allow, and starts their jobs.

python -m benchmarks.heavy_visitor [--seconds 30] [--connections 32]
"""

import argparse
import itertools
import os
import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import orjson
import psutil

from benchmarks.measure import print_table
from benchmarks.students import Recording, hold_class, record
from birddash.service.tokens import new_token
from birddash.service.web import LARGEST_VISITORS_JSON
from birddash.topics.registry import CARDS
from tests.cards.bounds import states_at_bounds
from tests.hosting.cluster import Cluster
from tests.service.making import page_request

HEADINGS = (
    "The visitor",
    "Their replies",
    "Of those, jobs",
    "Others' sliders p50, p95 (ms)",
    "Others' errors",
    "Slowest `/healthz` (ms)",
    "Largest web process (MB)",
    "Largest job (MB)",
)
# A new cookie for each request would make them a class at the others' own address, so that visitor has another.
VISITORS = {
    "absent": None,
    "with a cookie, at the others' address": lambda own: {"Cookie": own},
    "with no cookie, at the others' address": lambda _: {"Cookie": ""},
    "with a new cookie each time, at another address": lambda _: {
        "Cookie": f"birddash-browser={new_token()}",
        "X-Forwarded-For": "192.0.2.9",
    },
}

# It takes the most memory of all that were tried, since a single year puts the most paths in a chunk.
WIDEST_FAN = {"study": "example-ringing-study", "paths": "200000", "until": "2018"}


class Request(NamedTuple):
    path: str
    state: dict[str, str]
    body: bytes | None = None  # of a POST


def heaviest_cards(cluster: Cluster, count: int = 12) -> list[Request]:
    """The requests at the bounds that take longest, and all that are handed to a job which starts by itself."""
    client, timed, jobs = cluster.visitor(), [], []
    client.get("")
    for card in {card.analysis: card for card in CARDS.values()}.values():
        bounds = states_at_bounds(card.settings_models(), card.example)
        for state in (bounds[-1], *(each for each in bounds if "paths" in each), {}):
            request, began = (
                Request(f"cards/{card.id}", {"study": f"example-{card.example}", **state}),
                time.monotonic(),
            )
            job = client.json(request.path, **request.state)["job"]
            if not job:
                timed.append((time.monotonic() - began, request))
            elif not job["start_label"]:
                jobs.append(request)
    return [*jobs, *(request for _, request in sorted(timed, key=lambda each: -each[0])[:count])]


def heaviest_others() -> list[Request]:
    """The widest fan, each example's report and all its cards, a wrong password, and a body that is costly to parse."""
    studies = [{"study": f"example-{slug}"} for slug in sorted({card.example for card in CARDS.values()})]
    page = orjson.dumps(page_request("overview") | {"padding": [[]] * (LARGEST_VISITORS_JSON // 3 - 100)})
    return [
        *(Request(path, WIDEST_FAN) for path in ["cards/age-fan"] * 8 + ["report/zip"]),
        *(Request(path, study) for study in studies for path in ("report/zip", f"cards/{','.join(CARDS)}")),
        Request("account/login", {}, b'{"login": "nobody", "password": "not the password"}'),
        Request("../_dash-update-component", {}, page),
    ]


def pester(cluster: Cluster, requests: list[Request], headers, stop: threading.Event, tally: Counter) -> None:
    """Each request has a seed of its own, so that none is answered from the cache."""
    client, chance = cluster.visitor(), random.Random()
    for path, state, body in itertools.cycle(chance.sample(requests, len(requests))):
        if stop.is_set():
            return
        state, sent = state | {"seed": chance.randrange(2**31)}, headers() | {"Content-Type": "application/json"}
        reply = client.request("POST" if body else "GET", f"api/{path}", params=state, data=body, headers=sent)
        tally["replies"] += 1
        if reply.ok and path.startswith("cards/") and (job := reply.json()["job"]):
            tally["jobs"] += 1
            client.post(f"api/jobs/{job['analysis']}/start", params=state, headers=headers())


def peak_megabytes(process: psutil.Process) -> float:
    """The most that it has held since it started, which Linux records, so that no brief peak is missed."""
    return int(Path(f"/proc/{process.pid}/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def measure(cluster: Cluster, recording: Recording, requests: list, name: str, seconds: int, connections: int) -> list:
    stop, tally, peaks, monitor = threading.Event(), Counter(), Counter(), cluster.visitor()
    cookie = f"birddash-browser={new_token()}"

    def watch() -> None:
        while not stop.wait(0.1):
            began = time.monotonic()
            monitor.get("healthz")
            peaks["health"] = max(peaks["health"], 1000 * (time.monotonic() - began))
            for kind, processes in (("web", cluster.web_processes()), ("job", cluster.job_processes())):
                with suppress(OSError, IndexError):  # a job has just ended
                    peaks[kind] = max([peaks[kind], *map(peak_megabytes, processes)])

    with ThreadPoolExecutor(connections + 1) as pool:
        tasks = [pool.submit(watch)]
        for _ in range(connections if VISITORS[name] else 0):
            tasks.append(pool.submit(pester, cluster, requests, lambda: VISITORS[name](cookie), stop, tally))
        try:
            outcome = hold_class(cluster.url, str(cluster.nginx.certificate), recording, 10, seconds)
        finally:
            stop.set()
    for task in tasks:
        task.result()
    sliders = "{:.0f}, {:.0f}".format(*1000 * np.percentile(outcome.moves, [50, 95]))
    largest = (f"{peaks[kind]:.0f}" for kind in ("health", "web", "job"))
    return [name, tally["replies"], tally["jobs"], sliders, outcome.refused.total(), *largest]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=30)
    parser.add_argument("--connections", type=int, default=32)
    given = parser.parse_args()
    load = os.getloadavg()[0]
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    # With two proxies, a request that names an address is taken to come from there. The others name none.
    with Cluster(workers=1, proxies=2) as cluster:
        recording, requests = record(cluster.url), heaviest_cards(cluster)
        print(f"The visitor asks for {', '.join(sorted({each.path for each in requests}))}\n")
        requests += heaviest_others()
        rows = (measure(cluster, recording, requests, name, given.seconds, given.connections) for name in VISITORS)
        print_table(HEADINGS, rows)
    print(f"Load average at the start: {load:.1f}, and at the end: {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    main()
