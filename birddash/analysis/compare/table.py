"""One row for each population, with all its estimates and traits."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from birddash.analysis.compare.cells import NO_PACE, Cells, Value, of_counts, of_pace, of_rates, of_regulation
from birddash.analysis.compare.columns import COLUMNS, PACE, Column, columns_of, given_column, given_columns
from birddash.analysis.core.readable import Result
from birddash.analysis.regression.relatives import Lineage, lineage_of
from birddash.analysis.regulation import Pace, pace_of
from birddash.analysis.results import Progress, no_progress
from birddash.analysis.state_space import stationarity_of
from birddash.data import DataError, Series, Study
from birddash.data.arrays import Floats
from birddash.data.names import name_key
from birddash.data.natural_rates import to_natural

_LACKING = {
    **dict.fromkeys(("trend", "counts", "level", "variability", "regulation"), "There are no counts under this name."),
    "rates": "There are no vital rates under this name.",
    "loglinear": "The loglinear model needs both counts and vital rates under this name.",
}


@dataclass(frozen=True)
class Row:
    """One population or species in a comparison.

    Attributes
    ----------
    name, species
        The population and its species.
    counted, rates
        Whether it has counts, and the name of its vital rates, or "".
    values
        Its cells by column, for those that have a value.
    uncorrected
        The estimates of regulation as in the paper, with b1, b2, … for the coefficients of the autoregression.
    reasons
        Why a column has no value.
    meets_terms
        Whether the series meets the terms of Sæther et al. (2005).
    unsteady
        Why its counts show no one level, if they do not.
    lineage
        The order and family of its species, each "" where it is not known.
    typed
        The user's own years, counting error or life history, by setting, where they took the place of the study's.
    """

    name: str
    species: str
    counted: bool = False
    rates: str = ""
    values: dict[str, Value] = field(default_factory=dict)
    uncorrected: dict[str, Value] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    meets_terms: bool = False
    unsteady: str = ""
    lineage: Lineage = ("", "")
    typed: dict[str, str] = field(default_factory=dict)

    @property
    def is_population(self) -> bool:
        """Otherwise it is a species known only by its traits."""
        return self.counted or bool(self.rates)


@dataclass(frozen=True)
class Comparison(Result):
    """Populations side by side, from `compare_populations`.

    Attributes
    ----------
    columns
        What can be compared, under keys such as "generation_time", "true_cv" and "D".
    rows
        The populations, and then the species that are known only by their traits.

    Examples
    --------
    >>> from birddash.analysis import compare_populations
    >>> comparison = compare_populations(example("dipper"))
    >>> row = comparison.rows[0]
    >>> row.name, round(row.values["generation_time"].estimate, 1)
    ('Dipper', 2.1)
    """

    columns: dict[str, Column]
    rows: tuple[Row, ...]

    @classmethod
    def of(cls, names: Sequence[str], species: Sequence[str], columns: Mapping[str, Floats]) -> Self:
        """From given numbers, in which NaN is a blank."""
        rows = (
            Row(name, kind, values=_given({key: each[at] for key, each in columns.items()}), lineage=lineage_of(kind))
            for at, (name, kind) in enumerate(zip(names, species, strict=True))
        )
        return cls({key: given_column(key) for key in columns}, tuple(rows))

    @property
    def populations(self) -> tuple[Row, ...]:
        """The populations, or the species if there are only traits."""
        return tuple(row for row in self.rows if row.is_population) or self.rows

    def uncorrected(self) -> Self:
        """With the estimates of regulation as the Yule–Walker equations give them."""
        return replace(self, rows=tuple(replace(row, values=row.values | row.uncorrected) for row in self.rows))

    def column(self, key: str) -> Column:
        if key in self.columns or key in COLUMNS:
            return self.columns.get(key) or COLUMNS[key]
        raise DataError(f"There is no column of numbers called “{key}”. Choose from: {', '.join(self.columns)}.")

    def why_missing(self, row: Row, key: str) -> str:
        column = self.column(key)
        return row.reasons.get(key) or _LACKING.get(column.source) or f"No value is given for {column.short}."


def compare_populations(study: Study, *, seed: int = 1, progress: Progress = no_progress) -> Comparison:
    """Make one row for each population, with all that the study's counts, vital rates and traits allow.

    Parameters
    ----------
    study
        Several populations or species. What cannot be estimated for one leaves its reason in the row.
    seed
        Seeds the simulations, so that the result repeats.
    progress
        Called now and then with the stage in words and the share of the work that is done.

    Returns
    -------
    Comparison
        The rows, whose columns `relate` sets against each other.

    Examples
    --------
    >>> from birddash.analysis import compare_populations
    >>> comparison = compare_populations(example("dipper"))
    >>> len(comparison.populations), "cv_k" in comparison.columns
    (1, True)
    """
    rows = []
    for index, series in enumerate(study.populations.values()):
        progress(f"Population {index + 1} of {len(study.populations)}", index / len(study.populations))
        rows.append(_counted(study, series, None, NO_PACE, seed))
    paired = {row.rates for row in rows}
    for name, life in study.life_histories.items():
        if name not in paired:
            traits, pace = study.traits_for(name), Pace(life.age_at_maturity, to_natural("adult", life.adult).at_k)
            pace = Pace(traits.age_at_maturity, traits.adult_survival).or_else(pace) if traits else pace
            rows.append(
                _filled(Row(name, traits.species if traits else name, rates=name), of_pace(pace) | of_rates(life))
            )
    present = {name_key(row.species) for row in rows}
    rows += [
        _filled(Row(each.species, each.species), of_pace(Pace(each.age_at_maturity, each.adult_survival)))
        for key, each in study.traits.items()
        if key not in present
    ]
    return Comparison(columns_of(study), tuple(_with_traits(study, rows)))


def row_of(study: Study, series: Series, census_cv: float | None, typed: Pace, seed: int) -> Row:
    """One population's row, from these counts and what the user says of them."""
    (row,) = _with_traits(study, [_counted(study, series, census_cv, typed, seed)])
    return row


