"""One species over its plots: means, the fall of process variance with size, and its split."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.intervals import margin_of_mean, t_interval
from birddash.analysis.rarity.counting_noise import CountingNoise
from birddash.analysis.rarity.linear import robust_line
from birddash.analysis.rarity.split import size_classes, split_variance, unbiased_process_variance
from birddash.analysis.results import Interval, bulk
from birddash.data.arrays import Floats, Ints

FEWEST_PLOTS = 5
_LINE_KEYS = ("slope", "intercept", "noise_slope", "sigma2_e", "sigma2_d")


@dataclass(frozen=True)
class SpeciesRarity:
    """One species over its plots.

    Attributes
    ----------
    plots
        How many were fitted.
    mean_size, mean_sigma2_p, mean_extinction_risk
        The means over plots of the mean count, the process variance and the risk.
    real_variance
        The mean of the plots' unbiased process variances, which holds no counting error and can be below zero.
    total_abundance
        The one that was given, or else the survey's own total.
    slope, intercept, noise_slope
        The line of log process variance on log mean count, and the slope that counting noise alone gives at the same
        plots.
    sigma2_e, sigma2_d
        The environmental and the demographic variance, from σp² = σe² + σd²/N.
    noise_ratio
        The process variance over that of counting noise alone, as a geometric mean.
    intervals
        The 95% interval of each estimate, under its name. None is an open end.
    reasons
        Why a field is None, under its name.
    classes
        For classes of size, rows of harmonic mean size, mean unbiased σp², the half-width of its interval, and plots.
        Empty where there is no line.
    """

    plots: int
    mean_size: float
    mean_sigma2_p: float
    mean_extinction_risk: float
    real_variance: float
    total_abundance: float | None
    slope: float | None
    intercept: float | None
    noise_slope: float | None
    sigma2_e: float | None
    sigma2_d: float | None
    noise_ratio: float
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    classes: Floats = bulk()


def summarise_species(
    counts: Floats, sigma2_p: Floats, risk: Floats, total: float, noise: CountingNoise
) -> SpeciesRarity:
    """The arrays have a row for each plot. `total` is NaN where it is not known."""
    size, classes = counts.mean(axis=1), np.empty(0)
    typical_noise = noise.at(size)
    excess = np.log(sigma2_p / typical_noise)
    found: dict[str, float | None] = dict.fromkeys(_LINE_KEYS)
    intervals: dict[str, Interval] = {}
    reasons = {"total_abundance": "It is not given."} if np.isnan(total) else {}
    if size.size > 2:
        means = {"mean_size": size, "mean_sigma2_p": sigma2_p, "mean_extinction_risk": risk}
        intervals |= {name: _mean_interval(values) for name, values in means.items() if values.any()}
        if ends := intervals.get("mean_extinction_risk"):
            intervals["mean_extinction_risk"] = ends[0], min(ends[1] or 1, 1)
        margin = margin_of_mean(excess)
        intervals["noise_ratio"] = float(np.exp(excess.mean() - margin)), float(np.exp(excess.mean() + margin))
    if size.size < FEWEST_PLOTS or np.ptp(np.log(size)) < 0.05:
        reasons |= dict.fromkeys(_LINE_KEYS, f"A line needs {FEWEST_PLOTS} plots that differ in size.")
    else:
        even = np.ones(size.size)
        line, split = robust_line(np.log(size), np.log(sigma2_p), even), split_variance(counts)
        names = "intercept", "slope", "sigma2_e", "sigma2_d"
        for name, value, margin in zip(names, *np.hstack([line, split]).tolist(), strict=True):
            is_variance = name.startswith("sigma2")
            if is_variance and value < 0:
                reasons[name] = "The fitted value is below zero, which no variance can be."
            else:
                found[name] = value
            if not is_variance or value + margin > 0:
                intervals[name] = None if is_variance and value < margin else value - margin, value + margin
        found["noise_slope"] = float(robust_line(np.log(size), np.log(typical_noise), even)[0][1])
        classes = size_classes(counts)
    return SpeciesRarity(
        plots=size.size,
        mean_size=float(size.mean()),
        mean_sigma2_p=float(sigma2_p.mean()),
        mean_extinction_risk=float(risk.mean()),
        real_variance=float(unbiased_process_variance(counts).mean()),
        total_abundance=None if np.isnan(total) else float(total),
        noise_ratio=float(np.exp(excess.mean())),
        intervals=intervals,
        reasons=reasons,
        classes=classes,
        **found,
    )


def common_slope(x: Floats, y: Floats, species: Ints) -> tuple[float, Interval] | None:
    """The one slope of lines that each have their own species' intercept, with an interval as in `robust_line`."""
    groups = np.unique(species, return_inverse=True)[1]
    counts = np.bincount(groups)
    x, y = (values - (np.bincount(groups, values) / counts)[groups] for values in (x, y))
    freedom = x.size - counts.size - 1
    if freedom < FEWEST_PLOTS - 2 or np.ptp(x) < 0.05:
        return None
    slope, influence = float(x @ y / (x @ x)), x / (x @ x)
    leverage = 1 / counts[groups] + influence * x
    error = np.linalg.norm(influence * (y - slope * x) / np.maximum(1 - leverage, 1e-3))
    return slope, t_interval(slope, float(error), freedom)


def _mean_interval(values: Floats) -> Interval:
    """Symmetric on a log scale, as suits skewed values that cannot be negative."""
    mean = float(values.mean())
    factor = float(np.exp(margin_of_mean(values / mean)))
    return mean / factor, mean * factor
