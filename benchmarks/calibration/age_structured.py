"""The whole chain on simulated ringing studies: how often it finds an interaction, and what its intervals cover.

python -m benchmarks.calibration.age_structured [STUDIES [DESIGN …]]     designs are numbered from 1

To save time each chain keeps only 10 draws, which is too few to judge convergence by.
"""

import sys
from dataclasses import replace
from itertools import count, islice
from unittest.mock import patch

import numpy as np

from benchmarks.measure import print_table, rate
from birddash.analysis.age_structured.demography import AnnualRates, Demography
from birddash.analysis.age_structured.forms import FORMS
from birddash.analysis.age_structured.immigrants import fit_immigrants
from birddash.analysis.age_structured.integrated.fit import fit_integrated_model
from birddash.analysis.age_structured.mixed import fit_rate
from birddash.analysis.age_structured.population import WITH, Choice
from birddash.analysis.age_structured.rate_models import MODELLED, rate_models
from birddash.analysis.age_structured.responses import rate_slopes
from birddash.data import DataError, Study
from birddash.data.climate import climate_of
from birddash.data.ringing import RingingData
from birddash.examples.ringing import Design, simulate_ringing

STUDIES, DRAWS = 24, 10
# Each with its share of the studies, and the counts that it lacks.
DESIGNS = {
    "120 females, k = 0.35": (Design(), 1, []),
    "120 females, k = 0": (Design(k=0), 1, []),
    "15 females, 5 counts missing, k = 0.35": (Design(size=15), 0.75, [5, 6, 7, 20, 29]),
}


def fitted_studies(design, gaps, first_seed):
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
            with patch("birddash.analysis.sampling.diagnostics.RHAT_LIMIT", np.inf):
                yield truth, fit_integrated_model(data, draws=DRAWS), climate_of(study["climate"])


def true_slopes(truth, models):
    """Those of climate and density, in the units of `rate_slopes`, had each year's rates and numbers been known."""
    totals, unknown = truth.numbers[1:].sum(axis=1), np.full(truth.survival.shape[1], np.nan)
    survival, recruitment = (np.vstack([each[1:], unknown]) for each in (truth.survival, truth.recruitment))
    numbers = (each.astype(float) for each in (totals, totals - truth.immigrants, truth.immigrants))
    known = replace(models, rates=AnnualRates(models.rates.years, survival, recruitment, *numbers))
    arrivals = fit_immigrants("log_linear", known.yearly("immigrants").rows)
    slopes = {"immigrants": (arrivals.climate, arrivals.local)}
    for name in ("survival", "recruitment"):
        found = fit_rate("additive", FORMS["additive"], known.yearly(name).rows).coefficients
        slopes[name] = found["climate"][0], found["density"][0]
    return {name: np.multiply(each, [1, np.nanstd(models.yearly(name).density)]) for name, each in slopes.items()}


def outcome(truth, fit, climate):
    models, totals = rate_models(Demography.of(fit), [climate]), truth.numbers.sum(axis=1)
    low, high = np.array([each.interval for each in fit.N.values()]).T
    found = {
        "survival": models.interaction["survival"].found,
        "recruitment": models.interaction["recruitment"].found,
        "aicc": any(FORMS[models.best[each]].shape for each in ("survival", "recruitment")),
        "totals": np.mean((low <= totals) & (totals <= high)),
        "survivals": _covered(fit.survival, truth.survival),
        "immigrants": _covered(fit.immigrants, truth.immigrants),
    }
    slopes = rate_slopes(models, Choice("additive", "additive", "log_linear"))
    for name, true in true_slopes(truth, models).items():
        for method, curves in vars(slopes).items():
            each = curves.variants[WITH][name]
            found[name, method] = each.value[:2] / true, (each.low[:2] <= true) & (true <= each.high[:2])
    return found


def _covered(band, truth):
    return np.mean((band.low <= truth) & (truth <= band.high))


def report(name, each_study):
    found = {key: [each[key] for each in each_study] for key in each_study[0]}
    rows = {
        "Studies": len(each_study),
        "The test finds one in survival, %": rate(found["survival"]),
        "… in recruitment, %": rate(found["recruitment"]),
        "AICc ranks one first in either, %": rate(found["aicc"]),
        **{
            f"{key.capitalize()} covered, %": f"{100 * np.mean(found[key]):.1f}"
            for key in ("totals", "survivals", "immigrants")
        },
    }
    for key in ((each, method) for each in MODELLED for method in ("on_means", "corrected")):
        ratios, covered = np.swapaxes(found[key], 0, 1)
        medians = " and ".join(f"{each:.2f}" for each in np.median(ratios, axis=0))
        rows[f"Slopes of {key[0]}, {key[1]}: climate and density over the true ones; covered"] = (
            f"{medians}; {covered.mean():.0%}"
        )
    print_table(("", name), rows.items())


def main(number=STUDIES, *chosen):
    for place, (name, (design, share, gaps)) in enumerate(DESIGNS.items(), start=1):
        if place in chosen or not chosen:
            studies = islice(fitted_studies(design, gaps, 10_000 * place), int(number * share))
            report(name, [outcome(*each) for each in studies])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
