"""The population in a lasting climate: its equilibrium (the paper's Fig. 3), a hard winter, and few survivors."""

from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from birddash.analysis.age_structured.estimates import Curve, Curves, ModelBasis, curves_of
from birddash.analysis.age_structured.population import Choice, PopulationModel, population_models
from birddash.analysis.age_structured.projection import (
    equilibrium,
    expected_step,
    log_growth,
    simulate_alike,
    stationary_shares,
)
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.age_structured.rows import RATES
from birddash.analysis.climate.scenarios import NO_CHANGE, Scenarios
from birddash.analysis.core.chunks import simulate_in_chunks
from birddash.analysis.core.intervals import TAILS, wilson
from birddash.data.arrays import Floats
from birddash.data.errors import DataError

NOW, FUTURE, CHANGE = range(3)
RECOVERED = 0.05  # a population has recovered once it is this near its former size
FOLLOWED_YEARS = 50
RECOVERY_PATHS = 1000  # in each climate
_SHOWN_YEARS = 12
_STEP = 1e-4
_NO_EQUILIBRIUM = "The chosen models have no equilibrium: density does not halt the population's growth or decline."


@dataclass(frozen=True, eq=False)
class ByClimate(Curves):
    climates: Floats  # which the curves follow


def climate_regulation(models: RateModels, choice: Choice, seed: int = 1) -> ByClimate:
    models.check_level()
    climates = np.linspace(-2, 2, 17)
    found = curves_of(
        models, choice, seed, lambda model: at_equilibrium(model, climates, models.typical_size), climates
    )
    if np.isnan(found.leading["K"].value).all():
        raise DataError(_NO_EQUILIBRIUM)
    return ByClimate(found.basis, found.variants, found.caveats, climates)


def at_equilibrium(model: PopulationModel, climates: Floats, typical: float) -> dict[str, Floats]:
    """Each as (climate, draw). γ = −∂ln λ/∂ln N, with the age structure held, and Γ = ∂ln λ/∂E."""
    birds, climate = equilibrium(model, climates, typical), climates[:, None, None]
    size, birds = birds.sum(axis=1, keepdims=True), np.nan_to_num(birds, nan=1)
    fewer, more = (log_growth(model, birds * np.exp(step), climate) for step in (-_STEP, _STEP))
    colder, milder = (log_growth(model, birds, climate + step) for step in (-_STEP, _STEP))
    found = {"K": size, "gamma": (fewer - more) / (2 * _STEP), "Gamma": (milder - colder) / (2 * _STEP)}
    found["immigrant_share"] = expected_step(model, birds, climate)[1] / size
    return {key: np.where(np.isfinite(size), values, np.nan)[:, 0] for key, values in found.items()}


@dataclass(frozen=True, eq=False)
class HardWinter(ByClimate):
    """The curves of `aftermath`, whose first axis is NOW, the FUTURE in `year`, and the CHANGE between them."""

    winter: float
    scenario: str
    year: int

    def rises(self, quantity: str) -> bool | None:
        """Whether it is higher in the future than now. None unless the interval of its change leaves out zero."""
        change = self.leading[quantity]
        return True if round(change.low[CHANGE], 6) > 0 else False if round(change.high[CHANGE], 6) < 0 else None


def hard_winter(
    models: RateModels, choice: Choice, scenarios: Scenarios, scenario: str, winter: float = -2.0, seed: int = 1
) -> HardWinter:
    """The same one winter strikes a population at its equilibrium, in today's climate and at the scenario's end."""
    models.check_level()
    recent = scenarios.each[scenario].runs.mean(axis=0)[-30:]
    future = np.polyfit(np.arange(1 - recent.size, 1), recent, 1)[-1] if np.ptp(recent) else recent[0]
    climates = np.array([scenarios.each[NO_CHANGE].runs[0, -1], future])

    def by_era(model: PopulationModel) -> dict[str, Floats]:
        eras = aftermath(model, climates, winter, models.typical_size)
        return {key: np.concatenate([each, np.diff(each, axis=0)]) for key, each in eras.items()}

    found = curves_of(models, choice, seed, by_era, [winter, *climates])
    if np.isnan(found.leading["size"].value).any():
        raise DataError(_NO_EQUILIBRIUM)
    caveats = *found.caveats, "The same year strikes now and later. How often it comes, and all chance, are left aside."
    label, year = scenarios.each[scenario].label, int(scenarios.years[-1])
    return HardWinter(found.basis, found.variants, caveats, climates, winter, label, year)


