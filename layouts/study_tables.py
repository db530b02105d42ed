"""A study's tables, one at a time. assets/grid.js fills the grid, and keeps the edits until they are saved."""

import json
from importlib.metadata import version

from dash import dcc, html
from dash.development.base_component import Component

from birddash.cards.address import link
from birddash.data import Study
from birddash.data.kinds import KINDS
from birddash.view.forms import QUIET, TEXT_BUTTON, form, marks
from birddash.view.weather_credit import linked_credit

# Importing dash_ag_grid would put its 1.3 MB of script into every page, so the component is given in its JSON form,
# which the browser draws once it has loaded that script.
_GRID = {
    "namespace": "dash_ag_grid",
    "type": "AgGrid",
    "props": {
        "getRowId": "params.data.id",
        "style": {"height": "100%"},
        "dashGridOptions": {
            "stopEditingWhenCellsLoseFocus": True,
            "enterNavigatesVerticallyAfterEdit": True,
            "ensureDomOrder": True,
            "animateRows": False,
            "rowHeight": 30,
            "headerHeight": 34,
        },
    },
}


def study_tables(study: Study, ref: str, chosen: str, editable: bool, root: str) -> Component:
    kinds = [kind for kind in KINDS if kind in study]
    kind = chosen if chosen in kinds else kinds[0]
    label, source = KINDS[kind].label, study[kind].source
    chips = [
        html.A(KINDS[each].label, href=link(table=each), **marks(kind=each, current=str(each == kind).lower()))
        for each in kinds
    ]
    said = f"{label}: removed. The history can restore it."
    remove = form(
        f"studies/{ref}/remove/{kind}",
        (),
        "Remove table",
        TEXT_BUTTON,
        link="?study={ref}&tab=study",
        said=said,
        discards=f"{ref.partition('.')[0]} {kind}",
    )
    href = f"{root}api/studies/{ref}/download/{kind}"
    tools = [
        _box("Find a name or year", name="find", type="search"),
        html.Span(className="bd-muted bd-spacer", role="status"),
        html.A("Download" if kind == "tree" else "Download CSV", href=href, download="", className=TEXT_BUTTON),
        remove if editable and len(kinds) > 1 else None,
    ]
    editing = [
        *(html.Button(words, className=QUIET, **marks(edit=words)) for words in ("Add a row", "Undo", "Redo")),
        html.Span(className="bd-spacer"),
        _box("Why? (optional)", name="note", maxLength=200),
        html.Button("Save changes", className="bd-button", **marks(edit="Save")),
    ]
    editable = editable and kind != "tree"
    script = f"{root}_dash-component-suites/grid/{version('dash-ag-grid')}/dash_ag_grid.min.js"
    about = {"ref": ref, "kind": kind, "editable": editable, "script": script, "component": _GRID}
    return html.Section(
        [
            html.Nav(chips, className="bd-chips", **marks(label="Tables")),
            html.Div(className="bd-table-plot"),
            html.P(["Source: ", *linked_credit(source)], className="bd-source") if source else None,
            html.Div(tools, className="bd-row"),
            html.Div(id="grid-holder", className="bd-grid"),
            html.Div(editing, className="bd-row") if editable else None,
        ],
        className="bd-box bd-tables",
        **marks(table=json.dumps(about)),
    )


def _box(label: str, **properties: object) -> Component:
    return html.Label([html.Span(label, className="bd-unseen"), dcc.Input(placeholder=label, **properties)])  # type: ignore[arg-type]
