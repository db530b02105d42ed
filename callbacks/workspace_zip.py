"""The chosen workspace as one zip, out and in."""

import tempfile
from contextlib import ExitStack

from flask import Blueprint, Response, jsonify, request, send_file

from birddash.data.names import download_stem
from birddash.service import current_visit

routes = Blueprint("workspace_zip", __name__, url_prefix="/api/workspace")


@routes.post("/export")
def export() -> Response:
    visit = current_visit()
    with ExitStack() as unless_sent:
        spool = unless_sent.enter_context(tempfile.TemporaryFile(dir=visit.services.config.folder()))
        name = visit.export_workspace(spool)
        spool.seek(0)
        unless_sent.pop_all()
    return send_file(spool, "application/zip", as_attachment=True, download_name=f"{download_stem(name)}.zip")


@routes.post("/import")
def import_() -> Response:
    """The body is the zip."""
    return jsonify(studies=current_visit().import_workspace(request.stream))
