"""Synchrony of one species, or of every species in a survey."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from birddash.analysis.core.chunks import subtask
from birddash.analysis.core.intervals import TAILS, percentile_interval, t_interval
from birddash.analysis.core.lines import Line
from birddash.analysis.results import Interval, Progress, no_progress
from birddash.analysis.rules import COMFORTABLE_TRANSITIONS
from birddash.analysis.synchrony.decay import Decay
from birddash.analysis.synchrony.noise import simulate_rho0
from birddash.analysis.synchrony.pairs import FEWEST_PAIRS, Layout, Network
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
    """Measure how closely a species' sites fluctuate together, by distance and by size (Sæther et al. 2011, Fig. 4).

    Correlation is fitted against distance, among the pairs of sites whose smaller one reaches each threshold. The scale
    of the decay is chosen once, on all pairs.

    Parameters
    ----------
    counts
        One species at many sites, from `study.survey.counts(species)`. It needs 3 to 5,000 sites that have a position
        and 8 changes from one year to the next between counts above zero.
    positions
        Where the sites lie, from `study.positions`.
    thresholds
        Up to 20 mean counts. The default is seven quantiles of the pairs' sizes.
    bootstrap
        Whether to find intervals, by resampling years.
    noise_check
        Whether to simulate the rise with size that Poisson counting alone would give.
    seed
        Seeds the simulations, so that the result repeats.
    progress
        Called now and then with the stage in words and the share of the work that is done.

    Returns
    -------
    Synchrony
        The correlation near and far at each threshold, and its slope on the threshold.

    Raises
    ------
    DataError
        If the usable sites or pairs are too few or too many, or all are equally far apart.

    Examples
    --------
    >>> from birddash.analysis import estimate_synchrony
    >>> study = example("woodland-survey")
    >>> found = estimate_synchrony(study.survey.counts("Parus major"), study.positions, noise_check=False)
    >>> round(found.rho0[0], 1), found.sites
    (0.3, 45)
    """
    network = Network.of(counts, positions)
    layout = Layout.of(network, counts.species)
    limits = _checked(thresholds) if thresholds else _default_thresholds(network.sizes, layout.among)
    leading = network.sites_reaching(limits)
    ends = layout.among[leading]
    # Row 0 holds all pairs, whatever the lowest threshold.
    sums = Sums.gather(network, layout, np.r_[network.sizes.size, leading], bootstrap, subtask(progress, 0, 0.5))

    rng = np.random.default_rng(seed)
    products = sums.products[None]  # the data, then their resamples
    resampling = Resampling.of(sums, network.changes, rng) if bootstrap else None
    if resampling:
        products = np.concatenate([products, resampling.products()])
    best, fits = sums.fit(products)
    scale_km = float(sums.scales[best[0]])
    rho0, rho_inf = (np.where(ends >= FEWEST_PAIRS, each[:, 1:], np.nan) for each in (fits.rho0, fits.rho_inf))
    fitted = np.flatnonzero(np.isfinite(rho0[0]))
    slope, rise = _slopes(rho0, limits, fitted)

    intervals = None
    if resampling:
        influences = resampling.influences(best[0])
        intervals = SynchronyIntervals(
            scale_km=_scale_interval(sums.scales, best),
            rho0=_ends(resampling.curve_band(rho0, influences.rho0[:, 1:])),
            rho_inf=tuple(map(_symmetric, rho_inf.T)),
            mean_correlation=_ends(resampling.band(fits.mean[0, 1:], influences.mean[:, 1:]).clip(-1, 1)),
            slope=_percentiles(slope),
            rise=_percentiles(rise),
        )
    noise, reasons = None, _reasons(rho0[0], slope[0], bootstrap, noise_check)
    if noise_check:
        try:
            simulated = simulate_rho0(network, leading, scale_km, rng, subtask(progress, 0.5, 1))
            noise = _noise_check(simulated, limits, fitted)
        except DataError as reason:
            reasons["noise_check"] = str(reason)
    years = network.years[np.isfinite(network.counts).any(axis=0)]
    result = Synchrony(
        species=counts.species,
        sites=layout.sites,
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
        by_distance=_by_distance(layout, sums, resampling, fits, best),
    )
    return replace(result, caveats=tuple(_caveats(result, network, layout)))


def survey_synchrony(
    species: Sequence[SiteCounts],
    positions: Positions,
    thresholds: Sequence[float] | None = None,
    *,
    seed: int = 1,
    progress: Progress = no_progress,
) -> SurveySynchrony:
    """Measure the synchrony of several species. One that is refused is listed with the reason, and the rest go on.

    Parameters
    ----------
    species
        Each species' counts, from `study.survey.counts(species)`.
    positions
        Where the sites lie, from `study.positions`.
    thresholds
        Up to 20 mean counts. By default each species has its own.
    seed
        Seeds the simulations, so that the result repeats.
    progress
        Called now and then with the stage in words and the share of the work that is done.

    Returns
    -------
    SurveySynchrony
        What `estimate_synchrony` gives for each species.

    Raises
    ------
    DataError
        If no species can be analysed.

    Examples
    --------
    >>> from birddash.analysis import survey_synchrony
    >>> study = example("woodland-survey")
    >>> found = survey_synchrony([study.survey.counts("Parus major")], study.positions)
    >>> list(found.species)
    ['Parus major']
    """
    if thresholds:
        _checked(thresholds)
    found, refused = {}, {}
    for index, counts in enumerate(species):
        own = subtask(progress, index / len(species), (index + 1) / len(species), counts.species)
        try:
            found[counts.species] = estimate_synchrony(counts, positions, thresholds, seed=seed, progress=own)
        except DataError as refusal:
            refused[counts.species] = str(refusal)
    if not found:
        reason = next(iter(refused.values()), "The survey has no species.")
        raise DataError(reason if len(refused) < 2 else f"No species can be analysed. For example: {reason}")
    return SurveySynchrony(found, refused)


def _checked(thresholds: Sequence[float]) -> Floats:
    limits = np.unique(np.asarray(thresholds, dtype=float))
    if limits.size > MOST_THRESHOLDS or not ((limits >= 0) & (limits < 1e15)).all():
        raise DataError(f"Give at most {MOST_THRESHOLDS} thresholds, each a mean count of zero or more.")
    return limits


def _default_thresholds(sizes: Floats, among: Ints) -> Floats:
    """Quantiles of the pairs' smaller sizes, rounded down to three digits. Any that keep the same pairs are equal."""
    larger_pairs = among[-1] - np.multiply(_THRESHOLD_QUANTILES, among[-1] - 1).astype(int)
    quantiles = sizes[np.searchsorted(among, larger_pairs) - 1]
    step = 10 ** (np.floor(np.log10(quantiles)) - 2)
    return np.unique([float(f"{value:.3g}") for value in np.floor(quantiles / step + 1e-10) * step])


