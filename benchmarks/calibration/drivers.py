"""How often the fit names the rate that fell, in populations simulated bird by bird.

python -m benchmarks.calibration.drivers [STUDIES [quick] [DESIGN …]]     designs are numbered from 1

`quick` stops at the first look. Otherwise each chain keeps 20 draws, to save time. The fit is told the age at maturity,
but not the year of the change.
"""

import sys
from dataclasses import replace
from unittest.mock import patch

import numpy as np

from benchmarks.measure import print_table, rate
from birddash.analysis import fit_drivers
from birddash.analysis.drivers.parts import RATES
from birddash.data import Study
from birddash.examples.falling_study import Design, simulate_birds

OWL = Design(later={})
RAPTOR = Design(
    age_at_maturity=2, productivity=1.4, first_year_survival=0.4, adult_survival=0.77, net_immigration=0.03, later={}
)
# Each takes about 12 percentage points off the owl's yearly growth, and 8 off the raptor's.
FALLS = {
    OWL.age_at_maturity: {"productivity": 2.1, "first_year_survival": 0.145, "adult_survival": 0.5},
    RAPTOR.age_at_maturity: {"productivity": 0.8, "first_year_survival": 0.23, "adult_survival": 0.69},
}
DESIGNS = {
    "one rate fell": (True, {}),
    "none fell": (False, {}),
    "one fell; 5% lose their ring each year": (True, {"ring_loss": 0.05}),
    "one fell; 15% skip each season": (True, {"skipping": 0.15}),
    "one fell, three years after the middle": (True, {"years_before": 15}),
}


@patch("birddash.analysis.drivers.fit.DRAWS", 20)
@patch("birddash.analysis.sampling.diagnostics.RHAT_LIMIT", np.inf)
def trial(seed, falls, faults, quick):
    """The two birds take turns, and so do the three rates."""
    bird, fallen = (OWL, RAPTOR)[seed % 2], RATES[seed % 3] if falls else None
    design = replace(bird, later={fallen: FALLS[bird.age_at_maturity][fallen]} if falls else {}, **faults)
    datasets, truth = simulate_birds(design, np.random.default_rng([seed, falls]))
    fit = fit_drivers(Study.of("Simulated", datasets), age_at_maturity=design.age_at_maturity, quick=quick, seed=seed)
    return fallen, fit, {name: truth[name][: fit.years.size - 1].mean() for name in RATES}


def row(label, trials):
    right = [fit.driver == fallen for fallen, fit, _ in trials if fallen]
    wrong = [fit.driver not in (None, fallen) for fallen, fit, _ in trials]
    covered = [
        rate([fit.mean.intervals[name][0] <= truth[name] <= fit.mean.intervals[name][1] for _, fit, truth in trials])
        for name in RATES
    ]
    errors = [np.mean([getattr(fit.mean, name) - truth[name] for _, fit, truth in trials]) for name in RATES[2:]]
    return label, len(trials), rate(right) if right else "", rate(wrong), *covered, *(f"{each:+.3f}" for each in errors)


def main(studies, quick, chosen):
    headings = "design", "studies", "right rate named, %", "another named, %"
    covers = "f covered, %", "s₀ covered, %", "s covered, %", "u covered, %", "error of s", "error of u"
    rows = [
        row(label, [trial(seed, falls, faults, quick) for seed in range(studies)])
        for number, (label, (falls, faults)) in enumerate(DESIGNS.items(), start=1)
        if str(number) in chosen or not chosen
    ]
    print_table((*headings, *covers), rows)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 60, "quick" in sys.argv, set(sys.argv[2:]) - {"quick"})
