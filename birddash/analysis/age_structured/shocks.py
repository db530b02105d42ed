"""Coming back: from small numbers, and from one hard winter."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.age_structured.estimates import (
    PARAMETER_DRAWS,
    Curve,
    ModelBasis,
    model_caveats,
    typical_size,
    winter_range_caveat,
)
from birddash.analysis.age_structured.population import Choice, PopulationModel, population_models
from birddash.analysis.age_structured.projection import (
    draw_normals,
    equilibrium,
    expected_step,
    simulate,
    stationary_shares,
)
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.age_structured.regulation import NO_EQUILIBRIUM
from birddash.analysis.climate.scenarios import NO_CHANGE, Scenarios
from birddash.data.arrays import Floats
from birddash.data.errors import DataError

RECOVERY_CLIMATES = np.linspace(-2, 2, 5)
RECOVERY_PATHS = 1000  # in each climate
RECOVERED = 0.05  # a population has recovered once it is this near its former size
FOLLOWED_YEARS = 50


@dataclass(frozen=True, eq=False)
class Comeback:
    chance: Curve  # of ending above the start, with its Monte Carlo interval
    final: Curve  # the median size at the end, and the range of 95% of the paths


@dataclass(frozen=True, eq=False)
class Recovery:
    basis: ModelBasis
    start: int
    years: int
    climates: Floats
    variants: dict[str, Comeback]
    caveats: tuple[str, ...]


def recovery(models: RateModels, choice: Choice, start: int = 20, years: int = 40, seed: int = 1) -> Recovery:
    """The chance that `start` females, at the equilibrium age structure of a lasting climate, are more `years` on."""
    fitted = population_models(models, choice)
    drawn = population_models(models, choice, RECOVERY_CLIMATES.size * RECOVERY_PATHS, seed)
    climate = np.repeat(RECOVERY_CLIMATES, RECOVERY_PATHS)[:, None] * np.ones(years)
    variants, rng = {}, np.random.default_rng(seed)
    normals = draw_normals(models.rates.classes, climate, rng)
    for name, model in fitted.items():
        sizes = np.nan_to_num(equilibrium(model, RECOVERY_CLIMATES, typical_size(models)).sum(axis=1), nan=start)
        shares = stationary_shares(model.survivals(sizes[..., None], RECOVERY_CLIMATES[:, None, None]))[..., 0]
        first = rng.multinomial(start, np.repeat(shares, RECOVERY_PATHS, axis=0)).T.astype(float)
        final = simulate(drawn[name], first, climate, normals, rng).total[-1].reshape(-1, RECOVERY_PATHS).astype(float)
        variants[name] = Comeback(_chance((final > start).mean(axis=1)), Curve.of(np.median(final, axis=1), final))
    caveats = (*winter_range_caveat(models, -2, 2), *model_caveats(models, fitted))
    if models.immigrants:
        caveats = ("Immigrants keep coming as they did, so the populations that send them must stay healthy.", *caveats)
    if start < (fewest := np.nanmin(models.rates.total)):
        caveats = (f"The population never fell below {fewest:.0f}, so the rates at {start} are extrapolated.", *caveats)
    elif start > typical_size(models) / 2:
        caveats = (f"{start} is no small number for a population that averages {typical_size(models):.0f}.", *caveats)
    return Recovery(ModelBasis.of(models, fitted), start, years, RECOVERY_CLIMATES, variants, caveats)


def _chance(share: Floats) -> Curve:
    """Wilson's interval."""
    pull = 1.96**2 / RECOVERY_PATHS
    margin = np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return Curve(share, *(((share + pull / 2 + sign * margin) / (1 + pull)).clip(0, 1) for sign in (-1, 1)))


@dataclass(frozen=True, eq=False)
class Aftermath:
    """The first axis is the era: now, then the future."""

    before: Curve
    drop: Curve  # as a share of `before`
    years_to_recover: Curve  # after the year of the drop; FOLLOWED_YEARS stands for that many or more
    relative: Curve  # (era, year): the size as a share of `before`


@dataclass(frozen=True, eq=False)
class HardWinter:
    basis: ModelBasis
    winter: float
    scenario: str
    year: int
    climates: Floats  # the usual winter, now and in `year`
    variants: dict[str, Aftermath]
    caveats: tuple[str, ...]


def hard_winter(
    models: RateModels, choice: Choice, scenarios: Scenarios, scenario: str, winter: float = -2.0, seed: int = 1
) -> HardWinter:
    """The same one winter strikes a population at its equilibrium, in today's climate and at the scenario's end."""
    climates = np.array([scenarios.each[NO_CHANGE].runs[0, -1], _trend_at_end(scenarios.each[scenario].runs)])
    fitted, drawn = population_models(models, choice), population_models(models, choice, PARAMETER_DRAWS, seed)
    variants = {}
    for name in fitted:
        values, draws = (aftermath(each[name], climates, winter, typical_size(models)) for each in (fitted, drawn))
        variants[name] = Aftermath(*(Curve.of(value[..., 0], each) for value, each in zip(values, draws, strict=True)))
    if np.isnan(next(iter(variants.values())).before.value).all():
        raise DataError(NO_EQUILIBRIUM)
    caveats = (
        *winter_range_caveat(models, min(winter, *climates), max(winter, *climates)),
        "Both eras meet the same winter. How often it comes is left aside, and so is all other noise.",
        *model_caveats(models, fitted),
    )
    label, year = scenarios.each[scenario].label, int(scenarios.years[-1])
    return HardWinter(ModelBasis.of(models, fitted), winter, label, year, climates, variants, caveats)


def _trend_at_end(runs: Floats) -> float:
    """From a line through the last 30 years of the members' mean."""
    recent = runs.mean(axis=0)[-30:]
    return float(np.polyfit(np.arange(1 - recent.size, 1), recent, min(recent.size - 1, 1))[-1])


def aftermath(model: PopulationModel, climates: Floats, winter: float, typical: float) -> tuple[Floats, ...]:
    """The fields of `Aftermath`, each with a last axis of draws."""
    birds = equilibrium(model, climates, typical)
    before, sizes = birds.sum(axis=1), []
    birds = np.nan_to_num(birds, nan=1)
    for year in range(FOLLOWED_YEARS + 1):
        birds = expected_step(model, birds, (climates if year else np.full_like(climates, winter))[:, None, None])[0]
        sizes.append(birds.sum(axis=1))
    relative = np.stack([before, *sizes], axis=1) / before[:, None]
    back = relative[:, 1:] >= 1 - RECOVERED
    years = np.where(back.any(axis=1), back.argmax(axis=1), FOLLOWED_YEARS)
    return before, 1 - relative[:, 1], np.where(np.isnan(before), np.nan, years), relative[:, :16]
