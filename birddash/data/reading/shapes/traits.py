"""Tables without years: species' traits and trees, vital rates, and survival by age."""

from typing import Any

import numpy as np
import pandas as pd

from birddash.data.age_table import FIRST_BREEDING, age_tables_of
from birddash.data.arrays import Flags, Floats
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.kinds import CORRELATION_NAMES, KINDS, Column
from birddash.data.life_history import life_histories_of, rates_dataset
from birddash.data.natural_rates import Natural, life_history_from
from birddash.data.reading.mapped import Found, Mapped, Summary
from birddash.data.reading.numbers import in_usual_unit, numbers, proportions
from birddash.data.reading.roles import NATURAL_COLUMNS, RATE_COLUMNS
from birddash.data.reading.shapes.names import species_names
from birddash.data.reading.table import Cells, group_codes
from birddash.data.reading.words import rate_name
from birddash.data.tree import Tree

_ASSUMED_VARIATION = {"fledglings_cv": 0.2, "juvenile_survival_sd": 0.05, "adult_survival_sd": 0.04}


def read_tree(mapped: Mapped) -> Found:
    newick = mapped.table[mapped.heading("newick")][0]
    return [mapped.dataset("tree", {"newick": [newick]})], Summary(series=len(Tree.from_newick(newick).tips))


def read_traits(mapped: Mapped) -> Found:
    if "species" not in mapped and len(mapped.table) > 1:
        raise DataError("No column names the species. Mark the one that does as “Species”.")
    names = mapped.label("species") if "species" in mapped else Cells.repeating(mapped.name("species"), 1)
    mapped = mapped.with_column("species", species_names(names.otherwise(mapped.label("common_name"))))
    mapped = mapped.leave_out(mapped.label("species").blank, "having no species")
    further = {each: numbers(mapped.alone(each, "measure"), "measure") for each in mapped.headings("measure")}
    return [mapped.dataset("life_history", further | _tidy(mapped, "life_history"))], Summary(series=len(mapped.table))


def read_rates(mapped: Mapped) -> Found:
    mapped = mapped.leave_out(~mapped.has_numbers(*RATE_COLUMNS, *NATURAL_COLUMNS), "having no rates")
    mapped = mapped.with_column("population", mapped.label("population").renamed(lambda name: name or mapped.title))
    assumed = [] if all(map(mapped.__contains__, CORRELATION_NAMES)) else ["correlations"]
    table = pd.DataFrame(dict.fromkeys(CORRELATION_NAMES, 0.0) | _tidy(mapped, "rates"))
    if assumed:
        table["assumed"] = mapped.label("assumed").renamed(lambda text: f"{text} correlations").categorical()
    on_link_scales = any(role not in NATURAL_COLUMNS for role in RATE_COLUMNS if role in mapped)
    dataset = mapped.dataset("rates", table) if on_link_scales else _from_natural(mapped, table, assumed)
    life_histories_of(dataset)
    return [dataset], Summary(series=len(table))


def _tidy(mapped: Mapped, kind: str) -> dict[str, Any]:
    """Those of the kind's tidy columns that the table has. The first names the rows."""
    name = KINDS[kind].key[0]
    mapped.refuse(name, pd.Series(mapped.label(name).codes).duplicated().to_numpy(), f"A {name} has a second row")
    return {column.name: _column(mapped, column) for column in KINDS[kind].columns if column.name in mapped}


def _column(mapped: Mapped, column: Column) -> Floats | pd.Categorical:
    role, low, high = column.name, column.low or 0, column.high or np.inf
    if column.type == "text":
        return mapped.label(role).categorical()
    if role.endswith("survival"):
        return proportions(mapped, role)
    values = in_usual_unit(mapped, role, stated := numbers(mapped, role, 100 if role == "clutch_size" else high))
    values = np.maximum(values.round(), 1) if column.type == "whole" and values is not stated else values
    mapped.refuse(role, (values < low) | (values > high), f"This must lie between {low:g} and {high:g}")
    mapped.refuse(role, np.isnan(values) & (not column.blank_ok), "A value is needed")
    mapped.refuse(role, (values % 1 > 0) & (column.type == "whole"), "This must be a whole number")
    return values


