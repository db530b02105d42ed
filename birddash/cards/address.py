"""The state of a view, as it stands in the address."""

from collections.abc import Mapping, Sequence
from urllib.parse import urlencode

State = Mapping[str, str]
LIST_SEPARATOR = "\n"  # the one character that no validated name can hold
SITE_SETTINGS = ("study", "tab", "present", "share", "lesson", "prediction", "token")  # these belong to no card


def state_of(**settings: object) -> dict[str, str]:
    """Settings as text. Those that are None are left out."""
    return {name: _as_text(value) for name, value in settings.items() if value is not None}


def link(page: str = "", **settings: object) -> str:
    """A link that changes these settings and keeps the study. Without a page, it keeps the whole view."""
    return f"{page}?{urlencode(state_of(**settings))}"


def _as_text(value: object) -> str:
    if isinstance(value, Sequence) and not isinstance(value, str):
        return LIST_SEPARATOR.join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)
