"""The fitted model run through the study's own winters, from its first count alone."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.climate.models import Basis, basis_of, chosen_fit
from birddash.analysis.climate.simulation import draw_noise, draw_parameters, observed_winters, simulate
from birddash.analysis.climate.transitions import transitions_of
from birddash.analysis.core.fans import Fan, fan_of
from birddash.analysis.core.intervals import wilson
from birddash.analysis.results import Interval, bulk
from birddash.data import Series
from birddash.data.arrays import Floats, Ints
from birddash.data.climate import Climate
from birddash.data.years import describe_years

_PATHS = 4000


@dataclass(frozen=True)
class Hindcast:
    basis: Basis
    model: str
    compared: int  # counts, after the first
    coverage_95: float
    coverage_50: float
    intervals: dict[str, Interval]
    caveats: tuple[str, ...]
    fan: Fan = bulk()
    counted_years: Ints = bulk()
    counts: Floats = bulk()


def climate_hindcast(series: Series, climate: Climate, *, model: str | None = None, seed: int = 1) -> Hindcast:
    """How many of the counts fall inside the 95% and the 50% band."""
    data = transitions_of(series, climate)
    fit, random = chosen_fit(data, model), np.random.default_rng(seed)
    years = np.arange(data.years[0] - 1, data.years[-1] + 1)
    winters = observed_winters(climate, years[1:], data.climate, _PATHS, random)
    parameters, noise = draw_parameters(fit, _PATHS, random), draw_noise(_PATHS, years.size - 1, random)
    fan = fan_of("Hindcast", years, simulate(parameters, float(data.start[0]), winters, noise))
    shown, later = series.within(years[0], years[-1]), series.within(years[1], years[-1])
    wide, narrow = fan.coverage(later.years, later.counts)
    caveats = [
        "The model was fitted to these same counts, which flatters it. The backtest is the fair trial.",
        "Neighbouring years miss together, so the intervals of the coverage are too narrow.",
        *data.caveats,
    ]
    if (unmeasured := years[1:][np.isnan(climate.acting_on(years[1:]))]).size:
        caveats.append(f"Unmeasured winters ({describe_years(unmeasured.tolist())}) are drawn from those in the fit.")
    compared = later.years.size
    return Hindcast(
        basis_of(series, climate, data),
        fit.model,
        compared,
        wide,
        narrow,
        {"coverage_95": wilson(wide, compared), "coverage_50": wilson(narrow, compared)},
        tuple(caveats),
        fan,
        shown.years,
        shown.counts,
    )
