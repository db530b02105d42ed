"""Timing and reporting for all benchmarks."""

import math
import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared"


def cpu_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median CPU time of this process, which other work on the machine disturbs less than the clock."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times)


def peak_megabytes(work: Callable[[], object]) -> float:
    """The most that Python and NumPy held at once during the work."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def covers(interval: Sequence[float | None], truth: float) -> bool:
    """None is an open end."""
    low, high = interval
    return (low is None or low <= truth) and (high is None or truth <= high)


def rate(hits: Sequence[bool]) -> str:
    """A percentage with its Monte Carlo standard error."""
    if len(hits) == 0:
        return "–"
    share = sum(hits) / len(hits)
    return f"{100 * share:.1f} ± {100 * math.sqrt(share * (1 - share) / len(hits)):.1f}"


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (headings, ["---"] * len(headings)):
        print("| " + " | ".join(row) + " |")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
