"""A study's broods and ringed birds, checked against each other. What is left out is named in `caveats`."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from birddash.analysis.rules import whole_age
from birddash.data import DataError, Dataset, Series, Study
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.captures import Captures, MArray, m_arrays_of
from birddash.data.years import describe_years

_MOST_BIRDS = 1e9
_MOST_FLEDGLINGS = 100  # per female and year
_OLDEST_MATURITY = 50


@dataclass(frozen=True, eq=False)
class FieldRecords:
    """Each array runs over `years`, which are consecutive. A year without a record holds zeros."""

    years: Ints
    age_at_maturity: int
    females: Floats
    fledglings: Floats
    ringed: Floats
    recruited: Floats
    live: dict[str, MArray]  # of the birds released as "nestling" and as "adult", where there are any
    searched: Flags  # whether a living bird could be caught in the year after

    def traceable(self, age: str) -> Flags:
        """The years in which birds were released at this age that could have been caught again."""
        last = self.years[self.searched].max() + 1 - (self.age_at_maturity if age == "nestling" else 1)
        return (m_array_on(self.live.get(age), self.years).released > 0) & (self.years <= last)


def field_records(study: Study, years: Ints, age_at_maturity: int, caveats: list[str]) -> FieldRecords:
    """The broods, recruits and live recaptures of the counted `years`. Refuses, and names the years that are wrong."""
    breeding = _breeding(study["breeding"], caveats) if "breeding" in study else np.empty((0, 3))
    recruits = _recruits(study["recruits"], caveats) if "recruits" in study else np.empty((0, 3))
    for label, rows in (("breeding records", breeding), ("records of ringed young", recruits)):
        _note_outside(rows[:, 0], years, label, caveats)
    live = ringed_on(_live(study, age_at_maturity, caveats), years, "live recaptures", caveats)
    caught = sum((each.recaptures.sum(axis=0) for each in live.values()), np.zeros(years.size))
    searched = np.append(caught[1:] > 0 if live else years[1:] > 0, False)
    if recruits.size and list(live) == ["adult"]:  # recruits were also found before any adult was ringed
        searched |= live["adult"].released.cumsum() == 0
    if live and (idle := years[1:][~searched[:-1]]).size:
        caveats.append(f"No ringed bird was caught again in {named_years(idle)}: taken as no fieldwork.")
    young = on_years(recruits, years)
    # Totals do not say when the young returned, so where the records outlast the counts, one more cohort must go.
    went_on = max(breeding[:, 0].max(initial=0), recruits[:, 0].max(initial=0)) > years[-1]
    early = (young[0] > 0) & (years + age_at_maturity + went_on > years[searched].max() + 1)
    if early.any():
        caveats.append(
            f"Young ringed in {named_years(years[early])} are left out, as the study ended too soon for birds that "
            f"first breed at {age_at_maturity}."
        )
    (females, fledglings), (ringed, recruited) = on_years(breeding, years), young * ~early
    return FieldRecords(years, age_at_maturity, females, fledglings, ringed, recruited, live, searched)


def ringed_on(arrays: dict[str, MArray], years: Ints, label: str, caveats: list[str]) -> dict[str, MArray]:
    """The m-arrays on these years. Without a single record, death cannot be told from going unseen."""
    released = np.unique([year for each in arrays.values() for year in each.years[each.released > 0]])
    _note_outside(released, years, label, caveats)
    kept = {age: found for age, birds in arrays.items() if (found := m_array_on(birds, years)).released.any()}
    if kept and not any(each.recaptures.any() for each in kept.values()):
        caveats.append(f"The {label} hold no bird that was met again in the counted years, so say nothing of survival.")
        return {}
    return kept


def _note_outside(held: Floats, years: Ints, label: str, caveats: list[str]) -> None:
    if (outside := held[~np.isin(held, years)]).size:
        caveats.append(f"The {label} of {named_years(outside)} lie outside the counted years, and are left out.")


def _live(study: Study, age_at_maturity: int, caveats: list[str]) -> dict[str, MArray]:
    live = _from_captures(Captures.of(study["captures"]), age_at_maturity, caveats) if "captures" in study else {}
    for age, birds in (m_arrays_of(study["m_array"]) if "m_array" in study else {}).items():
        if age in live:
            caveats.append(f"The study has both capture histories and an m-array of {age}s. The histories are used.")
        else:
            live[age] = _checked(birds, age, age_at_maturity)
    return live


def released_ages(study: Study) -> set[str]:
    """Whether the live records are of birds released as "nestling", as "adult" or both. Nothing is checked."""
    found = set()
    if "captures" in study:
        young = study["captures"].table.get("age", 1) < 1
        found |= {age for age, rows in (("nestling", young), ("adult", np.invert(young))) if np.any(rows)}
    if "m_array" in study:
        found |= {age.lower() or "adult" for age in study["m_array"].table.get("age", [""])}
    return found


def counts_of(study: Study, given: Series | None, caveats: list[str]) -> Series:
    """The counts that the records go with: as given, or the study's only ones."""
    if given is not None:
        if len(study.populations) > 1:
            caveats.append(f"The field records are taken to be those of {given.name}.")
        return given
    if len(study.populations) != 1:
        raise DataError(
            f"{study.name} has counts of {len(study.populations)} populations. Choose the one with the records."
            if study.populations
            else f"{study.name} has no counts. Add them: ringing and nest records show neither how many birds there "
            "were nor how many came from elsewhere."
        )
    return next(iter(study.populations.values()))


