"""Lets whoever runs a long loop follow it, without an argument through every function between them.

A watcher never changes a result. The server uses one to show a job's progress, and to stop work that is too long for a
request.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_watcher: ContextVar[Callable[[float], None] | None] = ContextVar("watcher", default=None)


def checkpoint(done: float) -> None:
    """Say what fraction of the present loop is done. Call it with 0 before the loop, and then every 50 ms or so."""
    if watcher := _watcher.get():
        watcher(done)


@contextmanager
def watched_by(watcher: Callable[[float], None]) -> Iterator[None]:
    """Pass this thread's checkpoints to `watcher`, which may raise to end the work."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
