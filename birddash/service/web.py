"""Joins the services to a Flask server."""

import errno
import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from typing import Any, TypeVar
from urllib.parse import urlencode

from flask import Flask, Response, current_app, g, jsonify, redirect, request
from flask_login import LoginManager, UserMixin
from werkzeug.exceptions import Forbidden, HTTPException
from werkzeug.middleware.proxy_fix import ProxyFix

from birddash.data import DataError
from birddash.service import guards, rate_limits, workspaces
from birddash.service.access import PERSONAL, Credentials
from birddash.service.account import Account
from birddash.service.config import MB
from birddash.service.cookies import read_cookie, write_cookie
from birddash.service.database import DISK_FULL
from birddash.service.errors import AccessError, Conflict, LoginNeeded, OverLimit, Unavailable
from birddash.service.logs import configure_logs
from birddash.service.services import Services
from birddash.service.tokens import new_token
from birddash.service.turns import Turns, through, tune_for_threads
from birddash.service.visit import Visit

log = logging.getLogger(__name__)

_STATUS = {AccessError: 403, LoginNeeded: 403, Conflict: 409, OverLimit: 429, Unavailable: 503}
_PROBES = ("/healthz", "/readyz")
_STATIC = ("/assets/", "/_dash-component-suites/", "/_favicon.ico")
_LARGEST_JSON = 20 * MB
LARGEST_VISITORS_JSON = MB  # parsed, it can take 25 times as much memory

Route = TypeVar("Route", bound=Callable[..., Any])


def install(server: Flask, services: Services, script_hashes: Callable[..., Sequence[str]]) -> None:
    """Dash's routes stay at the root: give it `requests_pathname_prefix=config.path_prefix` only."""
    config = services.config
    configure_logs(config)
    server.extensions["birddash"] = services
    server.config["MAX_CONTENT_LENGTH"] = int((config.max_file_mb + 1) * MB)
    application: Any = guards.UnderPrefix(server.wsgi_app, config.path_prefix)
    if config.proxies:
        application = ProxyFix(application, x_for=config.proxies, x_proto=1, x_host=0)
    server.wsgi_app = application  # type: ignore[method-assign]

    # Dash knows its inline scripts only once every callback is registered.
    policy = cache(lambda: guards.content_security_policy(script_hashes()))
    server.before_request_funcs.setdefault(None, []).insert(0, _admit)
    if config.open_to_others:
        tune_for_threads()
        server.before_request_funcs[None].insert(1, partial(_wait_for_turn, Turns()))
        server.teardown_request(_leave)
    _install_logins(server)
    server.after_request(lambda response: _finish(response, policy()))
    server.add_url_rule("/healthz", "healthz", lambda: jsonify(status="ok"))
    server.add_url_rule("/readyz", "readyz", _readiness)
    server.register_error_handler(DataError, _refused)
    server.register_error_handler(OSError, _system_error)
    server.register_error_handler(HTTPException, _http_error)


def current_visit() -> Visit:
    """This request's visitor, and all that they may reach."""
    if "visit" not in g:
        g.visit = Visit(_services(), _credentials(), _out_of_turn)
    return g.visit


def current_account() -> Account:
    if "account" not in g:
        g.account = Account(_services(), _credentials())
    return g.account


def open_share(token: str) -> None:
    """From here on this request reaches what the link shows, whoever is logged in. An empty token does nothing."""
    if token:
        g.visit = Visit(_services(), _credentials(token))


@contextmanager
def _out_of_turn() -> Iterator[None]:
    g.pop("turn", ExitStack()).close()
    try:
        yield
    finally:
        g.turn = through(g.get("gates", ()))


def serves_shares(route: Route) -> Route:
    """Mark a route that keeps to what a share link shows. Every other refuses a request that carries one."""
    route.serves_shares = True  # type: ignore[attr-defined]
    return route


def _credentials(share: str = "") -> Credentials:
    return Credentials(_browser_token(), read_cookie("login", _services().config), share, _address())


def _address() -> str:
    return rate_limits.network_of(request.remote_addr or "")


class _User(UserMixin):  # type: ignore[misc]
    def __init__(self, person_id: str) -> None:
        self.id = person_id


def _install_logins(server: Flask) -> None:
    """Logins are rows, not signed cookies, so that they can be ended and the server needs no secret."""
    manager = LoginManager(server)
    manager.session_protection = None
    manager.request_loader(lambda _: (person := current_account().person) and _User(person.id))
    manager.unauthorized_handler(lambda: _error("Log in first.", 401, login=True))


def _services() -> Services:
    return current_app.extensions["birddash"]


def _browser_token() -> str:
    if "browser_token" not in g:
        g.browser_token = read_cookie("browser", _services().config) or new_token()
    return g.browser_token


def _is_api() -> bool:
    return request.path.startswith(("/api/", "/_dash-"))


