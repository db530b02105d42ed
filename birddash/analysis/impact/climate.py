"""An impact on top of a climate scenario, in the age-structured model of Gamelon et al. (2017)."""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from birddash.analysis.age_structured.estimates import model_caveats
from birddash.analysis.age_structured.forecast import starting_numbers
from birddash.analysis.age_structured.population import Choice, population_models
from birddash.analysis.age_structured.projection import RUNAWAY, Alteration, simulate
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.age_structured.shrinkage import Link
from birddash.analysis.climate.scenarios import Scenarios
from birddash.analysis.core.fans import default_threshold
from birddash.analysis.impact.assessment import years_ahead
from birddash.analysis.impact.outcome import Outcome, compare_runs
from birddash.analysis.impact.scenario import Impact, acting, spared, strength
from birddash.data import DataError
from birddash.data.arrays import Floats, Ints

CLIMATE_PATHS = 2000


@dataclass(frozen=True, eq=False)
class ClimateImpact:
    """An impact under one climate scenario. Numbers are females, each of which stands for a pair.

    Attributes
    ----------
    name, label
        The population, and the climate scenario.
    impact, recruits_lost
        As they were given.
    with_density, without_density
        The outcome under the fitted density dependence, and with density held at its mean so far.
    threshold
        Half of the females at the start.
    caveats
        Sentences on what limits the result.
    """

    name: str
    label: str
    impact: Impact
    recruits_lost: float
    with_density: Outcome
    without_density: Outcome
    threshold: float
    caveats: tuple[str, ...]


def impact_under_climate(
    models: RateModels,
    choice: Choice,
    scenarios: Scenarios,
    scenario: str,
    impact: Impact,
    *,
    recruits_lost: float = 0.0,
    paths: int = CLIMATE_PATHS,
    seed: int = 1,
) -> ClimateImpact:
    """Run the leading age-structured model with and without an impact, through the same winters and yearly noise.

    That model counts breeding females and their recruits, and knows neither chicks nor immature birds. So half of the
    deaths are taken from its females, and poor breeding is given as `recruits_lost`, a share.
    """
    if impact.productivity_drop or impact.immature_survival_drop or impact.releases:
        raise DataError("This model has no chicks or immature birds, and no releases. Give the share of recruits lost.")
    if not -1 <= recruits_lost <= 1:
        raise DataError("The share of recruits that is lost must lie between −1 and 1.")
    years = years_ahead(models.last_year, scenarios.years.size, paths, [impact])
    variants, rates = population_models(models, choice), models.rates
    models.check_level()
    leading, rng, seeds = next(iter(variants)), np.random.default_rng(seed), count(seed)
    start = starting_numbers(models, variants, models.last_year - rates.years[0])[leading]
    usual = {rate: float(np.nanmean(models.yearly(rate).density)) for rate in variants[leading].links}

    def runs(size: int) -> dict[bool, list[Floats]]:
        climate = scenarios.each[scenario].draw(size, rng)
        fitted = population_models(models, choice, size, next(seeds))[leading]
        uncrowded = replace(fitted, links={rate: _held(link, usual[rate]) for rate, link in fitted.links.items()})
        normals, luck = rng.standard_normal((years.size - 1, 2 * fitted.classes + 1, size)), rng.integers(2**63)
        altered = _alteration(impact, recruits_lost, years[1:], float(start.sum()), size, rng)
        return {
            dependent: [
                simulate(model, start, climate, normals, np.random.default_rng(luck), alter).total.astype(float)
                for alter in (None, altered)
            ]
            for dependent, model in ((False, uncrowded), (True, fitted))
        }

    threshold = default_threshold(float(start.sum()), whole=True)
    outcomes = compare_runs(runs, [impact], years, threshold, paths, years.size * (4 * rates.classes + 14), RUNAWAY)
    caveats = [
        "Immigrants keep arriving in this model. They mask an impact here by drawing on other populations."
    ] * bool(models.immigrants)
    return ClimateImpact(
        models.name,
        scenarios.each[scenario].label,
        impact,
        recruits_lost,
        outcomes[True][0],
        outcomes[False][0],
        threshold,
        (*caveats, *model_caveats(models, variants), *scenarios.caveats),
    )


def _held(link: Link, density: float) -> Link:
    """The rate as it would be at this density, whatever the numbers."""
    return lambda _, climate: link(np.array(density), climate)


def _alteration(
    impact: Impact, recruits_lost: float, years: Ints, at_start: float, paths: int, rng: np.random.Generator
) -> Alteration:
    size = acting(impact, years)[:, None] * strength(impact, rng.standard_normal(paths))
    left = spared(impact, years, rng.random((years.size, paths)))

    def alter(year: int, females: Floats, survival: Floats, recruitment: Floats) -> tuple[Floats, Floats]:
        hazard = impact.deaths / 2 / np.maximum(at_start if impact.proportional else females, 1)
        survival = np.clip(survival - (impact.adult_survival_drop + hazard) * size[year], 0, 1) * left[year]
        recruitment = recruitment * np.maximum(1 - recruits_lost * size[year], 0)
        return survival, recruitment * left[year] if impact.victims == "all" else recruitment

    return alter
