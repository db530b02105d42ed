"""The routes behind the Data page's upload: files are staged, previewed as often as needed, then saved.

While a job reads large files, a preview or a save answers 202 with its progress, and is to be sent again.
"""

from typing import Annotated

from flask import Blueprint, Response, abort, jsonify, request
from pydantic import BaseModel, Field

from birddash.data import DataError, Study
from birddash.data.templates import TEMPLATES
from birddash.figures.standalone import dumps
from birddash.service import JobStatus, current_visit
from birddash.view.data_page import plots_link
from birddash.view.upload_reading import read_staged

from .bodies import body

routes = Blueprint("uploads", __name__, url_prefix="/api")

Short = Annotated[str, Field(max_length=2000)]


class Staged(BaseModel):
    ids: list[Short] = Field(max_length=5000)


class Upload(Staged):
    answers: dict[Short, Short] = Field({}, max_length=5000)
    into: Short = ""  # a study to add to
    name: Short = ""  # of a new one


@routes.post("/uploads")
def stage() -> Response:
    """The body is the file itself, so it streams and the browser can show its progress."""
    return jsonify(id=current_visit().stage(request.args.get("name", ""), request.stream))


@routes.post("/uploads/discard")
def discard() -> Response:
    current_visit().discard(body(Staged).ids)
    return jsonify({})


@routes.post("/uploads/preview")
def preview() -> Response:
    visit, upload = current_visit(), body(Upload)
    into = visit.pinned(upload.into) if upload.into else ""
    read = read_staged(visit, upload.ids, upload.answers, into, upload.name.strip())
    if isinstance(read, JobStatus):
        return _under_way(read)
    return Response(dumps(read.shown | {"into": into}), mimetype="application/json")


@routes.post("/uploads/save")
def save() -> Response:
    visit, upload = current_visit(), body(Upload)
    into = visit.pinned(upload.into) if upload.into else ""
    read = read_staged(visit, upload.ids, upload.answers, into, upload.name.strip())
    if isinstance(read, JobStatus):
        return _under_way(read)
    if read.refusal:
        raise DataError(read.refusal)
    added = [dataset.kind for dataset in read.datasets]
    if into:
        held = [*visit.study(into).datasets, *added]
        link = plots_link(visit.save(into, read.datasets, read.note, upload.ids), held, added)
    else:
        link = plots_link(visit.create_study(Study.of(read.name, read.datasets), read.note, upload.ids), added)
    visit.remember_answers(read.to_remember)
    return jsonify(link=link)


@routes.get("/templates/<kind>")
def template(kind: str) -> Response:
    text = TEMPLATES.get(kind) or abort(404, "There is no such template.")
    return Response(text, mimetype="text/csv", headers={"Content-Disposition": f'attachment; filename="{kind}.csv"'})


def _under_way(job: JobStatus) -> Response:
    return Response(dumps({"job": {"stage": job.stage, "done": job.done}}), 202, mimetype="application/json")
