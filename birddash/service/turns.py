"""Turns at a web process, so that nobody can take all of its threads, its memory or its processor.

A request takes a seat, which is the right to keep a thread, and then waits for its turn to work. When all threads are
taken, further requests wait in the server's own queue. Only a line that has stopped moving refuses anyone.
"""

import ctypes
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field

from werkzeug.exceptions import TooManyRequests

from birddash.service.config import MB

THREADS = 40
PATIENCE_SECONDS = 5.0
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # in glibc's malloc.h


def tune_for_threads() -> None:
    # A slider's request lets go of the interpreter dozens of times, and by default waits 5 ms to get it back.
    sys.setswitchinterval(0.001)
    # By default glibc gives threads heaps of their own, each of which keeps the memory of the largest work that it saw.
    if sys.platform == "linux":
        with suppress(AttributeError):  # another C library
            for option, value in {_M_ARENA_MAX: 1, _M_MMAP_THRESHOLD: 2 * MB, _M_TRIM_THRESHOLD: 16 * MB}.items():
                ctypes.CDLL(None).mallopt(option, value)


@dataclass(eq=False)
class _Ticket:
    admitted: threading.Event = field(default_factory=threading.Event)
    since: float = 0.0  # when it was admitted

    def admit(self) -> None:
        self.since = time.monotonic()
        self.admitted.set()


class Gate:
    """Lets `at_once` requests of each name through, in the order of their coming.

    One that `refuses` turns away whoever waits, once half of those inside have been there for `PATIENCE_SECONDS`.
    """

    def __init__(self, at_once: int, refuses: bool = False) -> None:
        self._at_once, self._refuses = at_once, refuses
        self._lines: dict[str, list[_Ticket]] = {}
        self._lock = threading.Lock()

    @contextmanager
    def turn(self, name: str = "") -> Iterator[None]:
        with self._lock:
            line = self._lines.setdefault(name, [])
            line.append(ticket := _Ticket())
            if len(line) <= self._at_once:
                ticket.admit()
        try:
            while not ticket.admitted.is_set():
                ticket.admitted.wait(self._seconds_to_wait(line))
            yield
        finally:
            with self._lock:
                line.remove(ticket)
                if ticket.admitted.is_set() and len(line) >= self._at_once:
                    line[self._at_once - 1].admit()
                if not line:
                    del self._lines[name]

    def _seconds_to_wait(self, line: list[_Ticket]) -> float | None:
        if not self._refuses:
            return None
        with self._lock:
            left = line[min(self._at_once // 2, len(line) - 1)].since + PATIENCE_SECONDS - time.monotonic()
        if left <= 0:
            raise TooManyRequests("The server has too many of your requests waiting.")
        return left


Gates = Sequence[tuple[Gate, str]]


class Turns:
    """A class shares an address, and a cookie costs nothing to replace, so a visitor passes a gate for each."""

    def __init__(self) -> None:
        self._seats_of_person = Gate(12, refuses=True)
        self._seats_of_address = Gate(20, refuses=True)
        self._seats_of_visitors = Gate(30, refuses=True)
        self._person = Gate(2)
        self._address = Gate(3)  # the heaviest request holds about 60 MB
        self._visitors = Gate(6)
        self._members = Gate(8)
        self._brief = Gate(4)

    def gates(self, cookie: str, address: str, member: bool) -> tuple[Gates, Gates]:
        """Those of a seat, and those of a turn. Requests without a cookie count as one person for each address."""
        person = cookie or address
        seat, turn = [(self._seats_of_person, person)], [(self._person, person)]
        if member:
            return seat, [*turn, (self._members, "")]
        seat += [(self._seats_of_address, address), (self._seats_of_visitors, "")]
        return seat, [*turn, (self._address, address), (self._visitors, "")]

    def brief(self) -> ExitStack:
        """A turn for work that is always short, such as sending a script."""
        return through([(self._brief, "")])


def through(gates: Gates) -> ExitStack:
    """Wait at each gate. The places are held until the result is closed."""
    with ExitStack() as taken:
        for gate, name in gates:
            taken.enter_context(gate.turn(name))
        return taken.pop_all()
