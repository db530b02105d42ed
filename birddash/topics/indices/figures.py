"""Indices over the years, their trends, and the visits behind them."""

from collections.abc import Mapping, Sequence

import numpy as np

from birddash.analysis.indices.groups import GroupIndices
from birddash.analysis.indices.results import SpeciesIndex, YearEstimate
from birddash.analysis.indices.species import FilledTable
from birddash.analysis.indices.trends import IndexTrend
from birddash.data.arrays import Floats, Ints
from birddash.figures import theme
from birddash.figures.frame import Axis, Figure, Guide, axis, figure
from birddash.figures.marks import Trace, band, line, plain, points
from birddash.figures.theme import BLUE, FAINT, INK, ORANGE, PAPER, RED, SKY
from birddash.figures.ticks import log_ticks
from birddash.topics.indices.analyses import NamedIndicator

MOST_ROWS = 200  # of the heatmap
MOST_BANDS = 4  # more groups are drawn as lines only
MOST_MEMBERS = 60  # drawn behind an indicator


def every_year(estimates: Mapping[int, YearEstimate]) -> tuple[Ints, Floats, Floats, Floats]:
    """The years from first to last, with the value and the ends of its interval. NaN where there is no index."""
    years = np.arange(min(estimates), max(estimates) + 1)
    rows = [
        (each.value, each.low, each.high) if (each := estimates.get(year)) else [np.nan] * 3 for year in years.tolist()
    ]
    value, low, high = np.transpose(rows)
    return years, value, low, high


def _year_axis(years: Sequence[int] | Ints) -> Axis:
    ticks: Axis = {"dtick": 1} if max(years) - min(years) < 9 else {}
    return axis("Year" if max(years) >= 1000 else "Time point", tickformat="d", **ticks)


def _course(estimates: Mapping[int, YearEstimate], name: str, colour: str = BLUE, symbol: str = "circle") -> Trace:
    years, value, _, _ = every_year(estimates)
    marker = {"color": colour, "size": 6, "symbol": symbol}
    return line(years, value, name, colour, mode="lines+markers", marker=marker, yhoverformat=".3g")


def _band(estimates: Mapping[int, YearEstimate], name: str = "", colour: str = BLUE) -> Trace:
    years, _, low, high = every_year(estimates)
    return band(years, low, high, name, colour)


def _trend_line(estimates: Mapping[int, YearEstimate], trend: IndexTrend, name: str, colour: str, dash: str) -> Trace:
    fitted = {year: each.value for year, each in estimates.items() if year >= trend.first_year and each.value}
    years = np.arange(trend.first_year, trend.last_year + 1)
    logs = np.log(list(fitted.values())).mean() + np.log(trend.slope) * (years - np.mean(list(fitted)))
    return line(years, np.exp(logs), name, colour, dash, 1.8, hoverinfo="skip")


def _index_axis(base_year: int, courses: Sequence[Mapping[int, YearEstimate]]) -> Axis:
    """From zero. A band far above the index is cut off, so that the index keeps its shape."""
    estimates = [each for course in courses for each in course.values()]
    top = min(max(each.high for each in estimates), 2 * max(each.value for each in estimates))
    return axis(f"Index ({base_year} = 1)", range=[0, 1.05 * top])


def index_figure(index: SpeciesIndex) -> Figure:
    traces, zeros = [_band(index.index, "95% band")], index.left_out.zero_years
    for trend, style in ((index.trend, ("Trend", INK, "dash")), (index.recent, ("Last ten years", ORANGE, "dot"))):
        traces += [_trend_line(index.index, trend, *style)] if trend and index.shares_course else []
    traces.append(_course(index.index, "Index"))
    if (filled := index.filled_share > 0.5).any():
        heights = [index.index[year].value for year in index.years[filled].tolist()]
        hollow = {"color": PAPER, "size": 6, "line": {"color": BLUE, "width": 1.5}}
        traces.append(points(index.years[filled], heights, "Mostly filled in", marker=hollow, hoverinfo="skip"))
    if zeros:
        traces.append(points(zeros, [0] * len(zeros), "None found", RED, "x", cliponaxis=False))
    axes = _year_axis(list(index.index)), _index_axis(index.base_year, [index.index])
    return figure(traces, *axes, [Guide(y=1)], height=360, legend={"traceorder": "normal"})


