"""A study's field records on one axis of years, checked against each other."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.rules import COMFORTABLE_TRANSITIONS, FEWEST_TRANSITIONS
from birddash.data import DataError, Dataset, Series, Study
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.captures import LONGEST_STUDY, Captures, MArray
from birddash.data.years import describe_years

RECORD_LABELS = {"fecundity": "breeding records", "juvenile": "records of ringed young", "adult": "adult captures"}
_MOST_BIRDS = 1e9
_MOST_FLEDGLINGS = 100  # per female and year


@dataclass(frozen=True, eq=False)
class Records:
    """Each array runs over `years`, which are consecutive. A year without a record holds zeros."""

    years: Ints
    counts: Floats  # NaN in a year that was not counted
    females: Floats
    fledglings: Floats
    ringed: Floats
    recruited: Floats
    adults: MArray
    caveats: tuple[str, ...] = ()

    @property
    def counted(self) -> Flags:
        return np.isfinite(self.counts)

    def recorded(self, rate: str) -> Flags:
        """The years that tell how this rate depends on density."""
        if rate == "adult":
            searched_later = np.cumsum(self.adults.searched[::-1])[::-1] - self.adults.searched > 0
            return self.counted & searched_later & (self.adults.released > 0)
        return (self.females if rate == "fecundity" else self.ringed) > 0

    @property
    def rates(self) -> tuple[str, ...]:
        """The rates that have records."""
        return tuple(rate for rate in RECORD_LABELS if self.recorded(rate).any())


def rates_with_records(study: Study) -> tuple[str, ...]:
    held = "breeding" in study, "recruits" in study, "captures" in study or "m_array" in study
    return tuple(rate for rate, has_records in zip(RECORD_LABELS, held, strict=True) if has_records)


def gather_records(study: Study, series: Series, age_at_maturity: int) -> Records:
    """Line the records up with the counts, or refuse and name the year that is wrong."""
    if not rates_with_records(study):
        raise DataError(
            f"{study.name} has no field records. Add breeding records, ringed and recruited young, or adult captures."
        )
    caveats: list[str] = []
    breeding = _breeding(study["breeding"], caveats) if "breeding" in study else np.empty((0, 3))
    recruits = _recruits(study["recruits"], caveats) if "recruits" in study else np.empty((0, 3))
    adults = _adults(study, age_at_maturity, caveats)
    adult_years = adults.years if adults else np.empty(0, dtype=np.int64)
    all_counted = study.populations.get(series.name, series).years
    end = int(np.concatenate([all_counted, breeding[:, 0], recruits[:, 0], adult_years]).max())
    recruits = _old_enough(recruits, end, age_at_maturity, caveats)
    breeding = breeding[_shared(breeding[:, 0], series, "fecundity", caveats)]
    recruits = recruits[_shared(recruits[:, 0], series, "juvenile", caveats)]
    if adults:
        _shared(adults.years[:-1][adults.released[:-1] > 0], series, "adult", caveats)

    used = np.concatenate([breeding[:, 0], recruits[:, 0], adult_years]).astype(np.int64)
    if np.ptp(used) >= LONGEST_STUDY:
        raise DataError(
            f"The records run from {used.min()} to {used.max()}; at most {LONGEST_STUDY} years can be fitted."
        )
    years = np.arange(used.min(), used.max() + 1)
    counts = np.full(years.size, np.nan)
    counts[np.isin(years, series.years)] = series.counts[np.isin(series.years, years)]
    females, fledglings = _spread(breeding, years)
    ringed, recruited = _spread(recruits, years)
    lined_up = years, counts, females, fledglings, ringed, recruited, _widened(adults, years)
    return Records(*lined_up, caveats=(*caveats, *_length_caveats(Records(*lined_up))))


def _refuse(years: Floats | Ints, wrong: Flags, what: str, why: str) -> None:
    if wrong.any():
        raise DataError(f"{what}, {_named(years[wrong])}: {why}.")


def _named(years: Floats | Ints) -> str:
    return describe_years([int(year) for year in years])


def _complete_rows(dataset: Dataset, effort: str, outcome: str, what: str, caveats: list[str]) -> Floats:
    rows = dataset.table[["year", effort, outcome]].to_numpy(dtype=float)
    blanks = np.isnan(rows).sum(axis=1)
    if (blanks == 1).any():
        caveats.append(f"{what} of {_named(rows[blanks == 1, 0])} lack one of their two numbers and are left out.")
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


def _old_enough(recruits: Floats, end: int, age_at_maturity: int, caveats: list[str]) -> Floats:
    too_young = recruits[:, 0] > end - age_at_maturity
    if too_young.any():
        why = (
            f"Young ringed in {_named(recruits[too_young, 0])} could not yet breed, "
            f"at age {age_at_maturity}, when the study ended in {end}"
        )
        if too_young.all():
            raise DataError(f"{why}. That leaves no cohort for juvenile survival.")
        caveats.append(f"{why}, and are left out.")
    return recruits[~too_young]


def _adults(study: Study, age_at_maturity: int, caveats: list[str]) -> MArray | None:
    if "captures" in study:
        if "m_array" in study:
            caveats.append("The study has both capture histories and an m-array. Only the histories are used.")
        adults = _mature_only(Captures.of(study["captures"]), age_at_maturity, caveats)
    elif "m_array" in study:
        adults = MArray.of(study["m_array"])
        caught, released = adults.recaptures.sum(axis=0), adults.released
        _refuse(adults.years, released > _MOST_BIRDS, "M-array", "over a billion birds cannot be right")
        _refuse(
            adults.years[:-1],
            ((caught > released) & (released > 0))[:-1],
            "The m-array does not add up",
            "more birds were recaptured than released, although a recaptured bird counts as released again",
        )
    else:
        return None
    if not adults.recaptures.any():
        raise DataError("No adult was ever caught in a second year, so the captures cannot give adult survival.")
    if not adults.searched.all():
        caveats.append(f"No adult was caught in {_named(adults.years[~adults.searched])}: taken as no fieldwork.")
    return adults


def _mature_only(captures: Captures, age_at_maturity: int, caveats: list[str]) -> MArray:
    # An age given at any one capture dates the bird's other captures too.
    hatched = np.full(len(captures.names), np.nan)
    np.fmin.at(hatched, captures.birds, captures.years - captures.ages)
    immature = captures.years - hatched[captures.birds] < age_at_maturity
    if immature.any():
        caveats.append(f"Captures of birds younger than {age_at_maturity} are left out: {immature.sum():,} in all.")
    return captures.m_array(keep=~immature)


def _shared(years: Floats | Ints, series: Series, rate: str, caveats: list[str]) -> Flags:
    """Which of a data set's years have a count, and so a density."""
    shared = np.isin(years, series.years)
    if years.size and not shared.any():
        raise DataError(
            f"The {RECORD_LABELS[rate]} ({_named(years)}) share no year with the counts "
            f"({_named(series.years) or 'none in the chosen years'})."
        )
    if not shared.all():
        fate = "tell only of the chance of recapture" if rate == "adult" else "are left out"
        caveats.append(f"With no count to go with them, the {RECORD_LABELS[rate]} of {_named(years[~shared])} {fate}.")
    return shared


def _spread(rows: Floats, years: Ints) -> Floats:
    columns = np.zeros((2, years.size))
    columns[:, rows[:, 0].astype(int) - years[0]] = rows[:, 1:].T
    return columns


def _widened(adults: MArray | None, years: Ints) -> MArray:
    if adults is None:
        return MArray(years, np.zeros((years.size, years.size)), np.zeros(years.size))
    margins = int(adults.years[0] - years[0]), int(years[-1] - adults.years[-1])
    return MArray(years, np.pad(adults.recaptures, margins), np.pad(adults.never_seen, margins))


def _length_caveats(records: Records) -> list[str]:
    lengths = {rate: int(records.recorded(rate).sum()) for rate in records.rates}
    longest = max(lengths.values(), default=0)
    if longest < FEWEST_TRANSITIONS:
        raise DataError(
            f"The records share only {longest} years with the counts, and at least {FEWEST_TRANSITIONS} are needed."
        )
    short = [f"{RECORD_LABELS[rate]}: {years}" for rate, years in lengths.items() if years < COMFORTABLE_TRANSITIONS]
    return [f"There are few years ({'; '.join(short)}), so the estimates are rough."] if short else []
