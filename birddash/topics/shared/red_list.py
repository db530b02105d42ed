"""The change over three generations as Red List assessors draw it: its distribution, coloured by category."""

import numpy as np

from birddash.analysis.state_space import Change
from birddash.cards.words import chance
from birddash.figures.frame import Figure, Guide, axis, figure
from birddash.figures.marks import band
from birddash.figures.theme import GOLD, GREEN, INK, ORANGE, RED

_CATEGORIES = {"CR": (-100, -80, RED), "EN": (-80, -50, ORANGE), "VU": (-50, -30, GOLD), "LC": (-30, np.inf, GREEN)}


def red_list_figure(change: Change) -> Figure:
    changes = 100 * change.spread
    right = min(max(changes[-2], 0), max(2 * np.median(changes), 150)) + 15
    width = max(np.ptp(np.quantile(changes, (0.25, 0.75))) / 4, (right + 100) / 200)
    traces = []
    for name, (low, high, colour) in _CATEGORIES.items():
        at = np.linspace(low, min(high, right), 80)
        density = np.exp(-(((at[:, None] - changes) / width) ** 2) / 2).mean(axis=1)
        traces.append(band(at, 0 * at, density, f"{name} {chance(change.category[name])}", colour, 0.8))
    names = [
        {"text": name, "x": (low + min(high, 0)) / 2, "y": 1, "yref": "y domain", "yanchor": "top"}
        for name, (low, high, _) in _CATEGORIES.items()
    ]
    x = axis(f"Change over {change.years} years", range=[-100, right], ticksuffix="%")
    top = 1.18 * max(each["y"].max() for each in traces) or 1
    y = axis("How likely", range=[0, top], showticklabels=False, showgrid=False, ticks="")
    guides = [*(Guide(x=low) for low, _, _ in list(_CATEGORIES.values())[1:]), Guide(x=0, colour=INK, dash="solid")]
    return figure(traces, x, y, guides, annotations=names, legend={"traceorder": "normal"})
