"""The fitted model run through the study's own weather, from its first count alone."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.climate.models import Basis
from birddash.analysis.climate.projectors import projector_of
from birddash.analysis.core.fans import Fan, fan_of
from birddash.analysis.core.intervals import wilson
from birddash.analysis.core.readable import Result
from birddash.analysis.results import Interval, bulk
from birddash.data import Series
from birddash.data.arrays import Floats, Ints
from birddash.data.climate import Climate

_PATHS = 4000


@dataclass(frozen=True)
class Hindcast(Result):
    """The model's paths from the first count, against the counts that followed.

    Attributes
    ----------
    basis, model
        The population, years and weather behind it, and the model's name.
    compared
        The number of counts after the first.
    coverage_95, coverage_50, intervals
        The shares of them inside each band, and the 95% intervals of those shares.
    caveats
        Sentences on what limits the result.
    fan, counted_years, counts
        The bands, and the counts.

    Examples
    --------
    >>> from birddash.analysis import climate_hindcast
    >>> from birddash.data import climate_of
    >>> study = example("dipper")
    >>> found = climate_hindcast(study.populations["Dipper"], climate_of(study["climate"]), model="additive")
    >>> found.model, found.compared
    ('additive', 44)
    """

    basis: Basis
    model: str
    compared: int
    coverage_95: float
    coverage_50: float
    intervals: dict[str, Interval]
    caveats: tuple[str, ...]
    fan: Fan = bulk()
    counted_years: Ints = bulk()
    counts: Floats = bulk()


def climate_hindcast(
    series: Series, climate: Climate, *, model: str | None = None, census_cv: float | None = None, seed: int = 1
) -> Hindcast:
    """Run the fitted model from the first count through the observed weather, and see how many counts it holds.

    The model was fitted to those same counts, so `climate_backtest` is the fair trial.

    Parameters
    ----------
    series, climate
        The counts, and the observed weather that acts on their changes.
    model, census_cv, seed
        As in `climate_fans`.

    Returns
    -------
    Hindcast
        The shares of the counts inside the 95% and the 50% band.

    Raises
    ------
    DataError
        If the counts and the weather share fewer than five changes.

    Examples
    --------
    >>> from birddash.data import climate_of
    >>> study = example("dipper")
    >>> (series,), climate = study.populations.values(), climate_of(study["climate"])
    >>> climate_hindcast(series, climate, model="additive").coverage_95 > 0.85
    True
    """
    fit = projector_of(series, climate, model, census_cv, seed)
    years, random = np.arange(fit.years[0] - 1, fit.years[-1] + 1), np.random.default_rng(seed)
    fan = fan_of("Hindcast", years, fit.counts_under(climate.acting_on(years[1:]), _PATHS, random, from_first=True))
    shown, later = series.within(years[0], years[-1]), series.within(years[1], years[-1])
    wide, narrow = fan.coverage(later.years, later.counts)
    compared = later.years.size
    return Hindcast(
        fit.basis,
        fit.model,
        compared,
        wide,
        narrow,
        {"coverage_95": wilson(wide, compared), "coverage_50": wilson(narrow, compared)},
        fit.caveats,
        fan,
        shown.years,
        shown.counts,
    )
