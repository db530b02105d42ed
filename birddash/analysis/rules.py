"""Rules that every analysis follows."""

import math
from collections.abc import Collection

from birddash.data.errors import DataError
from birddash.data.years import describe_years

FEWEST_TRANSITIONS = 5
COMFORTABLE_TRANSITIONS = 15


def whole_age(age_at_maturity: float) -> int:
    """To the nearest year, with halves rounded up, and at least 1."""
    return max(math.floor(age_at_maturity + 0.5), 1)


def check_transitions(transitions: int, name: str, years: Collection[int] = ()) -> tuple[str, ...]:
    """Refuse a series with too few transitions, naming its counted `years`, and give the caveat for a short one."""
    if transitions < FEWEST_TRANSITIONS:
        raise DataError(
            f"{name} has {usable_changes(transitions)}, and at least {FEWEST_TRANSITIONS} are needed. Each takes two "
            f"years in a row.{counted_in(years)}"
        )
    if transitions < COMFORTABLE_TRANSITIONS:
        return (f"There are only {transitions} changes from one year to the next, so the estimates are rough.",)
    return ()


def usable_changes(transitions: int) -> str:
    return f"{transitions or 'no'} usable change{'s' * (transitions != 1)} from one year to the next"


def counted_in(years: Collection[int]) -> str:
    """A sentence to follow a refusal, with its leading space."""
    return f" Its counts are from {describe_years([int(year) for year in years])}." if len(years) else ""
