"""Which requests are answered at all, and the headers that tell a browser what a page may do."""

from collections.abc import Iterable
from typing import Any
from urllib.parse import urlsplit

from flask import Request
from werkzeug.exceptions import BadRequest, Forbidden

from birddash.service.config import Config

LOOPBACK = ("localhost", "127.0.0.1", "::1")

HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}


def content_security_policy(script_hashes: Iterable[str]) -> str:
    # Dash's components and Plotly set styles inline, and Plotly exports through data and blob addresses.
    return (
        f"default-src 'self'; script-src {' '.join([_SELF, *script_hashes])}; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data: blob:; font-src 'self' data:; object-src 'none'; base-uri 'self'; "
        "form-action 'self'; frame-ancestors 'none'"
    )


_SELF = "'self'"


def host_name(request: Request) -> str:
    try:
        return urlsplit(f"//{request.host}").hostname or ""
    except ValueError:
        return ""


def check_host(request: Request, config: Config) -> None:
    """Without this, any web page could reach a laptop's server by pointing a name of its own at 127.0.0.1."""
    any_name = "*" in config.allowed_hosts or (config.hosted and not config.allowed_hosts)
    if not any_name and host_name(request) not in (*LOOPBACK, *config.allowed_hosts):
        raise BadRequest("birddash does not answer to this host name. To allow it, add it to BIRDDASH_ALLOWED_HOSTS.")


def check_origin(request: Request) -> None:
    """Refuse a request that another site made a browser send. A page cannot forge or drop these headers."""
    if request.method in ("GET", "HEAD", "OPTIONS"):
        return
    site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    if site is not None:
        ours = site in ("same-origin", "none")
    else:
        ours = origin is None or origin.partition("://")[2].lower() == request.host.lower()
    if not ours:
        raise Forbidden("This request came from another site, and was refused.")


class UnderPrefix:
    """Serves the application below a path, whether or not the proxy in front has taken that path off."""

    def __init__(self, application: Any, prefix: str) -> None:
        self._application = application
        self._prefix = prefix.rstrip("/")

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Any:
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(f"{self._prefix}/"):
            environ["PATH_INFO"] = path.removeprefix(self._prefix)
        environ["SCRIPT_NAME"] = self._prefix
        return self._application(environ, start_response)