def _from_natural(mapped: Mapped, table: pd.DataFrame, assumed: list[str]) -> Dataset:
    if len(table) > 500:
        raise DataError("At most 500 populations can be given as fledglings and survivals in one table.")
    if not all(map(mapped.__contains__, _ASSUMED_VARIATION)):
        assumed = [*assumed, "variation"]
        mapped.choices.note("Variation between years that the table does not give is assumed, and marked so.")
    mapped.heading("age_at_maturity")
    given = np.column_stack([_natural(mapped, name) for name in NATURAL_COLUMNS]).reshape(-1, 3, 3).tolist()
    rows, lives = table[["population", "age_at_maturity", *CORRELATION_NAMES]].itertuples(index=False), []
    for (name, age, *correlations), rates in zip(rows, given, strict=True):
        fecundity, juvenile, adult = (Natural(*each) for each in rates)
        lives.append(life_history_from(name, int(age), fecundity, juvenile, adult, (*correlations,), (*assumed,)))
    return rates_dataset(lives, mapped.choices.table)


def _natural(mapped: Mapped, role: str) -> Floats:
    if role in _ASSUMED_VARIATION and role not in mapped:
        return np.full(len(mapped.table), _ASSUMED_VARIATION[role])
    values, top = (proportions(mapped, role), 1) if "survival" in role else (numbers(mapped, role, below=100), 100)
    above_floor = values >= 0 if role in _ASSUMED_VARIATION else values > 0
    mapped.refuse(role, ~(above_floor & (values < top)), "This rate is missing or impossible")
    return values


def read_age_table(mapped: Mapped) -> Found:
    empty = mapped.table[mapped.heading("rate")].blank & ~mapped.has_numbers("mean")
    mapped = mapped.leave_out(empty, "having no rate").named("population")
    rates = mapped.label("rate").renamed(rate_name)
    names = mapped.label("population").renamed(lambda name: name or mapped.title)
    known = "age_first_breeding, productivity, survival_0, survival_1 and so on, or survival_adult"
    mapped.refuse("rate", rates.blank, f"A rate is {known}")
    groups, survival = group_codes(names.codes, rates.codes), rates.map(lambda rate: rate.startswith("survival"))
    mapped.refuse("rate", np.bincount(groups)[groups] > 1, "A rate has more than one row")
    means = (stated := numbers(mapped, "mean", below=100)).copy()
    means[survival] = proportions(mapped.keep(survival), "mean") if survival.any() else ()
    mapped.refuse("mean", np.isnan(means), "A value is needed")
    sds = _sds(mapped, stated > means) if "sd" in mapped else means * np.nan
    if (deaths := mapped.label("rate").map(lambda label: "mortality" in label.lower())).any():
        mapped.choices.note("Each survival is 1 less the mortality that the table gives.")
    if np.isnan(sds[rates.map(FIRST_BREEDING.__ne__)]).any():
        mapped.choices.note("A rate without an sd is taken to be the same in every year.")
    labels = {"population": names, "rate": rates, "source": mapped.label("source")}
    table = {name: cells.categorical() for name, cells in labels.items()}
    dataset = mapped.dataset("age_table", table | {"mean": np.where(deaths, (1 - means).round(14), means), "sd": sds})
    return [dataset], Summary(series=len(age_tables_of(dataset)))


def _sds(mapped: Mapped, mean_in_percent: Flags) -> Floats:
    """An sd is in the unit of its mean, unless it has a percent sign itself."""
    sds, signed = numbers(mapped, "sd", below=100), mapped.label("sd").map(lambda text: text.endswith("%"))
    mapped.refuse("sd", sds < 0, "An sd cannot be negative")
    if (doubtful := mean_in_percent & ~signed & (sds > 0)).any() and sds[doubtful].max() < 0.5:
        wording = f"Survival is in percent, but its sd may not be: {mapped.cite('sd', doubtful)}."
        options = {"proportion": "An sd of 0.05 is 5 percentage points", "percent": "The sds are in percent too"}
        mean_in_percent &= mapped.choices.ask("sd-percent", wording, **options) == "percent"
    return np.where(mean_in_percent | signed, (sds / 100).round(14), sds)
