"""The routes behind the Data page's upload: files are staged, previewed as often as needed, then saved."""

import threading
from contextlib import nullcontext
from typing import Annotated

from flask import Blueprint, Response, abort, jsonify, request
from pydantic import BaseModel, Field

from birddash.data import DataError
from birddash.data.reading import Limits, Reading, Source, examine
from birddash.data.reading.belonging import for_study
from birddash.data.reading.choices import listed
from birddash.data.templates import TEMPLATES
from birddash.figures.standalone import dumps
from birddash.service import Visit, current_visit
from birddash.view.data_page import plots_link, reading_json

from .bodies import body

routes = Blueprint("uploads", __name__, url_prefix="/api")

_LARGE_BYTES = 5_000_000
_one_large_reading = threading.Lock()  # each may take a gigabyte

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
    shown = reading_json(_reading(visit, upload.model_copy(update={"into": into})))
    return Response(dumps(shown | {"into": into}), mimetype="application/json")


@routes.post("/uploads/save")
def save() -> Response:
    visit, upload = current_visit(), body(Upload)
    reading = _reading(visit, upload)
    if reading.questions:
        raise DataError(reading.questions[0].wording)
    study = reading.study()
    note = f"From {listed([part.name for part in reading.parts if part.datasets])}"
    if not upload.into:
        ref = visit.create_study(study, note, upload.ids)
        return jsonify(link=plots_link(ref, study.datasets))
    held = [*visit.study(upload.into).datasets, *study.datasets]
    ref = visit.save(upload.into, study.datasets.values(), note, upload.ids)
    return jsonify(link=plots_link(ref, held, study.datasets))


@routes.get("/templates/<kind>")
def template(kind: str) -> Response:
    text = TEMPLATES.get(kind) or abort(404, "There is no such template.")
    return Response(text, mimetype="text/csv", headers={"Content-Disposition": f'attachment; filename="{kind}.csv"'})


def _reading(visit: Visit, upload: Upload) -> Reading:
    limits, sources, size = Limits.of_host(visit.config_for_files()), [], 0
    study = visit.study(upload.into) if upload.into else None
    for upload_id in upload.ids:
        name, data = visit.staged(upload_id)
        limits.check_unpacked(size := size + len(data))
        sources.append(Source(name, data))
    packed = any(source.content[:2] in (b"PK", b"\x1f\x8b") for source in sources)  # type: ignore[index]
    with _one_large_reading if size > _LARGE_BYTES / (20 if packed else 1) else nullcontext():
        reading = examine(sources, upload.answers, limits, lenient=True)
    return for_study(reading, study, upload.name.strip(), upload.answers)
