"""Populations against each other."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from birddash.analysis.compare import Relation, Value
from birddash.analysis.compare.lags import Lags
from birddash.analysis.compare.published import published
from birddash.analysis.compare.relation import Scale
from birddash.analysis.regression import Regression
from birddash.data.arrays import Floats
from birddash.figures import theme
from birddash.figures.frame import Axis, Figure, Guide, axis, figure
from birddash.figures.marks import Trace, band, line, plain, points, shortened, whiskers
from birddash.figures.theme import BLUE, FAINT, INK, MUTED, ORANGE, PURPLE
from birddash.figures.ticks import log_ticks

MOST_INFLUENTIAL = 8  # rows of the leave-one-out figure
NOTHING = figure([], axis(visible=False), axis(visible=False), height=10)  # a refusal could offer no remedy
_LAG_SYMBOLS = ("circle", "triangle-up", "square", "triangle-down")  # as in the paper


def relation_figure(relation: Relation, links: Mapping[str, str], **layout: Any) -> Figure:
    """The points with their intervals, the fitted lines and the published one."""
    xs, ys = [point.x for point in relation.points], [point.y for point in relation.points]
    lines = _lines(relation)
    reached = [float(end) for each in lines if each["mode"] == "lines" for end in each["y"][[0, -1]]]
    (x, x_ends), (y, y_ends) = _axis(relation.x, xs), _axis(relation.y, ys, reached)
    names = [point.name for point in relation.points]
    dots = points(
        [each.estimate for each in xs],
        [each.estimate for each in ys],
        size=9 if len(names) < 60 else 6,
        labels=names,
        links=[links[name] for name in names],
        hovertemplate="%{hovertext}<br>%{x:.3~g}, %{y:.3~g}<extra></extra>",
    )
    dots["marker"]["line"] = {"color": theme.PAPER, "width": 1}
    for key, values, ends in (("error_x", xs, x_ends), ("error_y", ys, y_ends)):
        if any(each.interval for each in values):
            dots[key] = _whiskers(values, ends)
    return figure([*lines, dots], x, y, **layout)


def title_of(relation: Relation) -> str:
    fit, paper = relation.regression, published(relation)
    own = f"r = {fit.line.r:.2f}" if fit else "No line"
    return (f"{own} (published {paper.r:.2f})" if paper else own).replace("-", "−")


def _lines(relation: Relation) -> list[Trace]:
    if not relation.points:
        return []
    along = [relation.x.of(point.x.estimate) for point in relation.points]
    x, fit, paper = np.linspace(min(along), max(along), 25), relation.regression, published(relation)

    def straight(intercept: float, slope: float, name: str, colour: str, dash: str) -> Trace:
        ends = _unscaled(relation.x, x), _unscaled(relation.y, intercept + slope * x)
        return line(*ends, name, colour, dash, 2, hoverinfo="skip")

    traces = []
    if fit:
        low, high = (_unscaled(relation.y, each) for each in (fit.line.low, fit.line.high))
        traces.append(band(_unscaled(relation.x, fit.line.x), low, high, colour=INK, opacity=0.11))
        traces.append(straight(fit.line.intercept, fit.line.slope, "Fitted line", INK, "solid"))
    if noise := relation.noise_check:
        traces.append(straight(noise.intercept, noise.slope, "By arithmetic alone", PURPLE, "dot"))
    if paper and paper.line:
        traces.append(straight(*paper.line, "Published" + " (indicative)" * paper.indicative, ORANGE, "dash"))
    return traces


def _unscaled(scale: Scale, values: Floats) -> Floats:
    return 10 ** np.clip(values, -300, 300) if scale.log else values


def _axis(scale: Scale, values: Sequence[Value], lines: Sequence[float] = ()) -> tuple[Axis, Floats]:
    """An axis that holds the points, and intervals and lines as far as half its length again. Also its two ends."""
    at = [scale.of(each.estimate) for each in values] or [0.0]
    limits = [end for each in values for end in each.interval or () if end is not None and (end > 0 or not scale.log)]
    reach = [*at, *map(scale.of, (*limits, *lines))]
    span = max(at) - min(at) or abs(at[0]) / 2 or 1
    ends = np.array([max(min(reach), min(at) - span / 2) - span / 14, min(max(reach), max(at) + span / 2) + span / 14])
    ticks = log_ticks(*_unscaled(scale, ends)) if scale.log and ends[1] - ends[0] > 0.4 else {}
    return axis(scale.column.label, scale.log, range=ends.tolist(), **ticks), _unscaled(scale, ends)


def _whiskers(values: Sequence[Value], ends: Floats) -> dict[str, Any]:
    """An open end, or one beyond the axis, runs to the edge of the plot."""
    centre = np.array([each.estimate for each in values])
    low, high = np.array([each.interval or (each.estimate,) * 2 for each in values], dtype=float).T
    return whiskers(centre, np.fmin(np.fmax(low, ends[0]), centre), np.fmax(np.fmin(high, ends[1]), centre), FAINT)


def influence_figure(fit: Regression, links: Mapping[str, str]) -> Figure:
    """The correlation without each of the points that change it most, and without the weightiest pair."""
    x = axis("Correlation without it", range=[-1.04, 1.04])
    whole = fit.ordinary.r
    cases = [each for each in fit.leave_one_out if each.r is not None]
    cases = sorted(cases, key=lambda each: -abs((each.r or 0) - whole))[:MOST_INFLUENTIAL]
    pair = [fit.without_pair] if fit.without_pair and fit.without_pair.r is not None else []
    traces, labels = [], list[str]()
    for group, name, colour, symbol in (
        (pair, "Two left out", ORANGE, "diamond"),
        (cases, "One left out", BLUE, "circle"),
    ):
        if group:
            r, (low, high) = [each.r for each in group], zip(*(each.intervals["r"] for each in group), strict=True)
            trace = points(r, len(labels) + np.arange(len(group)), name, colour, symbol, 8)
            trace |= {"error_x": whiskers(r, low, high, FAINT), "hovertemplate": "r = %{x:.2f}<extra></extra>"}
            traces.append(trace | {"customdata": [links[each.names[0]] for each in group], "meta": "links"})
            labels += [
                "<br>+ ".join(plain(shortened(name.removesuffix(" (index)"))) for name in each.names) for each in group
            ]
            labels += [""] * (group is pair)  # room for its two lines
    y = axis(tickvals=list(range(len(labels))), ticktext=labels, range=[len(labels) - 0.4, -1.6], showgrid=False)
    height = max(320, 100 + 24 * len(labels))
    return figure(traces, x, y, [Guide(x=0, dash="solid", colour=FAINT), Guide("all", x=whole)], height=height)


def lags_figure(groups: Sequence[Lags]) -> Figure:
    """The mean autoregression coefficient at each lag, ± 1 sd, by age at maturity."""
    traces = []
    for group in groups:
        index, mean, sd = group.youngest - 1, np.array(group.mean), np.array(group.sd, dtype=float)
        lags, colour = np.arange(1, mean.size + 1) + (index - 1.5) * 0.08, theme.colour(index)
        trace = points(lags, mean, group.label, colour, _LAG_SYMBOLS[index], 9, mode="lines+markers")
        trace |= {"line": {"color": colour, "width": 1}, "error_y": whiskers(mean, mean - sd, mean + sd, colour)}
        traces.append(trace | {"hovertemplate": "%{y:.2f} at lag %{x:.0f}"})
    x = axis("Lag, years", dtick=1)
    return figure(traces, x, axis("Coefficient b, mean ± sd"), [Guide(y=0, colour=MUTED)])
