"""Turns at a web process, so that nobody can take all of its threads, its memory or its processor.

A server has many threads, since one that waits for its turn costs almost nothing. Only a few work at once.
"""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from werkzeug.exceptions import TooManyRequests

THREADS = 400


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
        self._address = Gate(4, 320)
        self._visitors = Gate(6, 360)
        self._members = Gate(8, THREADS)
        self._files = Gate(4, THREADS)

    def take(self, cookie: str, address: str, member: bool, computes: bool) -> ExitStack:
        """Wait for a turn, which lasts until the result is closed."""
        if not computes:
            gates = [(self._files, "")]
        elif member:
            gates = [(self._person, cookie), (self._members, "")]
        else:
            own = (self._person, cookie) if cookie else (self._no_cookie, address)
            gates = [own, (self._address, address), (self._visitors, "")]
        with ExitStack() as taken:
            for gate, name in gates:
                taken.enter_context(gate.turn(name))
            return taken.pop_all()
