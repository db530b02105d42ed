"""The fitted vital rates beside the field records, and beside their priors."""

import numpy as np

from birddash.analysis.vital_rates import Lack, VitalRates
from birddash.analysis.vital_rates.priors import family, prior_density, prior_sd
from birddash.data import DataError
from birddash.data.arrays import Floats
from birddash.figures import theme
from birddash.figures.frame import Axis, Figure, Guide, axis, figure, panels
from birddash.figures.marks import band, bars, line, points, whiskers
from birddash.figures.theme import FAINT, INK, MUTED, RATE_COLOURS, RATE_LABELS
from birddash.topics.shared.field_records import rate_axis, year_axis
from birddash.topics.shared.growth_figures import DENSITY

_UNITS = {"fecundity": "Fledglings per female", "juvenile": "Share that recruit", "adult": "Survival per year"}
# Each family of parameters: its name, and its axis.
FAMILIES = {
    "slope": ("Slopes on density", "Log or logit change per N/K"),
    "intercept": ("Intercepts", "Log or logit rate at N = 0"),
    "sd": ("Variation between years", "Log or logit sd between years"),
    "corr": ("Correlations", "Correlation"),
    "recapture": ("Recapture", "Chance per year"),
}
_SUPPORTS = {"sd": (0, np.inf), "corr": (-1, 1), "recapture": (0, 1)}


def rates_figure(fit: VitalRates, by_year: bool) -> Figure:
    """Each year's raw and fitted rate, against the year or about the mean rate at each density."""
    plots = []
    for rate, found in fit.rates.items():
        colour, labels, yearly = RATE_COLOURS[rate], [str(year) for year in found.years], found.yearly
        x = found.years if by_year else found.densities
        raw = points(x, found.raw, "Raw", MUTED, "circle-open", labels=labels)
        fitted = points(x, yearly.mean, "Fitted year", colour, size=6, labels=labels)
        if by_year:
            fitted["error_y"] = whiskers(yearly.mean, yearly.low, yearly.high, colour)
            plot = figure([raw, fitted], year_axis(), rate_axis(_UNITS[rate]))
        else:
            spread = band(found.grid, found.curve.low, found.curve.high, "95% band", colour)
            traces = [spread, line(found.grid, found.curve.mean, "Mean rate", colour), raw, fitted]
            at_k = [Guide("K", x=1)] if found.grid[0] <= 1 <= found.grid[-1] else []
            plot = figure(traces, axis(DENSITY, hoverformat=".2f"), rate_axis(_UNITS[rate]), at_k)
        plots.append((RATE_LABELS[rate], plot))
    return panels(plots, 3)


def priors_figure(fit: VitalRates, kind: str) -> Figure:
    """A panel for each parameter of one family."""
    plots, (lowest, highest) = [], _SUPPORTS.get(kind, (-np.inf, np.inf))
    y = axis("Probability density", rangemode="tozero", showticklabels=False, ticks="", showgrid=False)
    for name in (name for name in fit.parameters if family(name) == kind):
        heights, edges = np.histogram(fit.draws[name], bins=30, density=True)
        reach = (4 if kind in _SUPPORTS else 2) * prior_sd(name)
        at = np.linspace(max(min(-reach, edges[0]), lowest), min(max(reach, edges[-1]), highest), 120)
        traces = [
            line(np.repeat(edges, 2), np.pad(np.repeat(heights, 2), 1), "Posterior", width=1, fill="tozeroy"),
            line(at, prior_density(name, at), "Prior", INK, "dash", 1.6),
        ]
        title, zero = name.removesuffix(f"_{kind}").removeprefix("corr_"), [Guide(x=0)] * (kind in ("slope", "corr"))
        plots.append((title.replace("_", ", ").capitalize(), figure(traces, axis(FAMILIES[kind][1]), y, zero)))
    if not plots:
        raise DataError(f"{FAMILIES[kind][0]}: not fitted, since the study lacks the records for that.")
    return panels(plots, 3)


def lack_figure(lack: Lack) -> Figure:
    """A panel for each half of the hypothesis that could be tested."""
    plots = []
    if lack.p_survival_regulates is not None:
        x = axis("Fall in λ per N/K: survival's less fecundity's")
        plots.append(("Does survival regulate more?", _either_side(lack.survival_lead, x)))
    if lack.p_adult_share_grows is not None:
        x = axis("Share at K less that at K/4 (% points)")
        plots.append(("Does adult survival's share grow?", _either_side(100 * lack.share_growth, x)))
    if not plots:
        raise DataError(f"Lack's hypothesis cannot be tested here. {lack.reasons['p_both']}")
    return panels(plots, barmode="overlay")


def _either_side(draws: Floats, x: Axis) -> Figure:
    """A histogram of the middle 99% of the draws, with an edge at zero."""
    low, high = np.nanquantile(draws, [0.005, 0.995])
    width = float(max(high, 0) - min(low, 0)) / 40 or 1.0
    edges = width * np.arange(np.floor(low / width) - 1, np.ceil(high / width) + 2)
    shares, centres = 100 * np.histogram(draws, edges)[0] / draws.size, edges[:-1] + width / 2
    traces = [
        bars(centres[side], shares[side], name, colour, width=0.9 * width)
        for side, name, colour in ((centres < 0, "Against Lack", FAINT), (centres > 0, "For Lack", theme.BLUE))
        if side.any()
    ]
    return figure(traces, x, axis("Posterior draws (%)"), [Guide(x=0, colour=INK)])


def with_unseen_shaded(plot: Figure, fit: VitalRates) -> Figure:
    """A plot against density, greyed outside the densities that the records span."""
    (start, end), seen = plot["layout"]["xaxis"]["range"], np.array([each.grid for each in fit.rates.values()])
    lowest, highest = float(seen.min()), float(seen.max())
    grey = {"type": "rect", "yref": "y domain", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
    grey |= {"fillcolor": FAINT, "opacity": 0.16}
    shades = [grey | {"x0": left, "x1": right} for left, right in ((start, lowest), (highest, end)) if left < right]
    return plot | {"layout": plot["layout"] | {"shapes": [*plot["layout"]["shapes"], *shades]}}
