"""Figures outside the dashboard, as HTML that needs no network."""

import html
import shutil
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import orjson

from birddash.figures.frame import Figure
from birddash.figures.theme import TEMPLATE

PLOTLY_CONFIG = {"showSendToCloud": False, "displaylogo": False, "responsive": True}


def plotly_js() -> Path:
    spec = find_spec("plotly")
    assert spec and spec.origin
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"


def write_plotly(folder: Path) -> None:
    shutil.copyfile(plotly_js(), folder / "plotly.min.js")


def dumps(value: Any) -> bytes:
    """JSON that may hold NumPy arrays. NaN becomes null."""
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY, default=lambda array: array.tolist())


def figure_html(figure: Figure, element_id: str) -> str:
    """An element and the script that draws in it, for a page that has loaded Plotly."""
    whole = figure | {"layout": {"height": 380, "template": TEMPLATE} | figure["layout"], "config": PLOTLY_CONFIG}
    script_safe = dumps(whole).decode().replace("<", "\\u003c")
    return f'<div id="{element_id}"></div><script>Plotly.newPlot("{element_id}", {script_safe})</script>'


def figure_page(figure: Figure, title: str, caption: str) -> str:
    """A page for a folder that `write_plotly` has filled."""
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{html.escape(title)}</title>'
        '<script src="plotly.min.js"></script><body style="font-family:system-ui;max-width:60rem;margin:2rem auto">'
        f"<h1>{html.escape(title)}</h1><p>{html.escape(caption)}</p>{figure_html(figure, 'figure')}</body></html>"
    )
