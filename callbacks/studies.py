"""The routes by which the Data page shows, corrects and manages a study."""

import tempfile
from itertools import chain
from typing import Annotated, Literal

from flask import Blueprint, Response, abort, jsonify, request, send_file
from pydantic import BaseModel, Field

from birddash.data import Dataset
from birddash.data.editing import (
    Edit,
    StaleEdit,
    described,
    doubtful_years,
    entered_count,
    rebased,
    rows_as_text,
)
from birddash.data.export import file_name, text_blocks
from birddash.data.kinds import KINDS
from birddash.data.large_tables import block_with, edited_in_blocks, edits_by_block, page_of_rows
from birddash.data.merge import credits_of
from birddash.data.stored import KEPT_CELLS, StoredDataset, stored
from birddash.figures.standalone import dumps
from birddash.service import AccessError, Conflict, current_visit
from birddash.view.data_page import dataset_json

from .bodies import body

routes = Blueprint("studies", __name__, url_prefix="/api/studies/<ref>")

_PAGE_CELLS, _PAGE_ROWS, _GRID_CELLS = 3000, 100, 100_000

Short = Annotated[str, Field(max_length=2000)]
Row = dict[Short, Short]


class Naming(BaseModel):
    name: Short
    description: Short | None = None
    was: tuple[Short, Short] | None = None


class Change(BaseModel):
    was: Row | None = None
    now: Row | None = None


class Changes(BaseModel):
    edits: list[Change] = Field(min_length=1, max_length=5000)
    note: Short = ""
    keep: Literal["mine", "theirs"] | None = None  # whose value holds where the table has changed under an edit
    odd_years: bool = False  # the user has confirmed them


class Count(BaseModel):
    entry: Row
    replacing: Short | None = None  # the count that the user has agreed to overwrite
    odd_years: bool = False


class Seen(BaseModel):
    newest: int | None = Field(None, ge=1)  # the last version that the user saw


def _dataset(ref: str, kind: str) -> Dataset:
    visit = current_visit()
    if visit.shared:
        raise AccessError("This link opens only the view that was shared.")
    study = visit.study(ref)
    return study[kind] if kind in study else abort(404, "The study has no such table.")


@routes.get("/rows/<kind>")
def rows(ref: str, kind: str) -> Response:
    """One page of a table. Page -1 is the last. With `long`, a page is as much as a grid can hold."""
    dataset = _dataset(ref, kind)
    width, find = len(dataset.columns), request.args.get("find", "")[:200]
    length = max(5, _GRID_CELLS // width if "long" in request.args else min(_PAGE_ROWS, _PAGE_CELLS // width))
    shown, page, found = page_of_rows(dataset, find, request.args.get("page", 0, int), length)
    columns = [{"name": name, "text": cells.dtype.kind not in "if"} for name, cells in shown.items()]
    key = [name for name in KINDS[kind].key if name in shown]
    place = {"page": page, "pages": max(1, -(-found // length)), "first": page * length, "found": found}
    return jsonify(columns=columns, key=key, rows=rows_as_text(shown), **place)


@routes.get("/plot/<kind>")
def plot(ref: str, kind: str) -> Response:
    dataset = _dataset(ref, kind)
    drawn = dataset if dataset.cells <= KEPT_CELLS else dataset.block(0)
    shown = dataset_json(drawn) | {"size": dataset.row_count}
    if drawn is not dataset:
        shown["caption"] = f"{shown['caption'] or 'The series'} in the first {drawn.row_count:,} rows"
    return Response(dumps(shown), mimetype="application/json")


@routes.get("/download/<kind>")
def download(ref: str, kind: str) -> Response:
    dataset = _dataset(ref, kind)
    name = "simulated-" * current_visit().study(ref).simulated + file_name(dataset)
    text = text_blocks(dataset, credits_of([dataset]))
    # The byte-order mark makes Excel read æ and ü rightly.
    text, media = (chain("\ufeff", text), "text/csv") if kind != "tree" else (text, "text/plain")
    # Written out within this request's turn, which ends before the reply is sent.
    spool = tempfile.TemporaryFile(dir=current_visit().services.config.folder())  # noqa: SIM115
    spool.writelines(part.encode() for part in text)
    spool.seek(0)
    return send_file(spool, media, as_attachment=True, download_name=name)


@routes.post("/rows/<kind>")
def save_rows(ref: str, kind: str) -> Response:
    changes, ref = body(Changes), current_visit().pinned(ref)
    dataset = _editable(ref, kind)
    edits = edits_by_block(dataset, [Edit(each.was, each.now) for each in changes.edits])
    if changes.keep:
        edits = {number: rebased(dataset.block(number), own, changes.keep) for number, own in edits.items()}
    return _saved(ref, dataset, edits, changes.note, changes.odd_years)


@routes.post("/count/<any(counts, survey):kind>")
def add_count(ref: str, kind: str) -> Response:
    count, ref = body(Count), current_visit().pinned(ref)
    dataset = _editable(ref, kind)
    block, entry = block_with(dataset, count.entry)
    edit = entered_count(block, entry)
    if edit.was and (held := edit.was["count"]) not in ("", count.replacing):
        question, agree = f"{edit.was['year']} already has the count {held}.", f"Replace it with {count.entry['count']}"
        return jsonify(held=held, question=question, agree=agree, agreed={"replacing": held})
    return _saved(ref, dataset, {dataset.block_of(entry): [edit]}, "", count.odd_years)


def _editable(ref: str, kind: str) -> StoredDataset:
    current_visit().require_editor(ref)
    return stored(_dataset(ref, kind))


def _saved(ref: str, dataset: StoredDataset, edits: dict[int, list[Edit]], note: str, odd_years: bool) -> Response:
    try:
        changed = edited_in_blocks(dataset, edits)
    except StaleEdit as stale:
        raise Conflict(str(stale)) from None
    for number, own in () if odd_years else edits.items():
        if question := doubtful_years(dataset.block(number), own):
            return jsonify(question=question, agree="Yes, save it", agreed={"odd_years": True})
    said = described(dataset.block(next(iter(edits), 0)), list(chain(*edits.values())))
    saved = current_visit().save(ref, [changed], f"{note} ({said})" if note else said, staged=())
    return jsonify(ref=saved, said=said, message=f"Saved as version {saved.partition('.')[2]}. {said}".strip())


@routes.post("/remove/<kind>")
def remove(ref: str, kind: str) -> Response:
    return jsonify(ref=current_visit().remove_dataset(ref, kind))


@routes.post("/rename")
def rename(ref: str) -> Response:
    naming = body(Naming)
    current_visit().rename(ref, naming.name, naming.description, naming.was)
    return jsonify(ref=ref)


@routes.post("/copy")
def copy(ref: str) -> Response:
    visit = current_visit()
    study = visit.study(ref)
    return jsonify(ref=visit.create_study(study, f"A copy of {study.name}", staged=()))


@routes.post("/<any(delete, undelete, erase, restore):verb>")
def manage(ref: str, verb: str) -> Response:
    if verb == "restore":
        return jsonify(ref=current_visit().restore(ref, body(Seen).newest))
    return jsonify(ref=getattr(current_visit(), verb)(ref))
