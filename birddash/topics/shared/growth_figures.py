"""The matrix model's curves against density. Results with credible bands are drawn with them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from birddash.analysis.growth import Growth
from birddash.data.kinds import RATE_NAMES
from birddash.figures import theme
from birddash.figures.frame import Axis, Figure, Guide, axis, figure, panels
from birddash.figures.marks import Trace, band, line
from birddash.figures.theme import INK, RATE_COLOURS, RATE_LABELS

DENSITY = "Population size, N/K"
GROWTH_RATE = "Growth rate λ, per year"
SLOPE = "Slope of λ on N/K"
SHARE = "Share of the variance of λ"
_DASHES = {"fecundity": "solid", "juvenile": "dash", "adult": "dashdot", "covariance": "dot"}
_SHORT_LABELS = {"fecundity": "Fecundity", "juvenile": "Juvenile", "adult": "Adult", "covariance": "Covariance"}
_AT_K = Guide("K", x=1)


def growth_rate_figure(results: Sequence[Growth]) -> Figure:
    """λ against N/K. A life history alone also shows how far λ strays from year to year, and several their pace."""
    first, traces = results[0], _by_life(results, "lambda")
    if len(results) == 1:
        traces[-1] |= {"name": "λ at the mean rates"}
        if not first.bands and first.var_lambda.any():
            spread = np.sqrt(first.var_lambda)
            ends = np.maximum(first.lambda_ - spread, 0), first.lambda_ + spread
            traces.insert(0, band(first.n, *ends, "± 1 sd between years", opacity=0.12))
    if (at_k := first.estimates["lambda.k"]) is not None:
        # Without a gap it has no length: a trace that came and went would cost a dragged slider a full redraw.
        apart = abs(at_k - 1) > 0.005
        traces.append(line([1, 1], [1, at_k if apart else 1], "Gap at K", theme.RED, width=4, showlegend=bool(apart)))
    y = axis(GROWTH_RATE, range=_steady_range(traces, 0.2, 0.9, 1.1))
    growth = figure(traces, _density_axis(first), y, [Guide("no change", y=1), _AT_K])
    if len(results) == 1:
        return growth
    # Birds are hard to compare by the year alone, and the cards beside this one have two rows of panels.
    pace = by_life_plot(results, "generation_time", axis("Years", rangemode="tozero"))
    return panels([("Growth in a year", growth), ("Generation time", pace)], columns=1)


def slope_figure(results: Sequence[Growth]) -> Figure:
    """dλ/dn, and the part of it that passes through each rate."""
    if len(results) > 1:
        parts = {f"dlambda_dn_part.{rate}": RATE_LABELS[rate] for rate in RATE_NAMES}
        return by_life_panels(results, {"dlambda_dn": "All rates"} | parts, SLOPE)
    traces = [*_curve(results[0], "dlambda_dn", "Total", INK, width=3), *_by_rate(results[0], "dlambda_dn_part")]
    y = axis(SLOPE, range=_steady_range(traces, 0.05, 0, 0))
    return figure(traces, _density_axis(results[0]), y, [Guide(y=0), _AT_K])


def elasticity_figure(results: Sequence[Growth]) -> Figure:
    """Fecundity is drawn broad under the dashes of juvenile survival, since the two are always equal."""
    if len(results) > 1:
        titles = {"elasticity.fecundity": "Fecundity = juvenile survival", "elasticity.adult": RATE_LABELS["adult"]}
        return by_life_panels(results, titles, "Elasticity of λ", columns=1)
    result = results[0]
    traces = [
        line(result.n, result.elasticity["fecundity"], "Fecundity", RATE_COLOURS["fecundity"], width=8, opacity=0.55),
        *_by_rate(result, "elasticity", RATE_NAMES[1:], RATE_LABELS),
    ]
    return figure(traces, _density_axis(result), axis("Elasticity of λ", range=[0, 1]), [_AT_K])


def variance_figure(results: Sequence[Growth]) -> Figure:
    """Each rate's share of the variance of λ. The covariances' share has a sign, so nothing is stacked."""
    if len(results) > 1:
        titles = {f"variance_share.{rate}": label for rate, label in RATE_LABELS.items()}
        return by_life_panels(results, titles, "Share of var λ", tickformat=".0%")
    traces = _by_rate(results[0], "variance_share", RATE_LABELS)
    y = axis(SHARE, tickformat=".0%", range=_steady_range(traces, 0.2, 0, 0.6))
    return figure(traces, _density_axis(results[0]), y, [Guide(y=0), _AT_K])


def rates_figure(results: Sequence[Growth]) -> Figure:
    """The three mean rates against density."""
    units = {"fecundity": "Daughters per female", "juvenile": "Fledging to maturity", "adult": "Per year"}
    plots = [
        (RATE_LABELS[rate], by_life_plot(results, f"rates.{rate}", axis(unit, rangemode="tozero")))
        for rate, unit in units.items()
    ]
    return panels(plots, 3, showlegend=len(results) > 1)


def by_life_panels(
    results: Sequence[Growth], titles: Mapping[str, str], y_title: str, columns: int = 2, **y: Any
) -> Figure:
    """A panel for each curve in `titles`, with a line for each life history."""
    return panels([(title, by_life_plot(results, key, axis(y_title, **y))) for key, title in titles.items()], columns)


def many_lives_panels(results: Sequence[Growth], plots: Mapping[str, tuple[str, Axis]]) -> Figure:
    """The same, with a title and an axis for each curve, and thin lines that name themselves on hover."""
    made = panels([(title, by_life_plot(results, key, y)) for key, (title, y) in plots.items()])
    for trace in made["data"]:
        trace["line"]["width"] = 1.6
    return made


def by_life_plot(results: Sequence[Growth], key: str, y: Axis) -> Figure:
    return figure(_by_life(results, key), _density_axis(results[0]), y, [Guide(x=1)])


def _by_life(results: Sequence[Growth], key: str) -> list[Trace]:
    return [
        trace
        for index, result in enumerate(results)
        for trace in _curve(result, key, result.name, theme.colour(index), theme.dash(index))
    ]


def _by_rate(
    result: Growth, group: str, rates: Iterable[str] = RATE_NAMES, labels: Mapping[str, str] = _SHORT_LABELS
) -> list[Trace]:
    return [
        trace
        for rate in rates
        for trace in _curve(result, f"{group}.{rate}", labels[rate], RATE_COLOURS[rate], _DASHES[rate])
    ]


def _curve(result: Growth, key: str, name: str, colour: str, dash: str = "solid", width: float = 2.4) -> list[Trace]:
    curve = line(result.n, result.curve(key), name, colour, dash, width)
    if key not in result.bands:
        return [curve]
    return [band(result.n, *result.bands[key], colour=colour, opacity=0.13), curve]


def _density_axis(result: Growth) -> Axis:
    extent: Axis = {"range": [result.n.min(), result.n.max()]} if result.n.size > 1 else {}
    return axis(DENSITY, hoverformat=".2f", **extent)


def _steady_range(traces: Sequence[Trace], step: float, at_most: float, at_least: float) -> list[float]:
    """Limits in whole steps, so that the curve moves under a dragged slider while the axis stands still."""
    drawn = np.concatenate([(at_most, at_least), *(trace["y"] for trace in traces)])
    low, high = float(np.nanmin(drawn)), float(np.nanmax(drawn))
    step *= 2 ** max(math.floor(math.log2(max(high - low, step) / (4 * step))), 0)
    margin = step / 10
    return [math.floor(low / step) * step - margin, math.ceil(high / step) * step + margin]
