"""All that the model takes from a study, on the years of the counts. Whatever a fit refuses is refused here."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from birddash.analysis.counting_error import USUAL_CVS, census_cvs
from birddash.analysis.ringing.records import (
    FieldRecords,
    counts_of,
    field_records,
    m_array_on,
    maturity_of,
    named_years,
    on_years,
    released_ages,
    ringed_on,
)
from birddash.analysis.rules import COMFORTABLE_TRANSITIONS, FEWEST_TRANSITIONS, counted_in
from birddash.analysis.state_space import course_of
from birddash.analysis.state_space.verdict import Course, Event
from birddash.data import DataError, Series, Study
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.captures import LONGEST_STUDY, MArray, recoveries_of

KINDS = ("breeding", "captures", "m_array", "recoveries", "recruits")
_SHORTEST_PERIOD = 2  # steps on each side of the split
_OLDEST_MATURITY = 15
_LEAST_CV = 0.005  # exact counts would leave the filter nothing to divide by
_FOR_ZERO = 0.5  # pairs, in place of a count of zero, which has no logarithm
_FEW_PAIRS = 10


@dataclass(frozen=True, eq=False)
class Records(FieldRecords):
    series: Series  # the counts as they were given, with any stated error
    counts: Floats  # of pairs; NaN in a year that was not counted
    cvs: Floats
    dead: dict[str, MArray]
    split: int
    split_known: bool  # from the user or a turn in the counts; else it gives way to a year in which a rate shifted
    steps: tuple[Event, ...]
    fell: bool  # whether the latest move of the counts is down
    caveats: tuple[str, ...]

    @property
    def sudden(self) -> Flags:
        """The years whose rates made the steps. They belong to neither period."""
        return years_of_steps(self.years, self.steps)

    @property
    def later(self) -> Flags:
        """The model puts the sudden years with the longer period, whose mean they sway least."""
        later = self.years >= self.split
        return np.where(self.sudden, later[:-1].mean() > 0.5, later)

    @property
    def positive_counts(self) -> Floats:
        return np.maximum(self.counts, _FOR_ZERO)

    @property
    def error_variances(self) -> Floats:
        return np.log1p(np.maximum(self.cvs, _LEAST_CV) ** 2)

    def recoverable(self, age: str) -> Flags:
        """The years in which birds were ringed at this age that could have been found dead."""
        return (m_array_on(self.dead.get(age), self.years).released > 0) & (self.years < self.years[-1])

    def recorded(self, rate: str) -> Flags:
        """The years for which a rate has records of its own."""
        if rate == "productivity":
            return self.females > 0
        if rate == "first_year_survival":
            return self.traceable("nestling") | self.recoverable("nestling") | (self.ringed > 0)
        found = self.traceable("adult") | self.recoverable("adult")
        for birds in self.dead.values():  # a nestling found dead years later tells of the survival in between
            ringed, dead_by = np.nonzero(birds.recaptures)
            steps = np.arange(self.years.size)[:, None]
            found |= ((ringed < steps) & (steps < dead_by)).any(axis=1)
        return found


def records_every_rate(study: Study) -> bool:
    """Whether the study holds the kinds of record that productivity and both survivals need."""
    ages, dead = released_ages(study), "recoveries" in study
    young = "nestling" in ages or "recruits" in study or (dead and bool((study["recoveries"].table["age"] < 1).any()))
    return "counts" in study and "breeding" in study and young and (dead or "adult" in ages)


def gather_records(
    study: Study,
    series: Series | None = None,
    age_at_maturity: int | None = None,
    census_cv: float | None = None,
    split: int | None = None,
) -> Records:
    """Line the records up with the counts, or refuse and name the years or rows that are wrong."""
    caveats: list[str] = []
    series = counts_of(study, series, caveats)
    if not any(kind in study for kind in KINDS):
        raise DataError(
            f"{study.name} has no nest or ringing records, and counts alone cannot tell births from deaths. Add "
            "broods, captures, m-arrays or dead recoveries."
        )
    age = maturity_of(study, series, age_at_maturity, caveats)
    years, counts, cvs = _counts(series, census_cv, caveats)
    if age > min(_OLDEST_MATURITY, years.size - 2):
        raise DataError(
            f"With {years.size} years of counts, the age at maturity can be at most "
            f"{min(_OLDEST_MATURITY, years.size - 2)} here, and it is {age}."
        )
    found = field_records(study, years, age, caveats)
    dead = ringed_on(_recoveries(study), years, "dead recoveries", caveats) if "recoveries" in study else {}
    if "nestling" in found.live and found.ringed.any():
        caveats.append("The totals of ringed young are left out, as the nestlings' own recaptures are used.")
        found = replace(found, ringed=0 * found.ringed, recruited=0 * found.recruited)
    if not (found.females.any() or found.live or dead or found.ringed.any()):
        raise DataError(
            " ".join([f"None of the nest or ringing records can be used.{counted_in(series.years)}", *caveats])
        )
    if (crowded := years[found.females > 1.5 * counts + 5]).size:
        caveats.insert(
            0,
            f"Far more females were followed than pairs counted in {named_years(crowded)}. If those are nests, with "
            "second broods among them, productivity is too low and immigration too high.",
        )
    given = replace(series, species="", se=series.se if census_cv is None else census_cv * series.counts)
    course = course_of(series, census_cv)
    steps = tuple(each for each in course.events if each.kind == "step")
    if (~years_of_steps(years[:-1], steps)).sum() < 2 * _SHORTEST_PERIOD:
        steps = ()  # too few years would be left to compare
    year, known = _split(course, years, steps, split)
    own: dict[str, Any] = {"split": year, "split_known": known, "steps": steps, "fell": course.heading == "down"}
    return Records(**vars(found), **own, dead=dead, series=given, counts=counts, cvs=cvs, caveats=tuple(caveats))


def _counts(series: Series, census_cv: float | None, caveats: list[str]) -> tuple[Ints, Floats, Floats]:
    if series.unit == "index":
        raise DataError(f"The counts of {series.name} are an index, and this model needs numbers of breeding pairs.")
    present = series.years[series.counts > 0]
    if present.size <= FEWEST_TRANSITIONS:
        raise DataError(
            f"{series.name} has {present.size} counts above zero, and at least {FEWEST_TRANSITIONS + 1} are needed."
            f"{counted_in(series.years)}"
        )
    years = np.arange(present[0], present[-1] + 1)
    if years.size > LONGEST_STUDY:
        raise DataError(f"The counts span {years.size} years, and at most {LONGEST_STUDY} can be used.")
    if (absent := series.years[~np.isin(series.years, years)]).size:
        caveats.append(f"There were no birds in {named_years(absent)}, so those years have no rates and are left out.")
    if (cvs := census_cvs(series, census_cv)) is None:
        cvs = np.full(series.years.size, USUAL_CVS["careful"])
        caveats.append(f"No counting error was given, so the counts are taken to be within about {cvs[0]:.0%}.")
    counted, pairs = np.isin(years, series.years), series.counts / (2 if series.unit == "individuals" else 1)
    if series.unit == "individuals":
        caveats.append("The counts are of individuals, and half of them are taken to be breeding females.")
    counts, cvs = on_years(np.column_stack([series.years, pairs, cvs]), years)
    if counts[counted].mean() < _FEW_PAIRS:
        caveats.append(f"With under {_FEW_PAIRS} pairs, chance governs most years and the model is only approximate.")
    if present.size <= COMFORTABLE_TRANSITIONS / 2:
        caveats.append(f"There are only {present.size} counts, so the estimates are rough.")
    return years, np.where(counted, counts, np.nan), cvs


def _recoveries(study: Study) -> dict[str, MArray]:
    if "captures" in study:
        both = study["captures"].table.merge(study["recoveries"].table[["individual", "dead_by"]])
        if not (late := both[both["year"] >= both["dead_by"]]).empty:
            name, year, dead_by = late[["individual", "year", "dead_by"]].iloc[0]
            others = late["individual"].nunique() - 1
            raise DataError(
                f"{name[:40]} was caught alive in {year}, but had been found dead by {dead_by:g}. Check its ring number"
                + (f", and those of {others:,} more such birds." if others else ".")
            )
    return recoveries_of(study["recoveries"])


def _split(course: Course, years: Ints, steps: tuple[Event, ...], given: int | None) -> tuple[int, bool]:
    """As given, or the latest turn or step that leaves years on both sides, or the middle. And whether it is firm."""
    usual = years[:-1][~years_of_steps(years[:-1], steps)]
    first, last = int(usual[_SHORTEST_PERIOD - 1]) + 1, int(usual[-_SHORTEST_PERIOD])
    if given is None:
        latest = max((phase.first for phase in course.phases[1:] if first <= phase.first <= last), default=None)
        middle = int(usual[(usual.size + 1) // 2])
        return latest or middle, latest not in (None, *(each.year for each in steps))
    if not first <= given <= last:
        raise DataError(
            f"The year to compare from must lie from {first} to {last}, to leave years on both sides of it."
        )
    return given, True


def years_of_steps(years: Ints, steps: tuple[Event, ...]) -> Flags:
    return np.isin(years, [year for step in steps for year in range(step.after or step.year, step.year)])
