"""How often the total's intervals hold the truth, and how well it predicts hidden real counts.

python -m benchmarks.calibration.total [STUDIES]
"""

import sys
from dataclasses import replace

import numpy as np

from benchmarks.measure import SHARED, covers, print_table, rate
from birddash.analysis.core.colonies import colonies_of
from birddash.analysis.state_space import FEWEST_COUNTS, course_of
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


def hidden_row(name, counts, repeats, share):
    """Hides a share of the counts, though never a colony's first or last. Errors are of ln(count + 1)."""
    rng, errors = np.random.default_rng(1), []
    counted = np.isfinite(counts.counts)
    inner = counted & (counted.cumsum(axis=1) > 1) & (counted[:, ::-1].cumsum(axis=1)[:, ::-1] > 1)
    for _ in range(repeats):
        hidden = inner & (rng.random(inner.shape) < share)
        hidden &= (counted & ~hidden).sum(axis=1, keepdims=True) >= FEWEST_COUNTS
        rest = replace(counts, counts=np.where(hidden, np.nan, counts.counts))
        total = fit_total(rest)
        for site, column in np.argwhere(hidden):
            colony, year = counts.sites[site], int(counts.years[column])
            jointly = total.colonies[colony].sizes[year - min(total.size)]
            alone = course_of(rest.series(colony)).size[year].q50
            errors.append(np.abs(np.log1p([jointly, alone]) - np.log1p(counts.counts[site, column])))
    gains = np.diff(errors, axis=1)
    jointly, alone = np.mean(errors, axis=0)
    return (
        name,
        f"{share:.0%}",
        f"{jointly:.3f}",
        f"{alone:.3f}",
        f"{gains.mean():.3f} ± {gains.std() / gains.size**0.5:.3f}",
    )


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
        (hidden_row(*each, share) for each in real_counts() for share in (0.25, 0.6)),
    )
