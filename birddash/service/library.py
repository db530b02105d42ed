"""The studies of the host's library folder."""

from pathlib import Path

from birddash.data import Study


class Library:
    def __init__(self, folder: Path | None) -> None:
        self._folder = folder

    def entries(self) -> list[tuple[str, str, str, bool, tuple[str, ...]]]:
        return []

    def study(self, slug: str) -> Study | None:
        return None
