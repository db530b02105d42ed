"""Life histories: density-dependent vital rates, and the plain traits of a species."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields

import numpy as np
import pandas as pd

from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.kinds import CORRELATION_NAMES, RATE_NAMES
from birddash.data.names import name_key


@dataclass(frozen=True)
class Rate:
    """A vital rate on its link scale (log fledglings, logit survival): intercept + slope · N/K + Normal(0, sd)."""

    intercept: float
    slope: float
    sd: float


@dataclass(frozen=True)
class LifeHistory:
    name: str
    age_at_maturity: int
    fecundity: Rate
    juvenile: Rate
    adult: Rate
    correlations: tuple[float, float, float] = (0.0, 0.0, 0.0)  # in the order of CORRELATION_NAMES
    assumed: tuple[str, ...] = ()
    intervals: tuple[tuple[str, float, float], ...] = ()  # from a fit: a quantity's key, and its 95% limits

    def interval(self, key: str) -> tuple[float, float] | None:
        return next(((low, high) for name, low, high in self.intervals if name == key), None)

    def __post_init__(self) -> None:
        a, b, c = self.correlations
        if max(map(abs, self.correlations)) > 1 or 1 + 2 * a * b * c - a * a - b * b - c * c < -1e-9:
            raise DataError(f"{self.name}: no three rates can have the correlations {a:g}, {b:g} and {c:g} at once.")


@dataclass(frozen=True)
class Traits:
    species: str
    common_name: str = ""
    age_at_maturity: float | None = None
    adult_survival: float | None = None
    clutch_size: float | None = None
    body_mass_g: float | None = None
    migration: str = ""
    total_abundance: float | None = None


def life_histories_of(rates: Dataset) -> dict[str, LifeHistory]:
    found = {}
    for row in rates.table.to_dict("records"):
        fecundity, juvenile, adult = (
            Rate(row[f"{r}_intercept"], row[f"{r}_slope"], row[f"{r}_sd"]) for r in RATE_NAMES
        )
        first, second, third = (row[name] for name in CORRELATION_NAMES)
        name, assumed = row["population"], tuple(row.get("assumed", "").split())
        intervals = _intervals(name, row.get("intervals", ""))
        found[name] = LifeHistory(
            name, row["age_at_maturity"], fecundity, juvenile, adult, (first, second, third), assumed, intervals
        )
    return found


def _intervals(name: str, text: str) -> tuple[tuple[str, float, float], ...]:
    try:
        found = tuple((key, float(low), float(high)) for key, low, high in (part.split(":") for part in text.split()))
        if all(-1e50 < low <= high < 1e50 for _, low, high in found):
            return found
    except ValueError:
        pass
    raise DataError(f"{name}: write each of the intervals as KEY:LOW:HIGH, such as adult_sd:0.1:0.4.")


def rates_dataset(life_histories: Iterable[LifeHistory], source: str = "") -> Dataset:
    rows = [
        {"population": life.name, "age_at_maturity": life.age_at_maturity, "assumed": " ".join(life.assumed)}
        | {f"{rate}_{part}": value for rate in RATE_NAMES for part, value in asdict(getattr(life, rate)).items()}
        | dict(zip(CORRELATION_NAMES, life.correlations, strict=True))
        | (
            {"intervals": " ".join("{}:{:.5g}:{:.5g}".format(*each) for each in life.intervals)}
            if life.intervals
            else {}
        )
        for life in life_histories
    ]
    return Dataset.of("rates", pd.DataFrame(rows), source)


def traits_of(life_history: Dataset) -> dict[str, Traits]:
    """Each species' traits, under the `name_key` of its scientific name."""
    columns = [field.name for field in fields(Traits) if field.name in life_history.table]
    rows = life_history.table[columns].replace({np.nan: None}).to_dict("records")
    return {name_key(row["species"]): Traits(**{str(key): value for key, value in row.items()}) for row in rows}
