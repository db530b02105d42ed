"""Which character encoding a text file has."""

import codecs
import re

from birddash.data.errors import DataError
from birddash.data.reading.choices import Choices

ENCODINGS = {
    "utf-8-sig": "UTF-8",
    "utf-16": "UTF-16",
    "utf-16-le": "UTF-16, little-endian",
    "utf-16-be": "UTF-16, big-endian",
    "utf-32": "UTF-32",
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1257": "Baltic (Windows-1257)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "mac_roman": "Western European (Mac)",
    "cp932": "Japanese (Shift JIS)",
    "gb18030": "Chinese (GB 18030)",
    "cp949": "Korean (Windows-949)",
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949"]
_MARKS = {b"\xff\xfe\0\0": "utf-32", b"\0\0\xfe\xff": "utf-32", b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16"}
_BLOCK = 1_000_000


def encoding_of(data: bytes, choices: Choices) -> str:
    return choices.decide("encoding", "Character encoding", ENCODINGS, _guess(data))


def opening(data: bytes, encoding: str, size: int = 200_000) -> str:
    """The start of a file as text."""
    text = data[:size].decode(encoding, errors="replace")
    if text.startswith("%PDF") or len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:4000])) > 2 + len(text[:4000]) / 100:
        raise DataError("This is no text file or workbook. Save the table as CSV or xlsx.")
    return text


def _guess(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if _is_utf8(data):
        return "utf-8-sig"
    # Accented Latin letters stand alone or in pairs. Longer runs are words of another script.
    words = re.findall(rb"[\x80-\xff]{4,}", data[:_BLOCK])
    if words:
        from charset_normalizer import from_bytes

        best = from_bytes(data[:50_000].rpartition(b"\n")[0] or data[:50_000], cp_isolation=_OTHER_SCRIPTS).best()
        if best and best.encoding in ENCODINGS:
            return best.encoding
    return "cp1252"


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _BLOCK):
            decoder.decode(data[start : start + _BLOCK], final=start + _BLOCK >= len(data))
    except UnicodeDecodeError:
        return False
    return True
