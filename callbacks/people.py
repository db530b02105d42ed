"""The routes of the login, join and account pages."""

from typing import Any

from flask import Blueprint, Response, jsonify, request
from flask_login import login_required
from pydantic import BaseModel

from birddash.service import Unavailable, current_account, current_visit
from birddash.service.cookies import write_cookie

from .bodies import body

routes = Blueprint("people", __name__, url_prefix="/api")


class _Fields(BaseModel):
    """Those of all the forms."""

    login: str = ""
    name: str = ""
    password: str = ""
    current: str = ""
    invitation: str = ""
    role: str = ""


@routes.get("/account")
def whoami() -> Response:
    """What the header shows. It answers while the database is down, to say so."""
    account = current_account()
    config = account.services.config
    facts: dict[str, Any] = {"site": config.site_url(request.host_url), "hosted": config.hosted}
    try:
        person, workspace = account.person, account.workspace
    except Unavailable as outage:
        return jsonify(**facts, trouble=str(outage))
    if workspace and workspace.kind == "browser" and config.open_to_others:
        days = config.visitor_days if workspace.expires_at or not workspace.id else None
        facts["terms"] = {"days": days, "mb": config.visitor_quota_mb}
    return jsonify(**facts, person=person, workspace=workspace, workspaces=account.workspaces)


@routes.post("/account/login")
def log_in() -> Response:
    given = body(_Fields)
    return _with_login(current_account().log_in(given.login, given.password))


@routes.post("/account/logout")
def log_out() -> Response:
    current_account().log_out()
    return _with_login("")


@routes.post("/account/password")
@login_required
def change_password() -> Response:
    given = body(_Fields)
    return _with_login(current_account().change_password(given.current, given.password))


@routes.post("/account/join")
def accept() -> Response:
    given = body(_Fields)
    return _with_login(current_account().accept(given.invitation, given.login, given.name, given.password))


@routes.post("/account/deleted/<ref>/<any(restore, erase):verb>")
def deleted_study(ref: str, verb: str) -> Response:
    visit = current_visit()
    (visit.undelete if verb == "restore" else visit.erase)(ref)
    return jsonify({})


@routes.post("/workspaces/<workspace_id>/choose")
@login_required
def choose(workspace_id: str) -> Response:
    current_account().choose(workspace_id)
    return jsonify({})


@routes.post("/workspaces/<workspace_id>/name")
def rename(workspace_id: str) -> Response:
    current_account().rename(workspace_id, body(_Fields).name)
    return jsonify({})


@routes.post("/workspaces/<workspace_id>/members/<person_id>")
def set_role(workspace_id: str, person_id: str) -> Response:
    current_account().set_role(workspace_id, person_id, body(_Fields).role)
    return jsonify({})


@routes.delete("/workspaces/<workspace_id>/members/<person_id>")
def remove(workspace_id: str, person_id: str) -> Response:
    current_account().remove(workspace_id, person_id)
    return jsonify({})


@routes.delete("/workspaces/<workspace_id>/invitations/<invitation_id>")
def withdraw(workspace_id: str, invitation_id: str) -> Response:
    current_account().withdraw(workspace_id, invitation_id)
    return jsonify({})


def _with_login(token: str) -> Response:
    response = jsonify({})
    write_cookie(response, "login", token, current_account().services.config)
    return response
