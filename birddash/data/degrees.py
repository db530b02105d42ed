"""Latitudes and longitudes as people write them."""

import re

_NUMBER = r"(\d{1,3}(?:[.,]\d+)?)"
_DEGREES = re.compile(rf"([-+−NSEW]?) ?{_NUMBER}(?:[°º ] *{_NUMBER}(?:['′’ ] *{_NUMBER})?)?[°º'′’\"″” ]*([NSEW]?)")


def decimal_degrees(text: str, sides: str = "NSEW") -> float | None:
    """From -7.08, 7,08 W or 7° 4′ 45″ W. None for anything else, and for a compass point that is none of `sides`."""
    if not (found := _DEGREES.fullmatch(text.strip().upper())) or (found[1] and found[5]):
        return None
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.group(2, 3, 4))
    if (sign := found[1] or found[5] or "+") not in f"-+−{sides}" or max(minutes, seconds) >= 60:
        return None
    return (-1 if sign in "-−SW" else 1) * (degrees + minutes / 60 + seconds / 3600)
