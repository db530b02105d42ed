"""Users' text, made fit to store."""

import re
from datetime import UTC, datetime

# Control characters and lone surrogates: PostgreSQL refuses NUL, and UTF-8 has no form for the latter.
_UNSTORABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")


def one_line(given: object, limit: int = 200) -> str:
    return " ".join(_UNSTORABLE.sub(" ", str(given or "")[: 4 * limit]).split())[:limit].rstrip()


def day_of(seconds: float) -> str:
    moment = datetime.fromtimestamp(seconds, UTC)
    return f"{moment.day} {moment:%B %Y}"
