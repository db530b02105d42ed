"""The form for this season's count, made for a phone in the field."""

from datetime import date

from dash import html
from dash.development.base_component import Component

from birddash.data import Study
from birddash.data.kinds import KINDS
from birddash.view.forms import form, labelled, menu, text_box

_MOST_NAMES = 5000


def count_form(study: Study, ref: str) -> Component | None:
    forms = [_form(study, ref, kind) for kind in ("counts", "survey") if kind in study]
    if len(forms) > 1:
        forms[1] = html.Details([html.Summary("Add to the survey instead"), forms[1]])
    return (
        html.Section([html.H2("Add this season's count"), *forms], className="bd-box bd-count-form") if forms else None
    )


def _form(study: Study, ref: str, kind: str) -> Component:
    names = {name: study[kind].distinct(name)[:_MOST_NAMES] for name in KINDS[kind].key if name != "year"}
    fields = [
        html.Div(
            labelled(name.capitalize(), menu({each: each for each in values}, values[0], name=f"entry.{name}")),
            hidden=len(values) < 2 and len(names) > 1,
        )
        for name, values in names.items()
    ]
    year = text_box("Year", "entry.year", str(date.today().year), id=f"{kind}-year", inputMode="numeric", required=True)
    count = text_box("Count", "entry.count", inputMode="decimal", required=True)
    # Sent to the newest version: the route asks before it overwrites a count.
    return form(
        f"studies/{ref.partition('.')[0]}/count/{kind}",
        [*fields, html.Div([year, count], className="bd-pair")],
        "Save the count",
        link="?study={ref}&tab=study",
        remember=[f"entry.{name}" for name in (*names, "year")],
    )
