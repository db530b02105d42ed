"""Synchrony of one species, or of every species in a survey."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import scipy

from birddash.analysis.results import Interval, Progress, no_progress
from birddash.analysis.rules import COMFORTABLE_TRANSITIONS
from birddash.analysis.synchrony.decay import Decay, scale_grid, slope_weights
from birddash.analysis.synchrony.noise import simulate_rho0
from birddash.analysis.synchrony.pairs import FEWEST_SHARED, Network, Pairs
from birddash.analysis.synchrony.resampling import Resampling
from birddash.analysis.synchrony.results import (
    ENOUGH_PAIRS,
    Band,
    Curve,
    DistanceBins,
    NoiseCheck,
    SurveySynchrony,
    Synchrony,
    SynchronyIntervals,
)
from birddash.analysis.synchrony.sums import Sums
from birddash.data.arrays import Floats, Ints
from birddash.data.errors import DataError
from birddash.data.survey import Positions, SiteCounts

MOST_THRESHOLDS = 20
_THRESHOLD_QUANTILES = (0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.9)
_BIN_QUANTILES = (0.02, 0.05, 0.1, 0.17, 0.26, 0.36, 0.48, 0.6, 0.73, 0.86)  # finer where correlation falls fastest
_FEWEST_PAIRS = 3


def estimate_synchrony(
    counts: SiteCounts,
    positions: Positions,
    thresholds: Sequence[float] | None = None,
    *,
    bootstrap: bool = True,
    noise_check: bool = True,
    seed: int = 1,
    progress: Progress = no_progress,
) -> Synchrony:
    """Fit correlation against distance, among the pairs of sites whose smaller one reaches each threshold.

    Sæther et al. (2011), Fig. 4. The scale of the decay is chosen once, on all pairs. The thresholds are quantiles
    of the pairs' sizes unless given.
    """
    network = Network.of(counts, positions)
    pairs = _usable_pairs(network, counts.species)
    limits = _checked(thresholds) if thresholds else _default_thresholds(network.sizes[pairs.smaller])
    leading = network.sites_reaching(limits)
    ends = pairs.among(leading)
    edges = _bin_edges(pairs.km)
    changes = network.changes if bootstrap else None
    # Row 0 holds all pairs, whatever the lowest threshold.
    sums = Sums.gather(pairs, np.r_[pairs.km.size, ends], scale_grid(pairs.km), edges, changes, _part(progress, 0, 0.5))

    rng = np.random.default_rng(seed)
    products = sums.products[None]  # the data, then their resamples
    resampling = Resampling.of(sums, network.changes, rng) if bootstrap else None
    if resampling:
        products = np.concatenate([products, resampling.products()])
    best, fits = sums.fit(products)
    scale_km = float(sums.scales[best[0]])
    rho0, rho_inf = (np.where(ends >= _FEWEST_PAIRS, each[:, 1:], np.nan) for each in (fits.rho0, fits.rho_inf))
    fitted = np.flatnonzero(np.isfinite(rho0[0]))
    slope, rise = _slopes(rho0, limits, fitted)

    intervals = None
    if resampling:
        pulls = resampling.pulls(best[0])
        intervals = SynchronyIntervals(
            scale_km=_scale_interval(sums.scales, best),
            rho0=_ends(resampling.curve_band(rho0, pulls.rho0[:, 1:])),
            rho_inf=tuple(map(_symmetric, rho_inf.T)),
            mean_correlation=_ends(resampling.band(fits.mean[0, 1:], pulls.mean[:, 1:]).clip(-1, 1)),
            slope=_percentiles(slope),
            rise=_percentiles(rise),
        )
    noise, reasons = None, _reasons(rho0[0], slope[0], bootstrap, noise_check)
    if noise_check:
        try:
            simulated = simulate_rho0(network, pairs, leading, scale_km, rng, _part(progress, 0.5, 1))
            noise = _noise_check(simulated, limits, fitted)
        except DataError as reason:
            reasons["noise_check"] = str(reason)
    years = network.years[np.isfinite(network.counts).any(axis=0)]
    result = Synchrony(
        species=counts.species,
        sites=int(np.count_nonzero(np.bincount(np.concatenate([pairs.smaller, pairs.larger])))),
        years=(int(years[0]), int(years[-1])),
        scale_km=scale_km,
        thresholds=tuple(limits.tolist()),
        pairs=tuple(ends.tolist()),
        rho0=_curve(rho0[0]),
        rho_inf=_curve(rho_inf[0]),
        mean_correlation=_curve(fits.mean[0, 1:]),
        flags=tuple(map(_flags, ends, rho0[0])),
        slope=_curve(slope[:1])[0],
        rise=_curve(rise[:1])[0],
        intervals=intervals,
        noise_check=noise,
        reasons=reasons,
        caveats=(),
        by_distance=_by_distance(pairs, edges, sums, resampling, fits, best),
    )
    return replace(result, caveats=tuple(_caveats(result, network, pairs, sums.scales)))


def survey_synchrony(
    species: Sequence[SiteCounts],
    positions: Positions,
    thresholds: Sequence[float] | None = None,
    *,
    seed: int = 1,
    progress: Progress = no_progress,
) -> SurveySynchrony:
    """Each species' synchrony. One that is refused is listed with the reason, and the rest go on."""
    if thresholds:
        _checked(thresholds)
    found, refused = {}, {}
    for index, counts in enumerate(species):
        own = _part(progress, index / len(species), (index + 1) / len(species), counts.species)
        try:
            found[counts.species] = estimate_synchrony(counts, positions, thresholds, seed=seed, progress=own)
        except DataError as refusal:
            refused[counts.species] = str(refusal)
    if not found:
        reason = next(iter(refused.values()), "The survey has no species.")
        raise DataError(reason if len(refused) < 2 else f"No species can be analysed. For example: {reason}")
    return SurveySynchrony(found, refused)


