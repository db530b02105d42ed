"""The Data page's list of public data sets."""

from dash import html
from dash.development.base_component import Component

from birddash.cards.address import State
from birddash.data.catalogue import ENTRIES, Entry
from birddash.service import Visit, current_visit
from birddash.service.catalogue import downloads, may_join
from birddash.view.forms import QUIET, form, marks


def catalogue(state: State) -> Component:
    visit = current_visit()
    intro = "Public data sets, downloaded when you ask and then kept for use offline. Cite their sources."
    if not visit.can_edit:
        intro += " Log in as an editor to open one."
    return html.Section(
        [
            html.H2("Real birds"),
            html.P(intro, className="bd-muted"),
            html.Div(
                [_entry(entry, visit, state.get("study", "")) for entry in ENTRIES.values()], className="bd-entries"
            ),
        ],
        id="catalogue",
        className="bd-catalogue",
    )


def _entry(entry: Entry, visit: Visit, ref: str) -> Component:
    buttons = [_button("Open", entry)] if visit.can_edit else []
    if may_join(visit, entry, ref):
        buttons.append(_button(f"Add to {visit.study(ref).name}", entry, into=ref))
    held = entry.is_cached(downloads(visit.services.config))
    return html.Article(
        [
            html.H3(entry.name),
            html.P(entry.description),
            html.P(entry.credit, className="bd-source"),
            html.Div(
                [*buttons, html.Span("Downloaded" if held else entry.size_text, className="bd-muted")],
                className="bd-row",
            ),
        ],
        className="bd-entry",
        **marks(entry=entry.slug),
    )


def _button(label: str, entry: Entry, into: str = "") -> Component:
    route = f"catalogue/{entry.slug}?into={into}"
    return form(route, (), label, QUIET if into else "bd-button", f": {entry.name}", waiting="Fetching…")
