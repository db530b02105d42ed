"""waitress, within what the system allows: Windows watches 512 sockets at most, and macOS starts with 256 files."""

import logging
import socket
import sys
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import Any

import waitress
from werkzeug.wsgi import ClosingIterator

from birddash.service.config import Config
from birddash.service.turns import THREADS

_CONNECTIONS = 1000
_OTHER_FILES = 100  # for the database, the cache, and the pipes of jobs


def serve_forever(application: Any, listener: socket.socket, config: Config) -> None:
    limit, connections = _connection_limit(), dict[int, Any]()

    def closing_when_crowded(environ: dict[str, Any], start_response: Any) -> Iterator[bytes]:
        """A browser keeps six connections open. waitress closes one whose reply does not state its length."""
        if len(connections) < limit // 2:
            return application(environ, start_response)

        def without_length(status: str, headers: list[tuple[str, str]], *problem: Any) -> Any:
            return start_response(status, [pair for pair in headers if pair[0].lower() != "content-length"], *problem)

        return ClosingIterator(application(environ, without_length))

    logging.getLogger("waitress").setLevel(logging.ERROR)  # it warns whenever a request or a connection waits
    server = waitress.create_server(
        closing_when_crowded,
        map=connections,
        sockets=[listener],
        threads=THREADS if config.open_to_others else 8,
        connection_limit=limit,
        channel_timeout=30,
        cleanup_interval=5,
        asyncore_use_poll=True,
        clear_untrusted_proxy_headers=False,  # the application decides, by BIRDDASH_PROXIES
    )
    with closing(server):
        server.run()


def _connection_limit() -> int:
    if sys.platform == "win32":
        return 500
    import resource

    # A connection also needs a file for a large reply or upload.
    wanted, (soft, hard) = 2 * _CONNECTIONS + _OTHER_FILES, resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        if 0 <= soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted if hard < 0 else min(wanted, hard), hard))
    files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return _CONNECTIONS if files < 0 else max(20, min(_CONNECTIONS, (files - _OTHER_FILES) // 2))
