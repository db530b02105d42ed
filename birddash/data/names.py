"""Users' names, made fit for matching and for file names."""

import re
import unicodedata
import zlib
from collections.abc import Iterable


def name_key(name: str) -> str:
    """The form in which species names are matched across files: case, spacing and underscores do not count."""
    return " ".join(name.replace("_", " ").casefold().split())


def spelled_like(names: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """For each name that differs from a known one only in case or spacing, that one. Names used side by side stay."""
    names, known = set(names), set(known)
    by_key = {name_key(name): name for name in sorted(known - names)}
    return {name: by_key.pop(name_key(name)) for name in sorted(names - known) if name_key(name) in by_key}


def download_stem(name: str) -> str:
    """A name for a download, which keeps its letters and loses what a file system refuses."""
    return re.sub(r"[^\w]+", "-", unicodedata.normalize("NFC", name)).strip("-")[:60] or "data"


def file_stem(name: str) -> str:
    """A safe file name. Where more than spaces had to change, a checksum keeps different names apart."""
    stem = re.sub(r"[^A-Za-z0-9_]+", "-", name).strip("-")[:60]
    return stem if stem == name.replace(" ", "-") else f"{stem or 'data'}-{zlib.crc32(name.encode()):08x}"
