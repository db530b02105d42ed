"""What-ifs from published rates that are wrong for the colony: python -m benchmarks.calibration.impact"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from benchmarks.measure import print_table, rate
from birddash.analysis import Impact, assess_impact, impact_baseline
from birddash.analysis.growth.forward import environment, simulate_females
from birddash.analysis.growth.presets import preset
from birddash.cards.evaluation import Evaluation
from birddash.data import Dataset, Series, Study
from birddash.data.life_history import rates_dataset
from birddash.topics.growth.simulated import SIMULATED_CV
from tests.impact.birds import bird_by_bird, table

COLONIES = 100
COUNTED, AHEAD, CENSUS_CV = 25, 30, 0.1
KILLED = 0.005  # a year, of the adults at the start


def gull(productivity=0.7, immature=0.83, adult=0.85):
    return table((productivity, productivity / 3), [(immature, 0.05)] * 4, (adult, 0.04), name="Gull")


TRUTHS = {
    "The published rates are right": gull(),
    "Immature survival is lower": gull(immature=0.74),
    "Productivity is lower": gull(productivity=0.45),
    "Adult survival is lower": gull(adult=0.79),
}


def colony(truth, rng):
    """How the default and the untuned what-if fare against the true rates, run bird by bird."""
    past = bird_by_bird(truth, 3000, COUNTED, 1, rng)[:, 0]
    counts = Series.of(range(2000, 2000 + COUNTED), past * rng.lognormal(0, CENSUS_CV, COUNTED), unit="pairs")
    pairs, deaths = round(past[-1]), round(2 * KILLED * past[-1])
    alone, harmed = (bird_by_bird(truth, pairs, AHEAD, 1000, rng, each)[-1] for each in (0, deaths))
    true_ratio, found = np.median(harmed) / np.median(alone), {}
    for name, tune in (("Tuned", "auto"), ("As given", "none")):
        result = assess_impact(impact_baseline(gull(), counts, tune=tune), Impact(deaths=deaths), paths=300)
        final = result.baseline.final
        found[name] = 1 - true_ratio, 1 - result.size_ratio, final.q025 <= alone[0] <= final.q975
    return found


def what_ifs(rng):
    rows = []
    for case, truth in TRUTHS.items():
        found = defaultdict(list)
        for _ in range(COLONIES):
            for name, outcome in colony(truth, rng).items():
                found[name].append(outcome)
        for name, outcomes in found.items():
            true_loss, loss, covered = np.array(outcomes).T
            rows.append([case, name, f"{np.median(true_loss):.0%}", f"{np.median(loss):.0%}", rate(covered)])
    print_table(["The colony", "Rates", "True loss", "Median loss given", "Band holds the size in 30 years"], rows)


def verdicts(noise, census_cv, rng):
    """The answers of “Run it forward” on counts whose years are `noise` times as variable as the rates say."""
    life = replace(preset("thrush"), name="Thrush", assumed=())
    deviations = noise * environment(life, rng.standard_normal((30, COLONIES, 3)))
    for females in simulate_females(life, 500, deviations, rng).T:
        counted = females * rng.lognormal(0, census_cv, 30)
        counts = Dataset.of("counts", {"population": "Thrush", "year": range(2000, 2030), "count": counted})
        yield Evaluation(Study.of("Simulated", [counts, rates_dataset([life])]), {}).show(SIMULATED_CV).answer


def fluctuations(rng):
    rows = []
    for noise, census_cv in ((1, 0), (1, 0.15), (1, 0.3), (2, 0)):
        answers = list(verdicts(noise, census_cv, rng))
        shares = (rate([each.startswith(start) for each in answers]) for start in ("The counts fluct", "These counts"))
        rows.append([f"{noise}×", f"{census_cv:.0%}", *shares])
    print_table(["True variation", "Counting error, not told", "Says that the rates fail", "Cannot tell"], rows)


if __name__ == "__main__":
    what_ifs(np.random.default_rng(1))
    fluctuations(np.random.default_rng(2))
