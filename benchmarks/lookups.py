"""The speed of the window search and of finding a bird, each beside the obvious way in the same run.

python -m benchmarks.lookups
"""

import difflib
import shutil
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.calibration.weather_windows import CENSUS_MONTH, simulated_counts, simulated_weather
from benchmarks.measure import SHARED, cpu_seconds, peak_megabytes, print_table
from birddash.analysis import search_weather_windows
from birddash.analysis.weather_windows.candidates import Candidates, candidates_of
from birddash.data.catalogue import Downloads
from birddash.data.species import files
from birddash.data.species.names import search_key
from birddash.data.species.tables import species_tables

NAMES = {"exact": "Cinclus_cinclus", "one word": "dipper", "one letter": "a", "a typo": "white throted diper"}


def one_search_by_regressions(candidates: Candidates) -> None:
    data = candidates.transitions
    for weather in candidates.weather:
        np.linalg.lstsq(np.column_stack([np.ones(len(data)), data.start, weather]), data.growth)


def windows() -> None:
    rows = []
    for years, variables in ((35, ["temperature"]), (80, ["temperature", "rain", "snow", "wind"])):
        random = np.random.default_rng(1)
        climate = simulated_weather(random, years, variables)
        series = simulated_counts(random, climate, effect=0.15)
        whole = partial(search_weather_windows, series, climate, CENSUS_MONTH)
        obvious = cpu_seconds(partial(one_search_by_regressions, candidates_of(series, climate, CENSUS_MONTH, None)))
        times = f"{cpu_seconds(whole):.3f}", f"{peak_megabytes(whole):.0f}", f"{1000 * obvious:.1f}"
        rows.append((years, 300 * len(variables), *times))
    print_table(("Years", "Windows", "With 999 null searches, s", "MB", "1,000 searches by lstsq, s"), rows)


def names() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for file in files.FILES:
            (Path(folder) / file.path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(SHARED / "data/upstream" / file.path, Path(folder) / file.path)
        # Each has an address of its own, and so is not the one kept in memory. None is ever asked.
        first, later = (Downloads(Path(folder), f"unused {number}") for number in range(2))
        print(f"Joining the tables, once: {cpu_seconds(partial(species_tables, first), 1):.1f} s")
        print(f"Opening them in a new process: {1000 * cpu_seconds(partial(species_tables, later), 1):.0f} ms\n")
        tables = species_tables(later)
    rows = []
    for kind, name in NAMES.items():
        obvious = cpu_seconds(partial(difflib.get_close_matches, search_key(name), tables.names.rows), 1)
        rows.append((kind, f"{1000 * cpu_seconds(partial(tables.search, name)):.1f}", f"{1000 * obvious:.0f}"))
    print_table((f"Search of {len(tables.names.rows):,} names", "ms", "difflib, ms"), rows)


if __name__ == "__main__":
    windows()
    names()