def maturity_of(study: Study, series: Series, given: int | None, caveats: list[str]) -> int:
    """The age at first breeding: as given, else from the traits or rates, else the age at which nestlings return."""
    if given is not None:
        if not 1 <= given <= _OLDEST_MATURITY:
            raise DataError(f"The age at maturity must be from 1 to {_OLDEST_MATURITY} years.")
        return given
    traits = study.traits_of(series)
    if traits and traits.age_at_maturity is not None:
        return whole_age(traits.age_at_maturity)
    if life := study.life_histories.get(series.name):
        return life.age_at_maturity
    nestlings = _live(study, 1, []).get("nestling")
    if nestlings is None or not nestlings.recaptures.any():
        caveats.append("No age at maturity was given, so birds are taken to breed at one year old.")
        return 1
    ringed, caught = np.nonzero(nestlings.recaptures)
    age = min(int((caught - ringed).min()), _OLDEST_MATURITY)
    caveats.append(
        f"No age at maturity was given. It is taken as {age}, the age at which the first nestlings returned."
    )
    return age


def on_years(rows: Floats, years: Ints) -> Floats:
    """The two columns of numbers, with zeros in the years that have no row."""
    columns, inside = np.zeros((2, years.size)), np.isin(rows[:, 0], years)
    columns[:, rows[inside, 0].astype(int) - years[0]] = rows[inside, 1:].T
    return columns


def m_array_on(birds: MArray | None, years: Ints) -> MArray:
    """Releases in other years are left out, and a bird that was next recorded after these years counts as never."""
    recaptures, released = np.zeros((years.size, years.size)), np.zeros(years.size)
    if birds is not None:
        inside, at = np.isin(birds.years, years), np.isin(years, birds.years)
        recaptures[np.ix_(at, at)], released[at] = birds.recaptures[np.ix_(inside, inside)], birds.released[inside]
    return MArray(years, recaptures, released - recaptures.sum(axis=1))


def named_years(years: Iterable[float]) -> str:
    return describe_years([int(year) for year in years])


def _refuse(years: Floats | Ints, wrong: Flags, what: str, why: str) -> None:
    if wrong.any():
        raise DataError(f"{what}, {named_years(years[wrong])}: {why}.")


