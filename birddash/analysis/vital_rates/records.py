"""A study's field records on one axis of years, checked against each other."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.ringing.records import field_records, m_array_on, named_years, on_years, released_ages
from birddash.analysis.rules import COMFORTABLE_TRANSITIONS, FEWEST_TRANSITIONS
from birddash.data import DataError, Series, Study
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.captures import LONGEST_STUDY, MArray

RECORD_LABELS = {"fecundity": "breeding records", "juvenile": "records of ringed young", "adult": "adult captures"}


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

    @property
    def searched_next(self) -> Flags:
        """Whether there was fieldwork in the year after each."""
        return np.append(self.adults.searched[1:], False)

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
    ages = released_ages(study)
    held = "breeding" in study, "recruits" in study or "nestling" in ages, "adult" in ages
    return tuple(rate for rate, has_records in zip(RECORD_LABELS, held, strict=True) if has_records)


def gather_records(study: Study, series: Series, age_at_maturity: int) -> Records:
    """Line the records up with the counts, or refuse and name the year that is wrong."""
    if not rates_with_records(study):
        raise DataError(
            f"{study.name} has no field records. Add breeding records, ringed and recruited young, or adult captures."
        )
    caveats: list[str] = []
    found = field_records(study, age_at_maturity, caveats)
    breeding, recruits, adults = found.breeding, found.recruits, _adults(found.live.get("adult"), caveats)
    if adults is None and "adult" in rates_with_records(study):
        raise DataError(f"No bird was caught at age {age_at_maturity} or later. Check the age at maturity.")
    adult_years = adults.years if adults else np.empty(0, dtype=np.int64)
    end = max(found.last_year, int(study.populations.get(series.name, series).years.max(initial=0)))
    if "recruits" not in study and (young := found.live.get("nestling")):
        recruits = np.column_stack([young.years, young.released, young.recaptures.sum(axis=1)])[young.released > 0]
        end = int(young.years[-1])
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
    females, fledglings = on_years(breeding, years)
    ringed, recruited = on_years(recruits, years)
    lined_up = years, counts, females, fledglings, ringed, recruited, m_array_on(adults, years)
    return Records(*lined_up, caveats=(*caveats, *_length_caveats(Records(*lined_up))))


def _old_enough(recruits: Floats, end: int, age_at_maturity: int, caveats: list[str]) -> Floats:
    too_young = recruits[:, 0] > end - age_at_maturity
    if too_young.any():
        why = (
            f"Young ringed in {named_years(recruits[too_young, 0])} could not yet breed, "
            f"at age {age_at_maturity}, when the study ended in {end}"
        )
        if too_young.all():
            raise DataError(f"{why}. That leaves no cohort for juvenile survival.")
        caveats.append(f"{why}, and are left out.")
    return recruits[~too_young]


def _adults(adults: MArray | None, caveats: list[str]) -> MArray | None:
    if adults is None:
        return None
    if not adults.recaptures.any():
        raise DataError("No adult was ever caught in a second year, so the captures cannot give adult survival.")
    if not adults.searched.all():
        caveats.append(f"No adult was caught in {named_years(adults.years[~adults.searched])}: taken as no fieldwork.")
    return adults


def _shared(years: Floats | Ints, series: Series, rate: str, caveats: list[str]) -> Flags:
    """Which of a data set's years have a count, and so a density."""
    shared = np.isin(years, series.years)
    if years.size and not shared.any():
        raise DataError(
            f"The {RECORD_LABELS[rate]} ({named_years(years)}) share no year with the counts "
            f"({named_years(series.years) or 'none in the chosen years'})."
        )
    if not shared.all():
        fate = "tell only of the chance of recapture" if rate == "adult" else "are left out"
        caveats.append(
            f"With no count to go with them, the {RECORD_LABELS[rate]} of {named_years(years[~shared])} {fate}."
        )
    return shared


def _length_caveats(records: Records) -> list[str]:
    lengths = {rate: int(records.recorded(rate).sum()) for rate in records.rates}
    longest = max(lengths.values(), default=0)
    if longest < FEWEST_TRANSITIONS:
        raise DataError(
            f"The records share only {longest} years with the counts, and at least {FEWEST_TRANSITIONS} are needed."
        )
    short = [f"{RECORD_LABELS[rate]}: {years}" for rate, years in lengths.items() if years < COMFORTABLE_TRANSITIONS]
    return [f"There are few years ({'; '.join(short)}), so the estimates are rough."] if short else []
