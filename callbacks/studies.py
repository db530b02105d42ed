"""The routes by which the Data page shows, corrects and manages a study."""

from typing import Annotated

from flask import Blueprint, Response, abort, jsonify, request
from pydantic import BaseModel, Field

from birddash.data import Dataset
from birddash.data.editing import Edit, StaleEdit, described, edited, entered_count, matching_rows, rows_as_text
from birddash.data.export import file_name, to_text
from birddash.data.kinds import KINDS
from birddash.figures.standalone import dumps
from birddash.service import AccessError, Conflict, current_visit
from birddash.view.data_page import dataset_json

from .bodies import body

routes = Blueprint("studies", __name__, url_prefix="/api/studies/<ref>")

_PAGE_CELLS, _PAGE_ROWS, _MOST_NAMES = 3000, 100, 5000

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


class Count(BaseModel):
    entry: Row
    replacing: Short | None = None  # the count that the user has agreed to overwrite


def _dataset(ref: str, kind: str) -> Dataset:
    visit = current_visit()
    if visit.shared:
        raise AccessError("This link opens only the view that was shared.")
    study = visit.study(ref)
    return study[kind] if kind in study else abort(404, "The study has no such table.")


@routes.get("/rows/<kind>")
def rows(ref: str, kind: str) -> Response:
    """One page of a table. Page -1 is the last."""
    dataset = _dataset(ref, kind)
    found = matching_rows(dataset.table, request.args.get("find", "")[:200])
    length = max(5, min(_PAGE_ROWS, _PAGE_CELLS // found.shape[1]))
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
    changes = body(Changes)
    return _saved(current_visit().pinned(ref), kind, [Edit(each.was, each.now) for each in changes.edits], changes.note)


@routes.post("/count/<any(counts, survey):kind>")
def add_count(ref: str, kind: str) -> Response:
    count, ref = body(Count), current_visit().pinned(ref)
    edit = entered_count(_dataset(ref, kind), count.entry)
    if edit.was and edit.was["count"] not in ("", count.replacing):
        return jsonify(held=edit.was["count"])
    return _saved(ref, kind, [edit], "")


def _saved(ref: str, kind: str, edits: list[Edit], note: str) -> Response:
    dataset = _dataset(ref, kind)
    try:
        changed = edited(dataset, edits)
    except StaleEdit as stale:
        raise Conflict(str(stale)) from None
    said = described(dataset, edits)
    return jsonify(ref=current_visit().save(ref, [changed], f"{note} ({said})" if note else said, staged=()), said=said)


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
    return jsonify(ref=getattr(current_visit(), verb)(ref))