def _complete_rows(dataset: Dataset, effort: str, outcome: str, what: str, caveats: list[str]) -> Floats:
    rows = dataset.table[["year", effort, outcome]].to_numpy(dtype=float)
    blanks = np.isnan(rows).sum(axis=1)
    if (blanks == 1).any():
        caveats.append(f"{what} of {named_years(rows[blanks == 1, 0])} lack one of their two numbers and are left out.")
    rows = rows[blanks == 0]
    _refuse(rows[:, 0], (rows > _MOST_BIRDS).any(axis=1), what, "over a billion birds cannot be right")
    if not rows[:, 1].any():
        raise DataError(f"{what}: no year has both a number of {effort} above zero and a number of {outcome}.")
    return rows


def _breeding(dataset: Dataset, caveats: list[str]) -> Floats:
    what = "Breeding records"
    rows = _complete_rows(dataset, "females", "fledglings", what, caveats)
    years, females, fledglings = rows.T
    _refuse(years, (females == 0) & (fledglings > 0), what, "there are fledglings but no females")
    _refuse(years, fledglings > _MOST_FLEDGLINGS * females, what, f"over {_MOST_FLEDGLINGS} fledglings a female")
    if (fledglings != fledglings.round()).any():
        caveats.append(
            "Some numbers of fledglings are not whole. They are taken as the year's total, not as a mean per female."
        )
    return rows[females > 0]


def _recruits(dataset: Dataset, caveats: list[str]) -> Floats:
    what = "Records of ringed young"
    rows = _complete_rows(dataset, "ringed", "recruited", what, caveats)
    years, ringed, recruited = rows.T
    _refuse(years, recruited > ringed, what, "more young were recruited than were ringed")
    _refuse(years, (rows != rows.round()).any(axis=1), what, "ringed and recruited must be whole numbers of birds")
    return rows[ringed > 0]


def _checked(birds: MArray, age: str, age_at_maturity: int) -> MArray:
    caught, released = birds.recaptures.sum(axis=0), birds.released
    _refuse(birds.years, released > _MOST_BIRDS, "M-array", "over a billion birds cannot be right")
    if age == "adult":
        why = "more birds were recaptured than released, although a recaptured bird counts as released again"
        _refuse(birds.years[:-1], ((caught > released) & (released > 0))[:-1], "The m-array does not add up", why)
    else:
        why = (
            f"some were caught again before the age at maturity, {age_at_maturity}. "
            "Give as that age the youngest at which birds return"
        )
        _refuse(
            birds.years, np.tril(birds.recaptures, age_at_maturity - 1).sum(axis=1) > 0, "M-array of nestlings", why
        )
    return birds


def _from_captures(captures: Captures, age_at_maturity: int, caveats: list[str]) -> dict[str, MArray]:
    # An age given at any one capture dates the bird's other captures too.
    hatched, earliest, latest = captures.years - np.floor(captures.ages), *np.full((2, len(captures.names)), np.nan)
    np.fmin.at(earliest, captures.birds, hatched)
    np.fmax.at(latest, captures.birds, hatched)
    if (muddled := np.flatnonzero(latest > earliest)).size:
        caveats.append(
            f"The ages of {muddled.size:,} of the birds do not rise by one a year, as with "
            f"{', '.join(captures.names[bird][:40] for bird in muddled[:3])}. The oldest was used."
        )
    ages = captures.years - earliest[captures.birds]
    if (early := ages < 0).any():
        name, year = captures.names[captures.birds[early][0]][:40], captures.years[early][0]
        raise DataError(f"Captures: {name} was caught in {year}, before its age says that it hatched.")
    immature = (ages > 0) & (ages < age_at_maturity)
    if immature.any():
        caveats.append(f"Captures of birds younger than {age_at_maturity} are left out: {immature.sum():,} in all.")
    kept = replace(captures, birds=captures.birds[~immature], years=captures.years[~immature], ages=ages[~immature])
    releases = {"nestling": kept.ages == 0, "adult": kept.ages != 0}
    return {age: kept.m_array(chosen) for age, chosen in releases.items() if chosen.any()}
