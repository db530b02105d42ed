"""What the synchrony analysis gives."""

from dataclasses import dataclass

from birddash.analysis.core.readable import Result
from birddash.analysis.results import Interval, bulk
from birddash.data.arrays import Floats

Curve = tuple[float | None, ...]  # a value for each threshold
Band = tuple[Interval | None, ...]

ENOUGH_PAIRS = 400


@dataclass(frozen=True)
class SynchronyIntervals:
    """The 95% intervals of the fields of `Synchrony` that have the same names.

    Attributes
    ----------
    scale_km
        An end that reaches the shortest or longest scale is None.
    rho0, rho_inf, mean_correlation
        An interval for each threshold, or None where there is no estimate.
    slope, rise
        None where there is no estimate.
    true_rho0
        With an unknown counting error, only its end nearer to zero is known.
    """

    scale_km: Interval
    rho0: Band
    rho_inf: Band
    mean_correlation: Band
    slope: Interval | None
    rise: Interval | None
    true_rho0: Interval | None


@dataclass(frozen=True)
class NoiseCheck:
    """What Poisson counts give when true synchrony is the same at every size.

    Attributes
    ----------
    simulations
        The number of simulated surveys.
    rho0, slope, rise
        Their means, as in `Synchrony`.
    intervals, rise_interval
        The ranges that hold 95% of them, for "rho0" and for the rise.
    """

    simulations: int
    rho0: Curve
    slope: float | None
    rise: float | None
    intervals: dict[str, Band]
    rise_interval: Interval | None


@dataclass(frozen=True)
class DistanceBins:
    """All pairs in bins of distance, and the fitted curve. A band is a row of lows and a row of highs.

    Attributes
    ----------
    km, pairs, correlation, band
        Each bin's mean distance, number of pairs, mean correlation and 95% band.
    curve_km, curve, curve_band
        Distances, and the fitted correlation at each with its band.
    """

    km: Floats
    pairs: Floats
    correlation: Floats
    band: Floats
    curve_km: Floats
    curve: Floats
    curve_band: Floats


@dataclass(frozen=True)
class Synchrony(Result):
    """One species' synchrony, from `estimate_synchrony`. The fit is ρ(z) = ρ∞ + (ρ0 − ρ∞)·exp(−z/l) at distance z.

    Attributes
    ----------
    species
        Its name.
    sites, years
        The number of sites in any pair, and the first and last year with a count.
    scale_km
        The spatial scale l.
    thresholds, pairs
        The mean counts that a pair's smaller site must reach, and the number of pairs that reach each.
    rho0, rho_inf, mean_correlation
        At each threshold, the correlation at zero distance, far away, and over all pairs. None where pairs are too few.
    flags
        For each threshold, why its ρ0 deserves doubt.
    slope, rise
        The slope of ρ0 on the threshold, per bird, and that times the span of the thresholds, which compares across
        species.
    true_rho0
        The correlation of neighbours' true sizes, over all pairs. The others are those of the counts, which counting
        error lowers. None unless that error is given.
    intervals
        The 95% intervals.
    noise_check
        What counting noise alone would give.
    reasons
        Why a field is None, under its name.
    caveats
        What to keep in mind when reading the result, as sentences.
    by_distance
        All pairs in bins of distance, with the fitted curve.

    Examples
    --------
    >>> from birddash.analysis import estimate_synchrony
    >>> study = example("woodland-survey")
    >>> found = estimate_synchrony(study.survey.counts("Parus major"), study.positions, noise_check=False)
    >>> len(found.rho0) == len(found.thresholds) == len(found.intervals.rho0)
    True
    """

    species: str
    sites: int
    years: tuple[int, int]
    scale_km: float
    thresholds: tuple[float, ...]
    pairs: tuple[int, ...]
    rho0: Curve
    rho_inf: Curve
    mean_correlation: Curve
    flags: tuple[tuple[str, ...], ...]
    slope: float | None
    rise: float | None
    true_rho0: float | None
    intervals: SynchronyIntervals
    noise_check: NoiseCheck | None
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    by_distance: DistanceBins = bulk()

    @property
    def trend(self) -> int:
        """1 or −1 where the slope's interval lies above or below zero, else 0."""
        low, high = self.intervals.slope or (None, None)
        return 0 if low is None or high is None else (low > 0) - (high < 0)

    @property
    def beyond_noise(self) -> bool | None:
        """Whether the rise is steeper than in 97.5% of the noise check's surveys."""
        span = self.noise_check.rise_interval if self.noise_check else None
        return None if self.rise is None or span is None or span[1] is None else self.rise > span[1]


@dataclass(frozen=True)
class SurveySynchrony(Result):
    """The synchrony of several species, from `survey_synchrony`.

    Attributes
    ----------
    species
        Each species' result.
    refused
        Why a species has none.

    Examples
    --------
    >>> from birddash.analysis import survey_synchrony
    >>> study = example("woodland-survey")
    >>> found = survey_synchrony([study.survey.counts("Parus major")], study.positions)
    >>> found.species["Parus major"].sites, found.refused
    (45, {})
    """

    species: dict[str, Synchrony]
    refused: dict[str, str]
