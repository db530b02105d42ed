"""How often the total's intervals hold the truth, and how well it predicts hidden real counts.

python -m benchmarks.calibration.total [STUDIES]
"""

import sys
from dataclasses import replace

import numpy as np

from benchmarks.measure import SHARED, covers, print_table, rate
from birddash.analysis.core.colonies import colonies_of
from birddash.analysis.state_space import FEWEST_COUNTS, fit_state_space
from birddash.analysis.total import fit_total
from birddash.data import read
from tests.indices.surveys import site_counts
from tests.total.colonies import simulated

GENERATION = 7  # so that the change is over 21 of the 30 years
DESIGNS = {
    "20% of counts missing": {"missing": 0.2},
    "50% missing": {},
    "80% missing": {"missing": 0.8},
    "4 colonies": {"colonies": 4},
    "60 colonies, 80% missing": {"colonies": 60, "missing": 0.8},
    "5 pairs a colony": {"mean": 5},
    "Counting error of 30%": {"error": 0.3},
}


def row(name, studies):
    rng, yearly, changes, ahead, biases = np.random.default_rng(1), [], [], [], []
    for _ in range(studies):
        sizes, levels, counts = simulated(rng, **DESIGNS[name], ahead=10)
        total, truth = fit_total(site_counts(counts), generation_time=GENERATION), sizes.sum(axis=0)
        yearly.append(np.mean([each.q025 <= truth[year - 2000] <= each.q975 for year, each in total.size.items()]))
        changes.append(covers(total.change.intervals["change"], levels[:, 29].sum() / levels[:, 8].sum() - 1))
        ahead.append(total.forecast[2039].q025 <= truth[39] <= total.forecast[2039].q975)
        biases.append(np.mean([np.log(each.q50 / truth[year - 2000]) for year, each in total.size.items()]))
    covered = f"{100 * np.mean(yearly):.1f} ± {100 * np.std(yearly) / studies**0.5:.1f}"
    return name, covered, rate(changes), rate(ahead), f"{np.mean(biases):+.1%}"


def scattered(share):
    """Never a colony's first count or its last."""

    def hide(counted, rng):
        inner = counted & (counted.cumsum(axis=1) > 1) & (counted[:, ::-1].cumsum(axis=1)[:, ::-1] > 1)
        return inner & (rng.random(inner.shape) < share)

    return hide


def a_run(counted, rng):
    """Six counts running, at a third of the colonies."""
    nth, start = counted.cumsum(axis=1), rng.integers(2, np.maximum(counted.sum(axis=1, keepdims=True) - 5, 3))
    return counted & (nth >= start) & (nth < start + 6) & (rng.random(start.shape) < 1 / 3)


def the_last(counted, rng):
    """All from some year of the second half on, at a third of the colonies."""
    start = rng.integers(counted.shape[1] // 2, counted.shape[1] - 4, (len(counted), 1))
    return counted & (np.arange(counted.shape[1]) >= start) & (rng.random(start.shape) < 1 / 3)


GAPS = {"25% of counts": scattered(0.25), "60% of counts": scattered(0.6), "Runs": a_run, "The last": the_last}


def alone(series, last_year):
    """The course model's medians by year."""
    fit = fit_state_space(series, ahead=max(last_year - int(series.years[-1]), 1))
    return {year: each.q50 for year, each in (fit.size | fit.forecast).items()}


def hidden_errors(counts, hide, rng):
    """The absolute errors of ln(count + 1), jointly and alone, for each colony with hidden counts."""
    counted = np.isfinite(counts.counts)
    hidden = hide(counted, rng)
    hidden &= (counted & ~hidden).sum(axis=1, keepdims=True) >= FEWEST_COUNTS
    hidden &= (counted & ~hidden).any(axis=0)
    rest = replace(counts, counts=np.where(hidden, np.nan, counts.counts))
    total = fit_total(rest)
    for site in np.flatnonzero(hidden.any(axis=1)):
        colony, years = counts.sites[site], counts.years[hidden[site]]
        own = alone(rest.series(colony), int(years[-1]))
        predicted = total.colonies[colony].sizes[years - min(total.size)], [own[year] for year in years.tolist()]
        yield np.abs(np.log1p(predicted) - np.log1p(counts.counts[site, hidden[site]])).mean(axis=1)


def hidden_row(name, counts, repeats, gaps):
    rng = np.random.default_rng(1)
    errors = np.array([each for _ in range(repeats) for each in hidden_errors(counts, GAPS[gaps], rng)])
    gains = np.diff(errors, axis=1)
    gain = f"{gains.mean():.3f} ± {gains.std() / gains.size**0.5:.3f}"
    return name, gaps, *(f"{each:.3f}" for each in errors.mean(axis=0)), gain


def real_counts():
    yield "African penguin, 11 colonies", colonies_of(read(SHARED / "data/colonies/african_penguin.csv")), 12
    survey = read(SHARED / "data/survey/pennsylvania/counts.csv").survey
    for species in ("Hylocichla mustelina", "Pipilo erythrophthalmus"):
        counts = survey.counts(species)
        yield f"{species}, 30 routes", _first_routes(counts), 2


def _first_routes(counts):
    """The first 30 with birds in 20 years or more."""
    suits = (counts.counts > 0).sum(axis=1) >= 20
    return counts.at_sites(suits & (suits.cumsum() <= 30))


if __name__ == "__main__":
    studies = int(sys.argv[1]) if len(sys.argv) > 1 else 60
    print_table(
        ["Colonies", "Yearly totals", "Change", "Ten years ahead", "Bias of the totals"],
        (row(name, studies) for name in DESIGNS),
    )
    print_table(
        ["Counts", "Hidden", "Jointly", "Each alone", "Gain"],
        (hidden_row(*each, gaps) for each in real_counts() for gaps in GAPS),
    )
