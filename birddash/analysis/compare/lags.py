"""The autoregression coefficients by lag and age at maturity (Sæther et al. 2005, Fig. 1)."""

import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import zip_longest

from birddash.analysis.compare.table import Row

_OLDEST_GROUP = 4


@dataclass(frozen=True)
class Lags:
    """One group of populations. Each tuple runs from lag 1."""

    youngest: int  # age at maturity
    mean: tuple[float, ...]
    sd: tuple[float | None, ...]  # none for a single population
    populations: tuple[int, ...]

    @property
    def label(self) -> str:
        return f"Mature at {self.youngest}{' or later' if self.youngest == _OLDEST_GROUP else ''}"


def by_lag(rows: Iterable[Row]) -> tuple[Lags, ...]:
    grouped: dict[int, list[list[float]]] = {}
    for row in rows:
        if b := [value.estimate for key, value in row.uncorrected.items() if key[1:].isdigit()]:
            grouped.setdefault(min(len(b), _OLDEST_GROUP), []).append(b)
    found = []
    for age, members in sorted(grouped.items()):
        lags = [[b for b in lag if b is not None] for lag in zip_longest(*members)]
        sds = tuple(statistics.stdev(lag) if len(lag) > 1 else None for lag in lags)
        found.append(Lags(age, tuple(map(statistics.fmean, lags)), sds, tuple(map(len, lags))))
    return tuple(found)
