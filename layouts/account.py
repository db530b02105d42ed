"""The Account page: the workspace, its members and links, its deleted studies, and one's own login."""

import math
import time
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from birddash.cards.address import State
from birddash.service import Account, Shared, StudyEntry, current_account, current_visit
from birddash.service.access import ROLES, Workspace
from birddash.service.people import Person
from birddash.service.teams import Member
from birddash.service.text import day_of
from birddash.view import ids
from birddash.view.account import open_invitations, row, row_button, rows, visitor_terms
from birddash.view.forms import QUIET, aside, form, marks, menu, text_box
from birddash.view.page import Page


def new_password(label: str, **more: Any) -> Component:
    hint = "At least 10 characters. A few unrelated words work well."
    more |= {"type": "password", "required": True, "minLength": 10, "autoComplete": "new-password"}
    return text_box(label, "password", hint=hint, **more)


def _body(_: State) -> Component:
    me, visit = current_account(), current_visit()
    left: list[Component] = []
    right: list[Component] = []
    if workspace := me.workspace:
        members, manages = me.members(workspace.id), workspace.role == "owner" and workspace.kind != "browser"
        if workspace.kind == "team" or (workspace.kind == "personal" and (me.services.config.hosted or members)):
            listed = rows([_member(each, workspace, me.person) for each in members], "Nobody has joined yet.")
            roles = "Viewers see and download. Editors also change data and share views. Owners also manage people."
            left += [_section("Members", listed, aside(roles)), *([_invite(me, workspace)] if manages else [])]
        right.append(_summary(me, workspace, manages))
        if visit.can_edit:
            none = "None. The Share button, above any page of plots, makes one."
            left.append(_section("Share links", rows([_share(each) for each in visit.share_links()], none)))
            deleted = [_deleted(each, workspace) for each in visit.deleted()]
            right += [
                _section("Deleted studies", rows(deleted, "None. A deleted study waits here for 30 days.")),
                _moving(workspace),
            ]
    if me.person:
        right.append(_own_login(me.person))
    columns = html.Div([html.Div(column) for column in (left, right) if column], className="bd-columns")
    return html.Div([_heading(me), columns], className="bd-people")


def _section(title: str, *content: Component | None) -> Component:
    return html.Section([html.H2(title), *content], className="bd-card", **marks(label=title))


def _heading(me: Account) -> Component:
    workspace, way = me.workspace, None
    if workspace is None:
        about = (
            "You are in no workspace. Ask an owner for an invitation."
            if me.person
            else "Log in to keep data on this site."
        )
    else:
        about = {
            "team": f"Your role here is {workspace.role}.",
            "personal": "The workspace that birddash opens for you when it starts.",
            "browser": visitor_terms(me) or "What you save is private to this browser.",
        }[workspace.kind]
    if me.person:
        way = form("account/logout", (), "Log out", QUIET, load="login")
    elif me.services.config.hosted or not workspace or workspace.kind != "personal":
        way = html.A("Log in", href="login", className=QUIET)
    title = html.H1(workspace.name if workspace else "Account")
    return html.Div([html.Div([title, html.P(about)]), way], className="bd-heading")


def _summary(me: Account, workspace: Workspace, manages: bool) -> Component:
    used, quota = me.storage_mb()
    held = (f"{math.ceil(1000 * used)} kB" if used < 1 else f"{used:.1f} MB") + (f" of {quota:g} MB" if quota else "")
    said = "The Study menu now lists this workspace."
    others = [
        row(each.name, each.role, row_button("Work in", each.name, f"workspaces/{each.id}/choose", said))
        for each in me.workspaces
        if me.person and each.id != workspace.id
    ]
    name = text_box("Name", "name", workspace.name, required=True, maxLength=100)
    rename = form(f"workspaces/{workspace.id}/name", [name], "Rename", said="Renamed.")
    return _section(
        "Workspace",
        html.Meter(value=str(used), max=quota, **marks(label="Storage used")) if quota else None,
        aside(f"It holds {held}, counting earlier versions and deleted studies."),
        html.Details([html.Summary("Rename the workspace"), rename]) if manages else None,
        rows(others),
    )


