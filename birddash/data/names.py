"""Users' names, made fit for matching and for file names."""

import re
import zlib


def name_key(name: str) -> str:
    """The form in which species names are matched across files: case, spacing and underscores do not count."""
    return " ".join(name.replace("_", " ").casefold().split())


def file_stem(name: str) -> str:
    """A safe file name. Where more than spaces had to change, a checksum keeps different names apart."""
    stem = re.sub(r"[^A-Za-z0-9_]+", "-", name).strip("-")[:60]
    return stem if stem == name.replace(" ", "-") else f"{stem or 'data'}-{zlib.crc32(name.encode()):08x}"
