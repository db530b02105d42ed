"""All that the model takes from a study, on the years of the counts. Whatever a fit refuses is refused here."""

from dataclasses import dataclass, replace

import numpy as np

from birddash.analysis.counting_error import USUAL_CVS, census_cvs
from birddash.analysis.ringing.records import (
    field_records,
    m_array_on,
    maturity_of,
    named_years,
    on_years,
    only_population,
    released_ages,
)
from birddash.analysis.rules import COMFORTABLE_TRANSITIONS, FEWEST_TRANSITIONS, counted_in
from birddash.analysis.state_space import course_of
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
class Records:
    """Each array runs over `years`, which are consecutive. A year without a record holds zeros."""

    series: Series  # the counts as they were given, with any stated error
    years: Ints
    counts: Floats  # of pairs; NaN in a year that was not counted
    cvs: Floats
    age_at_maturity: int
    split: int
    females: Floats
    fledglings: Floats
    ringed: Floats
    recruited: Floats
    live: dict[str, MArray]  # by the age at release
    dead: dict[str, MArray]
    searched: Flags  # whether a living bird could be caught in the year after
    caveats: tuple[str, ...]

    @property
    def later(self) -> Flags:
        return self.years >= self.split

    @property
    def positive_counts(self) -> Floats:
        return np.maximum(self.counts, _FOR_ZERO)

    @property
    def error_variances(self) -> Floats:
        return np.log1p(np.maximum(self.cvs, _LEAST_CV) ** 2)

    def traceable(self, kind: str, age: str) -> Flags:
        """The years in which birds were released that the "live" or "dead" records could have met again."""
        if (birds := getattr(self, kind).get(age)) is None:
            return np.zeros(self.years.size, bool)
        wait = self.age_at_maturity if (kind, age) == ("live", "nestling") else 1
        last = self.years[self.searched].max() + 1 if kind == "live" else self.years[-1]
        return (birds.released > 0) & (self.years + wait <= last)

    def recorded(self, rate: str) -> Flags:
        """The years for which a rate has records of its own."""
        if rate == "productivity":
            return self.females > 0
        if rate == "first_year_survival":
            return self.traceable("live", "nestling") | self.traceable("dead", "nestling") | (self.ringed > 0)
        found = self.traceable("live", "adult") | self.traceable("dead", "adult")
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
    series = only_population(study) if series is None else series
    if not any(kind in study for kind in KINDS):
        raise DataError(
            f"{study.name} has no nest or ringing records, and counts alone cannot tell births from deaths. Add "
            "broods, captures, m-arrays or dead recoveries."
        )
    caveats: list[str] = []
    age = maturity_of(study, series, age_at_maturity, caveats)
    years, counts, cvs = _counts(series, census_cv, caveats)
    if age > min(_OLDEST_MATURITY, years.size - 2):
        raise DataError(
            f"With {years.size} years of counts, the age at maturity can be at most "
            f"{min(_OLDEST_MATURITY, years.size - 2)} here, and it is {age}."
        )
    found = field_records(study, age, caveats)
    dead = _recoveries(study) if "recoveries" in study else {}
    held = {"breeding records": found.breeding[:, 0], "records of ringed young": found.recruits[:, 0]}
    for label, arrays in (("live recaptures", found.live), ("dead recoveries", dead)):
        held[label] = np.array(sorted({year for each in arrays.values() for year in each.years[each.released > 0]}))
    for label, own in held.items():
        if (outside := own[~np.isin(own, years)]).size:
            caveats.append(f"The {label} of {named_years(outside)} lie outside the counted years, and are left out.")

    live = _informative(found.live, years, "No ringed bird was caught again", caveats)
    dead = _informative(dead, years, "No ringed bird was found dead", caveats)
    caught = sum((each.recaptures.sum(axis=0) for each in live.values()), np.zeros(years.size))
    searched = np.append(caught[1:] > 0 if live else years[1:] > 0, False)
    if found.recruits.size and list(live) == ["adult"]:  # recruits were also found before any adult was ringed
        searched |= live["adult"].released.cumsum() == 0
    if live and (idle := years[1:][~searched[:-1]]).size:
        caveats.append(f"No ringed bird was caught again in {named_years(idle)}: taken as no fieldwork.")
    ringed, recruited = on_years(found.recruits, years)
    # Cohorts that had no chance to return are left out, and so are those that mostly returned after the last count.
    last = years[searched].max() + 1 - age - (found.last_year > years[-1])
    unused = (ringed > 0) & ((years > last) | ("nestling" in live))
    if unused.any():
        why = "the nestlings' own recaptures are used" if "nestling" in live else "the study ended too soon for them"
        caveats.append(f"The totals of young ringed in {named_years(years[unused])} are left out, as {why}.")
    females, fledglings = on_years(found.breeding, years)
    if not (females.any() or live or dead or ringed[~unused].any()):
        raise DataError(
            " ".join([f"None of the nest or ringing records can be used.{counted_in(series.years)}", *caveats])
        )
    if (crowded := years[females > 1.5 * counts + 5]).size:
        caveats.insert(
            0,
            f"Far more females were followed than pairs counted in {named_years(crowded)}. If those are nests, with "
            "second broods among them, productivity is too low and immigration too high.",
        )
    if len(study.populations) > 1:
        caveats.append(f"The field records are taken to be those of {series.name}.")
    given = replace(series, species="", se=series.se if census_cv is None else census_cv * series.counts)
    timing = age, _split(series, census_cv, years, split)
    young = ringed * ~unused, recruited * ~unused
    return Records(given, years, counts, cvs, *timing, females, fledglings, *young, live, dead, searched, (*caveats,))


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


def _informative(arrays: dict[str, MArray], years: Ints, nothing: str, caveats: list[str]) -> dict[str, MArray]:
    """The m-arrays on these years. Without a single record, death cannot be told from going unseen."""
    kept = {age: found for age, birds in arrays.items() if (found := m_array_on(birds, years)).released.any()}
    if kept and not any(each.recaptures.any() for each in kept.values()):
        caveats.append(f"{nothing} in the counted years, so those records say nothing of survival.")
        return {}
    return kept


def _split(series: Series, census_cv: float | None, years: Ints, given: int | None) -> int:
    """By default the latest turn or step in the counts that leaves years on both sides, or else the middle year."""
    first, last = int(years[_SHORTEST_PERIOD]), int(years[-1 - _SHORTEST_PERIOD])
    if given is None:
        breaks = [phase.first for phase in course_of(series, census_cv).phases[1:]]
        return max((year for year in breaks if first <= year <= last), default=int(years[years.size // 2]))
    if not first <= given <= last:
        raise DataError(
            f"The year to compare from must lie from {first} to {last}, to leave years on both sides of it."
        )
    return given
