"""The true numbers through the counts, and what follows from them."""

import numpy as np

from birddash.analysis.state_space import Band, StateSpace
from birddash.data.arrays import Floats
from birddash.figures.frame import Axis, Figure, axis, figure
from birddash.figures.marks import Trace, band, line, points, whiskers
from birddash.figures.theme import BLUE, FAINT, GREEN, INK, ORANGE, PURPLE, RED

_HOVER = "%{x}: %{y:,.3~r}<br>95%: %{customdata[0]:,.3~r} to %{customdata[1]:,.3~r}<extra></extra>"
_FAR_ABOVE = 10  # times every true size, from which a wild count would flatten all else on a linear axis
_HEADROOM = 2.5  # a runaway band is cut off at so many times the highest count or median


def _bands(sizes: dict[int, Band]) -> Floats:
    return np.array([(each.q025, each.q50, each.q975) for each in sizes.values()]).T


def _true_size(fit: StateSpace) -> list[Trace]:
    years, (low, median, high) = list(fit.size), _bands(fit.size)
    hover: Trace = {"customdata": np.column_stack([low, high]), "hovertemplate": _HOVER}
    return [band(years, low, high, "95% band"), line(years, median, "True size", BLUE, **hover)]


def _counts(fit: StateSpace, errors: bool = False) -> list[Trace]:
    hover = "%{x}: counted %{y:,.6~r}<extra></extra>"
    traces = [points(fit.years, fit.counts, "Counts", INK, size=5, hovertemplate=hover, cliponaxis=False)]
    if errors and fit.count_cvs.any():
        margin = fit.counts * fit.count_cvs
        traces[0]["error_y"] = whiskers(fit.counts, fit.counts - margin, fit.counts + margin, FAINT)
        traces[0]["name"] = "Counts ± standard error"
    if (wild := np.isin(fit.years, fit.stationarity.wild_years)).any():
        traces.append(points(fit.years[wild], fit.counts[wild], "Discounted", RED, "circle-open", 14, cliponaxis=False))
    return traces


def _size_axis(fit: StateSpace, log: bool, *more: tuple[Floats, Floats]) -> Axis:
    """From zero, so that a change looks as large as it is. `more` are further medians with their upper bands."""
    title, (_, median, high) = fit.unit.capitalize() or "Count", _bands(fit.size)
    if log or fit.counts.max() > _FAR_ABOVE * median.max():
        return axis(title, log=True)
    medians, highs = (np.concatenate([fit.counts, *each]) for each in zip((median, high), *more, strict=True))
    return axis(title, range=[0, 1.05 * min(highs.max(), _HEADROOM * medians.max())])


def _year_axis() -> Axis:
    return axis("Year", tickformat="d")


def _breaks(fit: StateSpace) -> list[Trace]:
    """Marks on the line, whose legend cannot overlap as labels would. A step's lies half way through it."""
    turns, steps = ([each for each in fit.events if each.kind == kind] for kind in ("turn", "step"))
    traces = []
    for name, events, colour, symbol in ("Turn", turns, GREEN, "diamond"), ("Step", steps, PURPLE, "square"):
        years = [(each.after or each.year, each.year) for each in events]
        sizes = [(fit.size[before].q50 + fit.size[after].q50) / 2 for before, after in years]
        labels = [str(each) for each in events]
        if events:
            traces.append(points(np.mean(years, axis=1), sizes, name, colour, symbol, 11, labels, hoverinfo="text"))
    return traces


def size_figure(fit: StateSpace, log: bool = False) -> Figure:
    return figure([*_true_size(fit), *_counts(fit, errors=True), *_breaks(fit)], _year_axis(), _size_axis(fit, log))


def forecast_figure(fit: StateSpace, log: bool = False, threshold: bool = True) -> Figure:
    last = fit.last_size
    years = [int(fit.years[-1]), *fit.forecast]
    start = last.q025, last.q50, last.q50, last.q50, last.q975
    low, lower, median, upper, high = np.array(
        [start, *(tuple(vars(each).values()) for each in fit.forecast.values())]
    ).T
    hover: Trace = {"customdata": np.column_stack([low, high]), "hovertemplate": _HOVER}
    past_band, past = _true_size(fit)
    traces = [
        past_band | {"showlegend": False},
        band(years, low, high, "", ORANGE, 0.13),
        band(years, lower, upper, "", ORANGE, 0.24),
        *_counts(fit),
        past,
        *_breaks(fit),
        line(years, median, "Forecast", ORANGE, "dash", **hover),
    ]
    level = fit.below_threshold.threshold
    marked = np.array([level] if threshold and level else [])
    if marked.size:
        label: Trace = {
            "mode": "lines+text",
            "text": [f"{level:,.10g}", ""],
            "textposition": "top right",
            "hoverinfo": "skip",
        }
        traces.append(
            line([fit.years[0], years[-1]], [level] * 2, "", RED, "dot", 1.2, textfont={"color": RED}, **label)
        )
    return figure(traces, _year_axis(), _size_axis(fit, log, (median, high), (marked, marked)))
