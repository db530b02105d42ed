"""Measures work while a request does it, and stops what proves long enough to be a job."""

import math
import sys
import time


class TooLong(BaseException):
    """Not an `Exception`, so that no analysis takes it for a failure of its own."""


class Stopwatch:
    """Counts this thread's processor time, so that a busy machine does not turn sliders into jobs."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self.restart()

    def restart(self) -> None:
        self._spent = self._spent_before_loop = 0.0
        self._pace = math.inf  # seconds for the whole loop
        self._last = time.thread_time(), len(sys.modules)

    def check(self, done: float | None = None) -> None:
        """Raise `TooLong` once the time is spent, or will be at the pace of a loop that is this far done."""
        (before, modules), self._last = self._last, (time.thread_time(), len(sys.modules))
        if modules == self._last[1]:  # loading a library is paid once, and says nothing of the work
            self._spent += self._last[0] - before
        if done == 0:
            self._spent_before_loop, self._pace = self._spent, math.inf
        in_loop = self._spent - self._spent_before_loop
        if done and in_loop:  # the best so far, since one pause to collect garbage says nothing of the steps to come
            self._pace = min(self._pace, in_loop / done)
        to_come = self._pace * (1 - done) if done and in_loop > self._seconds / 20 else 0
        if self._spent + to_come > self._seconds:
            raise TooLong
