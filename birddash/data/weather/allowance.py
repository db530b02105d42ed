"""Open-Meteo's limits on free use, kept by all of this installation's processes together."""

import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from birddash.data.errors import DataError

MINUTE, HOUR, DAY = 60, 3600, 86_400
LIMITS = {MINUTE: 600, HOUR: 5000, DAY: 10_000}  # calls in so many seconds


def calls_for(days: int, variables: int, models: int) -> float:
    """What the service counts one request as."""
    return max(days / 14 * variables * models / 10, 1)


@dataclass(frozen=True)
class Allowance:
    """A ledger with an empty file for each request, named by its time and its calls, so that writers need no lock."""

    folder: Path
    clock: Callable[[], float] = time.time

    def seconds_to_wait(self, calls: float) -> float:
        """Until a request may go. Waits of more than a minute are refused.

        One request may pass the minute's limit, as all the long ones do, and then closes that minute to others.
        """
        spent = self._spent()
        for period, name in ((DAY, "a day"), (HOUR, "an hour")):
            if wait := self._until_under(spent, period, LIMITS[period] - calls):
                again = f"{wait / HOUR:.0f} hours" if wait > 2 * HOUR else f"{wait // MINUTE + 1:.0f} minutes"
                raise DataError(
                    f"Open-Meteo allows {LIMITS[period]:,} free calls {name}, and this request would pass that. Try "
                    f"again in {again}."
                )
        return self._until_under(spent, MINUTE, LIMITS[MINUTE] - 1)

    def spend(self, calls: float) -> Path:
        """Enter a request. Deleting the file that is returned takes it back."""
        self.folder.mkdir(parents=True, exist_ok=True)
        entry = self.folder / f"{self.clock():.0f}_{calls:.0f}_{uuid.uuid4().hex}.call"
        entry.touch()
        return entry

    def _spent(self) -> list[tuple[float, float]]:
        """The age in seconds and the calls of each request of the last day, newest first."""
        found = []
        for entry in self.folder.glob("*_*_*.call"):
            when, calls, _ = entry.name.split("_")
            if (age := self.clock() - float(when)) > DAY:
                entry.unlink(missing_ok=True)
            else:
                found.append((max(age, 0), float(calls)))
        return sorted(found)

    @staticmethod
    def _until_under(spent: list[tuple[float, float]], period: int, most: float) -> float:
        total = 0.0
        for age, calls in spent:
            total += calls
            if age <= period and total > most:
                return period + 1 - age
        return 0
