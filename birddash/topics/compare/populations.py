"""The table behind the Compare page, and what it lacks."""

from birddash.analysis.compare import Comparison, Row
from birddash.analysis.compare.lags import coefficients
from birddash.cards.card import Card, Method
from birddash.cards.papers import SAETHER_2005, SAETHER_2016
from birddash.cards.table import Table
from birddash.topics.compare import wording
from birddash.topics.compare.analyses import ESTIMATES, link_to
from birddash.topics.compare.relations import ANY_DATA, EXAMPLE


def _table(result: Comparison) -> Table:
    headings = ["Population", "Species", *(column.label for column in result.columns.values()), "Note"]
    rows = [
        (
            row.name,
            row.species,
            *(row.values[key].estimate if key in row.values else None for key in result.columns),
            row.unsteady or next(iter(_gaps(result, row)), ""),
        )
        for row in result.populations
    ]
    return Table(headings, rows, [link_to(row) for row in result.populations])


def _with_intervals(result: Comparison) -> Table:
    """Under the names that `birddash compare` takes."""
    rows = result.populations
    columns: dict[str, list[object]] = {
        "population": [row.name for row in rows],
        "species": [row.species for row in rows],
    }
    lags = max((len(coefficients(row)) for row in rows), default=0)
    for key in (*result.columns, *(f"b{lag + 1}" for lag in range(lags))):
        values = [row.values.get(key) for row in rows]
        columns[key] = [value and value.estimate for value in values]
        if any(value and value.interval for value in values):
            for index, end in enumerate(("low", "high")):
                columns[f"{key}_{end}"] = [value and value.interval and value.interval[index] for value in values]
    return Table.of(columns)


def _answer(result: Comparison) -> str:
    rows, size = result.populations, len(result.populations)
    if not any(row.is_population for row in rows):
        return f"The study has traits of {size} species, and no counts or vital rates."
    counted, rated = sum(row.counted for row in rows), sum(bool(row.rates) for row in rows)
    others = len(result.rows) - size
    return (
        f"The study has {size} population{'s' * (size != 1)}: {counted} with counts and {rated} with vital rates."
        + (f" {others} more species have only traits." if others else "")
    )


def _gaps(result: Comparison, row: Row) -> dict[str, list[str]]:
    """The columns without a value, by reason."""
    gaps: dict[str, list[str]] = {}
    for key in result.columns:
        if key not in row.values:
            gaps.setdefault(result.why_missing(row, key), []).append(key)
    return gaps


def _gaps_table(result: Comparison) -> Table:
    found = ((row.name, reason, keys) for row in result.populations for reason, keys in _gaps(result, row).items())
    return Table(["population", "why", "without_a_value"], [(*why, " ".join(keys)) for *why, keys in found])


POPULATIONS = Card(
    "compare-populations",
    "What is known of each population?",
    needs=ANY_DATA,
    example=EXAMPLE,
    analysis=ESTIMATES,
    answer=lambda result: _answer(result.comparison),
    figure=None,
    table=lambda result: _table(result.comparison),
    method=Method(
        "Counts give the numbers of the Trend and Variability pages, and vital rates those of the Life history page. "
        "Traits are matched by species, and vital rates by the name of the population or of its species. A quantity "
        "that does not exist for a population's data stays blank.",
        papers=(SAETHER_2005, SAETHER_2016),
    ),
    used=lambda result: wording.as_typed(result.typed),
    links=lambda result: wording.ELSEWHERE if len(result.comparison.populations) == 1 else {},
    downloads={
        "With intervals": lambda result: _with_intervals(result.comparison),
        "Why cells are blank": lambda result: _gaps_table(result.comparison),
    },
    wide=True,
    replaces=("compare-left-out",),
)
