"""The counts as the filter of the course sees them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from birddash.analysis.counting_error import census_cvs
from birddash.analysis.rules import counted_in, usable_changes
from birddash.data import DataError, Series
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.climate import Climate
from birddash.data.series import in_whole_birds

FEWEST_COUNTS = 5
LONGEST_SPAN = 1000
STEP_CHANCE, STEP_SD = 0.01, 0.7
WILD_CHANCE, WILD_SD = 0.01, 1.0
WILD_SHARE_AT_THE_END = 0.3  # a last count far from the rest is more often a lasting change than a passing one
_FEWEST_MEASURED = 5
_WIDEST_RANGE = 1e12
_BIRDS_MISSED = 6  # that a run of zeros must lack to be no accident of counting: e⁻⁶ is 0.25%
_NEAREST_COUNTS = 5


@dataclass(frozen=True, eq=False)
class Counts:
    """Every array has a row for each year, counted or not. `stack` adds an axis of populations."""

    counted: Flags
    logs: Floats  # of the counts, with half a bird added where any is zero. An uncounted year holds a neighbour's.
    birds: Floats  # the counts as Poisson numbers
    log_one_bird: Floats  # in the unit of the counts
    error_var: Floats  # of the log count; zero where it is unknown
    per_bird: Floats  # 1/N, to which the chance fates of single birds are proportional; zero for an index
    step_chance: Floats
    step_var: Floats
    wild_chance: Floats
    wild_var: Floats
    poisson: bool
    sudden: bool = True  # whether steps and wild counts may occur
    weather: Floats | None = None  # centred; what acts on the change into each year

    @classmethod
    def of(cls, series: Series, census_cv: float | None = None, last: int | None = None) -> Self:
        """The counts up to the year `last`, which is by default that of the last count."""
        years = np.arange(series.years[0], (series.years[-1] if last is None else last) + 1)
        poisson, one_bird, cvs = not series.counts.all(), series.one_bird(), census_cvs(series, census_cv)
        logs = np.log(series.counts + poisson * one_bird / 2)
        counted = np.isin(years, series.years)
        at = np.searchsorted(series.years, years).clip(max=logs.size - 1)
        gaps, jumps = np.diff(series.years, prepend=series.years[0]), np.abs(np.diff(logs, prepend=logs[0]))
        wild_chance = np.where(gaps > 0, WILD_CHANCE, 0.0)
        wild_chance[-1] *= WILD_SHARE_AT_THE_END
        around = np.pad(series.counts, 1, "reflect" if logs.size > 1 else "edge")
        typical = np.median([around[:-2], around[1:-1], around[2:]], axis=0)
        # A count that the next one all but undoes is no step. The filter, which cannot look ahead, would half take it
        # for one, and so forget the level before it.
        undone = np.pad(np.abs(logs[2:] - logs[:-2]) < jumps[1:-1] / 5, 1)[: logs.size]
        of_birds = in_whole_birds(series.counts, series.unit) and not poisson
        return cls(
            counted,
            logs[at],
            series.counts[at] / one_bird,
            np.full(years.size, np.log(one_bird)),
            np.zeros(years.size) if cvs is None else np.log1p(cvs**2)[at],
            1 / typical[at] if of_birds else np.zeros(years.size),
            counted * ((1 - (1 - STEP_CHANCE) ** gaps) * ~undone)[at],
            # Both have heavy tails: no jump lies more than two sds out, so a collapse to 1% is still one step.
            np.maximum(STEP_SD, jumps / 2)[at] ** 2,
            counted * wild_chance[at],
            np.maximum(WILD_SD, jumps / 2)[at] ** 2,
            poisson,
        )

    @classmethod
    def stack(cls, each: Sequence["Counts"]) -> "Counts":
        """Counts of equally many years, as years × populations × 1. All or none have zeros."""
        arrays: dict[str, Any] = {
            name: np.stack([getattr(one, name) for one in each], axis=1)[..., None] for name in _BY_YEAR
        }
        return replace(each[0], **arrays)

    @property
    def centre(self) -> Floats:
        """The mean log count."""
        return np.asarray(self.logs.mean(axis=0, where=self.counted))

    def __len__(self) -> int:
        return len(self.counted)


_BY_YEAR = [each.name for each in fields(Counts) if each.name not in ("poisson", "sudden", "weather")]


def check_counts(series: Series) -> None:
    name, counts = series.name, series.counts
    if counts.size < FEWEST_COUNTS:
        raise DataError(
            f"{name} has {counts.size} {'count' if counts.size == 1 else 'counts'}, and a trend needs at least "
            f"{FEWEST_COUNTS}. They need not be in consecutive years.{counted_in(series.years)}"
        )
    if not counts.any():
        raise DataError(f"Every count of {name} is zero, so there is no population to follow.")
    if series.years[-1] - series.years[0] >= LONGEST_SPAN:
        raise DataError(f"The counts of {name} run from {series.years[0]} to {series.years[-1]}. Check those years.")
    if not max(counts.max() / _WIDEST_RANGE, 1e-100) <= counts[counts > 0].min() <= 1e100:
        raise DataError(f"The counts of {name} are too large, too small or too far apart. Check their units.")


def lifetime(series: Series, fewest_last: int = 2) -> tuple[int | None, int | None]:
    """The year in which a population was founded and that since which it is gone, or None for either.

    Zeros at an end mean absence when they outlast every run of zeros between birds, and chance cannot explain them.
    At the last end it takes `fewest_last` of them.
    """
    present, birds = np.flatnonzero(series.counts), series.counts / series.one_bird()
    longest_absence, living = int(np.diff(present).max(initial=1)) - 1, birds[present[0] : present[-1] + 1]

    def absent(zeros: int, nearest: Floats) -> bool:
        return zeros > longest_absence and bool(zeros * nearest.mean() >= _BIRDS_MISSED)

    trailing = int(birds.size - 1 - present[-1])
    founded = living.size > 1 and absent(int(present[0]), living[:_NEAREST_COUNTS])
    gone = trailing >= fewest_last and absent(trailing, living[-_NEAREST_COUNTS:])
    return int(series.years[present[0]]) if founded else None, int(series.years[present[-1] + 1]) if gone else None


def acting_weather(series: Series, climate: Climate, years: Ints) -> Floats:
    """The weather that leads into each year, with NaN where it was not measured."""
    acting = climate.acting_on(years)
    acting[0] = np.nan  # no change leads into the first year
    if (measured := int(np.isfinite(acting).sum())) < _FEWEST_MEASURED:
        raise DataError(
            f"{series.name} was counted from {years[0]} to {years[-1]} and {climate.name} measured from "
            f"{climate.years[0]} to {climate.years[-1]}. They share {usable_changes(measured)}, "
            f"and at least {_FEWEST_MEASURED} are needed."
        )
    return acting
