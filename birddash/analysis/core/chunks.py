"""Simulation in chunks of paths, so that memory does not grow with their number."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from birddash.analysis.core.fans import LEVELS, quantiles
from birddash.analysis.results import Progress, no_progress
from birddash.analysis.watching import checkpoint
from birddash.data.arrays import Floats
from birddash.data.errors import DataError

K = TypeVar("K")

VALUES_AT_ONCE = 4_000_000  # 32 MB of floats
_FEWEST_PATHS = 200  # in a chunk, for its tails to mean something


@dataclass(frozen=True, eq=False)
class Simulated(Generic[K]):
    """For each simulated quantity, its mean over all paths, and its quantiles with the levels on the first axis."""

    means: dict[K, Floats]  # of a true-or-false quantity, the share of paths
    quantiles: dict[K, Floats]  # none for a true-or-false quantity


def subtask(progress: Progress, start: float, end: float, stage: str = "") -> Progress:
    """The progress of one part of the work, which runs from `start` to `end` of the whole."""
    return lambda own_stage, done: progress(stage or own_stage, start + done * (end - start))


def chunk_sizes(paths: int, values_per_path: int, progress: Progress = no_progress, stage: str = "") -> Iterator[int]:
    """Nearly equal numbers of paths that add up to `paths`, each within the memory budget. Reports before each."""
    if paths < 1:
        raise DataError("A simulation needs at least one path.")
    chunks = -(-paths // max(VALUES_AT_ONCE // values_per_path, _FEWEST_PATHS))
    for chunk in range(chunks):
        progress(stage or f"Simulating {paths:,} paths", chunk / chunks)
        checkpoint(chunk / chunks)
        yield (paths + chunk) // chunks


def simulate_in_chunks(
    simulate: Callable[[int], Mapping[K, NDArray[Any]]],
    paths: int,
    values_per_path: int,
    progress: Progress = no_progress,
    levels: Sequence[float] = LEVELS,
) -> Simulated[K]:
    """Summarise `paths` paths, of which only a chunk is ever in memory.

    `simulate(n)` gives named arrays for n new paths, with the paths on the last axis: years × n, or just n.
    `values_per_path` is about how many numbers it holds at once for each path, its noise included.

    Means are exact, and so are the quantiles of a single chunk. Those of several chunks are averaged, each taken at
    the median-unbiased plotting position, so that small chunks do not narrow the bands.
    """
    pooled, done = Simulated[K]({}, {}), 0
    for size in chunk_sizes(paths, values_per_path, progress):
        done += size
        ranks = (np.multiply(levels, paths - 1) + 2 / 3) * (size + 1 / 3) / (paths + 1 / 3) - 2 / 3
        own_levels = levels if size == paths else (ranks / (size - 1)).clip(0, 1)
        for name, values in simulate(size).items():
            _update_mean(pooled.means, name, values.mean(axis=-1), size / done)
            if values.dtype != bool:
                _update_mean(pooled.quantiles, name, quantiles(values, own_levels), size / done)
    return pooled


def _update_mean(means: dict[K, Floats], name: K, chunk: Floats, weight: float) -> None:
    """A running mean, which leaves a value that all chunks share, such as a share of 1, exactly as it is."""
    means[name] = means[name] + (chunk - means[name]) * weight if name in means else chunk
