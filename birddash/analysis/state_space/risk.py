"""The chance of falling below a threshold."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from birddash.analysis.state_space.draws import Followed, posteriors_of
from birddash.data import DataError, Series
from birddash.data.arrays import Floats


@dataclass(frozen=True)
class Decline:
    """The chance that the true size falls below a threshold.

    Attributes
    ----------
    threshold
        In the unit of the counts.
    already
        The chance that it lay below in the year of the last count.
    chance
        The chance that it lies below in at least one of the years forecast.
    by_year
        That chance, up to each year.
    """

    threshold: float
    already: float
    chance: float
    by_year: dict[int, float]

    @classmethod
    def of(cls, sizes: Floats, threshold: float, last_year: int) -> Self:
        """From paths of the true size, as years × draws, that start in `last_year`."""
        below = sizes < threshold
        fallen = np.logical_or.accumulate(below[1:]).mean(axis=1).tolist()
        return cls(threshold, float(below[0].mean()), fallen[-1], dict(enumerate(fallen, last_year + 1)))


def risks_below(
    populations: Sequence[Series],
    threshold: ArrayLike,
    ahead: int = 10,
    census_cv: float | None = None,
    *,
    seed: int = 1,
) -> list[Decline | None]:
    """The `below_threshold` of `fit_state_space` for each of many populations, and None for one that it refuses."""
    followed, thresholds = {}, np.broadcast_to(threshold, len(populations)).tolist()
    for place, series in enumerate(populations):
        with suppress(DataError):
            followed[place] = Followed.of(series, census_cv)
    places, risks = list(followed), dict[int, Decline]()
    for at, posterior in posteriors_of(list(followed.values()), seed):
        risks[places[at]] = Decline.of(posterior.future_sizes(ahead), thresholds[places[at]], int(posterior.years[-1]))
    return [risks.get(place) for place in range(len(populations))]
