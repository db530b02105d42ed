"""The weather of every window, on the transitions that all windows can use."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from birddash.analysis.climate.transitions import Transitions, transitions_of
from birddash.analysis.rules import counted_in, usable_changes
from birddash.data import Climate, DataError, Dataset, Series
from birddash.data.arrays import Floats, Ints
from birddash.data.climate import is_amount, monthly_variables
from birddash.data.window import FARTHEST_MONTH

FEWEST_CHANGES = 6  # AICc needs two more than its four parameters
MOST_VARIABLES = 12
_LEAST_OVERLAP = 0.8  # of the best-covered variable's transitions, that all variables together must cover
OPENS, CLOSES = (months + 1 for months in np.tril_indices(FARTHEST_MONTH))


@dataclass(frozen=True, eq=False)
class Candidates:
    variables: tuple[str, ...]
    weather: Floats  # (variables · windows) × transitions, with the windows in the order of OPENS and CLOSES
    transitions: Transitions
    caveats: tuple[str, ...]


def candidates_of(series: Series, climate: Dataset, census_month: int, variables: Sequence[str] | None) -> Candidates:
    names, caveats = _variables(climate, variables)
    if not 1 <= census_month <= 12:
        raise DataError("The month of the count is a number from 1 to 12.")
    years = series.years[series.transition_starts() + 1]
    months = {name: _months_before(climate.table, name, years, census_month) for name in names}
    whole = {name: np.isfinite(values).all(axis=0) for name, values in months.items()}
    fullest = max(int(each.sum()) for each in whole.values())
    shared, kept = np.ones(years.size, bool), list[str]()
    for name in sorted(names, key=lambda name: -whole[name].sum()):
        if (shared & whole[name]).sum() >= _LEAST_OVERLAP * fullest:
            shared, kept = shared & whole[name], [*kept, name]
    if left_out := [name for name in names if name not in kept]:
        caveats.append(f"Measured in too few of these years to be searched: {', '.join(left_out)}.")
    if shared.sum() < FEWEST_CHANGES:
        raise DataError(_too_few(series, climate, years.size, int(shared.sum())))
    # A stand-in climate that exists in just those years picks the transitions, by the rules of the other models.
    transitions = transitions_of(series, Climate(kept[0], years[shared], years[shared].astype(float)))
    if len(transitions) < FEWEST_CHANGES:
        raise DataError(_too_few(series, climate, len(transitions), len(transitions)))
    used, kept = np.isin(years, transitions.years), [name for name in names if name in kept]
    weather = np.concatenate([_windows(months[name][:, used], is_amount(name)) for name in kept])
    if np.abs(weather).max() > 1e100:
        raise DataError("The weather holds a value too large to be a measurement.")
    return Candidates(tuple(kept), weather, transitions, (*caveats, *transitions.caveats))


def _variables(climate: Dataset, chosen: Sequence[str] | None) -> tuple[list[str], list[str]]:
    held = monthly_variables(climate)
    if not held:
        raise DataError(
            "The search needs the weather of each month, and this climate has one value a year. Add monthly or daily "
            "weather, or fetch it for the study's place."
        )
    names = list(dict.fromkeys(chosen or held))
    if unknown := [name for name in names if name not in held]:
        raise DataError(
            f"There is no monthly climate variable called “{unknown[0]}”. Choose from: {', '.join(held[:12])}."
        )
    if len(names) > MOST_VARIABLES:
        return names[:MOST_VARIABLES], [f"Only the first {MOST_VARIABLES} of {len(names)} variables were searched."]
    return names, []


def _months_before(table: pd.DataFrame, name: str, years: Ints, census_month: int) -> Floats:
    """Months back (1 to 24) × years. NaN where a month was not measured."""
    record = pd.Series(table[name].to_numpy(float), table["year"].to_numpy() * 12 + table["month"].to_numpy()).dropna()
    wanted = years * 12 + census_month - np.arange(1, FARTHEST_MONTH + 1)[:, None]
    return record.reindex(wanted.ravel()).to_numpy().reshape(wanted.shape)


def _windows(months: Floats, summed: bool) -> Floats:
    back = np.arange(1, FARTHEST_MONTH + 1)
    inside = (CLOSES[:, None] <= back) & (back <= OPENS[:, None])
    totals = inside @ months
    return totals if summed else totals / inside.sum(axis=1, keepdims=True)


def _too_few(series: Series, climate: Dataset, changes: int, covered: int) -> str:
    needed = f"The search needs at least {FEWEST_CHANGES}."
    if changes < FEWEST_CHANGES:
        return f"{series.name} has {usable_changes(changes)}. {needed}{counted_in(series.years)}"
    recorded = climate.table["year"]
    return (
        f"{series.name} was counted from {series.years[0]} to {series.years[-1]}, and the weather runs from "
        f"{recorded.min()} to {recorded.max()}. Only {covered} of its changes from one year to the next have weather "
        f"for all {FARTHEST_MONTH} months before them. {needed}"
    )
