"""Named columns of numbers from a table of no particular kind."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from birddash.data.arrays import Floats
from birddash.data.errors import DataError
from birddash.data.names import name_key
from birddash.data.reading import Limits, examine, sources_of
from birddash.data.reading.choices import Choices, listed
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.numbers import numbers
from birddash.data.reading.words import meaning


@dataclass(frozen=True, eq=False)
class Columns:
    names: list[str]  # of the rows, each different
    species: list[str]
    values: dict[str, Floats]  # under the names that were asked for


def read_columns(path: Path, wanted: Sequence[str], answers: Mapping[str, str], limits: Limits) -> Columns | None:
    """None unless the file is one table with all these headings. Case and spacing do not count."""
    reading = examine(sources_of([path]), answers, limits)
    table = reading.parts[0].table if len(reading.parts) == 1 else None
    headings = {name_key(heading): heading for heading in table.columns} if table else {}
    if table is None or not all(name_key(name) in headings for name in wanted):
        return None
    text = {heading: meaning(heading)[0] for heading, cells in table.columns.items() if not cells.numeric}
    species = [heading for heading, role in text.items() if role == "species"]
    naming = [*(heading for heading, role in text.items() if role == "population"), *species, *text][:1]
    choices = Choices(reading.parts[0].name, answers, False)
    mapped = Mapped(table, dict.fromkeys(naming, "species"), choices, limits, "", path.name).without_totals("species")
    table, found = mapped.table, {name: name if name in table.columns else headings[name_key(name)] for name in wanted}
    if words := [heading for heading in found.values() if heading in text]:
        raise DataError(f"{path.name}: the column {listed(words)} does not hold numbers.")
    values = {name: numbers(mapped, table.field(heading)) for name, heading in found.items()}
    if questions := [each for each in choices.decisions.values() if each.open]:
        raise DataError("\n".join(map(reading.asking, questions)))
    labels, scientific = (
        [table.columns[among[0]][row] if among else "" for row in range(len(table))]
        for among in (naming, species or naming)
    )
    times = Counter(labels)
    names = [
        label if label and times[label] == 1 else f"{label} (row {row})" if label else f"Row {row}"
        for label, row in zip(labels, table.rows, strict=True)
    ]
    return Columns(names, [each or name for each, name in zip(scientific, names, strict=True)], values)
