"""A window of months before a count, whose weather is taken together."""

import calendar
from dataclasses import dataclass

from birddash.data.errors import DataError

FARTHEST_MONTH = 24  # before the count


@dataclass(frozen=True)
class Window:
    """The months from `opens` to `closes` months before a count. Its weather acts on the change into that count.

    Attributes
    ----------
    opens, closes
        Months before the count, from 1 to 24. `opens` is the earlier, so the larger.
    census_month
        The month of the count, from 1 to 12.

    Examples
    --------
    >>> Window(7, 3, census_month=5).words
    'October to February before the count'
    """

    opens: int
    closes: int
    census_month: int

    def __post_init__(self) -> None:
        if not 1 <= self.census_month <= 12:
            raise DataError("Months are numbered from 1 to 12.")
        if not 1 <= self.closes <= self.opens <= FARTHEST_MONTH:
            raise DataError(
                f"A window opens and then closes from {FARTHEST_MONTH} months to 1 month before the count, so it "
                f"cannot open {self.opens} months before and close {self.closes} before."
            )

    def __str__(self) -> str:
        return "–".join(self._ends)

    @property
    def words(self) -> str:
        """The window as one would say it."""
        months = " to ".join(self._ends)
        if self.opens <= 12:
            return f"{months} before the count"
        if self.closes > 12:
            return f"{months} before the previous year's count"
        return f"{months}, {self.opens} to {self.closes} months before the count"

    @property
    def lag(self) -> int:
        """1 if the window had closed by the count of the year before, which then labels it."""
        return (self.closes - 1) // 12

    def months(self) -> list[tuple[int, int]]:
        """In order, each month and the number of calendar years that it lies before the label."""
        since_january = range(self.census_month - 1 - self.opens, self.census_month - self.closes)
        return [(month % 12 + 1, -(month // 12) - self.lag) for month in since_january]

    @property
    def _ends(self) -> list[str]:
        months = self.months()
        return [calendar.month_name[month] for month, _ in dict.fromkeys((months[0], months[-1]))]
