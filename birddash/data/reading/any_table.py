"""Named columns of numbers from a table of no particular kind."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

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
    if table is None or not set(map(name_key, wanted)) <= set(map(name_key, table.columns)):
        return None
    headings = dict(zip(map(name_key, table.columns), table.columns, strict=True))
    found = {name: name if name in table.columns else headings[name_key(name)] for name in wanted}
    if texts := [heading for heading in found.values() if not table[heading].numeric]:
        raise DataError(f"{path.name}: the column {listed(texts)} does not hold numbers.")
    mapped = Mapped(table, Choices(reading.parts[0].name, answers), limits, "")
    values = {name: numbers(mapped.alone(heading, "measure"), "measure") for name, heading in found.items()}
    if questions := [each for each in mapped.choices.decisions.values() if each.open]:
        raise DataError("\n".join(map(reading.asking, questions)))
    return Columns(*_row_names(mapped), values)


def _row_names(mapped: Mapped) -> tuple[list[str], list[str]]:
    mapped.meanings = {each: meaning(each) for each, cells in mapped.table.columns.items() if not cells.numeric}
    mapped.fill("name", mapped.having("population") + mapped.having("species") + list(mapped.meanings))
    mapped.fill("species", mapped.having("species"))
    labels, names = mapped.label("name"), []
    shared = np.bincount(labels.codes)[labels.codes] > 1
    for at, row in enumerate(mapped.table.rows):
        names.append(f"Row {row}" if not labels[at] else f"{labels[at]} (row {row})" if shared[at] else labels[at])
    species = mapped.label("species").otherwise(labels)
    return names, [species[at] or name for at, name in enumerate(names)]
