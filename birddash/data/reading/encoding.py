"""Which character encoding a text file has."""

from birddash.data.errors import DataError
from birddash.data.reading.choices import Choices

ENCODINGS = {
    "ascii": "Plain text, without accents",
    "utf-8": "UTF-8",
    "utf-8-sig": "UTF-8, with a byte-order mark",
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
# A table has few words, and these two would often be taken in place of the far commoner Windows-1252.
_DETECTED = ENCODINGS.keys() - {"cp1257", "mac_roman"}


def encoding_of(data: bytes, choices: Choices) -> str:
    import chardet

    found = chardet.detect(data, max_bytes=len(data) + 1, include_encodings=_DETECTED, compat_names=False)["encoding"]
    if encoding := choices.decide("encoding", "Character encoding", ENCODINGS, found or ""):
        return encoding
    raise DataError("This is no text file or workbook. Save the table as CSV or xlsx, or choose its encoding.")
