"""Data sets as they are stored: a JSON header, and blocks of rows that are each a NumPy `.npz` of columns.

A block is named by the hash of its bytes, so versions share the blocks in which they agree. No series is split between
blocks, so a correction concerns one block, and a species a few.
"""

import hashlib
import io
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise, takewhile
from typing import Any, NamedTuple

import numpy as np
import orjson
import pandas as pd

from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.kinds import KINDS

FORMAT = 2
BLOCK_CELLS = 200_000
KEPT_CELLS = 2_000_000  # a larger table is unpacked anew whenever it is asked for whole


class Block(NamedTuple):
    name: str
    rows: int
    first: tuple[str, ...]  # the series of its first row


class StoredDataset(Dataset):
    """A data set that stays compressed, and unpacks only what is asked for.

    It is not validated again: what was accepted once must still open when the rules grow stricter.
    """

    def __init__(self, header: bytes, packed: Mapping[str, bytes]) -> None:
        about = _parsed(header)
        vars(self).update(kind=about["kind"], source=about["source"])
        if about["digest"]:
            vars(self)["digest"] = about["digest"]
        self.header = header
        self.index = [Block(name, rows, tuple(first)) for name, rows, first in about["blocks"]]
        self.packed = {block.name: packed[block.name] for block in self.index}
        self._dtypes: dict[str, str] = about["columns"]
        self._firsts = [block.first for block in self.index]
        self._latest: tuple[int, pd.DataFrame] | None = None
        self._whole: pd.DataFrame | None = None

    @property
    def table(self) -> pd.DataFrame:
        if self._whole is not None:
            return self._whole
        whole = pd.concat(self.blocks(), ignore_index=True)
        self._whole = whole if self.cells <= KEPT_CELLS else None
        return whole

    @property
    def columns(self) -> list[str]:
        return list(self._dtypes)

    @property
    def row_count(self) -> int:
        return sum(self.block_rows)

    @property
    def block_rows(self) -> list[int]:
        return [block.rows for block in self.index]

    @cached_property
    def fingerprint(self) -> str:
        return self.digest if len(self.index) == 1 else _hash(orjson.dumps([self.kind, self._dtypes, *self.packed]))

    def blocks(self, columns: Sequence[str] | None = None) -> Iterator[pd.DataFrame]:
        return (self._unpacked(number, columns or self.columns) for number in range(len(self.index)))

    def distinct(self, column: str) -> list[Any]:
        if self._dtypes[column] != "str":
            return super().distinct(column)
        found: dict[str, None] = {}
        for packed in self.packed.values():
            with np.load(io.BytesIO(packed)) as arrays:
                found |= dict.fromkeys(orjson.loads(arrays[f"texts{self.columns.index(column)}"].tobytes()))
        return list(found)

    def rows_of(self, name: str) -> pd.DataFrame:
        first, end = bisect_left(self._firsts, (name,)), bisect_left(self._firsts, (f"{name}\0",))
        blocks = [self.block(number) for number in range(max(first - 1, 0), max(end, 1))]
        return pd.concat([block.rows_of(name) for block in blocks], ignore_index=True)

    def block_of(self, row: Mapping[str, str]) -> int:
        """The number of the block that holds this row's series, or that would."""
        return max(bisect_right(self._firsts, tuple(row.get(name, "") for name in series_columns(self))) - 1, 0)

    def block(self, number: int) -> Dataset:
        # The latest is kept, since whoever walks through the species asks for each block many times.
        if not (latest := self._latest) or latest[0] != number:
            self._latest = latest = number, self._unpacked(number, self.columns)
        return Dataset(self.kind, latest[1], self.source)

    def with_blocks(self, changed: Iterable[tuple[int, pd.DataFrame]]) -> "StoredDataset":
        """The same, with these rows in place of those blocks'. The other blocks are not unpacked."""
        packed, replaced = dict(self.packed), {}
        for number, rows in changed:
            if len(self.index) == 1:
                return stored(Dataset(self.kind, rows, self.source))
            replaced[number] = _pack(self, rows, packed)
        if not replaced:
            return self
        index = [new for number, old in enumerate(self.index) for new in replaced.get(number, [old])]
        if not index:
            raise DataError(f"{KINDS[self.kind].label}: the table has no rows.")
        return StoredDataset(_header(self, self._dtypes, index, None), packed)

    def _unpacked(self, number: int, columns: Iterable[str]) -> pd.DataFrame:
        places = {name: place for place, name in enumerate(self._dtypes)}
        cells: dict[str, Any] = {}
        with np.load(io.BytesIO(self.packed[self.index[number].name])) as arrays:
            for name in columns:
                values, dtype = arrays[f"values{places[name]}"], self._dtypes[name]
                if f"texts{places[name]}" in arrays:
                    cells[name] = pd.array(orjson.loads(arrays[f"texts{places[name]}"].tobytes()), dtype).take(values)
                else:
                    cells[name] = values.astype(dtype)
        return pd.DataFrame(cells, copy=False)


