"""The true numbers through the counts, and what follows from them."""

import numpy as np

from birddash.analysis.state_space import Band, StateSpace
from birddash.analysis.state_space.fit import IUCN_THRESHOLDS
from birddash.analysis.state_space.sensitivity import ErrorSensitivity
from birddash.data.arrays import Floats
from birddash.figures.frame import Axis, Figure, Guide, axis, figure, panels
from birddash.figures.marks import Trace, band, line, points, whiskers
from birddash.figures.theme import BLUE, FAINT, GREEN, INK, MUTED, ORANGE, RED

_HOVER = "%{x}: %{y:,.3~r}<br>95%: %{customdata[0]:,.3~r} to %{customdata[1]:,.3~r}<extra></extra>"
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
    if wild := fit.stationarity.wild_counts:
        years, counts = [each.year for each in wild], [each.count for each in wild]
        traces.append(points(years, counts, "Far from its neighbours", RED, "circle-open", 14, cliponaxis=False))
    return traces


def _size_axis(fit: StateSpace, log: bool, *more: tuple[Floats, Floats]) -> Axis:
    """From zero, so that a change looks as large as it is. `more` are further medians with their upper bands."""
    title, (_, median, high) = fit.unit.capitalize() or "Count", _bands(fit.size)
    if log or any(each.count > 10 * each.typical for each in fit.stationarity.wild_counts):
        return axis(title, log=True)
    medians, highs = (np.concatenate([fit.counts, *each]) for each in zip((median, high), *more, strict=True))
    return axis(title, range=[0, 1.05 * min(highs.max(), _HEADROOM * medians.max())])


def _year_axis() -> Axis:
    return axis("Year", tickformat="d")


def size_figure(fit: StateSpace, log: bool = False) -> Figure:
    step = fit.stationarity.step or fit.course.late_jump
    guides = [Guide("Sudden change", x=step.year - 0.5)] if step else []
    return figure([*_true_size(fit), *_counts(fit, errors=True)], _year_axis(), _size_axis(fit, log), guides)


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


def change_figure(fit: StateSpace) -> Figure:
    change = fit.trend.change
    changes = 100 * change.spread
    chances = 100 * (np.arange(changes.size) + 0.5) / changes.size
    right = min(max(changes[-1], 0), max(2 * changes[changes.size // 2], 150)) + 10
    hover = "%{y:.0f}% chance of a change below %{x:+.0f}%<extra></extra>"
    curve = line([-100, changes[0], *changes, changes[-1], right], [0, 0, *chances, 100, 100], hovertemplate=hover)
    curve["x"] = np.maximum.accumulate(curve["x"])
    at, passed = [-100 * share for share in IUCN_THRESHOLDS.values()], [100 * p for p in change.probability.values()]
    marks = points(at, passed, "IUCN thresholds", ORANGE, "diamond", 10, hovertemplate=hover, cliponaxis=False)
    x = axis(f"Change over {change.years} years", range=[-100, right], ticksuffix="%")
    y = axis("Chance of this change or worse", range=[0, 101], ticksuffix="%")
    return figure([curve, marks], x, y, [*(Guide(x=each, colour=FAINT) for each in at), Guide(x=0, dash="solid")])


def regulation_figure(fit: StateSpace) -> Figure:
    """The counts around the level, which is drawn only where they stay around one."""
    model, years = fit.regulated, [int(fit.years[0]), int(fit.years[-1])]
    traces, (low, high) = [*_true_size(fit), *_counts(fit)], model.intervals.get("K", (None, None))
    if fit.has_level and model.K is not None and low is not None and high is not None:
        level = line(years, [model.K] * 2, "Level that it returns to", GREEN, "dash", 1.6)
        traces = [band(years, [low] * 2, [high] * 2, "", GREEN, 0.12), *traces, level]
    return figure(traces, _year_axis(), _size_axis(fit, False))


def sensitivity_figure(fit: StateSpace, found: ErrorSensitivity) -> Figure:
    cvs, x = 100 * found.census_cvs, axis("Counting error", ticksuffix="%", rangemode="tozero")
    guides = [] if fit.census_cv is None else [Guide("Yours", x=100 * fit.census_cv, colour=MUTED)]
    low, noise, high = 100 * found.sigma_p
    marks: Trace = {"mode": "lines+markers", "cliponaxis": False, "hovertemplate": "%{x}: %{y:.0f}%<extra></extra>"}
    real = figure(
        [band(cvs, low, high), line(cvs, noise, **marks)], x, axis("", ticksuffix="%", rangemode="tozero"), guides
    )
    plots = [("Real change from year to year", real)]
    if fit.stationarity.steady:
        curve = line(cvs, 100 * found.probability_regulated, colour=GREEN, **marks)
        plots.insert(
            0, ("Probability of regulation", figure([curve], x, axis("", range=[0, 106], ticksuffix="%"), guides))
        )
    return panels(plots)
