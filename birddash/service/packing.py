"""Data sets as strings, to travel inside JSON: a header and its blocks in base 64, with spaces between."""

from base64 import b64decode, b64encode
from collections.abc import Iterable

from birddash.data import Dataset
from birddash.data.stored import block_names, opened, stored


def packed(datasets: Iterable[Dataset]) -> list[str]:
    kept = map(stored, datasets)
    return [b" ".join(map(b64encode, [each.header, *each.packed.values()])).decode() for each in kept]


def unpacked(strings: Iterable[str]) -> list[Dataset]:
    parts = (map(b64decode, string.split()) for string in strings)
    return [opened(header, dict(zip(block_names(header), blocks, strict=True))) for header, *blocks in parts]