def _part(progress: Progress, start: float, end: float, stage: str = "") -> Progress:
    return lambda own_stage, done: progress(stage or own_stage, start + done * (end - start))


def _usable_pairs(network: Network, species: str) -> Pairs:
    pairs = Pairs.of(network.changes, network.km)
    if pairs.km.size < _FEWEST_PAIRS:
        raise DataError(
            f"{species}: synchrony needs {_FEWEST_PAIRS} pairs of sites that both vary and that share {FEWEST_SHARED} "
            f"changes from one year to the next between counts above zero. There are {pairs.km.size}."
        )
    if np.ptp(pairs.km) <= 1e-3 * pairs.km.max():
        raise DataError(f"{species}: all pairs of sites are equally far apart, so distance can explain nothing.")
    return pairs


def _checked(thresholds: Sequence[float]) -> Floats:
    limits = np.unique(np.asarray(thresholds, dtype=float))
    if limits.size > MOST_THRESHOLDS or not ((limits >= 0) & (limits < 1e15)).all():
        raise DataError(f"Give at most {MOST_THRESHOLDS} thresholds, each a mean count of zero or more.")
    return limits


def _default_thresholds(pair_sizes: Floats) -> Floats:
    """Rounded down to three digits. Where several would keep the same pairs, the quantiles are equal too."""
    quantiles = np.quantile(pair_sizes, _THRESHOLD_QUANTILES, method="lower")
    step = 10 ** (np.floor(np.log10(quantiles)) - 2)
    return np.unique([float(f"{value:.3g}") for value in np.floor(quantiles / step + 1e-10) * step])


def _bin_edges(km: Floats) -> Floats:
    """Upper ends of all bins but the last. Each is a pair's own distance, so that no bin is empty."""
    shares = _BIN_QUANTILES if km.size >= ENOUGH_PAIRS else (0.15, 0.35, 0.55, 0.78)
    edges = np.unique(np.quantile(km, shares, method="lower"))
    return edges[edges < km.max()]


def _slopes(rho0: Floats, thresholds: Floats, fitted: Ints) -> tuple[Floats, Floats]:
    """For each row of ρ0, its slope on the thresholds and its rise over them."""
    weights = slope_weights(thresholds, fitted)
    if weights is None:
        return np.full(len(rho0), np.nan), np.full(len(rho0), np.nan)
    slope = rho0[:, fitted] @ weights
    return slope, slope * np.ptp(thresholds[fitted])


def _curve(values: Floats) -> Curve:
    return tuple(value if math.isfinite(value) else None for value in values.tolist())


def _ends(band: Floats) -> Band:
    return tuple(None if math.isnan(low) else (low, high) for low, high in band.T.tolist())


def _percentiles(draws: Floats) -> Interval | None:
    """The first draw is the estimate itself."""
    if np.isnan(draws[0]):
        return None
    low, high = np.quantile(draws[np.isfinite(draws)], [0.025, 0.975])
    return float(min(low, draws[0])), float(max(high, draws[0]))


def _symmetric(draws: Floats) -> Interval | None:
    """For ρ∞, which a long scale throws far down in some resamples: percentiles would leave its upper end short."""
    if np.isnan(draws[0]):
        return None
    margin = np.nanquantile(np.abs(draws - draws[0]), 0.95)
    return float(draws[0] - margin), float(draws[0] + margin)


def _scale_interval(scales: Floats, best: Ints) -> Interval:
    """An end that reaches the end of the grid is open."""
    low, high = np.quantile(best, [0.025, 0.975], method="nearest")
    return float(scales[low]) if low > 0 else None, float(scales[high]) if high < scales.size - 1 else None


