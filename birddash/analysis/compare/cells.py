"""One population's estimates, under the names of the columns."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from birddash.analysis.compare.columns import COLUMNS, Source
from birddash.analysis.core.intervals import transformed
from birddash.analysis.core.lines import Line
from birddash.analysis.growth import growth_curves
from birddash.analysis.regulation import Pace, fit_regulation
from birddash.analysis.results import Interval
from birddash.analysis.rules import whole_age
from birddash.analysis.state_space import course_of
from birddash.analysis.variability import fit_variability
from birddash.data import DataError, LifeHistory, Rate, Series
from birddash.data.arrays import Floats
from birddash.data.kinds import RATE_NAMES
from birddash.data.natural_rates import LOW

UNSTEADY = "The counts do not stay around one level."
NO_PACE = Pace(None, None)
_FROM_CURVES = {
    "lambda_ratio": "ratio.lambda",
    "lambda_k": "lambda.k",
    "dlambda_dn": "dlambda_dn.k",
    "adult_elasticity": "elasticity.adult.k",
    "fecundity_elasticity": "elasticity.fecundity.k",
    **{f"{rate}_ratio": f"ratio.{rate}" for rate in RATE_NAMES},
    **{f"{rate}_share": f"variance_share.{rate}.k" for rate in RATE_NAMES},
}
_CORRECTED = ("D", "gamma", "return_time", "return_generations", "sigma2_lag_one")
_OF_THE_PAPER = ("sigma2_N", "sigma2_first_order")  # never corrected, since with error their intervals would miss


@dataclass(frozen=True)
class Value:
    """One cell of a comparison.

    Attributes
    ----------
    estimate, interval
        The number and its 95% interval. What is given, or follows from that, has no interval.
    """

    estimate: float
    interval: Interval | None = None


Cells = dict[str, Value | str]  # by column: a value, or why there is none


def _cell(estimates: Any, key: str, times: float = 1) -> Value | str:
    value, interval = getattr(estimates, key), estimates.intervals.get(key)
    if value is None:
        return str(estimates.reasons[key])
    return Value(value * times, interval and transformed(lambda end: end * times, interval))


def _refused(reason: object, *sources: Source) -> Cells:
    return {key: str(reason) for key, column in COLUMNS.items() if column.source in sources}


def of_pace(pace: Pace) -> Cells:
    age, survival = pace.age_at_maturity, pace.adult_survival
    given = {"age_at_maturity": age, "adult_survival": survival}
    cells: Cells = {key: Value(float(value)) for key, value in given.items() if value is not None}
    if age is None or survival is None or survival >= 1:
        return cells | {"generation_time": "Generation time needs the age at maturity, and an adult survival below 1."}
    return cells | {"generation_time": Value(whole_age(age) + survival / (1 - survival))}


def of_counts(series: Series, life: LifeHistory | None, census_cv: float | None, seed: int) -> Cells:
    """Those of the Trend page, and then those of the paper's two models."""
    cells: Cells = {}
    try:
        course = course_of(series, census_cv, seed=seed)
        cells = _refused(UNSTEADY, "level") | {
            "yearly_change": _cell(course.latest, "yearly_change", 100),
            "yearly_noise": _cell(course.noise, "yearly"),
            "observed_cv": Value(float((series.counts / series.counts.mean()).std(ddof=1))),
            "mean_count": Value(float(series.counts.mean())),
            "transitions": Value(float(series.transition_starts().size)),
        }
        if course.equilibrium:
            cells |= {"level": _cell(course.equilibrium, "level"), "true_cv": _cell(course.equilibrium, "cv")}
        fit = fit_variability(series, census_cv=census_cv, seed=seed)
    except DataError as refusal:
        return _refused(refusal, "trend", "counts", "level", "variability", "loglinear") | cells
    cells |= {key: _cell(fit.logistic, key) for key in ("cv_k", "cv", "cv_discrete", "r", "K", "sigma2_e")}
    cells["cv_loglinear"] = _cell(fit.loglinear, "cv") if fit.loglinear else fit.reasons["loglinear"]
    if life is None:
        return cells
    if fit.loglinear is None or fit.loglinear.K is None:
        return cells | _refused(cells["cv_loglinear"], "loglinear")
    ratios = of_rates(_loglinear(life, series.counts, fit.logistic.K or fit.mean_count, fit.loglinear.K))
    return cells | {f"{key}_loglinear": cell for key, cell in ratios.items() if key.endswith("_ratio")}