def aftermath(model: PopulationModel, climates: Floats, winter: float, typical: float) -> dict[str, Floats]:
    """By climate, with a last axis of draws. `drop`, and `relative` in each year, are shares of the size before."""
    birds, usual = equilibrium(model, climates, typical), climates[:, None, None]
    size = birds.sum(axis=1)
    birds, sizes = np.nan_to_num(birds, nan=1), [size]
    immigrants = expected_step(model, birds, usual)[1][:, 0]
    for year in range(FOLLOWED_YEARS + 1):
        birds = expected_step(model, birds, usual if year else np.full_like(usual, winter))[0]
        sizes.append(birds.sum(axis=1))
    relative = np.stack(sizes, axis=1) / size[:, None]
    back = relative[:, 1:] >= 1 - RECOVERED
    years = np.where(np.isnan(size), np.nan, np.where(back.any(axis=1), back.argmax(axis=1), FOLLOWED_YEARS))
    found = {"size": size, "immigrant_share": immigrants / size, "drop": 1 - relative[:, 1], "years_to_recover": years}
    return found | {"relative": relative[:, :_SHOWN_YEARS]}


@dataclass(frozen=True, eq=False)
class Recovery(ByClimate):
    """The `chance` of ending above the start, with its Monte Carlo interval, and the `final` size of the paths."""

    start: int
    years: int


def recovery(
    models: RateModels, choice: Choice, start: int = 20, years: int = 40, closed: bool = False, seed: int = 1
) -> Recovery:
    """From `start` females at the equilibrium's age structure. A `closed` population gets no immigrants."""
    fitted, climates, typical = population_models(models, choice), np.linspace(-2, 2, 5), models.typical_size
    shares, rng, seeds = {}, np.random.default_rng(seed), count(seed)
    for name, model in fitted.items():
        sizes = np.nan_to_num(equilibrium(model, climates, typical).sum(axis=1), nan=start)
        shares[name] = stationary_shares(model.rate("survival", sizes[..., None], climates[:, None, None]))[..., 0]

    def simulate(size: int) -> dict[tuple[str, str], NDArray[Any]]:
        drawn = population_models(models, choice, climates.size * size, next(seeds))
        if closed:
            drawn = {name: replace(it, links={rate: it.links[rate] for rate in RATES}) for name, it in drawn.items()}
        starts = {name: rng.multinomial(start, each.repeat(size, 0)).T.astype(float) for name, each in shares.items()}
        runs = simulate_alike(drawn, starts, np.repeat(climates, size)[:, None] * np.ones(years), rng)
        finals = {(name, "final"): run.numbers[-1].sum(axis=0).reshape(-1, size) for name, run in runs.items()}
        return finals | {(name, "grew"): final > start for (name, _), final in finals.items()}

    values = climates.size * years * 4 * (models.rates.classes + 1)
    simulated, variants = simulate_in_chunks(simulate, RECOVERY_PATHS, values, levels=(0.5, *TAILS)), {}
    for name in fitted:
        chance = simulated.means[name, "grew"]
        ends = np.transpose([wilson(share, RECOVERY_PATHS) for share in chance])
        variants[name] = {"chance": Curve(chance, *ends), "final": Curve(*simulated.quantiles[name, "final"])}
    caveats = []
    if start < (fewest := np.nanmin(models.rates.total)):
        caveats.append(f"The population never fell below {fewest:.0f}, so the rates at {start} are extrapolated.")
    if models.immigrants and not closed:
        caveats.append("Immigrants keep coming as they did, so the populations that send them must stay healthy.")
    return Recovery(ModelBasis.of(models, fitted), variants, tuple(caveats), climates, start, years)
