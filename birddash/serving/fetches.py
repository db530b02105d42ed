"""Data sets that a job fetches from elsewhere, for an editor to add to a study."""

import hashlib
from collections.abc import Mapping
from datetime import date
from pkgutil import resolve_name
from typing import Any

import orjson

from birddash.analysis.results import Progress
from birddash.data import DataError, Dataset, Study
from birddash.service import JobStatus, Visit, code_version
from birddash.service.packing import packed, unpacked

# Name → "module:function". A function takes `progress` and the arguments by name, and returns data sets.
FETCHES: dict[str, str] = {"weather": "birddash.service.weather:fetch_weather"}


class Fetch:
    """The same arguments for the same study on the same day share one job."""

    def __init__(self, visit: Visit, ref: str, name: str, arguments: Mapping[str, Any]) -> None:
        visit.require_editor(ref)
        self._visit = visit
        self._request = {"fetch": name, "arguments": dict(arguments)}
        identity = [code_version(), ref.partition(".")[0], date.today(), self._request]
        self._key = hashlib.sha256(orjson.dumps(identity, option=orjson.OPT_SORT_KEYS)).hexdigest()

    def start(self) -> JobStatus:
        return self._visit.start_job(self._key, Study.of("", ()), self._request)

    def status(self) -> JobStatus | None:
        return self._visit.job(self._key)

    def cancel(self) -> None:
        self._visit.cancel_job(self._key)

    def datasets(self) -> list[Dataset]:
        stored = self._visit.job_result(self._key)
        if stored is None:
            raise DataError("These data have not been fetched yet.")
        return unpacked(orjson.loads(stored))


def run_fetch(request: Mapping[str, Any], progress: Progress) -> bytes:
    """In the job's process."""
    return orjson.dumps(packed(resolve_name(FETCHES[request["fetch"]])(progress, **request["arguments"])))
