"""Paging through a stored table and correcting it, one block at a time, so that its size does not matter."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import pandas as pd

from birddash.data.dataset import Dataset
from birddash.data.editing import Edit, Row, edited, matching_rows
from birddash.data.names import spelled_like
from birddash.data.stored import StoredDataset, series_columns


def page_of_rows(dataset: Dataset, find: str, page: int, length: int) -> tuple[pd.DataFrame, int, int]:
    """The rows of one page of those that match, its number, and how many match. Page -1 is the last."""
    counts = [len(matching_rows(block, find)) for block in dataset.blocks()] if find else dataset.block_rows
    page %= max(1, -(-sum(counts) // length))
    rows, start = [], page * length
    for number, count in enumerate(counts):
        if -length < start < max(count, 1):
            rows.append(matching_rows(dataset.block(number).table, find).iloc[max(start, 0) : start + length])
        start -= count
    return pd.concat(rows), page, sum(counts)


def block_with(dataset: StoredDataset, row: Row) -> tuple[Dataset, Row]:
    """The block to which a typed row belongs, and the row with its names as the table spells them."""
    row = _respeller(dataset)(row)
    return dataset.block(dataset.block_of(row)), row


def edits_by_block(dataset: StoredDataset, edits: Sequence[Edit]) -> dict[int, list[Edit]]:
    """A row that moves to another block is removed from the one and added to the other."""
    found, respelled = defaultdict[int, list[Edit]](list), _respeller(dataset)
    for edit in edits:
        now = edit.now and respelled(edit.now)
        old, new = (None if row is None else dataset.block_of(row) for row in (edit.was, now))
        for number in {old, new} - {None}:
            assert number is not None
            found[number].append(Edit(edit.was if number == old else None, now if number == new else None))
    return dict(found)


def edited_in_blocks(dataset: StoredDataset, edits: dict[int, list[Edit]]) -> StoredDataset:
    def after(block: Dataset, own: list[Edit]) -> pd.DataFrame:
        """A block may lose all its rows, which a data set may not."""
        if len(dataset.index) > 1 and len(own) == block.row_count and not any(edit.now for edit in own):
            edited(block, [Edit(edit.was, edit.was) for edit in own])  # refuses a row that has changed since
            return block.table.iloc[:0]
        return edited(block, own).table

    return dataset.with_blocks((number, after(dataset.block(number), own)) for number, own in edits.items())


def _respeller(dataset: StoredDataset) -> Callable[[Row], Row]:
    """“wren” continues “Wren”, in whichever block that is. Within one block, `edited` sees to it."""
    known = {name: dict.fromkeys(dataset.distinct(name)) for name in series_columns(dataset) if len(dataset.index) > 1}

    def respelled(row: Row) -> Row:
        typed = {name: " ".join(row.get(name, "").split()) for name in known}
        new = {name: text for name, text in typed.items() if text not in known[name]}
        return {
            **row,
            **typed,
            **{name: spelled_like([text], known[name]).get(text, text) for name, text in new.items()},
        }

    return respelled
