"""The routes by which the Data page shows, corrects and manages a study."""

from typing import Annotated, Literal

from flask import Blueprint, Response, abort, jsonify, request
from pydantic import BaseModel, Field

from birddash.data import Dataset
from birddash.data.editing import (
    Edit,
    StaleEdit,
    described,
    doubtful_years,
    edited,
    entered_count,
    matching_rows,
    rebased,
    rows_as_text,
)
from birddash.data.export import file_name, to_text
from birddash.data.kinds import KINDS
from birddash.figures.standalone import dumps
from birddash.service import AccessError, Conflict, current_visit
from birddash.view.data_page import dataset_json

from .bodies import body

routes = Blueprint("studies", __name__, url_prefix="/api/studies/<ref>")

_PAGE_CELLS, _PAGE_ROWS, _MOST_NAMES, _GRID_CELLS = 3000, 100, 5000, 100_000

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
    found = matching_rows(dataset.table, request.args.get("find", "")[:200])
    length = max(5, min(_PAGE_ROWS, _PAGE_CELLS // found.shape[1]))
    length = max(5, _GRID_CELLS // found.shape[1]) if "long" in request.args else length
    pages = max(1, -(-len(found) // length))
    page = request.args.get("page", 0, int) % pages
    shown = rows_as_text(found.iloc[page * length : (page + 1) * length])
    columns = [{"name": name, "text": cells.dtype.kind not in "if"} for name, cells in found.items()]
    key = [name for name in KINDS[kind].key if name in found]
    return jsonify(columns=columns, key=key, rows=shown, page=page, pages=pages, first=page * length, found=len(found))


@routes.get("/plot/<kind>")
def plot(ref: str, kind: str) -> Response:
    return Response(dumps(dataset_json(_dataset(ref, kind))), mimetype="application/json")


@routes.get("/names/<any(counts, survey):kind>")
def names(ref: str, kind: str) -> Response:
    """What a new count can belong to."""
    table = _dataset(ref, kind).table
    return jsonify([[name, table[name].unique()[:_MOST_NAMES].tolist()] for name in KINDS[kind].key if name != "year"])


@routes.get("/download/<kind>")
def download(ref: str, kind: str) -> Response:
    dataset = _dataset(ref, kind)
    name = "simulated-" * current_visit().study(ref).simulated + file_name(dataset)
    # The byte-order mark makes Excel read æ and ü rightly.
    text, media = ("\ufeff" + to_text(dataset), "text/csv") if kind != "tree" else (to_text(dataset), "text/plain")
    return Response(text, mimetype=media, headers={"Content-Disposition": f'attachment; filename="{name}"'})


@routes.post("/rows/<kind>")
def save_rows(ref: str, kind: str) -> Response:
    changes, ref = body(Changes), current_visit().pinned(ref)
    edits = [Edit(each.was, each.now) for each in changes.edits]
    if changes.keep:
        edits = rebased(_dataset(ref, kind), edits, changes.keep)
    return _saved(ref, kind, edits, changes.note, changes.odd_years)


@routes.post("/count/<any(counts, survey):kind>")
def add_count(ref: str, kind: str) -> Response:
    count, ref = body(Count), current_visit().pinned(ref)
    edit = entered_count(_dataset(ref, kind), count.entry)
    if edit.was and (held := edit.was["count"]) not in ("", count.replacing):
        question, agree = f"{edit.was['year']} already has the count {held}.", f"Replace it with {count.entry['count']}"
        return jsonify(held=held, question=question, agree=agree, agreed={"replacing": held})
    return _saved(ref, kind, [edit], "", count.odd_years)


def _saved(ref: str, kind: str, edits: list[Edit], note: str, odd_years: bool) -> Response:
    visit, dataset = current_visit(), _dataset(ref, kind)
    try:
        changed = edited(dataset, edits)
    except StaleEdit as stale:
        raise Conflict(str(stale)) from None
    if not odd_years and visit.may_edit(ref) and (question := doubtful_years(dataset, edits)):
        return jsonify(question=question, agree="Yes, save it", agreed={"odd_years": True})
    said = described(dataset, edits)
    saved = visit.save(ref, [changed], f"{note} ({said})" if note else said, staged=())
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
