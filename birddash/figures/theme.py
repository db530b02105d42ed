"""The one look of all figures. Figures use these light colours; the browser swaps them through DARK."""

from typing import Any

BLUE, ORANGE, GREEN, PURPLE, RED, SKY, GOLD = (
    "#1f6fb2",
    "#c96a00",
    "#00866a",
    "#a8508c",
    "#c2402a",
    "#3f9bd1",
    "#8f7a00",
)
INK, MUTED, FAINT, GRID, PAPER = "#1f2a30", "#5f6d75", "#a9b4ba", "#e8ecee", "#ffffff"

DARK = {
    BLUE: "#63b0f0",
    ORANGE: "#f2a33c",
    GREEN: "#3cc9a5",
    PURPLE: "#e093c6",
    RED: "#f4826c",
    SKY: "#9bd4f5",
    GOLD: "#e0cc55",
    INK: "#e6ecee",
    MUTED: "#a0adb4",
    FAINT: "#5d6b73",
    GRID: "#2b363c",
    PAPER: "#1a2328",
}

# Hues after Okabe and Ito, for colour-blind readers. Dashes and symbols repeat what colour says.
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, RED, SKY, GOLD)
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "triangle-down")

RATE_COLOURS = {"fecundity": ORANGE, "juvenile": GREEN, "adult": BLUE, "covariance": PURPLE}
RATE_LABELS = {
    "fecundity": "Fecundity",
    "juvenile": "Juvenile survival",
    "adult": "Adult survival",
    "covariance": "Covariance",
}

_AXIS = {
    "gridcolor": GRID,
    "linecolor": FAINT,
    "showline": True,
    "zeroline": False,
    "automargin": True,
    "ticks": "outside",
    "ticklen": 4,
    "tickcolor": FAINT,
    "tickfont": {"color": MUTED},
    "title": {"standoff": 8, "font": {"color": MUTED}},
}

TEMPLATE: dict[str, Any] = {
    "layout": {
        "font": {"family": "Inter, system-ui, 'Segoe UI', Helvetica, Arial, sans-serif", "size": 12, "color": INK},
        "paper_bgcolor": PAPER,
        "plot_bgcolor": PAPER,
        "colorway": list(COLOURS),
        "margin": {"l": 52, "r": 14, "t": 12, "b": 44},
        "xaxis": _AXIS | {"showgrid": False},
        "yaxis": _AXIS,
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": PAPER, "bordercolor": FAINT, "font": {"color": INK}, "namelength": -1},
        "annotationdefaults": {"showarrow": False, "font": {"color": MUTED}},
    }
}


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def dash(index: int) -> str:
    return DASHES[index % len(DASHES)]


def symbol(index: int) -> str:
    return SYMBOLS[index % len(SYMBOLS)]
