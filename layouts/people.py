"""The pages on which people log in, join a workspace, and set a new password. Passwords pass through no callback."""

import re
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from dash import html
from dash.development.base_component import Component

from birddash.cards.address import State
from birddash.data import DataError
from birddash.service import AccessError, current_account
from birddash.view.forms import TEXT_BUTTON, aside, form, text_box
from birddash.view.page import Page

from . import account

_ROLES = {
    "viewer": "As a viewer, you can see and download its studies.",
    "editor": "As an editor, you can see, add and change its studies.",
    "owner": "As an owner, you can change its studies and invite others.",
}


def _panel(title: str, *content: Component | None) -> Component:
    return html.Div(html.Section([html.H1(title), *content], className="bd-card bd-gate"), className="bd-people")


def _user_name(value: str = "", hint: str = "", **more: Any) -> Component:
    return text_box("User name", "login", value, hint, required=True, autoComplete="username", spellCheck=False, **more)


def _after_login(state: State) -> str:
    """An open invitation, else the page that was wanted, which can only be one of this site's."""
    with suppress(AccessError):
        current_account().invitation(state.get("invitation", ""))
        return "join"
    if re.fullmatch(r"[a-z-]*(\?.*)?", wanted := state.get("next", "")) and wanted:
        return wanted
    settings = {name: value for name, value in state.items() if name not in ("invitation", "next")}
    return "data" if state.get("study", "example-").startswith("example-") else f"?{urlencode(settings)}"


def _login(state: State) -> Component:
    me = current_account()
    if me.person:
        return _panel("You are logged in", aside(f"As {me.person.name}. ", html.A("Open your account", href="account")))
    password = text_box("Password", "password", type="password", required=True, autoComplete="current-password")
    own = html.A("this browser's workspace", href="account")
    return _panel(
        "Log in",
        form("account/login", [_user_name(autoFocus=True), password], "Log in", load=_after_login(state), login=True),
        aside(
            "No account? Ask a workspace's owner for an invitation. "
            "Lost your password? Whoever runs this site can reset it."
        ),
        aside("Without an account you can still keep data in ", own, ".") if me.workspace else None,
    )


def _join(state: State) -> Component:
    me, token = current_account(), state.get("invitation", "")
    try:
        found = me.invitation(token)
    except DataError as problem:
        return _panel(
            "This link cannot be used",
            html.P(str(problem)),
            aside("Joined already? ", html.A("Log in", href="login"), "."),
        )

    def accept(label: str, *fields: Component) -> Component:
        then = "account" if found.role == "owner" else "data"
        return form("account/join", fields, label, body={"invitation": token}, load=then, login=True)

    if found.login:
        fields = _user_name(found.login, readOnly=True), account.new_password("New password", autoFocus=True)
        return _panel("Set a new password", accept("Set the password", *fields))
    title, role = f"Join {found.workspace}", html.P(_ROLES[found.role])
    if me.person:
        other = form("account/logout", (), "Log out to join as someone else", TEXT_BUTTON, load="join")
        return _panel(title, role, accept(f"Join as {me.person.name}"), other)
    hint = "Shown beside what you change."
    name = text_box("Your name", "name", hint=hint, required=True, maxLength=100, autoComplete="name", autoFocus=True)
    login = _user_name(hint="For logging in. An email address will do; no mail is sent.")
    return _panel(
        title,
        role,
        accept("Join", name, login, account.new_password("Password")),
        aside("Have an account here? ", html.A("Log in first", href="login"), "."),
    )


PAGES = (Page("login", "Log in", "Log in", body=_login), Page("join", "Join", "Join", body=_join), account.PAGE)
