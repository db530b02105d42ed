"""Simulated paths, summarised as a fan of quantiles."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from birddash.data.arrays import Flags, Floats, Ints

LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)
EXTRAPOLATING = 0.25  # a year is marked when this share of the paths meet conditions beyond any in the fit


@dataclass(frozen=True)
class Quantiles:
    """The simulated paths in one year.

    Attributes
    ----------
    q025, q25, q50, q75, q975
        The 2.5%, 25%, 50%, 75% and 97.5% quantiles.
    """

    q025: float
    q25: float
    q50: float
    q75: float
    q975: float


@dataclass(frozen=True)
class Fan:
    """The median of simulated paths, with their 50% and 95% bands, in each year.

    Attributes
    ----------
    label
        What was simulated.
    years
        The years, which the arrays follow.
    q025, q25, q50, q75, q975
        The 2.5%, 25%, 50%, 75% and 97.5% quantiles.
    final
        The quantiles of the last year.
    outside
        Each year's share of paths whose climate lies beyond the range in the fit. Zero without climate.
    """

    label: str
    years: Ints
    q025: Floats
    q25: Floats
    q50: Floats
    q75: Floats
    q975: Floats
    final: Quantiles
    outside: Floats

    @classmethod
    def of(cls, label: str, years: Ints, bands: Floats, outside: Floats | None = None) -> Self:
        """From quantiles as `LEVELS` × years. A shorter `outside` belongs to the last years."""
        q025, q25, q50, q75, q975 = np.ascontiguousarray(bands)
        padded = np.zeros(len(years)) if outside is None else np.pad(outside, (len(years) - outside.size, 0))
        return cls(label, years, q025, q25, q50, q75, q975, Quantiles(*bands[:, -1].tolist()), padded)

    @property
    def extrapolating(self) -> Flags:
        return self.outside >= EXTRAPOLATING

    def coverage(self, years: Ints, observed: Floats) -> tuple[float, float]:
        """The shares of these observations, all in years of the fan, that lie inside its 95% and its 50% band."""
        at = np.searchsorted(self.years, years)
        wide = (self.q025[at] <= observed) & (observed <= self.q975[at])
        narrow = (self.q25[at] <= observed) & (observed <= self.q75[at])
        return float(wide.mean()), float(narrow.mean())


def quantiles(draws: NDArray[Any], levels: Sequence[float] | Floats = LEVELS) -> Floats:
    """As `np.quantile` along the last axis, with the levels first. Sorting is several times quicker than it."""
    ordered, at = np.sort(draws), np.multiply(levels, draws.shape[-1] - 1)
    low, high = ordered[..., np.floor(at).astype(int)], ordered[..., np.ceil(at).astype(int)]
    return np.moveaxis(low + (high - low) * (at % 1), -1, 0)


def default_threshold(size: float, whole: bool) -> float:
    """Half of a size to two digits, and no fraction of a bird where whole birds are counted."""
    half = float(f"{size / 2:.2g}")
    return float(max(round(half), 1)) if whole else half


def fan_of(label: str, years: Ints, paths: Floats) -> Fan:
    """Summarise paths × years that are all in memory. For many paths, see `simulate_in_chunks`."""
    return Fan.of(label, years, quantiles(paths.T))
