"""Plotly's and AG Grid's scripts, served from the installed packages so that the browser needs no other host."""

import gzip
import threading
from functools import cache, lru_cache
from importlib.metadata import distribution
from pathlib import Path

from flask import Blueprint, Response, request, send_file

from birddash.figures.standalone import plotly_js

routes = Blueprint("scripts", __name__)

_A_YEAR = 365 * 24 * 3600
KEEP_A_YEAR = {"Cache-Control": f"public, max-age={_A_YEAR}"}


@cache
def _packed() -> bytes:
    return gzip.compress(plotly_js().read_bytes(), compresslevel=4)


@routes.record_once
def _pack_ahead(_: object) -> None:
    """zlib works on another core while the server starts."""
    threading.Thread(target=_packed, daemon=True).start()


@routes.get("/_dash-component-suites/plotly.min.js")
def plotly() -> Response:
    if not request.accept_encodings["gzip"]:
        return send_file(plotly_js(), mimetype="text/javascript", max_age=_A_YEAR)
    headers = {"Content-Encoding": "gzip", "Vary": "Accept-Encoding", **KEEP_A_YEAR}
    return Response(_packed(), mimetype="text/javascript", headers=headers)


@routes.get("/_dash-component-suites/grid/<_version>/<any('dash_ag_grid.min.js', 'async-community.js'):name>")
def grid(_version: str, name: str) -> Response:
    script = Path(str(distribution("dash-ag-grid").locate_file(f"dash_ag_grid/{name}"))).read_bytes()
    return Response(script, mimetype="text/javascript", headers=KEEP_A_YEAR)


@lru_cache(maxsize=24)
def _packed_bundle(script: bytes) -> bytes:
    return gzip.compress(script, compresslevel=6)


@routes.after_app_request
def _pack_bundles_once(response: Response) -> Response:
    """Flask-Compress would pack Dash's megabytes of script again for each student in a class."""
    is_bundle = request.path.startswith("/_dash-component-suites/") and response.status_code == 200
    if is_bundle and request.accept_encodings["gzip"] and not response.content_encoding:
        response.set_data(_packed_bundle(response.get_data()))
        response.content_encoding = "gzip"
    return response
