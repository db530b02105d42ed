"""Tables in the shape that a scheme's coordinator reports."""

from collections.abc import Mapping

from birddash.analysis.indices.results import SpeciesIndex
from birddash.analysis.indices.trends import IndexTrend
from birddash.cards.table import Table
from birddash.topics.indices.wording import percent_change

TREND_COLUMNS = ("From", "To", "Change a year (%)", "Low", "High", "Class", "Multiplier", "Its standard error")
_YEAR_COLUMNS = (
    *("Year", "Index", "Standard error", "Total", "Standard error of the total"),
    *("Index low", "Index high", "Sites counted", "Filled in (%)"),
)


def index_table(index: SpeciesIndex) -> Table:
    effort = zip(index.sites_counted.tolist(), (100 * index.filled_share).tolist(), strict=True)
    fitted = dict(zip(index.years.tolist(), effort, strict=True))
    rows = [
        (year, own.value, own.se, total.value, total.se, own.low, own.high, *fitted.get(year, (None, 0)))
        for (year, own), total in zip(index.index.items(), index.total.values(), strict=True)
    ]
    return Table(_YEAR_COLUMNS, rows)


def stacked_indices(heading: str, indices: Mapping[str, SpeciesIndex]) -> Table:
    return Table(
        (heading, *_YEAR_COLUMNS), [(name, *row) for name, each in indices.items() for row in index_table(each).rows]
    )


def trend_cells(trend: IndexTrend | None) -> tuple[object, ...]:
    if trend is None:
        return (None,) * len(TREND_COLUMNS)
    changes = map(percent_change, (trend.slope, *trend.intervals["slope"]))
    return trend.first_year, trend.last_year, *changes, trend.class_, trend.slope, trend.slope_se
