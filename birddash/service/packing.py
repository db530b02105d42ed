"""Data sets as strings, to travel inside JSON."""

from base64 import b64decode, b64encode
from collections.abc import Iterable

from birddash.data import Dataset


def packed(datasets: Iterable[Dataset]) -> list[str]:
    return [b64encode(dataset.to_bytes()).decode() for dataset in datasets]


def unpacked(strings: Iterable[str]) -> list[Dataset]:
    return [Dataset.from_bytes(b64decode(string)) for string in strings]
