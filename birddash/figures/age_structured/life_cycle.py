"""The life cycle as a diagram: age classes in a row, survival along it, and recruitment arching back."""

import numpy as np

from birddash.analysis.age_structured.life_cycle import Flows, LifeCycle
from birddash.analysis.age_structured.population import VARIANTS
from birddash.data.arrays import Floats
from birddash.figures.frame import Figure, axis, figure, panels
from birddash.figures.marks import Trace, line, points
from birddash.figures.theme import BLUE, INK, MUTED, ORANGE, PAPER

_ALONG = np.linspace(0, 1, 41)
_LOOP = np.sin(np.pi * _ALONG) * np.array([np.cos(np.pi * _ALONG), np.sin(np.pi * _ALONG)])  # out and back, upwards


def life_cycle_figure(cycle: LifeCycle) -> Figure:
    return panels([(label, _diagram(cycle.variants[name])) for name, label in VARIANTS.items()])


def _diagram(flows: Flows) -> Figure:
    survival, recruitment, last = flows.survival.value, flows.recruitment.value, flows.survival.value.size - 1
    traces = []
    for age, (lives, daughters) in enumerate(zip(survival, recruitment, strict=True)):
        onward = (age + _ALONG, 0 * _ALONG) if age < last else (age + 0.5 * _LOOP[0], -0.42 * _LOOP[1])
        traces += _arrow(*onward, "Survival", f"{lives:.2f}", BLUE, "solid", 1.2 + 4 * lives, below=True)
        arch = age * (1 + np.cos(np.pi * _ALONG)) / 2, (0.3 + 0.7 * age / last) * np.sin(np.pi * _ALONG)
        back = arch if age else (0.5 * _LOOP[0] - 0.3 * _LOOP[1], 0.42 * _LOOP[1])
        traces += _arrow(*back, "Recruitment", f"{daughters:.2f}", ORANGE, "dash", 1.2 + 4 * min(daughters, 1))
    label = f"{flows.immigrants.value[0]:,.0f} a year"
    traces += _arrow(0 * _ALONG, 0.55 * (_ALONG - 1), "Immigrants", "", MUTED, "dot", 2.5)
    traces.append(_text([0], [-0.55], [label], MUTED, "bottom center"))
    ages, size = np.arange(last + 1), 34 if last < 5 else 24
    ring = {"color": PAPER, "size": size, "line": {"color": INK, "width": 1.5}}
    traces.append(points(ages, 0 * ages, marker=ring, hoverinfo="skip"))
    traces.append(_text(ages, 0 * ages, [*map(str, ages[1:]), f"{last + 1}+"], INK, "middle center"))
    hidden = {"showticklabels": False, "ticks": "", "showline": False, "showgrid": False, "fixedrange": True}
    x = axis("Age class, in years", range=[-0.6 - 0.04 * last, last + 0.45], **hidden)
    return figure(traces, x, axis(range=[-0.75, 1.2], **hidden))


def _arrow(
    x: Floats, y: Floats, name: str, label: str, colour: str, dash: str, width: float, below: bool = False
) -> list[Trace]:
    """A path with an arrowhead and a label at its middle."""
    middle = x.size // 2
    head = {"symbol": "arrow", "angleref": "previous", "size": [0, 11], "color": colour}
    tip = slice(middle, middle + 3, 2)
    return [
        line(x, y, name, colour, dash, width, hoverinfo="skip"),
        points(x[tip], y[tip], marker=head | {"opacity": 1}, hoverinfo="skip"),
        _text([x[middle]], [y[middle] + (-0.05 if below else 0.04)], [label], colour, _side(below)),
    ]


def _side(below: bool) -> str:
    return "bottom center" if below else "top center"


def _text(x: Floats | list[float], y: Floats | list[float], words: list[str], colour: str, position: str) -> Trace:
    return points(x, y, mode="text", text=words, textposition=position, textfont={"color": colour}, hoverinfo="skip")
