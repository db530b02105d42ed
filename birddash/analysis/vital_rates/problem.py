"""What is settled before sampling: the records beside the counts, K, and the assumed rates."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from birddash.analysis.ringing.records import (
    FieldRecords,
    counts_of,
    field_records,
    maturity_of,
    named_years,
    released_ages,
)
from birddash.analysis.rules import COMFORTABLE_TRANSITIONS, FEWEST_TRANSITIONS, counted_in
from birddash.analysis.state_space import course_of, stationarity_of
from birddash.data import DataError, Rate, Series, Study
from birddash.data.arrays import Flags, Floats
from birddash.data.captures import LONGEST_STUDY

RATE_WORDS = {"fecundity": "fecundity", "juvenile": "juvenile survival", "adult": "adult survival"}
RECORD_LABELS = {"fecundity": "breeding records", "juvenile": "records of ringed young", "adult": "adult captures"}
KSource = Literal["given", "level", "mean"]
_FURTHEST_K = 10  # as a multiple or a fraction of the mean count


@dataclass(frozen=True, eq=False)
class Problem(FieldRecords):
    name: str
    densities: Floats  # count / K, or NaN in a year that was not counted
    K: float
    K_source: KSource
    assumed: Mapping[str, Rate]
    caveats: tuple[str, ...] = ()

    @property
    def counted(self) -> Flags:
        return np.isfinite(self.densities)

    def recorded(self, rate: str) -> Flags:
        """The years that tell how this rate depends on density."""
        held = {"fecundity": self.females > 0, "juvenile": self.ringed > 0, "adult": self.traceable("adult")}
        return self.counted & held[rate]

    @property
    def rates(self) -> tuple[str, ...]:
        """The rates that are fitted."""
        return tuple(rate for rate in RECORD_LABELS if rate not in self.assumed)


def rates_with_records(study: Study) -> tuple[str, ...]:
    ages = released_ages(study)
    held = "breeding" in study, "recruits" in study or "nestling" in ages, "adult" in ages
    return tuple(rate for rate, has_records in zip(RECORD_LABELS, held, strict=True) if has_records)


def prepare(
    study: Study,
    series: Series | None = None,
    K: float | None = None,
    age_at_maturity: int | None = None,
    assumed: Mapping[str, float | Rate] | None = None,
    census_cv: float | None = None,
) -> Problem:
    """Check the study and the settings, quickly. All that a fit refuses is refused here."""
    caveats: list[str] = []
    series = counts_of(study, series, caveats)
    if not rates_with_records(study):
        raise DataError(
            f"{study.name} has no field records. Add breeding records, ringed and recruited young, or adult captures."
        )
    if series.years.size < FEWEST_TRANSITIONS or np.ptp(series.years) >= LONGEST_STUDY:
        raise DataError(
            f"This takes {FEWEST_TRANSITIONS} or more counts within {LONGEST_STUDY} years.{counted_in(series.years)}"
        )
    years = np.arange(series.years[0], series.years[-1] + 1)
    found = field_records(study, years, maturity_of(study, series, age_at_maturity, caveats), caveats)
    if "recruits" not in study and (young := found.live.get("nestling")):
        grown = found.traceable("nestling")
        found = replace(found, ringed=young.released * grown, recruited=young.recaptures.sum(axis=1) * grown)
    left_out = list(caveats)
    capacity, source = _capacity(series, K, census_cv, caveats)
    densities = np.full(years.size, np.nan)
    densities[series.years - years[0]] = series.counts / capacity
    supplied = _assumed_rates(study, series, assumed or {}, caveats)
    problem = Problem(
        **vars(found), name=series.name, densities=densities, K=capacity, K_source=source, assumed=supplied
    )
    return replace(problem, caveats=(*caveats, *_shared_years(problem, series, left_out)))


def _shared_years(problem: Problem, series: Series, left_out: list[str]) -> list[str]:
    """Refuse records that share too few years with the counts, and give the caveats on the others."""
    lengths = {RECORD_LABELS[rate]: int(problem.recorded(rate).sum()) for rate in problem.rates}
    if unusable := [label for label, years in lengths.items() if not years]:
        raise DataError(" ".join([f"None of the {unusable[0]} can be used.{counted_in(series.years)}", *left_out]))
    if (longest := max(lengths.values())) < FEWEST_TRANSITIONS:
        raise DataError(
            f"The records share only {longest} years with the counts, and at least {FEWEST_TRANSITIONS} are needed."
        )
    caveats = []
    if short := [f"{label}: {years}" for label, years in lengths.items() if years < COMFORTABLE_TRANSITIONS]:
        caveats.append(f"There are few years ({'; '.join(short)}), so the estimates are rough.")
    if (uncounted := problem.years[~problem.counted]).size:
        caveats.append(f"There is no count for {named_years(uncounted)}, so those years say nothing of density.")
    return caveats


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


def _assumed_rates(
    study: Study, series: Series, given: Mapping[str, float | Rate], caveats: list[str]
) -> dict[str, Rate]:
    if unknown := set(given) - set(RATE_WORDS):
        raise DataError(f"{', '.join(sorted(unknown))} is no vital rate. Choose from: {', '.join(RATE_WORDS)}.")
    recorded, found, lacking = rates_with_records(study), {}, []
    life, traits = study.life_histories.get(series.name), study.traits_of(series)
    known = {"adult": traits.adult_survival} if traits else {}
    known |= {rate: getattr(life, rate) for rate in RATE_WORDS if life}
    for rate, words in RATE_WORDS.items():
        value = given.get(rate, known.get(rate))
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
