"""The weather's effect on growth, and its noise check: the effect when counts are paired with the wrong years."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from birddash.analysis.climate.least_squares import fit_model
from birddash.analysis.climate.models import Basis
from birddash.analysis.climate.projectors import projector_of
from birddash.analysis.climate.transitions import transitions_of
from birddash.analysis.core.intervals import percentile_interval
from birddash.analysis.core.least_squares import least_squares
from birddash.analysis.results import Interval, bulk
from birddash.data import DataError, Series
from birddash.data.arrays import Floats, Ints
from birddash.data.climate import Climate


@dataclass(frozen=True)
class ShiftedYears:
    t: float  # the regression's effect with the true years, in standard errors
    shifted: int  # wrong pairings
    as_strong: int  # those with a |t| at least that of the true one
    p: float
    shifts: Ints = bulk()
    t_by_shift: Floats = bulk()


@dataclass(frozen=True)
class ClimateEffect:
    basis: Basis
    effect: float  # on the next year's ln N, for one sd of the weather
    noise_check: ShiftedYears | None  # None where too few counts follow one another
    intervals: dict[str, Interval]
    caveats: tuple[str, ...]
    draws: Floats = bulk()


def climate_effect(series: Series, climate: Climate, census_cv: float | None = None, seed: int = 1) -> ClimateEffect:
    """From the fit of the population's course that the fans run."""
    fit, check = projector_of(series, climate, None, census_cv, seed), None
    with suppress(DataError):
        check = climate_noise_check(series, climate)
    caveats = (*fit.caveats, "If you tried several variables, seasons or lags, the best of them can win by chance.")
    intervals: dict[str, Interval] = {"effect": percentile_interval(fit.effects)}
    return ClimateEffect(fit.basis, float(np.median(fit.effects)), check, intervals, caveats, fit.effects)


def climate_noise_check(series: Series, climate: Climate) -> ShiftedYears:
    """Refit the additive model with the climate record turned by each number of years, its ends joined.

    Turning keeps the runs of cold and mild winters, which a shuffle would break.
    """
    data = transitions_of(series, climate)
    fit = fit_model("additive", data)
    record = climate.years.size
    shifts = np.arange(record) - record // 2
    at = np.searchsorted(climate.years, data.years - climate.lag)
    winters = climate.standardised[(at + shifts[:, None]) % record]
    density = np.column_stack([np.ones(len(data)), data.start - data.start.mean()])
    winters, growth = (least_squares(density, each.T).residuals.T for each in (winters, data.growth))
    spread = np.sqrt((winters**2).sum(axis=1) * (growth @ growth))
    partial = np.divide(winters @ growth, spread, out=np.zeros(record), where=spread > 1e-12)
    t = partial * np.sqrt(fit.freedom / (1 - partial**2).clip(1e-15))
    real = float(t[record // 2])
    as_strong = int((np.abs(t) >= abs(real) * (1 - 1e-9)).sum()) - 1
    return ShiftedYears(real, record - 1, as_strong, (as_strong + 1) / record, shifts, t)
