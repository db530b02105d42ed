"""Simulated paths, summarised as a fan."""

from dataclasses import dataclass

import numpy as np

from birddash.data.arrays import Flags, Floats, Ints

LEVELS = np.array([0.025, 0.25, 0.5, 0.75, 0.975])
EXTRAPOLATING = 0.25  # a year is marked when this share of the paths meet a climate beyond any in the fit


@dataclass(frozen=True)
class Quantiles:
    q025: float
    q25: float
    q50: float
    q75: float
    q975: float


@dataclass(frozen=True)
class Fan:
    """The median with its 50% and 95% bands in each year. `final` is the last year."""

    label: str
    years: Ints
    q025: Floats
    q25: Floats
    q50: Floats
    q75: Floats
    q975: Floats
    final: Quantiles
    outside: Floats  # each year's share of paths whose climate lies beyond the range in the fit

    @property
    def extrapolating(self) -> Flags:
        return self.outside >= EXTRAPOLATING


def fan_of(label: str, years: Ints, paths: Floats, outside: Floats | None = None) -> Fan:
    """Summarise paths × years. A shorter `outside` belongs to the last years, as when the first is the start."""
    ordered = np.sort(paths.T, axis=1)  # several times quicker than np.quantile's partitions
    at = LEVELS * (len(paths) - 1)
    below = at.astype(int)
    low, high = ordered[:, below], ordered[:, np.minimum(below + 1, len(paths) - 1)]
    q025, q25, q50, q75, q975 = bands = np.ascontiguousarray((low + (high - low) * (at - below)).T)
    outside = np.zeros(0) if outside is None else outside
    padded = np.pad(outside, (len(years) - outside.size, 0))
    return Fan(label, years, q025, q25, q50, q75, q975, Quantiles(*bands[:, -1].tolist()), padded)


def share_outside(climate: Floats, fitted: Floats) -> Floats:
    """For E as paths × years, each year's share beyond the range of the E that a model was fitted to."""
    return ((climate < fitted.min() - 1e-9) | (climate > fitted.max() + 1e-9)).mean(axis=0)


def band_coverage(fan: Fan, years: Ints, observed: Floats) -> tuple[float, float]:
    """The shares of these observations, all in years of the fan, that lie inside its 95% and its 50% band."""
    at = np.searchsorted(fan.years, years)
    wide = (fan.q025[at] <= observed) & (observed <= fan.q975[at])
    narrow = (fan.q25[at] <= observed) & (observed <= fan.q75[at])
    return float(wide.mean()), float(narrow.mean())