def stored(dataset: Dataset) -> StoredDataset:
    if isinstance(dataset, StoredDataset):
        return dataset
    packed: dict[str, bytes] = {}
    index = _pack(dataset, dataset.table, packed)
    dtypes = {str(name): str(dtype) for name, dtype in dataset.table.dtypes.items()}
    return StoredDataset(_header(dataset, dtypes, index, dataset.digest if len(index) == 1 else None), packed)


def series_columns(dataset: Dataset) -> list[str]:
    """The columns of text with which the key begins, such as a survey's species and site."""
    kind = KINDS[dataset.kind]
    texts = {column.name for column in kind.columns if column.type == "text"}
    return list(takewhile(texts.__contains__, (name for name in kind.key if name in dataset.columns)))


def block_names(header: bytes) -> list[str]:
    """The blocks that `opened` needs."""
    return [name for name, *_ in _parsed(header)["blocks"]] if header.startswith(b"{") else []


def opened(header: bytes, packed: Mapping[str, bytes]) -> Dataset:
    """From a header and its blocks, or from format 1, which is a whole table as compressed JSON."""
    if header.startswith(b"{"):
        return StoredDataset(header, packed)
    about = _parsed(zlib.decompress(header))
    columns = {name: pd.Series(values, dtype=dtype) for name, dtype, values in about["columns"]}
    return Dataset(about["kind"], pd.DataFrame(columns), about["source"])


def blobs_of(dataset: Dataset) -> tuple[str, dict[str, bytes]]:
    """The name of the header, and it and the blocks by their names."""
    kept = stored(dataset)
    return _hash(kept.header), {_hash(kept.header): kept.header, **kept.packed}


def _parsed(header: bytes) -> dict[str, Any]:
    about = orjson.loads(header)
    if about["format"] > FORMAT:
        raise DataError("These data were saved by a newer birddash. Upgrade to open them.")
    return about


def _header(dataset: Dataset, dtypes: Mapping[str, str], index: Sequence[Block], digest: str | None) -> bytes:
    about = {"format": FORMAT, "kind": dataset.kind, "source": dataset.source, "digest": digest}
    return orjson.dumps(about | {"columns": dtypes, "blocks": list(map(tuple, index))})


def _pack(dataset: Dataset, table: pd.DataFrame, packed: dict[str, bytes]) -> list[Block]:
    """Cut rows of this data set into blocks, whose bytes are added to `packed`."""
    series, index = [np.asarray(table[name]) for name in series_columns(dataset)], []
    for start, end in pairwise(_edges(series, len(table), BLOCK_CELLS // table.shape[1])):
        data = _compressed(table.iloc[start:end])
        packed[name := _hash(data)] = data
        index.append(Block(name, end - start, tuple(cells[start] for cells in series)))
    return index


def _edges(series: Sequence[np.ndarray], rows: int, most: int) -> list[int]:
    """Where blocks of about `most` rows begin, and where the last ends. A block is split only once it has doubled."""
    if not series or rows < 2 * most:
        return sorted({0, rows})
    starts = np.flatnonzero(np.any([cells[1:] != cells[:-1] for cells in series], axis=0)) + 1
    firsts = np.searchsorted(starts, np.arange(most, rows, most))
    return sorted({0, *starts[firsts[firsts < starts.size]].tolist(), rows})


def _compressed(rows: pd.DataFrame) -> bytes:
    """Text is stored as its distinct values and a code for each row, and numbers in as few bytes as keep them exact."""
    arrays: dict[str, Any] = {}
    for place, (_, cells) in enumerate(rows.items()):
        if cells.dtype.kind in "biuf":
            values = cells.to_numpy()
        else:
            values, texts = pd.factorize(cells, use_na_sentinel=False)
            arrays[f"texts{place}"] = np.frombuffer(orjson.dumps(texts.tolist()), np.uint8)
        with np.errstate(over="ignore"):
            narrow = values.astype(np.float32 if values.dtype.kind == "f" else np.int16)
        arrays[f"values{place}"] = narrow if np.array_equal(narrow, values, equal_nan=True) else values
    np.savez_compressed(file := io.BytesIO(), allow_pickle=False, **arrays)
    return file.getvalue()


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
