"""Species' traits and trees, and vital rates on their link scales or as fledglings and survivals."""

from typing import Any

import numpy as np
import pandas as pd

from birddash.data.arrays import Floats
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.kinds import CORRELATION_NAMES, KINDS, Column
from birddash.data.life_history import life_histories_of, rates_dataset
from birddash.data.natural_rates import Natural, life_history_from
from birddash.data.reading.mapped import Found, Mapped, Summary
from birddash.data.reading.numbers import numbers, proportions
from birddash.data.reading.roles import NATURAL_COLUMNS, RATE_COLUMNS
from birddash.data.reading.shapes.labels import species_names
from birddash.data.reading.table import Cells
from birddash.data.reading.units import in_usual_unit
from birddash.data.tree import Tree

_ASSUMED_VARIATION = {"fledglings_cv": 0.2, "juvenile_survival_sd": 0.05, "adult_survival_sd": 0.04}


def read_traits(mapped: Mapped) -> Found:
    if "species" not in mapped and len(mapped.table) == 1:
        name = mapped.choices.text("name", "Name of the species", mapped.title) or "Species"
        mapped = mapped.with_column("species", "species", Cells.repeating(name, 1))
    if "species" not in mapped:
        raise DataError("No column names the species. Mark the one that does as “Species”.")
    mapped = mapped.without_totals("species")
    if "common_name" in mapped and mapped.label("species").blank.any():
        either = mapped.label("species").joined(mapped.label("common_name"), lambda one, other: one or other)
        mapped = mapped.with_column(mapped.headings("species")[0], "species", either)
    mapped = mapped.leave_out(mapped.label("species").blank, "having no species")
    table: dict[str, Any] = {"species": _distinct(mapped, "species", species_names(mapped.label("species")))}
    table |= {
        column.name: _column(mapped, column) for column in KINDS["life_history"].columns[1:] if column.name in mapped
    }
    table |= {
        name: numbers(mapped, mapped.table.field(name)) for name in mapped.headings("measure") if name not in table
    }
    return [Dataset.of("life_history", table, mapped.source)], Summary(series=len(mapped.table))


def read_rates(mapped: Mapped) -> Found:
    mapped = mapped.without_totals("population")
    mapped = mapped.leave_out(~mapped.has_numbers(*RATE_COLUMNS, *NATURAL_COLUMNS), "having no rates")
    columns = {column.name: column for column in KINDS["rates"].columns}
    names = mapped.label("population").renamed(lambda name: name or mapped.title)
    table = pd.DataFrame(
        {"population": _distinct(mapped, "population", names) if "population" in mapped else names.categorical()}
    )
    table["age_at_maturity"] = _column(mapped, columns["age_at_maturity"])
    assumed = [] if all(name in mapped for name in CORRELATION_NAMES) else ["correlations"]
    for name in CORRELATION_NAMES:
        table[name] = _column(mapped, columns[name]) if name in mapped else 0.0
    if any(name in mapped for name in RATE_COLUMNS):
        table = table.assign(**{name: _column(mapped, columns[name]) for name in RATE_COLUMNS})
        if assumed or "assumed" in mapped:
            table["assumed"] = mapped.label("assumed").renamed(lambda text: " ".join([text, *assumed])).categorical()
        dataset = Dataset.of("rates", table, mapped.source)
    else:
        dataset = _from_natural(mapped, table, assumed)
    life_histories_of(dataset)
    return [dataset], Summary(series=len(table))


def _from_natural(mapped: Mapped, table: pd.DataFrame, assumed: list[str]) -> Dataset:
    if len(table) > 500:
        raise DataError("At most 500 populations can be given as fledglings and survivals in one table.")
    if not all(name in mapped for name in _ASSUMED_VARIATION):
        assumed = [*assumed, "variation"]
        mapped.choices.note("Variation between years that the table does not give is assumed, and marked so.")
    given = np.column_stack([_natural(mapped, name) for name in NATURAL_COLUMNS]).reshape(-1, 3, 3).tolist()
    lives = [
        life_history_from(
            row["population"],
            int(row["age_at_maturity"]),
            Natural(*fecundity),
            Natural(*juvenile),
            Natural(*adult),
            (row[CORRELATION_NAMES[0]], row[CORRELATION_NAMES[1]], row[CORRELATION_NAMES[2]]),
            tuple(assumed),
        )
        for row, (fecundity, juvenile, adult) in zip(table.to_dict("records"), given, strict=True)
    ]
    return rates_dataset(lives, mapped.source)


def _natural(mapped: Mapped, name: str) -> Floats:
    if name in _ASSUMED_VARIATION and name not in mapped:
        return np.full(len(mapped.table), _ASSUMED_VARIATION[name])
    field = mapped.field(name)
    values = proportions(mapped, field) if "survival" in name else numbers(mapped, field, below=100)
    above_floor = values >= 0 if name in _ASSUMED_VARIATION else values > 0
    field.refuse(~(above_floor & (values < (1 if "survival" in name else 100))), "This rate is missing or impossible")
    return values


def _distinct(mapped: Mapped, role: str, names: Cells) -> pd.Categorical:
    repeated = pd.Series(names.codes).duplicated().to_numpy()
    mapped.table.field(mapped.headings(role)[-1]).refuse(repeated, f"A {role} has a second row")
    return names.categorical()


def _column(mapped: Mapped, column: Column) -> Floats | pd.Categorical:
    field = mapped.field(column.name)
    if column.type == "text":
        return field.cells.categorical()
    if column.name.endswith("survival"):
        return proportions(mapped, field)
    values = numbers(
        mapped, field, below=100 if column.name in ("clutch_size", "fledglings") else column.high or np.inf
    )
    stated, values = values, in_usual_unit(mapped, field, values)
    if column.type == "whole" and values is not stated:
        values = np.maximum(values.round(), 1)
    low, high = column.low or 0, column.high or np.inf
    field.refuse((values < low) | (values > high), f"This must lie between {low:g} and {high:g}")
    field.refuse(np.isnan(values) & (not column.blank_ok), "A value is needed")
    field.refuse((values % 1 > 0) & (column.type == "whole"), "This must be a whole number")
    return values


def read_tree(mapped: Mapped) -> Found:
    newick = mapped.field("newick").cells[0]
    return [Dataset.of("tree", {"newick": [newick]}, mapped.source)], Summary(series=len(Tree.from_newick(newick).tips))