def _admit() -> Any:
    g.began = time.perf_counter()
    if request.path in _PROBES:
        return None
    guards.check_host(request, _services().config)
    guards.check_origin(request)
    if request.is_json:
        request.max_content_length = _LARGEST_JSON
    if request.method == "GET" and "token" in request.args and not _is_api():
        return _enter_personal(request.args["token"])
    if request.args.get("share") and _is_api():
        if not hasattr(current_app.view_functions.get(request.endpoint or ""), "serves_shares"):
            raise AccessError("A shared view does not offer this.")
        open_share(request.args["share"])
    return None


def _wait_for_turn(turns: Turns) -> None:
    if request.path in _PROBES:
        return
    if not _is_api() or request.path.startswith(_STATIC):
        g.turn = turns.brief()
        return
    member = _member(turns)
    if request.is_json and not member:
        request.max_content_length = LARGEST_VISITORS_JSON
    seat, g.gates = turns.gates(member or read_cookie("browser", _services().config), _address(), bool(member))
    g.seat = through(seat)
    g.turn = through(g.gates)


def _leave(_: BaseException | None) -> None:
    for held in ("turn", "seat"):
        g.pop(held, ExitStack()).close()


def _member(turns: Turns) -> str:
    """The id of whoever is logged in, or that of the personal workspace for a lecturer who serves a classroom."""
    services = _services()
    login, browser = read_cookie("login", services.config), read_cookie("browser", services.config)
    may_be_lecturer = browser and not services.config.hosted
    if login or may_be_lecturer:
        with turns.brief(), suppress(Unavailable):  # or each waiting thread could open a connection of its own
            if login and (person := current_account().person):
                return person.id
            if may_be_lecturer and workspaces.opens_personal(services.database, browser):
                return PERSONAL
    return ""


def _enter_personal(token: str) -> Any:
    database = _services().database
    if not workspaces.opens_personal(database, token):
        raise Forbidden("This token is not right. Use the address that birddash printed when it started.")
    if _browser_token() != token:
        workspaces.adopt_browser_studies(database, _browser_token())
    g.browser_token = token
    rest = urlencode([pair for pair in request.args.items(multi=True) if pair[0] != "token"])
    path = _services().config.path_prefix + request.path.lstrip("/\\\t\r\n")
    return redirect(f"{path}?{rest}" if rest else path)


def _finish(response: Response, policy: str) -> Response:
    response.headers.update(guards.HEADERS)
    response.headers.setdefault("Content-Security-Policy", policy)
    if request.is_secure:
        response.headers["Strict-Transport-Security"] = "max-age=31536000"
    if request.path.startswith(_STATIC) or request.path in _PROBES:
        return response
    response.headers.setdefault("Cache-Control", "no-store")
    config = _services().config
    is_page = request.method == "GET" and response.mimetype == "text/html" and response.status_code < 400
    # Each page renews the cookie. A refused request never sets one: it may have come without the one that exists.
    if is_page or ("browser_token" in g and g.browser_token != read_cookie("browser", config)):
        write_cookie(response, "browser", _browser_token(), config)
    # The path only: tokens travel in the query and in cookies.
    milliseconds = round(1000 * (time.perf_counter() - g.get("began", time.perf_counter())), 1)
    facts = {"method": request.method, "path": request.path, "status": response.status_code, "ms": milliseconds}
    log.info("request", extra=facts)
    return response


def _readiness() -> tuple[Response, int]:
    """Ready unless the database is down. Without the cache, plots are only slower."""
    services, cache_state = _services(), "ok" if _services().cache.set("probe", b"probe") else "down"
    try:
        services.database.check()
    except Unavailable:
        return jsonify(status="unavailable", database="down", cache=cache_state), 503
    return jsonify(status="ok", database="ok", cache=cache_state), 200


def _refused(refusal: DataError) -> Any:
    more = {"login": True} if isinstance(refusal, LoginNeeded) else {}
    return _error(str(refusal), _STATUS.get(type(refusal), 400), **more)


def _http_error(problem: HTTPException) -> Any:
    status = problem.code or 500
    if status < 400:
        return problem
    if status == 413 and request.is_json:
        most = (request.max_content_length or 0) / MB
        return _error(f"This is too large: at most {most:g} MB can be sent at once. Save it in parts.", status)
    if status == 413:
        return _error(f"This is too large: one file may be {_services().config.max_file_mb:g} MB at most.", status)
    if status == 500:
        return _error("Something went wrong in birddash. The server's log has the details.", status)
    return _error(problem.description or problem.name, status)


def _system_error(problem: OSError) -> Any:
    if problem.errno not in (errno.ENOSPC, errno.EDQUOT):
        raise problem
    log.error("disk full", extra={"cause": str(problem)})
    return _error(DISK_FULL, 503)


def _error(message: str, status: int, **more: bool) -> tuple[Response, int]:
    # Closing on a body that is still being sent resets the connection, and the message is lost with it.
    with suppress(HTTPException, OSError):
        while status != 413 and request.stream.read(MB):
            pass
    return (jsonify(error=message, **more) if _is_api() else Response(message, mimetype="text/plain")), status
