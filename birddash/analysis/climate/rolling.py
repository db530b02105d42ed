"""Forecasts made from past years, with the counts known then and the weather that came."""

from collections.abc import Iterator

import numpy as np

from birddash.analysis.climate.projectors import Projector, projector_of
from birddash.analysis.climate.simulation import draw_noise, observed_winters
from birddash.analysis.watching import checkpoint
from birddash.data import DataError, Series
from birddash.data.arrays import Floats, Ints
from birddash.data.climate import Climate

LONGEST_LEAD = 10
FEWEST_TO_FIT = 10


def origins_of(series: Series, climate: Climate, gaps_allowed: bool = False) -> Ints:
    """The counted years with enough changes behind them to fit, all with their weather."""
    usable = np.isfinite(climate.acting_on(series.years[1:]))
    if not gaps_allowed:
        usable &= (np.diff(series.years) == 1) & (series.counts[1:] > 0) & (series.counts[:-1] > 0)
    return series.years[1:][usable][FEWEST_TO_FIT - 1 :]


def rolling_paths(
    series: Series, climate: Climate, origins: Ints, model: str, census_cv: float | None, paths: int, seed: int
) -> Iterator[tuple[int, Floats]]:
    """For each origin that can be fitted, the counts to be expected from it on, as paths × years."""
    random = np.random.default_rng(seed)
    for place, origin in enumerate(origins.tolist()):
        checkpoint(place / origins.size)
        try:
            projector = projector_of(series.within(last=origin), climate, model, census_cv, seed, paths)
        except DataError:  # the early years alone may be constant
            continue
        years = origin + 1 + np.arange(LONGEST_LEAD)
        yield origin, under_observed_weather(projector, climate, years, paths, random)


def under_observed_weather(
    projector: Projector,
    climate: Climate,
    years: Ints,
    paths: int,
    random: np.random.Generator,
    from_first: bool = False,
) -> Floats:
    """Simulated counts in the year before `years` and in each of them."""
    weather = observed_winters(climate, years, projector.weather, paths, random)
    drawn = projector.draw(paths, random, from_first)
    return drawn.counts(drawn.sizes(weather, draw_noise(paths, years.size, random)), random)
