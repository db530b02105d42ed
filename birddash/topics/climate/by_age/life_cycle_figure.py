"""The life cycle as a diagram: age classes in a row, survival along it, and recruitment arching back."""

import numpy as np

from birddash.analysis.age_structured.estimates import Curve
from birddash.analysis.age_structured.population import VARIANTS
from birddash.analysis.age_structured.responses import LifeCycle
from birddash.data.arrays import Floats
from birddash.figures.frame import Axis, Figure, axis, figure, panels
from birddash.figures.marks import Trace, Values, line, points
from birddash.figures.theme import BLUE, INK, MUTED, ORANGE, PAPER

_ALONG, _MIDDLE = np.linspace(0, 1, 41), 20
_LABELLED = 13  # where along an arch its label stands, clear of the arches around it
_LOOP = np.sin(np.pi * _ALONG) * np.array([np.cos(np.pi * _ALONG), np.sin(np.pi * _ALONG)])  # out and back, upwards


def life_cycle_figure(cycle: LifeCycle) -> Figure:
    return panels([(label, _diagram(cycle.variants[name])) for name, label in VARIANTS.items()])


def _diagram(flows: dict[str, Curve]) -> Figure:
    survival, recruitment = flows["survival"].value, flows["recruitment"].value
    traces, last = [], survival.size - 1
    for age, (lives, daughters) in enumerate(zip(survival, recruitment, strict=True)):
        onward = (age + _ALONG, 0 * _ALONG) if age < last else (age + 0.5 * _LOOP[0], -0.42 * _LOOP[1])
        traces += _arrow(onward[0], onward[1], "Survival", BLUE, "solid", 1 + 3 * lives)
        traces.append(_text([onward[0][_MIDDLE]], [onward[1][_MIDDLE] - 0.08], [f"{lives:.2f}"], BLUE, "bottom center"))
        arch = age * (1 + np.cos(np.pi * _ALONG)) / 2, (0.2 + 0.85 * age / last) * np.sin(np.pi * _ALONG)
        x, y = arch if age else (0.4 * _LOOP[0] - 0.35 * _LOOP[1], 0.42 * _LOOP[1])
        traces += _arrow(x, y, "Recruitment", ORANGE, "dash", 1 + 3 * min(daughters, 1))
        at, side = (_LABELLED, "top right") if age else (_MIDDLE, "top center")
        traces.append(_text([x[at]], [y[at] + (0 if age else 0.06)], [f"{daughters:.2f}"], ORANGE, side))
    traces += _arrow(0 * _ALONG, 0.5 * (_ALONG - 1), "Immigrants", MUTED, "dot", 2.5)
    traces.append(_text([0], [-0.55], [f"{flows['immigrants'].value[0]:,.0f} a year"], MUTED, "bottom center"))
    ages, size = np.arange(last + 1), 34 if last < 5 else 24
    ring = {"color": PAPER, "size": size, "line": {"color": INK, "width": 1.5}}
    traces.append(points(ages, 0 * ages, marker=ring, hoverinfo="skip"))
    traces.append(_text(ages, 0 * ages, [*map(str, ages[1:]), f"{last + 1}+"], INK, "middle center"))
    hidden: Axis = {"showticklabels": False, "ticks": "", "showline": False, "showgrid": False, "fixedrange": True}
    x = axis("Age class, in years", range=[-0.6 - 0.04 * last, last + 0.45], **hidden)
    return figure(traces, x, axis(range=[-0.75, 1.2], **hidden))


def _arrow(x: Floats, y: Floats, name: str, colour: str, dash: str, width: float) -> list[Trace]:
    """A path with an arrowhead at its middle."""
    head = {"symbol": "arrow", "angleref": "previous", "size": [0, 13], "color": colour, "opacity": 1}
    tip = slice(_MIDDLE, _MIDDLE + 3, 2)
    return [
        line(x, y, name, colour, dash, width, hoverinfo="skip"),
        points(x[tip], y[tip], marker=head | {"line": {"width": 0}}, hoverinfo="skip"),
    ]


def _text(x: Values, y: Values, words: list[str], colour: str, position: str) -> Trace:
    return points(x, y, mode="text", text=words, textposition=position, textfont={"color": colour}, hoverinfo="skip")