def cells_figure(table: FilledTable) -> Figure:
    """Counted cells are strong and filled ones pale, so that the two differ without colour too."""
    years = np.arange(table.years[0], table.years[-1] + 1)
    counts, expected = (np.full((min(len(table.sites), MOST_ROWS), years.size), np.nan) for _ in range(2))
    counts[:, table.years - years[0]] = table.counts[:MOST_ROWS]
    expected[:, table.years - years[0]] = table.expected[:MOST_ROWS]
    sites, traces = [plain(site) for site in table.sites[:MOST_ROWS]], []
    for name, cells, colours, opacity in (
        ("Counted", counts, (SKY, BLUE, INK), 1),
        ("Filled in", np.where(np.isnan(counts), expected, np.nan), (ORANGE, ORANGE, ORANGE), 0.22),
    ):
        scale = {"colorscale": list(zip((0, 0.6, 1), colours, strict=True)), "showscale": False, "zmin": 0}
        hover = {"hovertemplate": f"%{{y}}, %{{x}}: %{{text:,}}<extra>{name}</extra>", "hoverongaps": False}
        shades = {"z": np.sqrt(cells).round(2), "text": cells.round(1), "opacity": opacity}
        traces.append({"type": "heatmap", "x": years, "y": sites, **shades, **scale, **hover})
        label = "Counted (stronger: more birds)" if opacity == 1 else name
        traces.append(points([None], [None], label, colours[1], "square", 11, opacity=max(opacity, 0.35)))
    rows = axis("Sites, largest first", type="category", range=[len(sites) - 0.5, -0.5], showgrid=False)
    rows |= {"showticklabels": len(sites) <= 15, "ticks": ""}
    return figure(traces, _year_axis(years) | {"range": [years[0] - 0.5, years[-1] + 0.5]}, rows)


def groups_figure(result: GroupIndices) -> Figure:
    groups, traces = result.groups, []
    for at, (name, each) in enumerate(groups.items()):
        shading = [_band(each.index, colour=theme.colour(at))] if len(groups) <= MOST_BANDS else []
        course = _course(each.index, group_name(result, name), theme.colour(at), theme.symbol(at))
        traces += [trace | {"legendgroup": str(at)} for trace in (*shading, course)]
    bases = {each.base_year for each in groups.values()}
    y = _index_axis(min(bases), [each.index for each in groups.values()])
    y |= axis("Index (each group's first year = 1)") if len(bases) > 1 else {}
    x = _year_axis([year for each in groups.values() for year in each.index])
    return figure(traces, x, y, [Guide(y=1)], height=380, legend={"traceorder": "normal"})


def group_name(result: GroupIndices, name: str) -> str:
    """A code says nothing without its column's name."""
    return f"{result.grouping} {name}" if name.isdecimal() or len(name) == 1 else name


def indicator_figure(result: NamedIndicator) -> Figure:
    indicator = result.indicator
    traces, ends = [], [end for each in indicator.index.values() for end in (each.low, each.high)]
    for at, (species, (years, values)) in enumerate(
        result.members.items() if len(result.members) <= MOST_MEMBERS else ()
    ):
        # One that lacks the base year joins the indicator where it is nearest to it.
        nearest = int(np.abs(np.subtract(years, indicator.base_year)).argmin())
        scaled = np.multiply(values, indicator.index[years[nearest]].value / values[nearest])
        hover: Trace = {"hovertext": plain(result.names[species]), "hoverinfo": "text", "showlegend": at == 0}
        traces.append(line(years, scaled, "Each species", FAINT, width=1, opacity=0.7, legendgroup="species", **hover))
        ends += np.clip([scaled.min(), scaled.max()], 0.1, 10).tolist()
    traces += [_band(indicator.index, "95% band") | {"opacity": 0.3}, _course(indicator.index, "Indicator")]
    low, high = max(min(ends), 1e-6) / 1.1, min(max(ends), 1e6) * 1.1
    y = axis(f"Index ({indicator.base_year} = 1), log scale", log=True, range=np.log10([low, high]).tolist())
    return figure(
        traces, _year_axis(indicator.years), y | log_ticks(low, high), [Guide(y=1)], legend={"traceorder": "normal"}
    )
