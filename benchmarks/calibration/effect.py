"""False alarms, power and coverage of the effect of a management: python -m benchmarks.calibration.effect [STUDIES]"""

import sys

import numpy as np

from benchmarks.measure import SHARED, covers, cpu_seconds, print_table, rate
from birddash.analysis.effect import estimate_effect
from birddash.data import DataError, read
from tests.effect.meadows import START, simulated

DESIGNS = {
    "8 managed, 8 others": {},
    "Their trends always differed by 5% a year": {"apart": 0.05},
    "The managed sites had filled up, from a fifth of their room": {"filling": 0.6},
    "They were still filling up": {"filling": 0.3},
    "They dipped by half for two years before, and recovered": {"dip": 0.5},
    "The same by 30%, 4 managed and 6 others": {"dip": 0.3, "managed": 4, "others": 6},
    "30% of counts missing": {"missing": 0.3},
    "3 birds a site, trends always differed": {"mean": 3, "apart": -0.05},
    "Sites wander by 15% a year": {"walk": 0.15},
    "4 years before, 3 after": {"before": 4, "after": 3},
    "3 managed, 20 others": {"managed": 3, "others": 20},
    "1 managed, 20 others": {"managed": 1, "others": 20},
    "1 managed, 1 other": {"managed": 1, "others": 1},
    "1 managed, no others": {"managed": 1, "others": 0},
}


def claims_an_effect(found):
    """In the last year, or in an earlier one."""
    return found.direction != 0 or found.clearest_year is not None


def simulated_row(name, studies):
    rng, design = np.random.default_rng(1), DESIGNS[name]

    def outcomes(**effect):
        for _ in range(studies if design.get("others", 1) else studies // 4):
            counts, managed, truth = simulated(rng, **design, **effect)
            found = estimate_effect(counts, managed, START)
            yield claims_an_effect(found), found.direction > 0, covers(found.intervals["ratio"], truth)

    (alarms, _, _), (_, found, covered) = zip(*outcomes(), strict=True), zip(*outcomes(gain=0.07), strict=True)
    return name, rate(alarms), rate(found), rate(covered)


def pretended_row(survey, managed, others, studies):
    """Random routes, species and start years, with 12 years before and 8 after."""
    rng, alarms = np.random.default_rng(1), []
    while len(alarms) < studies:
        start = int(rng.integers(1980, 2009))
        counts = survey.counts(rng.choice(survey.species)).within(start - 12, start + 7)
        occupied = np.flatnonzero((counts.counts > 0).sum(axis=1) >= 8)
        if occupied.size < managed + others:
            continue
        chosen = rng.choice(occupied, managed + others, replace=False)
        names = [counts.sites[at] for at in chosen[:managed]]
        try:
            effect = estimate_effect(counts.at_sites(np.isin(np.arange(len(counts.sites)), chosen)), names, start)
        except DataError:
            continue
        alarms.append(claims_an_effect(effect))
    return managed, others, rate(alarms)


def timed_row(name, counts, managed, start):
    return name, f"{cpu_seconds(lambda: estimate_effect(counts, managed, start)):.3f}"


if __name__ == "__main__":
    studies = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    print_table(
        ["Design", "False alarms", "7% a year: found", "Its size covered"],
        (simulated_row(name, studies) for name in DESIGNS),
    )
    survey = read(SHARED / "data/survey/pennsylvania/counts.csv").survey
    print_table(
        ["Pretended managed routes", "Other routes", "False alarms"],
        (pretended_row(survey, *sizes, studies) for sizes in ((8, 8), (3, 30), (1, 30), (1, 3))),
    )
    thrush = survey.counts("Hylocichla mustelina")
    timed = [
        timed_row("16 sites by 20 years", *simulated(np.random.default_rng(1))[:2], START),
        timed_row("Wood thrush, 135 routes by 51 years", thrush, thrush.sites[:20], 2000),
    ]
    print_table(["Counts", "CPU s"], timed)