def _slopes(rho0: Floats, thresholds: Floats, fitted: Ints) -> tuple[Floats, Floats]:
    """For each row of ρ0, its slope on the thresholds and its rise over them."""
    if fitted.size < 2:
        return np.full(len(rho0), np.nan), np.full(len(rho0), np.nan)
    slope = Line.fit(thresholds[fitted, None], rho0[:, fitted].T).slope
    return slope, slope * np.ptp(thresholds[fitted])


def _curve(values: Floats) -> Curve:
    return tuple(value if math.isfinite(value) else None for value in values.tolist())


def _ends(band: Floats) -> Band:
    return tuple(None if math.isnan(low) else (low, high) for low, high in band.T.tolist())


def _percentiles(draws: Floats) -> Interval | None:
    """The first draw is the estimate itself."""
    if np.isnan(draws[0]):
        return None
    low, high = percentile_interval(draws[np.isfinite(draws)])
    return min(low, float(draws[0])), max(high, float(draws[0]))


def _symmetric(draws: Floats) -> Interval | None:
    """For ρ∞, which a long scale throws far down in some resamples: percentiles would leave its upper end short."""
    if np.isnan(draws[0]):
        return None
    margin = np.nanquantile(np.abs(draws - draws[0]), 0.95)
    return float(draws[0] - margin), float(draws[0] + margin)


def _scale_interval(scales: Floats, best: Ints) -> Interval:
    """An end that reaches the end of the grid is open."""
    low, high = np.quantile(best, TAILS, method="nearest")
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
    return float(known.mean()), t_interval(
        known.mean(), known.std(ddof=1) * np.sqrt(1 + 1 / known.size), known.size - 1
    )


def _by_distance(layout: Layout, sums: Sums, resampling: Resampling | None, fits: Decay, best: Ints) -> DistanceBins:
    def curves(decay: Decay, scales: Floats) -> Floats:
        near, far = decay.rho0[:, :1], decay.rho_inf[:, :1]
        return far + (near - far) * np.exp(-km / scales[:, None])

    weights = sums.terms[0, sums.bins]
    means = sums.products[0, sums.bins] / weights
    km = np.linspace(0, 1, 40) ** 2 * layout.bin_km[-1] * 1.1
    drawn = curves(fits, sums.scales[best])
    band = curve_band = np.empty((2, 0))
    if resampling:
        band = resampling.band(means, resampling.influence[:, 0, sums.bins] / weights).clip(-1, 1)
        curve_band = resampling.curve_band(drawn, curves(resampling.influences(best[0]), sums.scales[best[:1]]))
    return DistanceBins(layout.bin_km, layout.bin_pairs, means, band, km, drawn[0], curve_band)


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


def _caveats(result: Synchrony, network: Network, layout: Layout) -> Iterable[str]:
    thin = [limit for limit, count in zip(result.thresholds, result.pairs, strict=True) if count < ENOUGH_PAIRS]
    if thin:
        where = "Every threshold keeps" if len(thin) == len(result.pairs) else f"Thresholds from {thin[0]:g} up keep"
        yield f"{where} under {ENOUGH_PAIRS} pairs of sites, so the neighbours' correlation (ρ₀) is rough there."
    if any(value is not None and abs(value) > 1 for value in result.rho0):
        yield "A neighbours' correlation (ρ₀) lies outside −1 to 1, because too few sites are close together."
    if result.scale_km in layout.scales[[0, -1]]:
        end = "shortest" if result.scale_km == layout.scales[0] else "longest"
        yield f"The reach of synchrony is the {end} that these distances can show, so it is only a bound."
    if layout.median_shared < COMFORTABLE_TRANSITIONS:
        yield f"A typical pair shares only {layout.median_shared} annual changes, so the intervals may be too narrow."
    if network.unplaced:
        yield f"Sites left out because the site table gives no position for them: {network.unplaced:,}."
    counted = np.isfinite(np.diff(network.counts)[:, np.diff(network.years) == 1]).sum()
    if (lost := 1 - np.isfinite(network.changes).sum() / counted) > 0:
        yield f"A zero has no logarithm, which leaves out {max(lost, 0.001):.1%} of the annual changes at these sites."
