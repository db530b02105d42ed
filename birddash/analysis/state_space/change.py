"""The change over three generations, by which the IUCN's criterion A judges a decline."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.fans import quantiles
from birddash.analysis.results import Interval, bulk
from birddash.analysis.state_space.draws import CoursePosterior
from birddash.data import DataError
from birddash.data.arrays import Floats

IUCN_THRESHOLDS = {"over_30": 0.3, "over_50": 0.5, "over_80": 0.8}
CATEGORIES = {"LC": "Least Concern", "VU": "Vulnerable", "EN": "Endangered", "CR": "Critically Endangered"}
SHORTEST_PERIOD = 10
_LONGEST_GENERATION = 100
_SPREAD = (np.arange(200) + 0.5) / 200


@dataclass(frozen=True)
class Change:
    """The change of the level over three generations up to the last count. Passing ups and downs do not count.

    Attributes
    ----------
    years
        Three generations, rounded, and at least 10 years. Fewer for a population that was founded within them.
    generation_time
        In years, or None, and then the period is ten years.
    change
        The proportional change: −0.3 is a decline of 30%.
    probability
        The chances of a decline past the thresholds of the IUCN's criterion A2: `over_30`, `over_50` and `over_80`.
    category
        The same as the chances of `LC`, `VU`, `EN` and `CR`, which sum to 1.
    extrapolated
        Whether the period begins before the counts, so that its first years were simulated backwards.
    intervals, caveats
        The 95% interval of `change`, and sentences on what the figure is not.
    spread
        Evenly spaced quantiles of the change, for a figure.
    """

    years: int
    generation_time: float | None
    change: float
    probability: dict[str, float]
    category: dict[str, float]
    extrapolated: bool
    intervals: dict[str, Interval]
    caveats: tuple[str, ...]
    spread: Floats = bulk()


def change_years(generation_time: float | None) -> int:
    if generation_time is not None and not 0 < generation_time <= _LONGEST_GENERATION:
        raise DataError(f"The generation time is a number of years above zero, and at most {_LONGEST_GENERATION}.")
    return max(round(3 * (generation_time or 0)), SHORTEST_PERIOD)


def change_of(level: Floats, generation_time: float | None, years_seen: int) -> Change:
    """From draws of the level as years × draws, which end now. The counts span `years_seen`."""
    years, caveats = change_years(generation_time), []
    existed = np.flatnonzero(level.any(axis=1))
    if (age := int(len(level) - 1 - existed[0])) < years:
        caveats.append(f"The population is younger than {years} years, so the period starts when it was founded.")
        years = age
    start = level[-1 - years]
    change = np.divide(level[-1], start, out=np.zeros(start.size), where=start > 0) - 1
    if years > years_seen:
        caveats.append(f"The counts span {years_seen} of these {years} years. The others are simulated backwards.")
    if generation_time is None:
        caveats.append(
            "The generation time is unknown, so the period is the shortest that the IUCN uses. For a long-lived bird, "
            "three generations are much longer than 10 years."
        )
    caveats.append("This can inform a Red List assessment, but is not one: that is made for a whole species or region.")
    chances = {key: float(np.mean(change < -share)) for key, share in IUCN_THRESHOLDS.items()}
    category = dict(zip(CATEGORIES, (0.0 - np.diff([1, *chances.values(), 0])).tolist(), strict=True))
    low, median, high = quantiles(change, (0.025, 0.5, 0.975)).tolist()
    return Change(
        years,
        generation_time,
        median,
        chances,
        category,
        years > years_seen,
        {"change": (low, high)},
        tuple(caveats),
        quantiles(change, _SPREAD),
    )


def change_in(posterior: CoursePosterior, generation_time: float | None) -> Change:
    """That of one population, with the years before its first count simulated backwards."""
    seen = len(posterior.years) - 1
    _, earlier = posterior.backcast(max(change_years(generation_time) - seen, 0), np.random.default_rng(posterior.seed))
    return change_of(np.vstack([earlier, posterior.level]), generation_time, seen)
