"""A survey of 4.9 million rows is uploaded, opened, corrected and previewed, while another visitor asks for a card.

python -m benchmarks.large_survey [--species 400] [--only sqlite|servers]
"""

import argparse
import io
import itertools
import tempfile
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.measure import print_table
from tests.browser.running import running_server
from tests.hosting.cluster import Web, Worker
from tests.hosting.using import Client
from tests.servers import Postgres, Redis

SITES, YEARS = 408, 30
# Visitors get a member's room, or the survey would be refused for its cells before it is read.
# Jobs keep the web process's priority, which is the harder case for the other visitor.
SETTINGS = {"allowed_hosts": "192.0.2.7", "visitor_cells": 25_000_000, "visitor_quota_mb": 500, "job_niceness": 0}
HEADINGS = (
    "Done",
    "Seconds",
    "Web CPU s",
    "Jobs' CPU s",
    "Web process, peak (MB)",
    "Job, peak (MB)",
    "Other's card p50, p95 (ms)",
)


def simulated_files(species: int) -> tuple[bytes, bytes]:
    """The survey as a CSV with a row for each count, and as a zip of a table with a column for each species."""
    counts = np.random.default_rng(1).poisson(3, (SITES * YEARS, species))
    visits = pd.MultiIndex.from_product([[f"S{n}" for n in range(SITES)], range(1991, 1991 + YEARS)])
    wide = pd.DataFrame(counts, visits.set_names(["site", "year"]), [f"Bird{n}" for n in range(species)])
    long = wide.rename_axis(columns="species").stack().rename("count").to_csv()
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("wide.csv", wide.to_csv())
    return long.encode(), packed.getvalue()


@contextmanager
def on_sqlite():
    with tempfile.TemporaryDirectory() as folder, running_server(Path(folder), **SETTINGS) as server:
        yield server.url, server.web_processes()[0], server.web_processes()[0]


@contextmanager
def on_servers():
    with ExitStack() as stack:
        postgres, redis = stack.enter_context(Postgres()), stack.enter_context(Redis())
        settings = SETTINGS | {"database_url": postgres.new_database(), "redis_url": redis.url, "start_worker": False}
        web, worker = stack.enter_context(Web(web_processes=1, **settings)), stack.enter_context(Worker(**settings))
        web.wait_until_up()
        worker.wait_until_up()
        yield web.url, psutil.Process(web.process.pid).children()[0], psutil.Process(worker.process.pid)


def visitor(url: str) -> Client:
    client = Client(url)
    client.get("")
    return client


def upload(client: Client, name: str, content: bytes, *steps: str) -> dict:
    staged, answers = client.post("api/uploads", params={"name": name}, data=content).json()["id"], {}
    for step in steps:
        while (
            reply := client.post(f"api/uploads/{step}", json={"ids": [staged], "answers": answers})
        ).status_code == 202:
            time.sleep(0.4)
        assert reply.ok and reply.json().get("ready", True), reply.text[:2000]
    return reply.json()


def measured(work, url: str, web: psutil.Process, worker: psutil.Process) -> list[str]:
    other, done, peaks, waits = visitor(url), threading.Event(), [0, 0], []
    job_seconds = {}

    def weigh():
        while not done.wait(0.05):
            with suppress(psutil.Error):
                children = worker.children()
                jobs = max((job.memory_info().rss for job in children), default=0)
                job_seconds.update({job.pid: sum(job.cpu_times()[:2]) for job in children})
                peaks[:] = max(peaks[0], web.memory_info().rss), max(peaks[1], jobs)

    def browse():
        while not (waits and done.wait(0.25)):
            began = time.perf_counter()
            other.card("growth-rate", study="example-dipper", adult_k=0.5 + next(_moves) / 1e5)
            waits.append(1000 * (time.perf_counter() - began))

    with ThreadPoolExecutor() as pool:
        watching, began, cpu = [pool.submit(weigh), pool.submit(browse)], time.perf_counter(), sum(web.cpu_times()[:2])
        try:
            work()
            seconds, cpu = time.perf_counter() - began, sum(web.cpu_times()[:2]) - cpu
        finally:
            done.set()
        for each in watching:
            each.result()
    card = "{:.0f}, {:.0f}".format(*np.percentile(waits, [50, 95]))
    times = [f"{each:.1f}" for each in (seconds, cpu, sum(job_seconds.values()))]
    return [*times, *(f"{peak / 1e6:.0f}" if peak else "–" for peak in peaks), card]


_moves = itertools.count()


def rows(url: str, web: psutil.Process, worker: psutil.Process, long: bytes, wide: bytes):
    owner, saved = visitor(url), {}
    for card, study in (("growth-rate", "dipper"), ("survey-index", "farmland")):  # loads the libraries
        owner.card(card, study=f"example-{study}")

    def save(name, content):
        saved["ref"] = upload(owner, name, content, "preview", "save")["link"].partition("study=")[2].partition("&")[0]

    def open_index():
        while not (reply := owner.json("cards/survey-index", study=saved["ref"], species="Bird7"))["cards"]:
            owner.json(f"jobs/{reply['job']['analysis']}/start", "POST", study=saved["ref"], species="Bird7")
            time.sleep(0.2)
        assert reply["cards"]["survey-index"].get("answer"), reply

    def add_count():
        entry = {"species": "Bird7", "site": "S3", "year": str(1991 + YEARS), "count": "4"}
        assert owner.post(f"api/studies/{saved['ref']}/count/survey", json={"entry": entry}).json()["ref"]

    def preview_three():
        with ThreadPoolExecutor(3) as pool:
            list(pool.map(lambda _: upload(visitor(url), "wide.zip", wide, "preview"), range(3)))

    steps = {
        f"Preview and save the CSV of {len(long) / 1e6:.0f} MB": lambda: save("survey.csv", long),
        "Open one species' index": open_index,
        "Add one count": add_count,
        f"Preview and save the wide table, a zip of {len(wide) / 1e6:.1f} MB": lambda: save("wide.zip", wide),
        "Three visitors preview that zip at once": preview_three,
    }
    for name, work in steps.items():
        yield [name, *measured(work, url, web, worker)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--species", type=int, default=400)
    parser.add_argument("--only", choices=["sqlite", "servers"])
    options = parser.parse_args()
    files = simulated_files(options.species)
    for name, arrangement in {"sqlite": on_sqlite, "servers": on_servers}.items():
        if options.only in (None, name):
            with arrangement() as (url, web, worker):
                visitor(url)
                idle = f"{web.num_threads()} threads and {web.memory_info().vms / 1e9:.1f} GB of address space"
                print(f"{name}: {SITES * YEARS * options.species:,} rows. The idle web process has {idle}.\n")
                print_table(HEADINGS, rows(url, web, worker, *files))


if __name__ == "__main__":
    main()
