"""What the rates do in one year, by winter and density (Gamelon et al. 2017, Figs 1 and 2)."""

from dataclasses import dataclass, replace

import numpy as np

from birddash.analysis.age_structured.estimates import Curves, curves_of
from birddash.analysis.age_structured.interaction import InteractionTest
from birddash.analysis.age_structured.population import Choice, PopulationModel
from birddash.analysis.age_structured.projection import expected_step, usual_shares
from birddash.analysis.age_structured.rate_models import MODELLED, RateModels
from birddash.analysis.age_structured.rows import RATES, Yearly
from birddash.data.arrays import Floats, Ints
from birddash.data.errors import DataError

WINTERS = np.array([-2.0, 0.0, 2.0])
EFFECTS = ("climate", "density")


@dataclass(frozen=True, eq=False)
class LifeCycle(Curves):
    """`survival` and `recruitment` by age class, and one value each of `immigrants` and `next_total`."""

    winter: float
    total: float


def life_cycle(models: RateModels, choice: Choice, winter: float = 0.0, crowd: float = 1.0, seed: int = 1) -> LifeCycle:
    """One year for `crowd` times the average number of females, at the usual age structure."""
    total, climate = crowd * models.typical_size, np.full((1, 1), winter)

    def flows(model: PopulationModel) -> dict[str, Floats]:
        birds = total * usual_shares(model, models.typical_size, float(np.nanmean(models.winters)))
        following, immigrants = expected_step(model, birds, climate)
        rates = {rate: model.rate(rate, birds.sum(), climate) for rate in RATES}
        return rates | {"immigrants": immigrants, "next_total": following.sum(axis=0, keepdims=True)}

    found = curves_of(models, choice, seed, flows, winter)
    fewest, most = np.nanmin(models.rates.total), np.nanmax(models.rates.total)
    beyond = [f"The population stayed within {fewest:.0f} to {most:.0f}, so this is extrapolation."]
    caveats = *([] if fewest <= total <= most else beyond), *found.caveats
    return LifeCycle(found.basis, found.variants, caveats, winter, total)


@dataclass(frozen=True, eq=False)
class Responses(Curves):
    """Each rate as (class, one of WINTERS, one of its `densities`), beside the years that it was fitted to."""

    densities: dict[str, Floats]
    years: Ints
    observed: dict[str, Yearly]
    interaction: dict[str, InteractionTest]


def rate_responses(models: RateModels, choice: Choice, seed: int = 1) -> Responses:
    observed = {rate: models.yearly(rate) for rate in MODELLED}
    grids = {rate: np.linspace(np.nanmin(each.density), np.nanmax(each.density), 15) for rate, each in observed.items()}

    def on_grids(model: PopulationModel) -> dict[str, Floats]:
        found = {
            rate: model.rate(rate, each[:, None, None], WINTERS[:, None, None, None]) for rate, each in grids.items()
        }
        return {rate: np.moveaxis(each, 2, 0) for rate, each in found.items()}

    found = curves_of(models, choice, seed, on_grids, WINTERS)
    return Responses(
        found.basis, found.variants, found.caveats, grids, models.rates.years, observed, models.interaction
    )


@dataclass(frozen=True, eq=False)
class Slopes:
    """For each rate, its EFFECTS on the logit or log scale: in an average year, per sd, averaged over the classes."""

    on_means: Curves  # as in the paper
    corrected: Curves


def rate_slopes(models: RateModels, choice: Choice, seed: int = 1) -> Slopes:
    """With and without the correction for the integrated model's shrinkage."""
    if not models.shrinkage:
        raise DataError("These annual rates came without their uncertainty (posterior draws), so it cannot be tried.")
    usual, sides = float(np.nanmean(models.winters)), np.array([-0.5, 0.5])[:, None, None]

    def slopes(model: PopulationModel) -> dict[str, Floats]:
        found = {}
        for rate, link in model.links.items():
            mean, sd = (summary(models.yearly(rate).density) for summary in (np.nanmean, np.nanstd))
            ends = link(mean + 0 * sides, usual + sides), link(mean + sd * sides, usual + 0 * sides)
            found[rate] = np.array([(high - low).mean(axis=0) for low, high in ends])
        return found

    as_in_the_paper = replace(models, shrinkage={}, immigrants_on_draws={})
    return Slopes(*(curves_of(each, choice, seed, slopes, usual) for each in (as_in_the_paper, models)))
