"""The routes behind the Report button."""

import io

from flask import Blueprint, Response, jsonify, request, send_file

from birddash.data.names import download_stem
from birddash.report import report_bundle, report_html
from birddash.report.served import next_job, visitor_report
from birddash.service import AccessError, Visit, current_visit

routes = Blueprint("reports", __name__, url_prefix="/api/report")


def _visit() -> Visit:
    visit = current_visit()
    if visit.shared:
        raise AccessError("A report covers the whole study, and this link opens only the view that was shared.")
    return visit


@routes.post("/prepare")
def prepare() -> Response:
    job = next_job(_visit(), request.args.to_dict())
    if job:
        return jsonify(ready=False, stage=job.stage)
    report = visitor_report(_visit(), request.args.to_dict())  # refuses now what the download would
    return jsonify(ready=True, has_sites="sites" in report.study)


@routes.get("/<any(html, zip):form>")
def download(form: str) -> Response:
    report = visitor_report(_visit(), request.args.to_dict())
    content = report_html(report).encode() if form == "html" else report_bundle(report)
    name = f"{download_stem(report.study.name)}-{'report.html' if form == 'html' else 'bundle.zip'}"
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name)
