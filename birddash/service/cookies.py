"""The two cookies. Each holds a random token and nothing else, so there is no secret to sign them with."""

import re
from typing import Literal

from flask import Response, request

from birddash.service.config import DAY, Config
from birddash.service.guards import LOOPBACK, host_name
from birddash.service.tokens import hashed

Cookie = Literal["browser", "login"]
_TOKEN = re.compile(r"[0-9a-f]{48}")


def cookie_name(which: Cookie, config: Config) -> str:
    # Cookies ignore ports, so two stores on one laptop need names of their own.
    return f"birddash-{which}" if config.hosted else f"birddash-{which}-{hashed(config.database)[:8]}"


def read_cookie(which: Cookie, config: Config) -> str:
    token = request.cookies.get(cookie_name(which, config), "")
    return token if _TOKEN.fullmatch(token) else ""


def write_cookie(response: Response, which: Cookie, token: str, config: Config) -> None:
    """An empty token removes the cookie."""
    days = config.login_days if which == "login" else 400  # the longest that browsers allow
    response.set_cookie(
        cookie_name(which, config),
        token,
        max_age=int(days * DAY) if token else 0,
        path=config.path_prefix,
        secure=request.is_secure or (config.hosted and host_name(request) not in LOOPBACK),
        httponly=True,
        samesite="Lax",
    )
