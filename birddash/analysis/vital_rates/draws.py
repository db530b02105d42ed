"""Draws of the model's parameters."""

from dataclasses import dataclass, fields
from itertools import combinations
from typing import Literal, Self

import numpy as np

from birddash.data.arrays import Floats
from birddash.data.kinds import CORRELATION_NAMES, RATE_NAMES

Sampler = Literal["laplace", "hmc"]


@dataclass(frozen=True, eq=False)
class Draws:
    """The last axis runs over the draws, one chain after another."""

    levels: Floats  # the three linear predictors at n = 1
    slopes: Floats
    sds: Floats
    correlations: Floats
    recapture: Floats
    links: Floats  # each year's rates on their link scales: (rate, year, draw)

    def thinned(self, size: int) -> Self:
        """At most this many, evenly spaced."""
        total = self.recapture.size
        kept = np.linspace(0, total - 1, min(size, total)).round().astype(int)
        return type(self)(*(getattr(self, each.name)[..., kept] for each in fields(self)))

    def named(self, rates: tuple[str, ...]) -> dict[str, Floats]:
        """The reported parameters that concern only these rates. Intercepts are at n = 0."""
        found: dict[str, Floats] = {}
        for rate, level, slope, sd in zip(RATE_NAMES, self.levels, self.slopes, self.sds, strict=True):
            if rate in rates:
                found |= {f"{rate}_intercept": level - slope, f"{rate}_slope": slope, f"{rate}_sd": sd}
        for name, pair, values in zip(CORRELATION_NAMES, combinations(RATE_NAMES, 2), self.correlations, strict=True):
            if set(pair) <= set(rates):
                found[name] = values
        return found | ({"recapture": self.recapture} if "adult" in rates else {})