def _counted(study: Study, series: Series, census_cv: float | None, typed: Pace, seed: int) -> Row:
    traits, life, pace = study.traits_of(series), study.rates_for(series), typed.or_else(pace_of(study, series))
    regulation, raw, meets_terms = of_regulation(series, pace, census_cv, seed)
    cells = of_pace(pace) | of_counts(series, life, census_cv, seed) | regulation | (of_rates(life) if life else {})
    row = Row(series.name, traits.species if traits else series.species or series.name, True, life.name if life else "")
    unsteady = stationarity_of(series, census_cv).warning
    return _filled(replace(row, uncorrected=raw, meets_terms=meets_terms, unsteady=unsteady), cells)


def _filled(row: Row, cells: Cells) -> Row:
    values = {key: cell for key, cell in cells.items() if isinstance(cell, Value)}
    return replace(row, values=values, reasons={key: cell for key, cell in cells.items() if isinstance(cell, str)})


def _given(numbers: Mapping[str, float]) -> dict[str, Value]:
    return {key: Value(float(number)) for key, number in numbers.items() if math.isfinite(number)}


def _with_traits(study: Study, rows: Iterable[Row]) -> Iterable[Row]:
    """A column is all given or all estimated, never a mixture. The rows have their age and survival already."""
    columns = [key for key in given_columns(study) if key not in ("age_at_maturity", "adult_survival")]
    records = study["life_history"].table.to_dict("records") if "life_history" in study else ()
    traits = {name_key(record["species"]): _given({key: record[key] for key in columns}) for record in records}
    for row in rows:
        row = replace(row, lineage=lineage_of(row.species, study.traits_for(row.species)))
        for key in set(columns) - set(PACE):
            for by_column in (row.values, row.uncorrected, row.reasons):
                by_column.pop(key, None)
        yield replace(row, values=row.values | traits.get(name_key(row.species), {}))
