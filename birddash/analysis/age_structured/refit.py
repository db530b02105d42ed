"""The chosen rate models fitted again to each posterior draw, beside their fit to the posterior means."""

from dataclasses import dataclass, replace

import numpy as np

from birddash.analysis.age_structured.demography import AnnualRates, Demography
from birddash.analysis.age_structured.estimates import ModelBasis, typical_size
from birddash.analysis.age_structured.forms import FORMS
from birddash.analysis.age_structured.immigrants import fit_immigrants
from birddash.analysis.age_structured.mixed import fit_rate
from birddash.analysis.age_structured.population import WITH, Choice, PopulationModel, build_model, population_models
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.age_structured.rows import RATES, immigrant_rows, rate_rows
from birddash.analysis.results import Progress, no_progress
from birddash.analysis.sampling import Summary, summarise
from birddash.data.arrays import Floats
from birddash.data.errors import DataError

EFFECTS = ("climate", "density", "interaction")
_PARAMETER_DRAWS = 40  # for each posterior draw
_STEP = 1e-3


@dataclass(frozen=True)
class Effect:
    means: Summary  # the paper's way
    draws: Summary


@dataclass(frozen=True)
class Refit:
    """Slopes on the logit or log scale, in an average year, per sd of E and of density, averaged over the classes."""

    basis: ModelBasis
    draws: int
    effects: dict[str, dict[str, Effect]]  # by rate, for those of EFFECTS that its form has
    caveats: tuple[str, ...]


def refit(
    demography: Demography, models: RateModels, choice: Choice, seed: int = 1, progress: Progress = no_progress
) -> Refit:
    """Each refit adds draws from its own estimates' distribution, so the pool holds both kinds of uncertainty."""
    draws = demography.draws()
    if not draws:
        raise DataError("These annual rates came without their uncertainty (posterior draws), so it cannot be tried.")
    variants = population_models(models, choice)
    forms, pool = variants[WITH].forms, []
    for done, rates in enumerate(draws):
        progress("Refitting to posterior draws", done / len(draws))
        if again := _fit_again(models, rates, forms):
            pool.append(slopes(build_model(again, forms, _PARAMETER_DRAWS, seed + done), models))
    if len(pool) < len(draws) / 2:
        raise DataError("The chosen models cannot be fitted to most posterior draws: the population is too small.")
    on_means = slopes(build_model(models, forms, _PARAMETER_DRAWS * len(draws), seed), models)
    effects = {
        rate: {
            effect: Effect(summarise(values), summarise([each[rate][at] for each in pool]))
            for at, (effect, values) in enumerate(zip(EFFECTS, on_means[rate], strict=True))
            if np.abs(values).max() > 1e-7
        }
        for rate in forms
    }
    effects = {rate: found for rate, found in effects.items() if found}
    if not effects:
        raise DataError("The chosen models have no effect of climate or density to refit.")
    caveat = (
        "The integrated model knows nothing of climate or density, so its draws are flattened as its means are. "
        "The refit widens the intervals, but the true slopes are still likely to be steeper."
    )
    harsher = "This is harsher than the test of an interaction, which takes the yearly estimates as they are."
    return Refit(replace(ModelBasis.of(models, variants), leading=WITH), len(pool), effects, (harsher, caveat))


def _fit_again(models: RateModels, rates: AnnualRates, forms: dict[str, str]) -> RateModels | None:
    fits: dict[str, object] = {
        rate: fit_rate(form, FORMS[form], rate_rows(rates, rate, models.winters), models.of(rate)[form])
        for rate, form in forms.items()
        if rate in RATES
    }
    if form := forms.get("immigrants"):
        rows = immigrant_rows(rates, models.winters)
        fits["immigrants"] = rows.immigrants.any() and fit_immigrants(form, rows, models.immigrants.get("log_linear"))
    if not all(fits.values()):
        return None
    return replace(models, rates=rates, **{rate: {forms[rate]: fit} for rate, fit in fits.items()})  # type: ignore[arg-type]


def slopes(model: PopulationModel, models: RateModels) -> dict[str, Floats]:
    """For each rate, `EFFECTS` × parameter draws, by central differences."""
    total, local = models.rates.total, models.rates.local
    signs = np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]])
    crowd, winter = _STEP * signs[..., None, None]
    winter, density = winter + np.nanmean(models.winters), typical_size(models) + crowd * np.nanstd(total)
    corners = {"survival": model.survival(density, winter), "recruitment": model.recruitment(density, winter)}
    if model.arrivals is not None:
        corners["immigrants"] = model.arrivals(np.nanmean(local) + crowd * np.nanstd(local), winter)
    contrasts = np.array([signs[1], signs[0], signs[0] * signs[1] / _STEP]) / (4 * _STEP)
    return {rate: contrasts @ values.mean(axis=1) for rate, values in corners.items()}
