"""One row for each population, with all its estimates and traits."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from birddash.analysis.compare.columns import COLUMNS, PACE, Column, Source, columns_of, given_column, given_columns
from birddash.analysis.compare.loglinear import loglinear_equivalent
from birddash.analysis.core.intervals import transformed
from birddash.analysis.core.readable import Result
from birddash.analysis.growth import growth_curves
from birddash.analysis.regression.relatives import Lineage, lineage_of
from birddash.analysis.regulation import Pace, fit_regulation, pace_of
from birddash.analysis.regulation.fit import RegulationEstimates
from birddash.analysis.results import Interval, Progress, no_progress
from birddash.analysis.rules import whole_age
from birddash.analysis.state_space import course_of
from birddash.analysis.variability import fit_variability
from birddash.data import DataError, LifeHistory, Series, Study
from birddash.data.arrays import Floats
from birddash.data.kinds import RATE_NAMES
from birddash.data.names import name_key
from birddash.data.natural_rates import to_natural

UNSTEADY = "The counts do not stay around one level."
_TOO_SHORT = "The series has fewer than five years for each year to maturity."
_FROM_CURVES = {
    "lambda_ratio": "ratio.lambda",
    "lambda_k": "lambda.k",
    "dlambda_dn": "dlambda_dn.k",
    "adult_elasticity": "elasticity.adult.k",
    "fecundity_elasticity": "elasticity.fecundity.k",
    **{f"{rate}_ratio": f"ratio.{rate}" for rate in RATE_NAMES},
    **{f"{rate}_share": f"variance_share.{rate}.k" for rate in RATE_NAMES},
}
_OF_THE_PAPER = ("sigma2_N", "sigma2_first_order")  # never corrected, since with error their intervals would miss
_LACKING = {
    **dict.fromkeys(("trend", "counts", "level", "variability", "regulation"), "There are no counts under this name."),
    "rates": "There are no vital rates under this name.",
    "loglinear": "The loglinear model needs both counts and vital rates under this name.",
}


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


@dataclass(frozen=True)
class Row:
    """One population or species in a comparison.

    Attributes
    ----------
    name, species
        The population and its species.
    counted, rates
        Whether it has counts, and the name of its vital rates, or "".
    values
        Its cells by column, with b1, b2, … for the coefficients of the autoregression.
    uncorrected
        The estimates of regulation as in the paper, with their bias and the counting error.
    reasons
        Why a column has no value.
    meets_terms
        Whether the series meets the terms of Sæther et al. (2005).
    unsteady
        Why its counts show no one level, if they do not.
    lineage
        The order and family of its species, each "" where it is not known.
    """

    name: str
    species: str
    counted: bool = False
    rates: str = ""
    values: dict[str, Value] = field(default_factory=dict)
    uncorrected: dict[str, Value] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    meets_terms: bool = False
    unsteady: str = ""
    lineage: Lineage = ("", "")

    @property
    def is_population(self) -> bool:
        """Otherwise it is a species known only by its traits."""
        return self.counted or bool(self.rates)


@dataclass(frozen=True)
class Comparison(Result):
    """Populations side by side, from `compare_populations`.

    Attributes
    ----------
    columns
        What can be compared, under keys such as "generation_time", "true_cv" and "D".
    rows
        The populations, and then the species that are known only by their traits.

    Examples
    --------
    >>> from birddash.analysis import compare_populations
    >>> comparison = compare_populations(example("dipper"))
    >>> row = comparison.rows[0]
    >>> row.name, round(row.values["generation_time"].estimate, 1)
    ('Dipper', 2.1)
    """

    columns: dict[str, Column]
    rows: tuple[Row, ...]

    @classmethod
    def of(cls, names: Sequence[str], species: Sequence[str], columns: Mapping[str, Floats]) -> Self:
        """From given numbers, in which NaN is a blank."""
        rows = (
            Row(
                name,
                each,
                values={key: Value(float(c[i])) for key, c in columns.items() if math.isfinite(c[i])},
                lineage=lineage_of(each),
            )
            for i, (name, each) in enumerate(zip(names, species, strict=True))
        )
        return cls({key: given_column(key) for key in columns}, tuple(rows))

    @property
    def populations(self) -> tuple[Row, ...]:
        """The populations, or the species if there are only traits."""
        return tuple(row for row in self.rows if row.is_population) or self.rows

    def uncorrected(self) -> Self:
        """With the estimates of regulation as the Yule–Walker equations give them."""
        return replace(self, rows=tuple(replace(row, values=row.values | row.uncorrected) for row in self.rows))

    def column(self, key: str) -> Column:
        if key in self.columns or key in COLUMNS:
            return self.columns.get(key) or COLUMNS[key]
        raise DataError(f"There is no column of numbers called “{key}”. Choose from: {', '.join(self.columns)}.")

    def why_missing(self, row: Row, key: str) -> str:
        column = self.column(key)
        return row.reasons.get(key) or _LACKING.get(column.source) or f"No value is given for {column.short}."


def compare_populations(study: Study, *, seed: int = 1, progress: Progress = no_progress) -> Comparison:
    """Make one row for each population, with all that the study's counts, vital rates and traits allow.

    Parameters
    ----------
    study
        Several populations or species. What cannot be estimated for one leaves its reason in the row.
    seed
        Seeds the simulations, so that the result repeats.
    progress
        Called now and then with the stage in words and the share of the work that is done.

    Returns
    -------
    Comparison
        The rows, whose columns `relate` sets against each other.

    Examples
    --------
    >>> from birddash.analysis import compare_populations
    >>> comparison = compare_populations(example("dipper"))
    >>> len(comparison.populations), "cv_k" in comparison.columns
    (1, True)
    """
    rows = []
    for index, series in enumerate(study.populations.values()):
        progress(f"Population {index + 1} of {len(study.populations)}", index / len(study.populations))
        rows.append(_counted(study, series, seed, None, Pace(None, None)))
    paired = {row.rates for row in rows}
    rows += [_uncounted(study, life) for name, life in study.life_histories.items() if name not in paired]
    present = {name_key(row.species) for row in rows}
    rows += [Row(each.species, each.species) for key, each in study.traits.items() if key not in present]
    return Comparison(columns_of(study), _with_study_traits(study, rows))


def with_population(
    comparison: Comparison, study: Study, series: Series, census_cv: float | None, typed: Pace, seed: int = 1
) -> Comparison:
    """The comparison with one population estimated again, from these counts and what the user says of it."""
    (own,) = _with_study_traits(study, [_counted(study, series, seed, census_cv, typed)], _pace(typed))
    return replace(
        comparison, rows=tuple(own if row.counted and row.name == own.name else row for row in comparison.rows)
    )


def _with_study_traits(study: Study, rows: Iterable[Row], typed: Mapping[str, Value] = {}) -> tuple[Row, ...]:
    columns = given_columns(study)
    traits = {
        name_key(row["species"]): {key: Value(row[key]) for key in columns if math.isfinite(row[key])}
        for row in (study["life_history"].table.to_dict("records") if "life_history" in study else ())
    }
    placed = (replace(row, lineage=lineage_of(row.species, study.traits_for(row.species))) for row in rows)
    given = set(columns) - set(PACE)
    return tuple(_with_traits(row, {**traits.get(name_key(row.species), {}), **typed}, given) for row in placed)


def _with_traits(row: Row, traits: dict[str, Value], given: set[str]) -> Row:
    """A column is all given or all estimated, never a mixture."""

    def estimated(by_column: dict[str, Any]) -> dict[str, Any]:
        return {key: each for key, each in by_column.items() if key not in given}

    values, reasons = estimated(row.values) | traits, estimated(row.reasons)
    age, survival = values.get("age_at_maturity"), values.get("adult_survival")
    if age and survival and survival.estimate < 1:
        alpha = whole_age(age.estimate)
        values.setdefault("generation_time", Value(alpha + survival.estimate / (1 - survival.estimate)))
    else:
        reasons["generation_time"] = "Generation time needs the age at maturity, and an adult survival below 1."
    return replace(row, values=values, uncorrected=estimated(row.uncorrected), reasons=reasons)


def _counted(study: Study, series: Series, seed: int, census_cv: float | None, typed: Pace) -> Row:
    traits, life, pace = study.traits_of(series), study.rates_for(series), typed.or_else(pace_of(study, series))
    species = traits.species if traits else series.species or series.name
    row = _with_course(Row(series.name, species, True, life.name if life else "", _pace(pace)), series, census_cv, seed)
    row = _with_regulation(_with_variability(row, series, life, census_cv, seed), series, pace, census_cv, seed)
    return _with_rates(row, life) if life else row


def _uncounted(study: Study, life: LifeHistory) -> Row:
    traits, pace = study.traits_for(life.name), Pace(life.age_at_maturity, to_natural("adult", life.adult).at_k)
    return _with_rates(Row(life.name, traits.species if traits else life.name, False, life.name, _pace(pace)), life)


def _pace(pace: Pace) -> dict[str, Value]:
    given = {"age_at_maturity": pace.age_at_maturity, "adult_survival": pace.adult_survival}
    return {key: Value(float(value)) for key, value in given.items() if value is not None}


def _refused(row: Row, reason: str, *sources: Source) -> Row:
    return _adding(row, {}, {key: reason for key, column in COLUMNS.items() if column.source in sources})


def _adding(row: Row, values: Mapping[str, Value], reasons: Mapping[str, str]) -> Row:
    return replace(row, values={**row.values, **values}, reasons={**row.reasons, **reasons})


def _values(estimates: Any, keys: Iterable[str]) -> dict[str, Value]:
    found = {key: getattr(estimates, key) for key in keys}
    return {key: Value(value, estimates.intervals.get(key)) for key, value in found.items() if value is not None}


def _with_course(row: Row, series: Series, census_cv: float | None, seed: int) -> Row:
    try:
        course = course_of(series, census_cv, seed=seed)
    except DataError as refusal:
        return _refused(row, str(refusal), "trend", "counts", "level")
    interval = transformed(lambda share: 100 * share, course.latest.intervals["yearly_change"])
    relative = series.counts / series.counts.mean()
    values = {
        "yearly_change": Value(100 * course.latest.yearly_change, interval),
        "yearly_noise": _values(course.noise, ["yearly"])["yearly"],
        "observed_cv": Value(float(relative.std(ddof=1))),
        "mean_count": Value(float(series.counts.mean())),
        "transitions": Value(float(series.transition_starts().size)),
    }
    row = replace(_adding(row, values, {}), unsteady=course.stationarity.warning)
    if course.equilibrium is None:
        return _refused(row, UNSTEADY, "level")
    steady = _values(course.equilibrium, ["level", "cv"])
    return _adding(row, {"level": steady["level"], "true_cv": steady["cv"]}, {})


def _with_variability(row: Row, series: Series, life: LifeHistory | None, census_cv: float | None, seed: int) -> Row:
    try:
        fit = fit_variability(series, census_cv=census_cv, seed=seed)
    except DataError as refusal:
        return _refused(row, str(refusal), "variability", "loglinear")
    keys = ("cv_k", "cv", "cv_discrete", "r", "K", "sigma2_e")
    values = _values(fit.logistic, keys)
    reasons = {key: fit.logistic.reasons[key] for key in keys if key not in values}
    if fit.loglinear and fit.loglinear.cv is not None:
        values["cv_loglinear"] = _values(fit.loglinear, ["cv"])["cv"]
    else:
        reasons["cv_loglinear"] = fit.loglinear.reasons["cv"] if fit.loglinear else fit.reasons["loglinear"]
    row = _adding(row, values, reasons)
    if life is None:
        return row
    if fit.loglinear is None or fit.loglinear.K is None:
        return _refused(row, reasons["cv_loglinear"], "loglinear")
    equivalent = loglinear_equivalent(life, series.counts, fit.logistic.K or fit.mean_count, fit.loglinear.K)
    ratios = _with_rates(Row(row.name, row.species), equivalent)
    return _adding(row, _as_loglinear(ratios.values), _as_loglinear(ratios.reasons))


def _as_loglinear(by_column: Mapping[str, Any]) -> dict[str, Any]:
    return {f"{key}_loglinear": each for key, each in by_column.items() if key.endswith("_ratio")}


def _with_regulation(row: Row, series: Series, pace: Pace, census_cv: float | None, seed: int) -> Row:
    if pace.age_at_maturity is None or pace.adult_survival is None:
        return _refused(row, "The age at maturity and adult survival of the species are not both given.", "regulation")
    try:
        fit = fit_regulation(series, pace.age_at_maturity, pace.adult_survival, census_cv=census_cv, seed=seed)
    except DataError as refusal:
        return _refused(row, str(refusal), "regulation")
    best = _regulation(fit.best, fit.generation_time)
    raw = {key: Value(each.estimate) for key, each in _regulation(fit.uncorrected, fit.generation_time).items()}
    if first_order := raw.get("sigma2_first_order"):
        raw["sigma2_generation"] = Value(first_order.estimate * fit.generation_time)
    if fit.too_short:  # the correction then overshoots, and the more so the later the birds mature
        row, best = _refused(row, _TOO_SHORT, "regulation"), {}
    best = {key: each for key, each in best.items() if key not in _OF_THE_PAPER}
    best |= {key: raw[key] for key in _OF_THE_PAPER if key in raw}
    row = _adding(row, best, fit.best.reasons | fit.uncorrected.reasons)
    return replace(row, uncorrected=raw, meets_terms=all(fit.meets_terms.values()))


def _regulation(estimates: RegulationEstimates, time: float) -> dict[str, Value]:
    keys = [key for key, column in COLUMNS.items() if column.source == "regulation" and key != "sigma2_generation"]
    values = _values(estimates, keys)
    interval = transformed(lambda end: end * time, estimates.intervals["sigma2_lag_one"])
    values["sigma2_generation"] = Value(estimates.sigma2_lag_one * time, interval)
    return values | {f"b{lag}": Value(b) for lag, b in enumerate(estimates.b, 1)}


def _with_rates(row: Row, life: LifeHistory) -> Row:
    growth, values, reasons = growth_curves(life, 1), {}, {}
    for key, source in _FROM_CURVES.items():
        if (estimate := growth.estimates[source]) is None:
            reasons[key] = growth.reasons["variance_share"]
        else:
            values[key] = Value(estimate, life.interval(source))
    for rate in RATE_NAMES:
        ends = life.interval(f"{rate}_sd")
        values[f"{rate}_variance"] = Value(getattr(life, rate).sd ** 2, ends and (ends[0] ** 2, ends[1] ** 2))
    assumed = [key for key in values if _rests_on(key) & set(life.assumed)]
    reasons |= dict.fromkeys(assumed, "This would rest on assumed rates, not measured ones.")
    return _adding(row, {key: value for key, value in values.items() if key not in assumed}, reasons)


def _rests_on(key: str) -> set[str]:
    """The parts of a life history, as `assumed` names them, that a column needs to have been measured."""
    rate, _, what = key.partition("_")
    if what == "variance":
        return {rate, "variation"}
    if what == "ratio" and rate in RATE_NAMES:
        return {rate, "density_dependence"}
    return {*RATE_NAMES, "variation" if what == "share" else "density_dependence"}
