"""The rate models: their curves, their interaction, and their refit."""

import numpy as np

from birddash.analysis.age_structured.interaction import InteractionTest
from birddash.analysis.age_structured.population import VARIANTS, WITH
from birddash.analysis.age_structured.refit import Refit
from birddash.analysis.age_structured.responses import RateResponse, Responses
from birddash.figures.frame import Axis, Figure, Guide, axis, figure, panels
from birddash.figures.marks import Trace, band, line, points, whiskers
from birddash.figures.theme import BLUE, GREEN, MUTED, ORANGE, RED
from birddash.topics.age_structured.figures.labels import RATE_AXES, RATE_TITLES, class_label

_WINTERS = (
    ("Very low (−2 sd)", BLUE, "triangle-down"),
    ("Average", MUTED, "circle"),
    ("Very high (+2 sd)", RED, "triangle-up"),
)
_SEEN_AS_AVERAGE = 0.5  # years within this E of 0 are drawn as average ones
EFFECT_LABELS = {"climate": "Climate", "density": "Density", "interaction": "Interaction"}
METHOD_LABELS = {"means": "Fitted to posterior means", "draws": "Refitted to each draw"}


def responses_figure(result: Responses, age: int) -> Figure:
    plots = []
    for rate, found in result.rates.items():
        classes = found.curves[WITH].value.shape[0]
        shown = min(age, classes - 1)
        traces = [*_curves(found, shown, result.basis.leading), *_years(found, shown, result)]
        x = axis("Local females" if rate == "immigrants" else "Breeding females", hoverformat=".0f")
        y = axis(RATE_AXES[rate], range=[0, _top(found, shown)], hoverformat=".3g")
        title = RATE_TITLES[rate] + (f", {class_label(shown, classes).lower()}" if classes > 1 else "")
        plots.append((title, figure(traces, x, y)))
    return panels(plots, 3)


def _top(found: RateResponse, age: int) -> float:
    """A band that runs away is cut off, or the estimates would lie flat on the floor."""
    seen = np.nanmax(found.observed[:, min(age, found.observed.shape[1] - 1)])
    return 1.08 * max(seen, min(max(each.value[age].max() for each in found.curves.values()), 2 * seen)) or 1.0


def _curves(found: RateResponse, age: int, leading: str) -> list[Trace]:
    front, x, traces = found.curves[leading], found.densities, []
    for at, (label, colour, _) in enumerate(_WINTERS):
        traces.append(band(x, front.low[age, at], front.high[age, at], "", colour, 0.1))
        for name, curve in found.curves.items():
            style = ("solid", 2.2) if name == WITH else ("dot", 1.6)
            hover = f"{label}, {VARIANTS[name].lower()}<br>%{{x}}: %{{y}}<extra></extra>"
            traces.append(line(x, curve.value[age, at], "", colour, *style, hovertemplate=hover))
    keys = [line([None], [None], label, MUTED, "solid" if name == WITH else "dot") for name, label in VARIANTS.items()]
    return [*traces, *keys]


def _years(found: RateResponse, age: int, result: Responses) -> list[Trace]:
    values = found.observed[:, min(age, found.observed.shape[1] - 1)]
    kind, traces = np.digitize(found.observed_winters, [-_SEEN_AS_AVERAGE, _SEEN_AS_AVERAGE]), []
    for at, (label, colour, symbol) in enumerate(_WINTERS):
        these = (kind == at) & np.isfinite(found.observed_winters)
        labels = [
            f"{year}, E = {E:+.1f}" for year, E in zip(result.years[these], found.observed_winters[these], strict=True)
        ]
        traces.append(points(found.observed_densities[these], values[these], label, colour, symbol, 7, labels))
    return traces


def interaction_figure(tests: dict[str, InteractionTest], limit: float) -> Figure:
    k = [test.k for test in tests.values()]
    ends = [test.intervals["k"] for test in tests.values()]
    low, high = [-limit if a is None else a for a, _ in ends], [limit if b is None else b for _, b in ends]
    marks = points(k, [RATE_TITLES[rate] for rate in tests], "", GREEN, size=11, error_x=whiskers(k, low, high, GREEN))
    x = axis("k, with its 95% interval", hoverformat=".2f")
    y = axis(range=[len(tests) - 0.4, -0.8], showgrid=False, ticks="")
    return figure([marks], x, y, [Guide("no interaction", x=0)])


def refit_figure(result: Refit) -> Figure:
    plots = []
    for rate, effects in result.effects.items():
        rows, traces = np.arange(len(effects)), []
        for (method, label), colour, symbol, shift in zip(
            METHOD_LABELS.items(), (BLUE, ORANGE), ("circle", "square"), (-0.12, 0.12), strict=True
        ):
            found = [getattr(effect, method) for effect in effects.values()]
            centre, low, high = (
                [each.median for each in found],
                *([each.interval[end] for each in found] for end in (0, 1)),
            )
            traces.append(
                points(centre, rows + shift, label, colour, symbol, 8, error_x=whiskers(centre, low, high, colour))
            )
        names: Axis = {
            "tickvals": rows.tolist(),
            "ticktext": [EFFECT_LABELS[effect] for effect in effects],
            "tickangle": -90,
        }
        x = axis(f"Change in {'logit' if rate == 'survival' else 'log'} per sd", hoverformat=".3f")
        y = axis(range=[len(effects) - 0.5, -0.5], showgrid=False, ticks="", **names)
        plots.append((RATE_TITLES[rate], figure(traces, x, y, [Guide(x=0)])))
    return panels(plots, 3)
