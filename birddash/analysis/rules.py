"""Rules that every analysis follows."""

import math

from birddash.data.errors import DataError

FEWEST_TRANSITIONS = 5
COMFORTABLE_TRANSITIONS = 15


def whole_age(age_at_maturity: float) -> int:
    """To the nearest year, with halves rounded up, and at least 1."""
    return max(math.floor(age_at_maturity + 0.5), 1)


def check_transitions(transitions: int, name: str) -> tuple[str, ...]:
    """Refuse a series with too few transitions, and give the caveat for a short one."""
    if transitions < FEWEST_TRANSITIONS:
        raise DataError(
            f"{name} has {transitions} usable changes from one year to the next, and at least "
            f"{FEWEST_TRANSITIONS} are needed. Gaps are never bridged."
        )
    if transitions < COMFORTABLE_TRANSITIONS:
        return (f"There are only {transitions} changes from one year to the next, so the estimates are rough.",)
    return ()