def _member(member: Member, workspace: Workspace, me: Person | None) -> Component:
    name, route = member.name, f"workspaces/{workspace.id}/members/{member.id}"
    role: Component = html.Span(member.role, className="bd-muted")
    remove = None
    if workspace.role == "owner":
        # Applied by a button, since arrow keys change a closed menu one step at a time.
        choice = menu({each: each for each in ROLES}, member.role, name="role", **marks(label=f"Role of {name}"))
        role = form(route, [choice], "Apply", QUIET, f" the role of {name}", said=f"{name} has a new role.")
        question = f"Remove {name}? What they saved stays, and their share links stop working."
        remove = row_button("Remove", name, route, f"{name} was removed.", method="DELETE", confirm=question)
    if me and me.id == member.id:
        question = f"Leave {workspace.name}? You will need a new invitation to return."
        remove = row_button("Leave", workspace.name, route, "You have left.", method="DELETE", confirm=question)
        name += " (you)"
    return row(name, member.login, role, remove)


def _invite(me: Account, workspace: Workspace) -> Component:
    fields = [
        text_box("For whom", "label", id=ids.INVITE_LABEL, maxLength=100),
        html.Fieldset(
            [html.Legend("Role"), dcc.RadioItems(list(ROLES), "editor", id=ids.INVITE_ROLE, inline=True)],
            className="bd-labelled",
        ),
        dcc.Store(ids.INVITE_TO, data=workspace.id),
        html.Button("Make an invitation", id=ids.INVITE, className="bd-button"),
    ]
    made = html.Div(open_invitations(me, workspace.id), id=ids.INVITATIONS, className="bd-form")
    return _section("Invite someone", html.Form(fields, className="bd-form"), made)


def _share(link: Shared) -> Component:
    one = f"{link.study_name}, version {link.refs[0].partition('.')[2]}"
    what = f"{len(link.refs)} studies" if len(link.refs) > 1 else one
    detail = [link.label and what, link.page.replace("-", " "), link.author, day_of(link.created_at)]
    allows = {
        "needs a member's login": link.audience == "members",
        "settings can be changed": link.adjustable,
        "with coordinates": link.coordinates,
        "with downloads": link.downloads,
    }
    detail += [words for words, allowed in allows.items() if allowed]
    if link.expires_at:
        detail.append(f"ends within {math.ceil((link.expires_at - time.time()) / 3600)} h")
    revoke = row_button(
        "Revoke", link.label or what, f"shares/{link.id}", "That link no longer works.", method="DELETE"
    )
    return row(link.label or what, " · ".join(filter(None, detail)), revoke)


def _deleted(study: StudyEntry, workspace: Workspace) -> Component:
    name, route = study.name, f"account/deleted/{study.ref}"
    question = f"Erase {name} and all its versions? This cannot be undone."
    return row(
        name,
        f"can be restored until {day_of(study.erased_at or 0)}",
        row_button("Restore", name, f"{route}/restore", f"{name} is back."),
        row_button("Erase", name, f"{route}/erase", f"{name} was erased.", confirm=question)
        if workspace.role == "owner"
        else None,
    )


def _moving(workspace: Workspace) -> Component:
    out = html.Button(
        "Export", className=QUIET, **marks(action="export", name=f"{workspace.name}.zip", label="Export as a zip")
    )
    into = html.Button("Import", className=QUIET, **marks(action="import", label="Import a zip"))
    both = [
        row("Export", "Every study and version, as CSV files.", out),
        row("Import", "Adds the studies of an exported zip.", into),
    ]
    return _section("Move studies", rows(both if workspace.role == "owner" else both[1:]))


def _own_login(person: Person) -> Component:
    fields = [
        html.Div(dcc.Input(person.login, autoComplete="username"), hidden=True),  # tells a password manager whose it is
        text_box("Current password", "current", type="password", required=True, autoComplete="current-password"),
        new_password("New password"),
    ]
    change = form("account/password", fields, "Change the password", said="Changed. Your other devices are logged out.")
    who = aside(f"{person.name}, with the user name {person.login}.")
    return _section("Your login", who, html.Details([html.Summary("Change your password"), change]))


PAGE = Page("account", "Account", "Account", body=_body)
