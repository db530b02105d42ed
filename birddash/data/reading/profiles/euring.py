"""EURING's exchange code, which is refused by name."""

import re

from birddash.data.errors import DataError
from birddash.data.reading.profile import Opened, Profile

# A scheme, a method of identification and a ring, two codes, the metal ring's and other marks, and the species twice.
_RECORD = re.compile(r"(?m)^[A-Z]{3}\|?[A-Z]\d\|?[\w.\- ]{10}\|?\d\|?\d\|?[\w-]{2}\|?\d{5}\|?\d{5}")


def _refuse(*_: object) -> Opened:
    raise DataError(
        "This is EURING exchange code. It usually holds only the birds that were found again, and survival needs all "
        "that were ringed. Bring a table of your ringing records, with a column each for ring, date, age and condition."
    )


PROFILES = (Profile("EURING exchange code", recognises=lambda _, text: _RECORD.search(text[:2000]), opens=_refuse),)
