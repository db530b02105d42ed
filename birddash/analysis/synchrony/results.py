"""What the synchrony analysis gives."""

from dataclasses import dataclass

from birddash.analysis.results import Interval, bulk
from birddash.data.arrays import Floats

Curve = tuple[float | None, ...]  # a value for each threshold
Band = tuple[Interval | None, ...]

ENOUGH_PAIRS = 400


@dataclass(frozen=True)
class SynchronyIntervals:
    scale_km: Interval
    rho0: Band
    rho_inf: Band
    mean_correlation: Band
    slope: Interval | None
    rise: Interval | None


@dataclass(frozen=True)
class NoiseCheck:
    """What Poisson counts give when true synchrony is the same at every size. The intervals span the simulations."""

    simulations: int
    rho0: Curve
    slope: float | None
    rise: float | None
    intervals: dict[str, Band]
    rise_interval: Interval | None


@dataclass(frozen=True)
class DistanceBins:
    """All pairs in bins of distance, and the fitted curve. A band is a row of lows and a row of highs, if any."""

    km: Floats
    pairs: Floats
    correlation: Floats
    band: Floats
    curve_km: Floats
    curve: Floats
    curve_band: Floats


@dataclass(frozen=True)
class Synchrony:
    species: str
    sites: int
    years: tuple[int, int]
    scale_km: float
    thresholds: tuple[float, ...]
    pairs: tuple[int, ...]
    rho0: Curve
    rho_inf: Curve
    mean_correlation: Curve
    flags: tuple[tuple[str, ...], ...]  # for each threshold, why its ρ0 deserves doubt
    slope: float | None  # of ρ0 on the threshold, per bird
    rise: float | None  # the slope times the span of the thresholds, which compares across species
    intervals: SynchronyIntervals | None
    noise_check: NoiseCheck | None
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    by_distance: DistanceBins = bulk()

    @property
    def trend(self) -> int:
        """1 or −1 where the slope's interval lies above or below zero, else 0."""
        low, high = (self.intervals.slope if self.intervals else None) or (None, None)
        return 0 if low is None or high is None else (low > 0) - (high < 0)

    @property
    def beyond_noise(self) -> bool | None:
        """Whether the rise is steeper than in 97.5% of the noise check's surveys."""
        span = self.noise_check.rise_interval if self.noise_check else None
        return None if self.rise is None or span is None or span[1] is None else self.rise > span[1]


@dataclass(frozen=True)
class SurveySynchrony:
    species: dict[str, Synchrony]
    refused: dict[str, str]
