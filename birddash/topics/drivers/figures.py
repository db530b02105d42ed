"""The rates by year, and each one's part in growth."""

from collections.abc import Mapping, Sequence

import numpy as np

from birddash.analysis.drivers import Drivers
from birddash.analysis.drivers.parts import PARTS, RATES
from birddash.analysis.drivers.result import ByRate
from birddash.analysis.state_space.verdict import Band
from birddash.figures.frame import Axis, Figure, Guide, axis, figure, panels
from birddash.figures.marks import Trace, band, bars, line, points, whiskers
from birddash.figures.theme import BLUE, FAINT, GOLD, GREEN, INK, MUTED, ORANGE, PURPLE
from birddash.topics.drivers.wording import NAMES
from birddash.topics.shared.field_records import rate_axis, year_axis

_COLOURS = dict(zip(PARTS, (ORANGE, GREEN, BLUE, PURPLE, GOLD, MUTED), strict=True))
_LABELS = {part: name.capitalize() for part, name in NAMES.items()} | {"net_immigration": "Immigration etc."}
_UNITS = dict(zip(RATES, ("Fledglings per pair", *["Share alive next year"] * 2, "Per breeding female"), strict=True))
_SOURCES = {
    "survivors": ("Survivors", BLUE),
    "recruits": ("Raised here", GREEN),
    "immigrants": ("Immigration etc.", PURPLE),
}


def cause_figure(fit: Drivers) -> Figure:
    years = np.array(list(fit.pairs))
    traces = [*_course(fit.pairs, INK), points(years, fit.counts, "Counted", INK, "circle-open", 6)]
    pairs = figure(traces, year_axis(), rate_axis("Pairs"), [Guide(str(fit.split), x=fit.split)])
    change = _by_part(fit, fit.change, _parts(fit), 100, axis("Percentage points a year"))
    return panels([("Breeding pairs", pairs), (f"Change in growth from {fit.split}", change)])


def rates_figure(fit: Drivers) -> Figure:
    plots = []
    for rate in RATES:
        known = not (rate in fit.unrecorded or (fit.unrecorded and rate == "net_immigration"))
        first, last = fit.years[0], fit.years[-2]
        before, after = getattr(fit.before, rate), getattr(fit.after, rate)
        means = [first, fit.split - 1, None, fit.split, last], [before, before, None, after, after]
        traces = [
            *_course(fit.rates[rate], _COLOURS[rate] if known else FAINT),
            line(*means, "Mean of the period", INK, "dash", 1.3),
        ]
        title = NAMES[rate].capitalize() if known else f"{_LABELS[rate]} (not known)"
        plots.append((title, figure(traces, year_axis(), rate_axis(_UNITS[rate]))))
    return panels(plots)


def years_figure(fit: Drivers) -> Figure:
    stacked = [bars(fit.years[:-1], 100 * fit.parts[part], _LABELS[part], _COLOURS[part]) for part in _parts(fit)]
    by_year = figure(stacked, year_axis(), axis("Percentage points", hoverformat=".1f"))
    shares = _by_part(fit, fit.share, _parts(fit), 100, axis("Share of the variance (%)"))
    return panels([("Growth above or below its mean", by_year), ("Over all years", shares)], barmode="relative")


def breeders_figure(fit: Drivers) -> Figure:
    stacked = [bars(fit.years[1:], fit.breeders[source], *look) for source, look in _SOURCES.items()]
    return figure(stacked, year_axis(), axis("Breeding females expected", hoverformat=".1f"), barmode="relative")


def leverage_figure(fit: Drivers) -> Figure:
    return _by_part(fit, fit.elasticity, RATES, 1, axis("% more growth for 1% more of the rate"))


def _parts(fit: Drivers) -> list[str]:
    """Where all breed at one year old, the age structure cannot change."""
    return [part for part in PARTS if part != "age_structure" or fit.age_at_maturity > 1]


def _course(by_year: Mapping[int, Band], colour: str) -> list[Trace]:
    low, middle, high = np.array([(each.q025, each.q50, each.q975) for each in by_year.values()]).T
    return [band(list(by_year), low, high, "", colour), line(list(by_year), middle, "", colour)]


def _by_part(fit: Drivers, found: ByRate, parts: Sequence[str], scale: float, x: Axis) -> Figure:
    """A bar for each part, with its name above it. Those that the records cannot tell apart are grey."""
    values = scale * np.array([getattr(found, part) for part in parts])
    low, high = scale * np.array([found.intervals[part] for part in parts], dtype=float).T
    colours, rows = [FAINT if part in fit.inseparable else _COLOURS[part] for part in parts], -np.arange(len(parts))
    look = {
        "orientation": "h",
        "width": 0.38,
        "marker": {"color": colours},
        "error_x": whiskers(values, low, high, INK),
    }
    hover = {"hovertext": [_LABELS[part] for part in parts], "hovertemplate": "%{hovertext}: %{x:.3g}<extra></extra>"}
    place = {"xref": "x domain", "yref": "y", "x": 0, "xanchor": "left", "yanchor": "bottom"}
    names = [
        {"text": NAMES[part].capitalize(), "y": float(row) + 0.19, **place}
        for part, row in zip(parts, rows, strict=True)
    ]
    y = axis(visible=False, range=[0.6 - len(parts), 0.8])
    return figure([bars(values, rows) | look | hover], x, y, [Guide(x=0)], annotations=names)
