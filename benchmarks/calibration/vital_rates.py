"""Coverage of the vital-rates fit's intervals, and how often it finds density dependence, in simulated studies.

python -m benchmarks.calibration.vital_rates [STUDIES]
"""

import sys
from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from benchmarks.measure import print_table, rate
from birddash.analysis import fit_vital_rates
from birddash.analysis.growth import Parameters, curves
from birddash.analysis.growth.balance import rescaled
from birddash.analysis.vital_rates import VitalRates
from birddash.data import DataError, LifeHistory, Rate, Study
from birddash.data.kinds import CORRELATION_NAMES, RATE_NAMES
from birddash.examples.field_study import Fieldwork, simulate_fieldwork

STUDIES = 50
DEPENDENT = 0.6  # the chance that a rate falls with density
STEEPEST = {"fecundity": -0.8, "juvenile": -1.6, "adult": -1.6}
CURVES_AT_K = ("lambda", "dlambda_dn", "elasticity.adult", "variance_share.adult")


@dataclass(frozen=True)
class Trial:
    truth: dict[str, float]
    fit: VitalRates
    first_look: VitalRates


def draw_life(rng):
    """From a tit to a gull. Juvenile survival is what makes λ(K) = 1."""
    survival = rng.uniform(0.35, 0.85)
    fledglings = (1 - survival) * rng.uniform(6, 14)
    levels = {"fecundity": np.log(fledglings), "juvenile": -1.0, "adult": logit(survival)}
    rates = []
    for name, level in levels.items():
        slope = STEEPEST[name] * rng.uniform(0.25, 1) * (rng.random() < DEPENDENT)
        rates.append(Rate(level - slope, slope, rng.uniform(0.05, 0.3 if name == "fecundity" else 0.5)))
    age, correlations = 1 + int(survival > 0.7), tuple(rng.uniform(-0.3, 0.6, 3))
    return rescaled(LifeHistory("Simulated", age, *rates, correlations), "juvenile")


def draw_study(rng):
    """A population that dies out or explodes is drawn again."""
    while True:
        work = Fieldwork(
            years=int(rng.integers(15, 41)),
            K=rng.uniform(50, 250),
            start=rng.uniform(0.25, 1),
            monitored=rng.uniform(0.4, 1),
            recapture=rng.uniform(0.4, 0.9),
        )
        try:
            life = draw_life(rng)
            study = Study.of("Simulated", simulate_fieldwork(life, work, rng))
        except DataError:
            continue
        counts = study.populations[life.name].counts
        if counts.min() >= 10 and counts.max() <= 4 * work.K:
            return life, work, study


def trial(seed):
    life, work, study = draw_study(np.random.default_rng([seed, 5]))
    truth = {f"{name}_{key}": value for name in RATE_NAMES for key, value in vars(getattr(life, name)).items()}
    truth |= dict(zip(CORRELATION_NAMES, life.correlations, strict=True)) | {"recapture": work.recapture}
    at_k = curves(Parameters.of(life), np.array([1.0]))
    truth |= {f"{key}.k": at_k[key].item() for key in CURVES_AT_K}
    looks = []
    fit = fit_vital_rates(study, K=work.K, age_at_maturity=life.age_at_maturity, seed=seed, preview=looks.append)
    return Trial(truth, fit, looks[0])


def covers(fit, name, truth):
    low, high = (fit.intervals | fit.growth.intervals)[name]
    return low <= truth <= high


def coverage_rows(trials):
    for name in trials[0].truth:
        full = [covers(each.fit, name, each.truth[name]) for each in trials]
        yield name, rate(full), rate([covers(each.first_look, name, each.truth[name]) for each in trials])


def detection_rows(trials):
    for name in RATE_NAMES:
        shares = np.array([each.truth[f"{name}_slope"] / STEEPEST[name] for each in trials])
        found = np.array([each.fit.rates[name].with_density for each in trials])
        groups = (found[shares == 0] != "unclear", found[(shares > 0) & (shares <= 0.625)] == "falls")
        cells = [f"{rate(hits.tolist())} of {hits.size}" for hits in (*groups, found[shares > 0.625] == "falls")]
        yield name, *cells, rate([not each.fit.rates[name].check.fits for each in trials])


def lack_rows(trials):
    """Among the studies in which density acts on only one of the two sides."""
    for side, wanted in (("survival alone", (False, True)), ("fecundity alone", (True, False))):
        chances = [
            each.fit.lack.p_survival_regulates
            for each in trials
            if (each.truth["fecundity_slope"] < 0, each.truth["juvenile_slope"] + each.truth["adult_slope"] < 0)
            == wanted
        ]
        yield side, len(chances), rate([p >= 0.95 for p in chances]), rate([p <= 0.05 for p in chances])


if __name__ == "__main__":
    trials = [trial(seed) for seed in range(int(sys.argv[1]) if sys.argv[1:] else STUDIES)]
    print_table(("quantity", "full posterior", "first look"), coverage_rows(trials))
    print_table(
        ("rate", "no slope: false alarms", "mild: found", "steep: found", "check fails"), detection_rows(trials)
    )
    print_table(("density acts on", "studies", "says survival", "says fecundity"), lack_rows(trials))
    print("Converged:", sum(each.fit.convergence.converged for each in trials), "of", len(trials))
    print("With any divergence:", sum(each.fit.convergence.divergences > 0 for each in trials))
    print(f"Smallest effective sample size: {min(each.fit.convergence.min_ess for each in trials):,.0f}")
