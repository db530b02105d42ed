"""Productivity and survival by age, as seabird assessments give them."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from birddash.data.dataset import Dataset
from birddash.data.errors import DataError

FIRST_BREEDING, PRODUCTIVITY, ADULT = "age_first_breeding", "productivity", "survival_adult"
OLDEST_FIRST_BREEDING = 20
MOST_CHICKS = 50
ASSUMED = "Assumed"  # a source that begins so has no data behind it
_RATE = re.compile(rf"{FIRST_BREEDING}|{PRODUCTIVITY}|{ADULT}|survival_(?:0|[1-9]\d?)")


@dataclass(frozen=True)
class YearlyRate:
    """A vital rate in its own units.

    Attributes
    ----------
    mean
        The mean over years.
    sd
        The standard deviation between years. It is not the standard error of the mean.
    source
        Where the numbers came from, in any words.

    Examples
    --------
    >>> YearlyRate(0.85, 0.05).mean
    0.85
    """

    mean: float
    sd: float = 0.0
    source: str = ""


@dataclass(frozen=True)
class AgeTable:
    """A population's productivity, and its survival at each age.

    Attributes
    ----------
    name
        The population or species.
    productivity
        Chicks of both sexes fledged per pair.
    immature
        Survival from fledging to age 1, from 1 to 2, and so on. There is one for each year up to first breeding.
    adult
        Yearly survival from first breeding on.

    Raises
    ------
    DataError
        If a rate cannot be, such as a survival whose sd is too large for its mean.

    Examples
    --------
    >>> from birddash.data import YearlyRate
    >>> young = YearlyRate(0.7, 0.05), YearlyRate(0.8, 0.05), YearlyRate(0.85, 0.04)
    >>> AgeTable("Tern", YearlyRate(0.7, 0.3), young, YearlyRate(0.88, 0.03)).age_first_breeding
    3
    """

    name: str
    productivity: YearlyRate
    immature: tuple[YearlyRate, ...]
    adult: YearlyRate

    @property
    def age_first_breeding(self) -> int:
        """In years."""
        return len(self.immature)

    @property
    def rates(self) -> dict[str, YearlyRate]:
        """Each rate under the name of its row: `productivity`, `survival_0` onwards, and `survival_adult`."""
        by_age = {f"survival_{age}": rate for age, rate in enumerate(self.immature)}
        return {PRODUCTIVITY: self.productivity, **by_age, ADULT: self.adult}

    def __post_init__(self) -> None:
        _check_age(self.name, self.age_first_breeding)
        for label, rate in self.rates.items():
            top = MOST_CHICKS if label == PRODUCTIVITY else 1
            if not 0 <= rate.mean <= top:
                raise DataError(f"{self.name}: {label} is {rate.mean:g}, but must lie between 0 and {top}.")
            widest = math.sqrt(rate.mean * (top - rate.mean))
            if rate.sd != 0 and not 0 < rate.sd < widest:
                allowed = f"from 0 to under {widest:.3g}" if widest else "0"
                raise DataError(
                    f"{self.name}: {label} cannot have an sd of {rate.sd:g}. With a mean of {rate.mean:g} "
                    f"its sd must be {allowed}."
                )


def age_tables_of(dataset: Dataset) -> dict[str, AgeTable]:
    """Each population's table, under its name."""
    rows: dict[str, dict[str, YearlyRate]] = {}
    for row in dataset.table.to_dict("records"):
        sd = row.get("sd", math.nan)
        rate = YearlyRate(row["mean"], 0.0 if math.isnan(sd) else sd, row.get("source", ""))
        rows.setdefault(row["population"], {})[row["rate"]] = rate
    return {name: _table(name, rates) for name, rates in rows.items()}


def age_dataset(tables: Iterable[AgeTable], source: str = "") -> Dataset:
    rows = [
        (table.name, label, rate.mean, rate.sd, rate.source)
        for table in tables
        for label, rate in {FIRST_BREEDING: YearlyRate(table.age_first_breeding, math.nan), **table.rates}.items()
    ]
    columns = dict(zip(("population", "rate", "mean", "sd", "source"), zip(*rows, strict=True), strict=True))
    return Dataset.of("age_table", columns, source)


def _table(name: str, rates: dict[str, YearlyRate]) -> AgeTable:
    if unknown := [label for label in rates if not _RATE.fullmatch(label)]:
        raise DataError(
            f"{name}: “{unknown[0][:40]}” is no rate. The rows are {FIRST_BREEDING}, {PRODUCTIVITY}, "
            f"survival_0 (from fledging to age 1), survival_1 and so on, and {ADULT}."
        )
    if missing := [label for label in (FIRST_BREEDING, PRODUCTIVITY, ADULT) if label not in rates]:
        raise DataError(f"{name}: no value is given for {' or '.join(missing)}.")
    _check_age(name, rates[FIRST_BREEDING].mean)
    age = int(rates[FIRST_BREEDING].mean)
    immature = [f"survival_{each}" for each in range(age)]
    needed = f"Birds that first breed at {age} need survival_0" + (f" to {immature[-1]}" if age > 1 else "")
    if missing := [label for label in immature if label not in rates]:
        raise DataError(f"{name}: there is no row for {', '.join(missing)}. {needed}.")
    # Published tables often repeat the adults' survival for the last ages, which does no harm.
    spare = sorted(rates.keys() - {FIRST_BREEDING, PRODUCTIVITY, ADULT, *immature})
    if differing := [label for label in spare if rates[label].mean != rates[ADULT].mean]:
        raise DataError(
            f"{name}: {differing[0]} differs from {ADULT}, but birds of that age are adults. {needed}, where "
            "survival_0 is from fledging to age 1."
        )
    return AgeTable(name, rates[PRODUCTIVITY], tuple(rates[label] for label in immature), rates[ADULT])


def _check_age(name: str, age: float) -> None:
    if age % 1 or not 1 <= age <= OLDEST_FIRST_BREEDING:
        raise DataError(f"{name}: {FIRST_BREEDING} is {age:g}. Give a whole number from 1 to {OLDEST_FIRST_BREEDING}.")
