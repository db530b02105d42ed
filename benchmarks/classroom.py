"""A class behind one address, each student dragging a slider for one second in every ten, while Bayesian fits run.

python -m benchmarks.classroom [--students 100] [--seconds 600] [--step-seconds 30]
"""

import argparse
import os
import statistics
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from benchmarks.measure import print_table
from benchmarks.students import Recording, hold_class, record
from tests.hosting.cluster import Cluster
from tests.hosting.using import Job

TARGET_MS = 300
HEADINGS = (
    "Students",
    "Fit running",
    "Seconds",
    "Replies per drag",
    "Request p50, p95 (ms)",
    "Move to reply p95 (ms)",
    "All web CPU, per reply (ms)",
    "Errors",
    "Rate-limited",
    "Web memory: each fifth of the run (MB)",
)


@contextmanager
def watched(cluster: Cluster, with_fit: bool) -> Iterator[tuple[list[float], list[bool]]]:
    """Samples the web processes' memory and whether a fit runs, and starts another fit whenever one ends."""
    memory, fitting, stop, lecturer = [], [], threading.Event(), cluster.visitor()

    def watch() -> None:
        job = None
        while not stop.wait(0.5):
            memory.append(sum(process.memory_info().rss for process in cluster.web_processes()) / 1e6)
            state = job.state if job else "done"
            assert state != "failed"
            fitting.append(state == "running")
            if with_fit and state == "done":
                job = Job(lecturer, "vital-rates", "fitted-growth-rate", "example-field-study")
        if job:
            job.cancel()

    with ThreadPoolExecutor() as pool:
        watching = pool.submit(watch)
        try:
            yield memory, fitting
        finally:
            stop.set()
        watching.result()


def web_cpu(cluster: Cluster) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in cluster.web_processes())


def measure(cluster: Cluster, recording: Recording, size: int, seconds: float, with_fit: bool) -> tuple[list, bool]:
    """A row of the table, and whether it meets the target."""
    before = web_cpu(cluster)
    with watched(cluster, with_fit) as (memory, fitting):
        outcome = hold_class(cluster.url, str(cluster.nginx.certificate), recording, size, seconds)
    middle, slow = 1000 * np.percentile(outcome.requests, [50, 95])
    felt = 1000 * np.percentile(outcome.moves, 95)
    row = [
        size,
        f"{statistics.mean(fitting):.0%}",
        seconds,
        f"{len(outcome.requests) * len(recording.times) / len(outcome.moves):.0f}",
        f"{middle:.0f}, {slow:.0f}",
        f"{felt:.0f}",
        f"{1000 * (web_cpu(cluster) - before) / len(outcome.requests):.1f}",
        outcome.refused.total() - outcome.refused[429],
        outcome.refused[429],
        ", ".join(f"{part.max():.0f}" for part in np.array_split(memory, 5)),
    ]
    return row, felt <= TARGET_MS and not outcome.refused


def rows(cluster: Cluster, recording: Recording, students: int, seconds: int, step_seconds: int) -> Iterator[list]:
    if step_seconds:
        yield measure(cluster, recording, 1, step_seconds, with_fit=False)[0]
        yield measure(cluster, recording, students, step_seconds, with_fit=False)[0]
    row, holds = measure(cluster, recording, students, seconds, with_fit=True)
    yield row
    while step_seconds and holds:
        students = round(1.5 * students)
        row, holds = measure(cluster, recording, students, step_seconds, with_fit=True)
        yield row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=100)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--step-seconds", type=int, default=30, help="for baselines and larger classes; 0 for none")
    given = parser.parse_args()
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])  # the servers and the students inherit this
    with Cluster(workers=1) as cluster:
        recording = record(cluster.url)
        time.sleep(2)  # Chromium's processes end
        print(f"A drag of {len(recording.times)} moves, each of which asks for {recording.path}\n")
        print_table(HEADINGS, rows(cluster, recording, given.students, given.seconds, given.step_seconds))


if __name__ == "__main__":
    main()
