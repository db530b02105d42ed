"""Synchrony of one species, or of every species in a survey."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from birddash.analysis.core.chunks import subtask
from birddash.analysis.core.intervals import TAILS, percentile_interval, t_interval
from birddash.analysis.core.lines import Line
from birddash.analysis.results import Interval, Progress, no_progress
from birddash.analysis.synchrony.noise import real_share, simulate_rho0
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
    census_cv: float | None = None,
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
        Whether to find the intervals, by resampling years. Without it they are None.
    census_cv
        The counting error at a site, as a share, which `true_rho0` allows for.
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
    sums = Sums.gather(network, layout, np.r_[network.sizes.size, leading], subtask(progress, 0, 0.5))

    rng = np.random.default_rng(seed)
    resampling = Resampling.of(sums, network.changes, rng if bootstrap else None)
    by_year = sums.influence[resampling.used]
    best, fits = sums.fit(resampling.draws(sums.products, by_year))
    influences, scale_km = sums.fit_at(by_year, np.full(len(by_year), best[0])), float(sums.scales[best[0]])
    rho0, rho_inf = (np.where(ends >= FEWEST_PAIRS, each[:, 1:], np.nan) for each in (fits.rho0, fits.rho_inf))
    fitted = np.flatnonzero(np.isfinite(rho0[0]))
    slope, rise = _slopes(rho0, limits, fitted)
    true, true_ends, reasons = _without_error(fits.rho0[:, :1], influences.rho0[:, :1], network, resampling, census_cv)
    if np.isnan(rho0[0]).any():
        reasons |= dict.fromkeys(
            ("rho0", "rho_inf", "mean_correlation"), "Too few pairs of sites reach this threshold."
        )
    if np.isnan(slope[0]):
        reasons |= dict.fromkeys(("slope", "rise"), "A slope needs ρ0 at two thresholds.")
    noise = None
    try:
        if not noise_check:
            raise DataError("Not asked for.")
        noise = _noise_check(simulate_rho0(network, leading, scale_km, rng, subtask(progress, 0.5, 1)), limits, fitted)
    except DataError as reason:
        reasons["noise_check"] = str(reason)

    km, weights = np.linspace(0, 1, 40) ** 2 * layout.bin_km[-1] * 1.1, sums.terms[0, sums.bins]
    means, curves = sums.products[0, sums.bins] / weights, fits.at(km, sums.scales[best])
    band = resampling.band(means, by_year[:, 0, sums.bins] / weights).clip(-1, 1)
    curve_band = resampling.curve_band(curves, influences.at(km, sums.scales[best[:1]]))
    years = network.years[np.isfinite(network.counts).any(axis=0)]
    return Synchrony(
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
        true_rho0=true,
        intervals=SynchronyIntervals(
            scale_km=_scale_interval(sums.scales, best) if bootstrap else (None, None),
            rho0=_ends(resampling.curve_band(rho0, influences.rho0[:, 1:])),
            rho_inf=tuple(map(_symmetric, rho_inf.T)),
            mean_correlation=_ends(resampling.band(fits.mean[0, 1:], influences.mean[:, 1:]).clip(-1, 1)),
            slope=_percentiles(slope),
            rise=_percentiles(rise),
            true_rho0=true_ends,
        ),
        noise_check=noise,
        reasons=reasons,
        caveats=tuple(_caveats(network, rho0[0])),
        by_distance=DistanceBins(layout.bin_km, layout.bin_pairs, means, band, km, curves[0], curve_band),
    )


def survey_synchrony(
    species: Sequence[SiteCounts],
    positions: Positions,
    thresholds: Sequence[float] | None = None,
    *,
    census_cv: float | None = None,
    seed: int = 1,
    progress: Progress = no_progress,
) -> SurveySynchrony:
    """Measure the synchrony of several species. One that is refused is listed with the reason, and the rest go on.

    Parameters
    ----------
    species
        Each species' counts, from `study.survey.counts(species)`.
    positions, thresholds, census_cv, seed, progress
        As in `estimate_synchrony`. By default each species has thresholds of its own.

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
            found[counts.species] = estimate_synchrony(
                counts, positions, thresholds, census_cv=census_cv, seed=seed, progress=own
            )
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
    if np.isnan(draws[0]) or np.isnan(draws[1:]).all():
        return None
    low, high = percentile_interval(draws[np.isfinite(draws)])
    return min(low, float(draws[0])), max(high, float(draws[0]))


def _symmetric(draws: Floats) -> Interval | None:
    """For ρ∞, which a long scale throws far down in some resamples: percentiles would leave its upper end short."""
    if np.isnan(draws[0]) or np.isnan(draws[1:]).all():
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


def _without_error(
    rho0: Floats, influences: Floats, network: Network, resampling: Resampling, census_cv: float | None
) -> tuple[float | None, Interval | None, dict[str, str]]:
    """Counting error lowers a correlation by the share of the changes' variance that is its own."""
    if census_cv is None:
        low, high = resampling.curve_band(rho0, influences)[:, 0].tolist()
        return (
            None,
            (low if low > 0 else None, high if high < 0 else None),
            {"true_rho0": "The counting error is not known."},
        )
    share, by_year = real_share(network.changes, census_cv)
    by_year = by_year[resampling.used, None]
    shares = resampling.draws(np.array([share]), by_year)
    if np.mean(shares <= 0) > TAILS[0]:
        return None, None, {"true_rho0": "A counting error this large could account for all the yearly changes."}
    true = rho0 / np.maximum(shares, 1e-6)
    (ends,) = _ends(resampling.curve_band(true, (influences - true[0] * by_year) / share).clip(-1, 1))
    return float(true[0, 0].clip(-1, 1)), ends, {}


def _flags(pairs: int, rho0: float) -> tuple[str, ...]:
    doubts = {f"under {ENOUGH_PAIRS} pairs": pairs < ENOUGH_PAIRS, "ρ0 outside −1 to 1": abs(rho0) > 1}
    return tuple(doubt for doubt, holds in doubts.items() if holds)


def _caveats(network: Network, rho0: Floats) -> Iterable[str]:
    if (np.abs(rho0) > 1).any():
        yield "A neighbours' correlation (ρ₀) lies outside −1 to 1, because too few sites are close together."
    if network.unplaced:
        yield f"Sites left out because the site table gives no position for them: {network.unplaced:,}."
    counted = np.isfinite(np.diff(network.counts)[:, np.diff(network.years) == 1]).sum()
    if (lost := 1 - np.isfinite(network.changes).sum() / counted) > 0:
        yield f"A zero has no logarithm, which leaves out {max(lost, 0.001):.1%} of the annual changes at these sites."
