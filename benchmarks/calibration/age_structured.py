"""The whole chain on simulated ringing studies: how often it finds an interaction, and what its intervals cover.

python -m benchmarks.calibration.age_structured [STUDIES [DESIGN …]]     designs are numbered from 1

To save time each chain keeps only 20 draws, which is too few to judge convergence by.
"""

import sys
from itertools import count, islice
from unittest.mock import patch

import numpy as np

from benchmarks.measure import print_table, rate
from birddash.analysis.age_structured.demography import Demography
from birddash.analysis.age_structured.forms import FORMS
from birddash.analysis.age_structured.integrated.fit import fit_integrated_model
from birddash.analysis.age_structured.rate_models import rate_models
from birddash.data import DataError, Study
from birddash.data.climate import climate_of
from birddash.data.ringing import RingingData
from birddash.examples.ringing import Design, simulate_ringing

DRAWS = 20
GAPS = [5, 6, 7, 20, 29]
# Each with its share of the studies, and the counts that it lacks.
DESIGNS = {
    "120 females, k = 0.35": (Design(), 1, []),
    "120 females, k = 0": (Design(k=0), 1, []),
    "120 females, k = 0.15": (Design(k=0.15), 0.5, []),
    "15 females, 5 counts missing, k = 0.35": (Design(size=15), 0.5, GAPS),
}


def studies(design, gaps, first_seed):
    """Endless studies that have all four age classes."""
    for seed in count(first_seed):
        truth = simulate_ringing(design, seed)
        study = Study.of("Simulated", truth.datasets)
        series = next(iter(study.populations.values()))
        try:
            data = RingingData.of(series.within(excluding=series.years[gaps]), study["captures"], study["recruitment"])
        except DataError:
            continue
        if data.mothers.shape[1] == data.classes:
            yield truth, data, climate_of(study["climate"])


def outcome(design, truth, fit, climate):
    models, totals = rate_models(Demography.of(fit), [climate]), truth.numbers.sum(axis=1)
    low, high = np.array([each.interval for each in fit.N.values()]).T
    best = [FORMS[models.best[each]].shape for each in ("survival", "recruitment")]
    return {
        "survival": models.interaction["survival"].found,
        "recruitment": models.interaction["recruitment"].found,
        "either": any(test.found for test in models.interaction.values()),
        "aicc": any(best),
        "k": models.interaction["survival"].k,
        "density": -models.survival["additive"].coefficients["density"][0] * design.size / design.crowding,
        "totals": np.mean((low <= totals) & (totals <= high)),
        "survivals": _covered(fit.survival, truth.survival),
        "immigrants": _covered(fit.immigrants, truth.immigrants),
        "diverged": fit.convergence.divergences / fit.convergence.draws,
    }


def _covered(band, truth):
    return np.mean((band.low <= truth) & (truth <= band.high))


def outcomes(design, gaps, first_seed):
    with patch("birddash.analysis.sampling.diagnostics.RHAT_LIMIT", np.inf):
        for truth, data, climate in studies(design, gaps, first_seed):
            yield outcome(design, truth, fit_integrated_model(data, draws=DRAWS), climate)


def _mean(shares):
    return f"{100 * np.mean(shares):.1f} ± {100 * np.std(shares, ddof=1) / np.sqrt(len(shares)):.1f}"


def report(name, each_study):
    found = {key: [each[key] for each in each_study] for key in each_study[0]}
    rows = {
        "Studies": len(found["k"]),
        "The test finds one in survival, %": rate(found["survival"]),
        "… in recruitment, %": rate(found["recruitment"]),
        "… in either, %": rate(found["either"]),
        "AICc ranks one first in either, %": rate(found["aicc"]),
        "Median k of survival": f"{np.median(found['k']):.2f}",
        "Median density slope, over the true one": f"{np.median(found['density']):.2f}",
        "Totals covered, %": _mean(found["totals"]),
        "Survivals covered, %": _mean(found["survivals"]),
        "Immigrants covered, %": _mean(found["immigrants"]),
        "Divergent draws, %": f"{100 * np.mean(found['diverged']):.2f}",
    }
    print_table(("", name), rows.items())


def main(number=96, *chosen):
    for place, (name, (design, share, gaps)) in enumerate(DESIGNS.items(), start=1):
        if place in chosen or not chosen:
            report(name, list(islice(outcomes(design, gaps, 1000 * place), int(number * share))))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
