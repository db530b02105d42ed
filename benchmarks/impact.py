"""A what-if's CPU time and memory beside plain NumPy, and its slider in a browser.

python -m benchmarks.impact
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.dashboard import drag
from benchmarks.measure import cpu_seconds, peak_megabytes, print_table
from birddash.analysis import Impact, assess_impact, bearable_deaths, impact_baseline
from birddash.analysis.growth.presets import preset
from tests.browser.running import running_chromium, running_server
from tests.impact.birds import bird_by_bird, table, tern

YEARS, PATHS, DEATHS = 30, 5000, 10
AUK = table((0.7, 0.15), [(0.55, 0.06), (0.8, 0.08), *[(0.92, 0.03)] * 4], (0.93, 0.02), name="Auk")


def plain_numpy(rates, pairs, paths):
    """One baseline and one impacted run, with every age drawn by NumPy's samplers, and no quantiles."""
    for deaths in (0, DEATHS):
        bird_by_bird(rates, pairs, YEARS, paths, np.random.default_rng(1), deaths)


def assessment(rates, pairs, paths):
    """Twice those runs, as it has them with density dependence too, and all that is reported of them."""
    return partial(assess_impact, impact_baseline(rates, pairs=pairs), Impact(deaths=DEATHS), years=YEARS, paths=paths)


def simulations():
    cases = {
        "First breeding at 3, 2,000 pairs": (tern(), 2000),
        "First breeding at 6, 2,000 pairs": (AUK, 2000),
        "First breeding at 6, 80 pairs": (AUK, 80),
    }
    rows = [
        [name, f"{cpu_seconds(assessment(*case, PATHS)):.3f}", f"{cpu_seconds(partial(plain_numpy, *case, PATHS)):.3f}"]
        for name, case in cases.items()
    ]
    rows.append(
        ["A seabird's life history, 2,000 pairs", f"{cpu_seconds(assessment(preset('seabird'), 2000, PATHS)):.3f}", "–"]
    )
    rows.append(
        [
            "The deaths that it can bear",
            f"{cpu_seconds(partial(bearable_deaths, impact_baseline(AUK, pairs=2000))):.3f}",
            "–",
        ]
    )
    print_table([f"{PATHS:,} paths of {YEARS} years", "birddash, CPU s", "Plain NumPy, CPU s"], rows)
    sizes = (PATHS, 4 * PATHS, 20 * PATHS)
    print_table(
        ["Paths", "Peak MB"], [[f"{paths:,}", f"{peak_megabytes(assessment(AUK, 2000, paths)):.0f}"] for paths in sizes]
    )


def slider(folder):
    with running_chromium() as browser, running_server(folder) as server:
        drags = {
            "What if": ("what-if", "impact", "adult_deaths"),
            "Life history": ("life-history", "growth-rate", "adult_k"),
        }
        rows = [
            [name, *(f"{value:.0f}" for value in drag(browser, server.url, 0, *how))] for name, how in drags.items()
        ]
    print_table(["Slider", "Move to curve, median ms", "p95 ms", "Redraws a second"], rows)


if __name__ == "__main__":
    simulations()
    with tempfile.TemporaryDirectory() as scratch:
        slider(Path(scratch))