def of_regulation(
    series: Series, pace: Pace, census_cv: float | None, seed: int
) -> tuple[Cells, dict[str, Value], bool]:
    """Also the values as in the paper, and whether the series meets its terms."""
    try:
        if pace.age_at_maturity is None or pace.adult_survival is None:
            raise DataError("The age at maturity and adult survival of the species are not both given.")
        fit = fit_regulation(series, pace.age_at_maturity, pace.adult_survival, census_cv=census_cv, seed=seed)
    except DataError as refusal:
        return _refused(refusal, "regulation"), {}, False
    cells, paper = {key: _cell(fit.best, key) for key in _CORRECTED}, replace(fit.uncorrected, intervals={})
    cells["sigma2_generation"] = _cell(fit.best, "sigma2_lag_one", fit.generation_time)
    if fit.too_short:  # the correction then overshoots, and the more so the later the birds mature
        cells = _refused("The series has fewer than five years for each year to maturity.", "regulation")
    raw = {key: _cell(paper, key) for key in (*_CORRECTED, *_OF_THE_PAPER)}
    noise = "sigma2_first_order" if paper.sigma2_first_order else "sigma2_lag_one"
    raw["sigma2_generation"] = _cell(paper, noise, fit.generation_time)
    raw |= {f"b{lag}": Value(b) for lag, b in enumerate(paper.b, 1)}
    values = {key: cell for key, cell in raw.items() if isinstance(cell, Value)}
    return cells | {key: raw[key] for key in _OF_THE_PAPER}, values, all(fit.meets_terms.values())


def of_rates(life: LifeHistory) -> Cells:
    growth, cells = growth_curves(life, 1), dict[str, Value | str]()
    for key, source in _FROM_CURVES.items():
        estimate = growth.estimates[source]
        cells[key] = growth.reasons["variance_share"] if estimate is None else Value(estimate, life.interval(source))
    for rate in RATE_NAMES:
        ends = life.interval(f"{rate}_sd")
        cells[f"{rate}_variance"] = Value(getattr(life, rate).sd ** 2, ends and (ends[0] ** 2, ends[1] ** 2))
    assumed = [key for key in cells if _rests_on(key) & set(life.assumed)]
    return cells | dict.fromkeys(assumed, "This would rest on assumed rates, not measured ones.")


def _rests_on(key: str) -> set[str]:
    """The parts of a life history, as `assumed` names them, that a column needs to have been measured."""
    rate, _, what = key.partition("_")
    if what == "variance":
        return {rate, "variation"}
    if what == "ratio" and rate in RATE_NAMES:
        return {rate, "density_dependence"}
    return {*RATE_NAMES, "variation" if what == "share" else "density_dependence"}


def _loglinear(life: LifeHistory, counts: Floats, capacity: float, loglinear_capacity: float) -> LifeHistory:
    """A life history that has, at a quarter of K and at K only, the rates of a model that is linear in ln N.

    `life` is linear in N / `capacity`. Each of its rates is regressed on ln(N / `loglinear_capacity`) over the counted
    years, which is what fitting the rates on ln N would give on average. What the new line misses joins the noise.
    """
    counted = counts[counts > 0]
    density = Line.fit(np.log(counted / loglinear_capacity), counted / capacity)

    def refitted(rate: Rate) -> Rate:
        at_k = rate.intercept + rate.slope * density.intercept
        slope = rate.slope * density.slope * -np.log(LOW) / (1 - LOW)
        return Rate(float(at_k - slope), float(slope), float(np.sqrt(rate.sd**2 + rate.slope**2 * density.variance)))

    rates = refitted(life.fecundity), refitted(life.juvenile), refitted(life.adult)
    return replace(life, fecundity=rates[0], juvenile=rates[1], adult=rates[2], intervals=())