def _noise_check(rho0: Floats, thresholds: Floats, fitted: Ints) -> NoiseCheck:
    slope, rise = _slopes(rho0, thresholds, fitted)
    means, spans = zip(*map(_mean_and_span, [*rho0.T, slope, rise]), strict=True)
    if all(mean is None for mean in means):
        raise DataError("Poisson counts this small hold too many zeros to be correlated.")
    return NoiseCheck(len(rho0), means[:-2], means[-2], means[-1], {"rho0": spans[:-2]}, spans[-1])


def _mean_and_span(draws: Floats) -> tuple[float | None, Interval | None]:
    """Student's prediction interval, since a large survey is simulated too few times for percentiles."""
    known = draws[np.isfinite(draws)]
    if known.size < draws.size / 2:
        return None, None
    margin = scipy.special.stdtrit(known.size - 1, 0.975) * known.std(ddof=1) * np.sqrt(1 + 1 / known.size)
    return float(known.mean()), (float(known.mean() - margin), float(known.mean() + margin))


def _by_distance(
    pairs: Pairs, edges: Floats, sums: Sums, resampling: Resampling | None, fits: Decay, best: Ints
) -> DistanceBins:
    def curves(decay: Decay, scales: Floats) -> Floats:
        near, far = decay.rho0[:, :1], decay.rho_inf[:, :1]
        return far + (near - far) * np.exp(-km / scales[:, None])

    bins = np.searchsorted(edges, pairs.km)
    counts, weights = np.bincount(bins).astype(float), sums.terms[0, sums.bins]
    centres, means = np.bincount(bins, pairs.km) / counts, sums.products[0, sums.bins] / weights
    km = np.linspace(0, 1, 40) ** 2 * centres[-1] * 1.1
    drawn = curves(fits, sums.scales[best])
    band = curve_band = np.empty((2, 0))
    if resampling:
        band = resampling.band(means, resampling.influence[:, 0, sums.bins] / weights).clip(-1, 1)
        curve_band = resampling.curve_band(drawn, curves(resampling.pulls(best[0]), sums.scales[best[:1]]))
    return DistanceBins(centres, counts, means, band, km, drawn[0], curve_band)


def _flags(pairs: int, rho0: float) -> tuple[str, ...]:
    doubts = {f"under {ENOUGH_PAIRS} pairs": pairs < ENOUGH_PAIRS, "ρ0 outside −1 to 1": abs(rho0) > 1}
    return tuple(doubt for doubt, holds in doubts.items() if holds)


def _reasons(rho0: Floats, slope: float, bootstrap: bool, noise_check: bool) -> dict[str, str]:
    too_few = "Too few pairs of sites reach this threshold."
    reasons = dict.fromkeys(("rho0", "rho_inf", "mean_correlation"), too_few) if np.isnan(rho0).any() else {}
    if np.isnan(slope):
        reasons |= dict.fromkeys(("slope", "rise"), "A slope needs ρ0 at two thresholds.")
    skipped = {"intervals": not bootstrap, "noise_check": not noise_check}
    return reasons | {key: "Not asked for." for key, holds in skipped.items() if holds}


def _caveats(result: Synchrony, network: Network, pairs: Pairs, scales: Floats) -> Iterable[str]:
    thin = [limit for limit, count in zip(result.thresholds, result.pairs, strict=True) if count < ENOUGH_PAIRS]
    if thin:
        where = "Every threshold keeps" if len(thin) == len(result.pairs) else f"Thresholds from {thin[0]:g} up keep"
        yield f"{where} under {ENOUGH_PAIRS} pairs of sites, so ρ₀ is rough there."
    if any(value is not None and abs(value) > 1 for value in result.rho0):
        yield "A ρ₀ lies outside −1 to 1: too few sites are close together to extrapolate to zero distance."
    if result.scale_km in (scales[0], scales[-1]):
        end = "shortest" if result.scale_km == scales[0] else "longest"
        yield f"The spatial scale is the {end} that these distances can show, so it is a bound and not an estimate."
    if (typical := int(np.median(pairs.shared))) < COMFORTABLE_TRANSITIONS:
        yield f"A typical pair shares only {typical} annual changes, so the intervals may be too narrow."
    if network.unplaced:
        yield f"Sites left out because the site table gives no position for them: {network.unplaced:,}."
    counted = np.isfinite(np.diff(network.counts)[:, np.diff(network.years) == 1]).sum()
    if (lost := 1 - np.isfinite(network.changes).sum() / counted) > 0:
        yield f"A zero has no logarithm, which leaves out {max(lost, 0.001):.1%} of the annual changes at these sites."
