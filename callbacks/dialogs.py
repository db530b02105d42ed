"""The header, and the forms whose outcome is a link that is shown only once: a share link and an invitation."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from dash import Dash, Input, Output, State, html
from flask import request
from pydantic import BaseModel, Field, ValidationError

from birddash.data import DataError
from birddash.service import current_account, current_visit
from birddash.serving.sharing import members_link, share_view, shared_refs, view_link
from birddash.serving.studies import is_public
from birddash.view import ids
from birddash.view.account import header, open_invitations
from birddash.view.forms import link_box, marks, refusal, text_box

_OFFERS = {
    "adjustable": (
        "Let them change the settings",
        "They can then also choose the study's other populations, sites and years.",
    ),
    "coordinates": ("Include site coordinates", "Otherwise maps of the sites are left out."),
    "downloads": ("Include downloads", "CSV files, some with raw data. What is plotted can be read either way."),
}


class _Shown(BaseModel):
    page: str = Field(pattern=r"^[a-z-]{1,40}$")
    state: dict[str, str]
    cards: list[str] = Field(max_length=100)


def register(app: Dash) -> None:
    @app.callback(Output(ids.ACCOUNT, "children"), Output(ids.NOTICE, "children"), Input(ids.ADDRESS, "data"))
    def show_header(address: Any) -> Any:
        return header(current_account(), str(address.get("path")) if isinstance(address, dict) else "")

    def once(output: str, button: str, *states: State) -> Any:
        busy = [(Output(button, "disabled"), True, False)]
        return app.callback(
            Output(output, "children"), Input(button, "n_clicks"), *states, running=busy, prevent_initial_call=True
        )

    app.callback(Output(ids.SHARE_BODY, "children"), Input(ids.SHARE_VIEW, "data"), prevent_initial_call=True)(
        _share_dialog
    )
    once(
        ids.SHARE_LINK,
        ids.SHARE,
        State(ids.SHARE_VIEW, "data"),
        State(ids.SHARE_LABEL, "value"),
        *(State(f"{ids.SHARE_OFFERS}-{name}", "n_clicks") for name in _OFFERS),
    )(_share)
    once(
        ids.INVITATIONS,
        ids.INVITE,
        State(ids.INVITE_TO, "data"),
        State(ids.INVITE_ROLE, "value"),
        State(ids.INVITE_LABEL, "value"),
    )(_invite)


def _refusing(callback: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(callback)
    def answer(*values: Any) -> Any:
        try:
            return callback(*values)
        except DataError as problem:
            return refusal(problem)
        except ValidationError:
            return refusal("The request was not understood. Reload the page.")

    return answer


def _site() -> str:
    return current_visit().services.config.site_url(request.host_url)


@_refusing
def _share_dialog(shown: Any) -> Any:
    view, visit = _Shown.model_validate(shown), current_visit()
    study = view.state.get("study") or "example-"
    if "share" in view.state or is_public(study):
        who = (
            "Whoever may see this site's library" if study.startswith("library-") else "Anyone who can reach this site"
        )
        return link_box(
            _site() + view_link(view.page, view.state, view.cards), f"{who} gets this view, with your settings."
        )
    role = visit.role_for(shared_refs(visit, study)[0])
    if role == "viewer" or not view.cards:
        more = " An editor or an owner can make a link for others." if view.cards else ""
        path = members_link(visit, view.page, view.state, view.cards)
        return link_box(_site() + path, f"This opens for the workspace's members only.{more}")
    offers = []
    for name, (label, hint) in _OFFERS.items():
        barred = role != "owner" and name != "adjustable"
        # Not Dash's checklist, whose box inside an option is hidden from screen readers.
        off = marks(action="switch", checked="false")
        switch = html.Button(
            label,
            f"{ids.SHARE_OFFERS}-{name}",
            type="button",
            role="switch",
            className="bd-switch",
            disabled=barred,
            **off,
        )
        offers.append(html.Div([switch, html.Small("Only an owner can include this." if barred else hint)]))
    fields = [
        text_box(
            "Label",
            "label",
            hint="For your list of links. Those who open it do not see it.",
            id=ids.SHARE_LABEL,
            maxLength=200,
        ),
        *offers,
        html.Button("Make the link", id=ids.SHARE, className="bd-button"),
    ]
    terms = "Anyone with the link sees these plots, without logging in. "
    terms += "It keeps to this version of the data and to the fits that you see, and can change nothing."
    return [html.P(terms), html.Form(fields, className="bd-form"), html.Div(id=ids.SHARE_LINK)]


@_refusing
def _share(_: int, shown: Any, label: Any, *presses: Any) -> Any:
    chosen = {name: isinstance(times, int) and times % 2 == 1 for name, times in zip(_OFFERS, presses, strict=True)}
    view = _Shown.model_validate(shown)
    path = share_view(current_visit(), view.page, view.state, view.cards, label=str(label or ""), **chosen)
    note = "Copy it now: it is not shown again. You can revoke it on the Account page."
    return link_box(_site() + path, note)


@_refusing
def _invite(_: int, workspace_id: Any, role: Any, label: Any) -> Any:
    account = current_account()
    path = account.invite(str(workspace_id), str(role), str(label or ""))
    note = "Send this to one person. It works once, and is not shown again."
    return [link_box(_site() + path, note), open_invitations(account, str(workspace_id))]
