"""Who is here: the header's link and notice, and the lists of the Account page."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from birddash.service import Account, Unavailable
from birddash.service.text import day_of
from birddash.view.forms import QUIET, aside, form, marks


def header_link(account: Account) -> Component:
    person, workspace = account.person, account.workspace
    if not person and account.services.config.hosted and not (workspace and workspace.id):
        return html.A("Log in", href="login", className=QUIET)
    name = workspace.name if workspace else person.name if person else "Account"
    initial = html.Span(**marks(initial=(person.name if person else name)[:1].upper()))
    return html.A([initial, html.Span(name)], href="account", className="bd-account", **marks(label=f"Account: {name}"))


def header(account: Account, path: str) -> tuple[Component | None, Any]:
    """The link, and the notice below the header. It answers while the database is down, to say so."""
    try:
        link = header_link(account)
    except Unavailable as outage:
        return None, str(outage)
    if path != "data":
        return link, None
    log_in = [html.A("Log in", href="login"), " to keep data on this site."]
    return link, visitor_terms(account) or (None if account.workspace or account.person else log_in)


def visitor_terms(account: Account) -> str:
    """What a browser's own workspace promises, on a site that is open to others."""
    config, workspace = account.services.config, account.workspace
    if not (workspace and workspace.kind == "browser" and config.open_to_others):
        return ""
    until = f", which is {day_of(workspace.expires_at)} as it stands" if workspace.expires_at else ""
    end = f" It is erased {config.visitor_days:g} days after your last save{until}."
    ends = config.visitor_days and (workspace.expires_at or not workspace.id)
    room = f"What you save is private to this browser, and may take up {config.visitor_quota_mb:g} MB."
    return room + end if ends else room


def row(title: str, detail: str, *actions: Component | None) -> Component:
    return html.Li([html.Div([html.Strong(title), html.Small(detail)]), *actions])


def rows(items: list[Component], none: str = "") -> Component | None:
    return html.Ul(items, className="bd-rows") if items else aside(none) if none else None


def row_button(label: str, about: str, route: str, said: str, **then: object) -> Component:
    return form(route, (), label, QUIET, f" {about}", said=said, **then)


def open_invitations(account: Account, workspace_id: str) -> Component | None:
    route = f"workspaces/{workspace_id}/invitations"
    return rows(
        [
            row(
                each.label or "Unnamed",
                f"{each.role} · not yet used · until {day_of(each.expires_at)}",
                row_button("Withdraw", each.label or "invitation", f"{route}/{each.id}", "Withdrawn.", method="DELETE"),
            )
            for each in account.open_invitations(workspace_id)
        ]
    )
