"""Turns at a web process, so that nobody can take all of its threads, its memory or its processor.

A server has many threads, since one that waits for its turn costs almost nothing. Only a few work at once.
"""

import ctypes
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from werkzeug.exceptions import TooManyRequests

from birddash.service.config import MB

THREADS = 400
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # in glibc's malloc.h


def tune_for_threads() -> None:
    # A slider's request lets go of the interpreter dozens of times, and by default waits 5 ms to get it back.
    sys.setswitchinterval(0.001)
    # By default glibc gives threads heaps of their own, each of which keeps the memory of the largest work that it saw.
    if sys.platform == "linux":
        with suppress(AttributeError):  # another C library
            for option, value in {_M_ARENA_MAX: 1, _M_MMAP_THRESHOLD: 2 * MB, _M_TRIM_THRESHOLD: 16 * MB}.items():
                ctypes.CDLL(None).mallopt(option, value)


class Gate:
    """Lets `at_once` requests of each name work, and refuses any beyond `most`, working or waiting."""

    def __init__(self, at_once: int, most: int) -> None:
        self._at_once, self._most = at_once, most
        self._present: Counter[str] = Counter()
        self._places: dict[str, threading.Semaphore] = {}
        self._lock = threading.Lock()

    @contextmanager
    def turn(self, name: str = "") -> Iterator[None]:
        with self._lock:
            if self._present[name] >= self._most:
                raise TooManyRequests("The server has too many of your requests waiting.")
            self._present[name] += 1
            places = self._places.setdefault(name, threading.Semaphore(self._at_once))
        try:
            with places:
                yield
        finally:
            with self._lock:
                self._present[name] -= 1
                if not self._present[name]:
                    del self._present[name], self._places[name]


class Turns:
    """A class shares an address, and a cookie costs nothing to replace, so a visitor passes a gate for each."""

    def __init__(self) -> None:
        self._person = Gate(2, 40)
        self._no_cookie = Gate(2, 150)
        self._address = Gate(3, 320)  # the heaviest request holds about 60 MB
        self._visitors = Gate(6, 360)
        self._members = Gate(8, THREADS)
        self._brief = Gate(4, THREADS)

    def take(self, cookie: str, address: str, member: bool) -> ExitStack:
        """Wait for a turn, which lasts until the result is closed."""
        if member:
            return _through((self._person, cookie), (self._members, ""))
        own = (self._person, cookie) if cookie else (self._no_cookie, address)
        return _through(own, (self._address, address), (self._visitors, ""))

    def brief(self) -> ExitStack:
        """The same for work that is always short, such as sending a script."""
        return _through((self._brief, ""))


def _through(*gates: tuple[Gate, str]) -> ExitStack:
    with ExitStack() as taken:
        for gate, name in gates:
            taken.enter_context(gate.turn(name))
        return taken.pop_all()
