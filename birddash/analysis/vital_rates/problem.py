"""What is settled before sampling: the records, K, the age at maturity and the assumed rates."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from birddash.analysis.ringing.records import maturity_of, only_population
from birddash.analysis.state_space import course_of, stationarity_of
from birddash.analysis.vital_rates.records import RECORD_LABELS, Records, gather_records, rates_with_records
from birddash.data import DataError, Rate, Series, Study

RATE_WORDS = {"fecundity": "fecundity", "juvenile": "juvenile survival", "adult": "adult survival"}
KSource = Literal["given", "level", "mean"]
_FURTHEST_K = 10  # as a multiple or a fraction of the mean count


@dataclass(frozen=True, eq=False)
class Problem:
    name: str
    records: Records
    K: float
    K_source: KSource
    age_at_maturity: int
    assumed: Mapping[str, Rate]
    caveats: tuple[str, ...]


def prepare(
    study: Study,
    series: Series | None = None,
    K: float | None = None,
    age_at_maturity: int | None = None,
    assumed: Mapping[str, float | Rate] | None = None,
    census_cv: float | None = None,
) -> Problem:
    """Check the study and the settings, quickly. All that a fit refuses is refused here."""
    series = only_population(study) if series is None else series
    caveats: list[str] = []
    age = maturity_of(study, series, age_at_maturity, caveats)
    records = gather_records(study, series, age)
    capacity, source = _capacity(series, K, census_cv, caveats)
    supplied = _assumed_rates(study, series, assumed or {}, caveats)
    if len(study.populations) > 1:
        caveats.append(f"The field records are taken to be those of {series.name}.")
    if len(set(records.counts[records.counted])) == 1:
        caveats.append("The count is the same in every year with records, so the data cannot show any slope.")
    return Problem(series.name, records, capacity, source, age, supplied, (*caveats, *records.caveats))


def _capacity(
    series: Series, given: float | None, census_cv: float | None, caveats: list[str]
) -> tuple[float, KSource]:
    mean = float(series.counts.mean())
    if mean == 0:
        raise DataError(f"Every count of {series.name} is zero, so there is no density to fit against.")
    if given is not None:
        if not mean / _FURTHEST_K <= given <= mean * _FURTHEST_K:
            raise DataError(
                f"K = {given:g} is too far from the mean count, {mean:.4g}. Give it in the unit of the counts."
            )
        return given, "given"
    stationarity = stationarity_of(series, census_cv)
    if stationarity.stationary and (equilibrium := course_of(series, census_cv).equilibrium):
        return equilibrium.level, "level"
    why = stationarity.warning or "The counts show no level that they return to."
    caveats.append(f"{why} So their mean, {mean:,.4g}, stands in for K, and is no equilibrium.")
    return mean, "mean"


def known_rate(study: Study, series: Series, rate: str) -> float | Rate | None:
    """A rate without records, as the study's vital rates or traits give it."""
    if life := study.life_histories.get(series.name):
        return getattr(life, rate)
    traits = study.traits_of(series)
    return traits.adult_survival if traits and rate == "adult" else None


def _assumed_rates(
    study: Study, series: Series, given: Mapping[str, float | Rate], caveats: list[str]
) -> dict[str, Rate]:
    if unknown := set(given) - set(RATE_WORDS):
        raise DataError(f"{', '.join(sorted(unknown))} is no vital rate. Choose from: {', '.join(RATE_WORDS)}.")
    recorded, found, lacking = rates_with_records(study), {}, []
    for rate, words in RATE_WORDS.items():
        value = given.get(rate, known_rate(study, series, rate))
        if rate in recorded:
            if rate in given:
                caveats.append(f"The {words} that was given is not used, since there are {RECORD_LABELS[rate]}.")
        elif value is None:
            lacking.append(rate)
        else:
            found[rate] = value if isinstance(value, Rate) else _constant(rate, value)
            how = "from the given vital rates" if isinstance(value, Rate) else f"to be {value:g} in every year"
            caveats.append(
                f"With no {RECORD_LABELS[rate]}, {words} is assumed {how}. No band or interval allows for error in it."
            )
    if lacking:
        raise MissingRates(study.name, lacking)
    return found


class MissingRates(DataError):
    def __init__(self, study_name: str, rates: list[str]) -> None:
        records, words = (" or ".join(RECORD_LABELS[r] for r in rates), " and ".join(RATE_WORDS[r] for r in rates))
        super().__init__(f"{study_name} has no {records}. Add them, or give the {words} to assume.")
        self.rates = rates


def _constant(rate: str, value: float) -> Rate:
    if rate == "fecundity":
        if not 0 < value <= 100:
            raise DataError("The assumed fecundity must be above 0 and at most 100 fledglings per female.")
        return Rate(math.log(value), 0.0, 0.0)
    if not 0 < value < 1:
        raise DataError(f"The assumed {RATE_WORDS[rate]} must lie between 0 and 1, not {value:g}.")
    return Rate(math.log(value / (1 - value)), 0.0, 0.0)
