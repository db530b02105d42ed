"""The table behind the Compare page, and what it lacks."""

from birddash.analysis.compare import Comparison, Row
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
    rows = result.populations
    lags = dict.fromkeys(key for row in rows for key in row.uncorrected if key[1:].isdigit())
    columns = wording.value_columns([row.values for row in rows], result.columns)
    columns |= wording.value_columns([row.uncorrected for row in rows], lags)
    return Table.of({"population": [row.name for row in rows], "species": [row.species for row in rows], **columns})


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
    answer=_answer,
    figure=None,
    table=_table,
    method=Method(
        "Counts give the numbers of the Trend and Variability pages, and vital rates those of the Life history page. "
        "Traits are matched by species, and vital rates by the name of the population or of its species. A quantity "
        "that does not exist for a population's data stays blank.",
        papers=(SAETHER_2005, SAETHER_2016),
    ),
    used=lambda result: "".join(wording.AS_TYPED.format(row.name) for row in result.rows if row.typed),
    links=lambda result: wording.ELSEWHERE if len(result.populations) == 1 else {},
    downloads={"With intervals": _with_intervals, "Why cells are blank": _gaps_table},
    wide=True,
    replaces=("compare-left-out",),
)
