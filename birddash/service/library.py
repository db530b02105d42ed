"""The studies of the host's library folder."""

import logging
import threading
from pathlib import Path

from birddash.data import DataError, Study
from birddash.data.library import library_studies

log = logging.getLogger(__name__)


class Library:
    """Read once, when it is first asked for."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._lock = threading.Lock()
        self._read: dict[str, Study] | None = None

    def entries(self) -> list[tuple[str, str, str, bool, tuple[str, ...]]]:
        studies = self._studies().items()
        return [(slug, each.name, each.description, each.simulated, tuple(each.datasets)) for slug, each in studies]

    def study(self, slug: str) -> Study | None:
        return self._studies().get(slug)

    def _studies(self) -> dict[str, Study]:
        with self._lock:
            if self._read is None:
                try:
                    self._read = library_studies(self._folder) if self._folder else {}
                except DataError as refusal:
                    log.warning("%s", refusal)
                    self._read = {}
            return self._read
