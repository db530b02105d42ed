"""Any result as text, as HTML in a notebook, and as DataFrames. All three follow from its fields."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from html import escape
from itertools import groupby, starmap
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

_NOTES = ("intervals", "interval", "reasons", "caveats")
_CENTRES = ("estimate", "mean", "observed")  # the fields that a record's lone `interval` belongs to
_SHOWN_ROWS, _SHOWN_COLUMNS = 12, 6


class Result:
    """What every result of an analysis can do, besides holding its fields.

    `print(result)` gives the estimates with their 95% intervals, and the caveats. A notebook shows the same as tables.
    `birddash.report.plot(result)` draws the result, and `birddash.report.explain(result)` puts it in words.

    Examples
    --------
    >>> from birddash.analysis import fit_variability
    >>> fit = fit_variability(example("dipper").populations["Dipper"])
    >>> list(fit.to_frame().loc["logistic.K"].index)
    ['estimate', 'low', 'high', 'reason']
    >>> list(fit.to_frames()["years"])
    ['years', 'counts']
    """

    def to_frame(self) -> pd.DataFrame:
        """The single numbers, a row for each: `estimate`, `low` and `high`, and the `reason` where there is none.

        A row is named by its path, such as `logistic.K`. An open end of an interval is infinite, and both ends are NaN
        where there is no interval.
        """
        cells = _Contents(self).rows[""][()]
        rows = {name: cell.numbers() for name, cell in cells.items() if not isinstance(cell.value, str | bool)}
        frame = pd.DataFrame.from_dict(rows, orient="index", columns=["estimate", "low", "high"], dtype=float)
        return frame.assign(reason=[cells[name].reason for name in rows])

    def to_frames(self) -> dict[str, pd.DataFrame]:
        """The result's collections and curves as DataFrames, each named by the path of its field.

        A collection, such as the models of a ranking, has a row for each member. Arrays that run alongside each other
        share a table, which is named after the first. An interval adds the columns `NAME_low` and `NAME_high`.
        """
        contents = _Contents(self)
        found = {
            name: _frame({keys: dict(_with_ends(row)) for keys, row in rows.items()})
            for name, rows in contents.rows.items()
            if name
        }
        return found | {name: parts[()] if () in parts else pd.concat(parts) for name, parts in contents.arrays.items()}

    def __str__(self) -> str:
        single, collections, caveats, footer = self._outline()
        width = max(map(len, single), default=0)
        parts = ["\n".join([type(self).__name__, *(f"  {name:{width}}  {text}" for name, text in single.items())])]
        parts += [f"{name}\n{textwrap.indent(frame.to_string(), '  ')}" for name, frame in collections.items()]
        parts += ["\n".join(["Caveats", *(f"  - {caveat}" for caveat in caveats)])] if caveats else []
        return "\n\n".join([*parts, footer])

    def _repr_html_(self) -> str:
        single, collections, caveats, footer = self._outline()
        parts = [f"<h4>{type(self).__name__}</h4>", pd.Series(single, dtype="str").to_frame().to_html(header=False)]
        parts += [f"<h5>{escape(name)}</h5>{frame.to_html()}" for name, frame in collections.items()]
        return "".join([*parts, *(f"<p>{escape(text)}</p>" for text in (*caveats, footer))])

    def _outline(self) -> tuple[dict[str, str], dict[str, pd.DataFrame], list[str], str]:
        """The single values, the corner of each collection, the caveats, and where the rest is."""
        contents, collections = _Contents(self, with_bulk=False), {}
        single = {name: str(cell) for name, cell in contents.rows.pop("")[()].items() if cell.value != ""}
        for name, rows in contents.rows.items():
            shown = list(rows.items())[: _SHOWN_ROWS + 1]
            collections[name] = _frame({keys: {key: cell.brief() for key, cell in row.items()} for keys, row in shown})
        for name, parts in contents.arrays.items():
            if parts[()].shape[1] == 1 and len(parts[()]) <= _SHOWN_ROWS:
                single[name] = ", ".join(map(_short, parts[()].iloc[:, 0].tolist()))
            elif "." not in name:
                collections[name] = parts[()].head(_SHOWN_ROWS + 1).map(_short)
        footer = "Brackets hold 95% intervals. The methods to_frame() and to_frames() give the numbers in full."
        return single, dict(starmap(_corner, collections.items())), list(contents.caveats), footer


class _Cell(NamedTuple):
    value: Any
    interval: tuple[float | None, float | None] | None = None
    reason: str = ""

    def numbers(self) -> tuple[Any, float, float]:
        low, high = self.interval or (math.nan, math.nan)
        return self.value, -math.inf if low is None else low, math.inf if high is None else high

    def brief(self) -> str:
        value, low, high = map(_short, self.numbers())
        return f"{value} ({low} to {high})" if self.interval and self.value is not None else value

    def __str__(self) -> str:
        return self.reason if self.value is None and self.reason else self.brief()


class _Contents:
    """A result taken apart. Tables are keyed by their path, and rows by the keys of the collections that lead there."""

    def __init__(self, result: Any, with_bulk: bool = True) -> None:
        self.rows: dict[str, dict[tuple[Any, ...], dict[str, _Cell]]] = defaultdict(lambda: defaultdict(dict))
        self.arrays: dict[str, dict[tuple[Any, ...], pd.DataFrame]] = defaultdict(dict)
        self.caveats: dict[str, None] = {}
        self._with_bulk = with_bulk
        self.rows[""][()] = {}
        self._add(result, "", (), "")

    def _add(self, record: Any, table: str, keys: tuple[Any, ...], prefix: str) -> None:
        intervals, reasons = getattr(record, "intervals", None) or {}, getattr(record, "reasons", {})
        intervals, columns = intervals if isinstance(intervals, Mapping) else _by_name(intervals), []
        if not keys:
            self.caveats |= dict.fromkeys(getattr(record, "caveats", ()))
        for name, value in self._fields(record):
            path = f"{table}.{prefix}{name}".removeprefix(".")
            if _is_single(value):
                interval = getattr(record, "interval", None) if name in _CENTRES else intervals.get(name)
                self.rows[table][keys][prefix + name] = _Cell(value, interval, reasons.get(name, ""))
            elif is_dataclass(value):
                self._add(value, table, keys, f"{prefix}{name}.")
            elif isinstance(value, np.ndarray) or (isinstance(value, list | tuple) and all(map(_is_single, value))):
                columns.append((path, name, value))
            else:
                for member_keys, member in _members(value, keys):
                    self._add(member, path, member_keys, "")
        if self._with_bulk or not keys:
            self._add_arrays(columns, intervals, keys)

    def _add_arrays(self, columns: list[tuple[str, str, Any]], intervals: Any, keys: tuple[Any, ...]) -> None:
        for shape, group in groupby((each for each in columns if len(each[2])), key=lambda each: np.shape(each[2])):
            paths, names, arrays = zip(*group, strict=True)
            if len(shape) == 1:
                frame = pd.DataFrame(dict(zip(names, arrays, strict=True)))
                for name in (name for name in names if name in intervals and not _is_single(intervals[name][0])):
                    frame[[f"{name}_low", f"{name}_high"]] = [_Cell(0, ends).numbers()[1:] for ends in intervals[name]]
                self.arrays[paths[0]][keys] = frame
            elif len(shape) == 2:
                for path, array in zip(paths, arrays, strict=True):
                    self.arrays[path][keys] = pd.DataFrame(array)

    def _fields(self, record: Any) -> Iterator[tuple[str, Any]]:
        """A mapping of numbers or arrays is opened up, with its keys joined to its name."""
        for each in fields(record):
            name, value = each.name.removesuffix("_"), getattr(record, each.name)
            if name in _NOTES or (each.metadata.get("bulk") and not self._with_bulk):
                continue
            if isinstance(value, Mapping) and not any(_members(value, ())):
                yield from ((f"{name}.{key}", item) for key, item in value.items())
            elif isinstance(value, tuple) and value and all(isinstance(item, str) for item in value):
                yield name, ", ".join(value)
            else:
                yield name, value


def _by_name(intervals: Any) -> dict[str, Any]:
    return vars(intervals) if is_dataclass(intervals) else {name: ends for name, *ends in intervals}


def _members(value: Any, keys: tuple[Any, ...]) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """The records in a collection, however deep, each with the keys that lead to it."""
    if is_dataclass(value):
        yield keys, value
    elif isinstance(value, Mapping | list | tuple):
        for key, member in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _members(member, (*keys, key))


def _is_single(value: Any) -> bool:
    return value is None or np.isscalar(value)


def _with_ends(row: dict[str, _Cell]) -> Iterator[tuple[str, Any]]:
    for name, cell in row.items():
        yield from zip((name, f"{name}_low", f"{name}_high"), cell.numbers()[: 3 if cell.interval else 1], strict=False)


def _frame(rows: dict[tuple[Any, ...], dict[str, Any]]) -> pd.DataFrame:
    index = pd.Index([keys[0] if len(keys) == 1 else keys for keys in rows])
    return pd.DataFrame(list(rows.values()), index=index)


def _corner(name: str, frame: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    """As much as fits a screen. A few long rows are turned into columns."""
    if len(frame) <= _SHOWN_COLUMNS < frame.shape[1]:
        return name, frame.T.fillna("")
    corner = frame.iloc[:_SHOWN_ROWS, :_SHOWN_COLUMNS].fillna("")
    return name if corner.shape == frame.shape else f"{name} (in part)", corner


def _short(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.3g}"
    return "–" if value is None else str(value)
