"""The changes from one year to the next, each with the weather that acted on it."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.counts import Growth, simulate_log_sizes
from birddash.analysis.rules import FEWEST_TRANSITIONS, check_transitions, usable_changes
from birddash.data import DataError, Series, Window
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.climate import Climate
from birddash.data.years import describe_years


@dataclass(frozen=True, eq=False)
class Transitions:
    years: Ints  # in which each change ends
    start: Floats  # N
    growth: Floats  # Δln N
    climate: Floats  # E
    caveats: tuple[str, ...] = ()

    def __len__(self) -> int:
        return self.years.size

    def where(self, keep: Flags) -> "Transitions":
        return Transitions(self.years[keep], self.start[keep], self.growth[keep], self.climate[keep])

    def simulated(self, growth: Growth, shape: tuple[int, ...]) -> Floats:
        """Paths in place of `start`, as logs relative to its largest value. After a gap they start from the count."""
        logs, restarts = np.log(self.start / self.start.max()), np.diff(self.years) != 1

        def change(row: int, paths: Floats) -> Floats:
            return logs[row + 1] - paths if restarts[row] else growth(row, paths)

        return simulate_log_sizes(np.full(shape, logs[0]), len(self) - 1, change)


def transitions_of(series: Series, climate: Climate) -> Transitions:
    first = series.transition_starts()
    years, start, end = series.years[first + 1], series.counts[first], series.counts[first + 1]
    effect = climate.acting_on(years)
    positive, measured = (start > 0) & (end > 0), np.isfinite(effect)
    used = positive & measured
    if used.sum() < FEWEST_TRANSITIONS <= positive.sum():
        raise DataError(
            f"{series.name} was counted from {series.years[0]} to {series.years[-1]} and {climate.name} measured from "
            f"{climate.years[0]} to {climate.years[-1]}. They share {usable_changes(int(used.sum()))}, "
            f"and at least {FEWEST_TRANSITIONS} are needed."
        )
    caveats = list(check_transitions(int(used.sum()), series.name, series.years))
    if series.counts.max() > 1e100 or start[used].min() < 1e-100:
        raise DataError(f"{series.name} holds a value too large or too small to be a count.")
    uncounted = np.setdiff1d(np.arange(series.years[0], series.years[-1]), series.years)
    for left_out, why in (
        (uncounted, "Changes across the years without a count were left out: {}."),
        (years[~positive], "Changes to or from a count of zero cannot be used, which leaves out those into {}."),
    ):
        if left_out.size:
            caveats.append(why.format(describe_years(left_out.tolist())))
    caveats[:0] = weather_caveats(climate, years[positive], "left out")
    return Transitions(years[used], start[used], np.log(end[used] / start[used]), effect[used], tuple(caveats))


def turned_weather(climate: Climate, data: Transitions) -> tuple[Ints, Floats]:
    """Each shift of the record, with its ends joined, and E for each change then. The middle shift is zero.

    Turning keeps the runs of cold and mild winters, which a shuffle would break.
    """
    shifts = np.arange(climate.years.size) - climate.years.size // 2
    at = np.searchsorted(climate.years, data.years - climate.lag)
    return shifts, climate.standardised[(at + shifts[:, None]) % shifts.size]


def weather_caveats(climate: Climate, years: Ints, treatment: str) -> tuple[str, ...]:
    """For a fit to the changes into these years. `treatment` is what it does with those that lack their weather."""
    caveats = []
    if isinstance(climate.season, Window):
        caveats.append(
            "If a search of these same counts picked this window, go by that search's own test and interval."
        )
    if (unmeasured := years[np.isnan(climate.acting_on(years))]).size:
        caveats.append(f"Years without measured weather are {treatment}: {describe_years(unmeasured.tolist())}.")
    return tuple(caveats)
