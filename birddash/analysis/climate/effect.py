"""The weather's effect on growth, and its noise check: the effect when counts are paired with the wrong years."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from birddash.analysis.climate.least_squares import fit_model
from birddash.analysis.climate.models import Basis
from birddash.analysis.climate.projectors import Projector, projector_of
from birddash.analysis.climate.transitions import transitions_of, turned_weather
from birddash.analysis.core.intervals import excludes_zero, percentile_interval
from birddash.analysis.core.least_squares import least_squares
from birddash.analysis.results import Interval, bulk
from birddash.analysis.rules import check_transitions
from birddash.analysis.state_space import CoursePosterior
from birddash.analysis.state_space.judging import judge
from birddash.data import DataError, Series
from birddash.data.arrays import Floats, Ints
from birddash.data.climate import Climate

_SELDOM = 0.1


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
    clear: bool  # its interval leaves out zero, and the wrong years seldom do as well
    intervals: dict[str, Interval]
    caveats: tuple[str, ...]
    draws: Floats = bulk()


def climate_effect(series: Series, climate: Climate, census_cv: float | None = None, seed: int = 1) -> ClimateEffect:
    """From the fit of the population's course that the fans run."""
    return effect_in(projector_of(series, climate, None, census_cv, seed))


def effect_in(fit: Projector) -> ClimateEffect:
    assert isinstance(fit.fit, CoursePosterior)
    events, check = judge(fit.fit).events, None
    # The course allows for steps and wild counts, which would swamp a regression.
    sudden = [each.year + later for each in events for later in range({"step": 1, "wild": 2}.get(each.kind, 0))]
    with suppress(DataError):
        check = climate_noise_check(fit.series, fit.climate, sudden)
    caveats = (*fit.caveats, "If you tried several variables, seasons or lags, the best of them can win by chance.")
    intervals: dict[str, Interval] = {"effect": percentile_interval(fit.effects)}
    clear = excludes_zero(intervals["effect"]) and (check is None or check.as_strong <= _SELDOM * check.shifted)
    return ClimateEffect(fit.basis, float(np.median(fit.effects)), check, clear, intervals, caveats, fit.effects)


def climate_noise_check(series: Series, climate: Climate, without: Sequence[int] = ()) -> ShiftedYears:
    """Refit the additive model with the weather of the wrong years, and `without` the changes into some years."""
    data = transitions_of(series, climate)
    data = data.where(~np.isin(data.years, without))
    check_transitions(len(data), series.name)
    fit = fit_model("additive", data)
    shifts, winters = turned_weather(climate, data)
    record = shifts.size
    density = np.column_stack([np.ones(len(data)), data.start - data.start.mean()])
    winters, growth = (least_squares(density, each.T).residuals.T for each in (winters, data.growth))
    spread = np.sqrt((winters**2).sum(axis=1) * (growth @ growth))
    partial = np.divide(winters @ growth, spread, out=np.zeros(record), where=spread > 1e-12)
    t = partial * np.sqrt(fit.freedom / (1 - partial**2).clip(1e-15))
    real = float(t[record // 2])
    as_strong = int((np.abs(t) >= abs(real) * (1 - 1e-9)).sum()) - 1
    return ShiftedYears(real, record - 1, as_strong, (as_strong + 1) / record, shifts, t)
