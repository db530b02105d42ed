"""Where files are dropped. assets/upload.js takes it from there."""

import json

from dash import html
from dash.development.base_component import Component

from birddash.data.kinds import KINDS
from birddash.data.templates import TEMPLATES
from birddash.service import StudyEntry, Visit
from birddash.view.forms import marks


def upload(visit: Visit, entries: list[StudyEntry], ref: str, adding: bool = False) -> Component:
    """With `adding`, files go into the study `ref` unless the user says otherwise."""
    if not visit.can_edit:
        why = "Your role here lets you look, but not add data." if visit.workspace else "Log in to add your own data."
        return html.P(why, className="bd-empty")
    config, own = visit.services.config, {each.ref.partition(".")[0]: each.name for each in entries if each.editable}
    shown = ref.partition(".")[0]
    about = {"studies": list(own.items()), "shown": shown if shown in own else "", "adding": adding}
    drop = html.Div(
        [
            html.H2("Add files to this study" if adding else "Drop your files here"),
            html.P(f"CSV, text, Excel, ods, MARK, TRIM, Newick or a zip, up to {config.max_file_mb:g} MB each."),
            html.Div(
                [
                    html.Button("Choose files", className="bd-button", **marks(action="choose-files")),
                    html.Button("Paste cells", className="bd-button bd-quiet", **marks(action="paste-cells")),
                ],
                className="bd-row",
            ),
        ],
        className="bd-drop",
    )
    start = html.Div([drop, None if adding else _templates(config.path_prefix)], className="bd-upload-start")
    return html.Section(
        [start, html.Div(className="bd-preview")],
        className="bd-upload",
        **marks(upload=json.dumps(about | {"largest": config.max_file_mb})),
    )


def _templates(root: str) -> Component:
    links = [html.A(KINDS[kind].label, href=f"{root}api/templates/{kind}", download="") for kind in TEMPLATES]
    return html.Div(
        [
            html.H2("No need to tidy them"),
            html.P(
                "Years may run down or across, with titles, totals and gaps. You see how each file is read before "
                "anything is saved, and only the columns that are used are kept."
            ),
            html.P("Starting from nothing? Download a template:"),
            html.Div(links, className="bd-chips"),
        ],
        className="bd-box",
    )
