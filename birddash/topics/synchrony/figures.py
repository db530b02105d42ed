"""Synchrony against population size and against distance."""

from collections.abc import Mapping, Sequence

import numpy as np

from birddash.analysis.synchrony.results import ENOUGH_PAIRS, Band, Synchrony
from birddash.data.arrays import Floats
from birddash.figures.frame import Figure, Guide, axis, figure
from birddash.figures.marks import Trace, band, line, plain, points, values, whiskers
from birddash.figures.theme import BLUE, FAINT, MUTED, ORANGE, RED

_RHO0 = "Synchrony at 0 km, ρ₀"
_THRESHOLD = "Smaller site's mean count, at least"
_TRENDS = {1: ("Rises", BLUE, "triangle-up"), 0: ("Unclear", MUTED, "circle"), -1: ("Falls", RED, "triangle-down")}


def _ends(intervals: Band) -> Floats:
    return np.array([each or (None, None) for each in intervals], dtype=float).T


def size_figure(result: Synchrony) -> Figure:
    x, rho0 = values(result.thresholds), values(result.rho0)
    traces = []
    if noise := result.noise_check:
        low, high = _ends(noise.intervals["rho0"])
        edges = [line(x, edge, "", ORANGE, "dot", 1, hoverinfo="skip", legendgroup="noise") for edge in (low, high)]
        traces += [*edges, line(x, noise.rho0, "Counting noise alone", ORANGE, "dash", legendgroup="noise")]
    low, high = _ends(result.intervals.rho0)
    traces.append(band(x, low, high, "95% band"))
    estimate = line(x, rho0, "ρ₀", mode="lines+markers")
    estimate["marker"] = {"color": BLUE, "size": 8, "symbol": ["circle-open" if f else "circle" for f in result.flags]}
    estimate["hovertext"] = [
        ", ".join([f"{n:,} pairs", *flags]) for n, flags in zip(result.pairs, result.flags, strict=True)
    ]
    plot = figure([*traces, estimate], axis(_THRESHOLD), axis(_RHO0, domain=[0, 0.8]), [Guide(y=0)])
    return _with_pair_counts(plot, result)


def _with_pair_counts(plot: Figure, result: Synchrony) -> Figure:
    """A strip of bars above the plot."""
    x = values(result.thresholds)
    counts: Trace = {"type": "bar", "x": x, "y": values(result.pairs), "yaxis": "y2", "showlegend": False}
    counts |= {"name": "Pairs of sites", "marker": {"color": FAINT}, "width": (np.ptp(x) or 1) / 50}
    most = max(*result.pairs, 1)
    strip = axis("Pairs", domain=[0.86, 1], range=[0, most], tickvals=[0, most], tickformat=",", showgrid=False)
    return {"data": [*plot["data"], counts], "layout": plot["layout"] | {"yaxis2": strip}}


def distance_figure(result: Synchrony) -> Figure:
    bins = result.by_distance
    means = points(bins.km, bins.correlation, "Mean of pairs", MUTED, labels=[f"{n:,.0f} pairs" for n in bins.pairs])
    means["error_y"], (low, high) = whiskers(bins.correlation, *bins.band), bins.curve_band
    traces = [band(bins.curve_km, low, high, "95% band"), line(bins.curve_km, bins.curve, "Fitted decay"), means]
    guides = [Guide(y=0), *([Guide("scale", x=result.scale_km)] if result.scale_km < bins.curve_km[-1] else [])]
    return figure(traces, axis("Distance between sites (km)"), axis("Correlation of annual log changes"), guides)


def species_figure(results: Sequence[Synchrony], links: Mapping[str, str]) -> Figure:
    """Each species' ρ0 against the threshold, where it rests on enough pairs (Sæther et al. 2011, Fig. 4)."""
    enough = any(sum(count >= ENOUGH_PAIRS for count in each.pairs) > 1 for each in results)
    traces, named = [], set()
    for each in sorted(results, key=lambda each: abs(each.trend)):
        kept = (np.array(each.pairs) >= ENOUGH_PAIRS) | (not enough)
        if kept.sum() < 2:
            continue
        name, colour, symbol = _TRENDS[each.trend]
        x, y, count = values(each.thresholds)[kept], values(each.rho0)[kept], int(kept.sum())
        trace = points(x, y, name, colour, symbol, 6, [each.species] * count, [links[each.species]] * count)
        trace |= {"mode": "lines+markers", "line": {"color": colour, "width": 2 if each.trend else 1}}
        traces.append(
            trace | {"legendgroup": name, "showlegend": name not in named, "opacity": 0.55 + 0.45 * abs(each.trend)}
        )
        named.add(name)
    log = all(each.thresholds[0] > 0 for each in results)
    x_axis = axis(_THRESHOLD, log, **({"dtick": "D2", "minorloglabels": "complete"} if log else {}))
    return figure(traces, x_axis, axis(_RHO0), [Guide(y=0)], height=420)


def slopes_figure(results: Sequence[Synchrony], links: Mapping[str, str]) -> Figure:
    """Each species' rise in ρ0 over its thresholds, beside what counting noise gives."""
    ranked = sorted((each for each in results if each.rise is not None), key=lambda each: each.rise or 0)
    noise = [each.noise_check.rise if each.noise_check else None for each in ranked]
    traces = [points(noise, [each.species for each in ranked], "Counting noise alone", ORANGE, "x-thin-open", 7)]
    for trend, (name, colour, symbol) in _TRENDS.items():
        if group := [each for each in ranked if each.trend == trend]:
            rise, names = [each.rise for each in group], [each.species for each in group]
            ends = _ends(tuple(each.intervals.rise for each in group))
            error = whiskers(rise, ends[0], ends[1], colour)
            traces.append(points(rise, names, name, colour, symbol, 8, links=[links[n] for n in names], error_x=error))
    order = [plain(each.species) for each in ranked]
    y_axis = axis(type="category", categoryorder="array", categoryarray=order, dtick=1, range=[-0.7, len(order) - 0.3])
    return figure(traces, axis("Rise in synchrony"), y_axis, [Guide(x=0)], height=max(420, 110 + 17 * len(order)))
