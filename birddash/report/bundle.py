"""A zip with the report, its data and tables, and the script that repeats it."""

import io
import json
import zipfile
from pathlib import Path

from birddash import __version__
from birddash.data.export import file_name, to_text
from birddash.report.contents import Report
from birddash.report.page import report_html


def report_bundle(report: Report) -> bytes:
    """Pack a report with its data, its tables and a script that repeats it.

    Parameters
    ----------
    report
        From `make_report`.

    Returns
    -------
    bytes
        A zip file.

    Examples
    --------
    >>> import io, zipfile
    >>> from birddash.report import make_report, report_bundle
    >>> packed = report_bundle(make_report(example("dipper"), cards=["density-dependence"]))
    >>> zipfile.ZipFile(io.BytesIO(packed)).namelist()[:2]
    ['report.html', 'repeat.py']
    """
    study, data = report.study, report.data
    # A card that needs positions cannot be repeated without them.
    repeatable = [each for each in report.findings if report.coordinates or "sites" not in each.card.needs]
    recipe = {
        "birddash": __version__,
        "name": study.name,
        "description": study.description,
        "simulated": study.simulated,
        "data_version": report.data_version,
        "data": {kind: f"data/{file_name(dataset)}" for kind, dataset in data.items()},
        "sources": {kind: dataset.source for kind, dataset in data.items()},
        "settings": dict(report.settings),
        "answers": {finding.card.id: finding.shown.answer for finding in repeatable},
        "needs_positions": [finding.card.id for finding in report.findings if finding not in repeatable],
    }
    files = {
        "report.html": report_html(report),
        "repeat.py": Path(__file__).with_name("repeat.py").read_text("utf-8"),
        "report.json": json.dumps(recipe, indent=2, ensure_ascii=False),
        **{f"data/{file_name(dataset)}": to_text(dataset) for dataset in data.values()},
        **{
            f"tables/{finding.card.id}.csv": finding.table.to_csv(finding.card.credits(study))
            for finding in report.findings
        },
    }
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=4) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return packed.getvalue()
