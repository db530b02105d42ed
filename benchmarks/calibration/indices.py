"""How often the intervals of indices and trends hold the truth: python -m benchmarks.calibration.indices [SURVEYS]"""

import sys

import numpy as np

from benchmarks.measure import covers, print_table, rate
from birddash.analysis import fit_index, index_by_group, multi_species_indicator
from birddash.data import DataError
from tests.indices.surveys import simulated, site_counts

SLOPE = -0.02
USUAL = {"sites": 60, "years": 20, "mean": 8, "slope": SLOPE}
DESIGNS = {
    "Poisson counts": {"noise": 0},
    "Usual": {},
    "8 years": {"years": 8},
    "50 years": {"years": 50},
    "8 sites": {"sites": 8},
    "75% of visits missing": {"missing": 0.75},
    "0.3 birds a visit": {"mean": 0.3},
    "Flocks": {"mean": 100, "noise": 1, "memory": 0},
    "Sites have their own trends": {"trend_sd": 0.03},
}


def outcomes(rng, design):
    """Whether each interval covers. The index is that of one year, drawn at random."""
    table = simulated(rng, **design)
    index = fit_index(site_counts(table))
    year = int(rng.choice(index.years[1:]))
    found = {
        "Index": covers(index.index[year].intervals["value"], np.exp(SLOPE * (year - index.base_year))),
        "Slope": covers(index.intervals["slope"], np.exp(SLOPE)),
        "Slope, as in TRIM": covers(index.trim.intervals["slope"], np.exp(SLOPE)),
        "Said to share no course": not index.shares_course,
    }
    if index.recent:
        found["Last ten years"] = covers(index.recent.intervals["slope"], np.exp(SLOPE))
    halves = {"half": tuple("ab"[at % 2] for at in range(len(table)))}
    if (p_value := index_by_group(site_counts(table, groups=halves)).p_value) is not None:
        found["Groups: false alarms"] = p_value < 0.05
    return index, found


def row(name, surveys):
    rng, indices, results = np.random.default_rng(1), [], []
    for _ in range(surveys):
        try:
            index, found = outcomes(rng, USUAL | DESIGNS[name])
        except DataError:
            continue
        indices.append(index)
        results.append(found)
    indicators = [multi_species_indicator(indices[at : at + 4]) for at in range(0, len(indices) - 3, 4)]
    results += [{"Indicator's slope": covers(each.trend.intervals["slope"], np.exp(SLOPE))} for each in indicators]
    return [name, *(rate([each[key] for each in results if key in each]) for key in COLUMNS), surveys - len(indices)]


COLUMNS = (
    *("Index", "Slope", "Last ten years", "Slope, as in TRIM", "Indicator's slope"),
    *("Groups: false alarms", "Said to share no course"),
)

if __name__ == "__main__":
    surveys = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    print_table(["Survey", *COLUMNS, "Refused"], (row(name, surveys) for name in DESIGNS))
