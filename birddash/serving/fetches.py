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
        self._visit, self._ref, self._name = visit, ref, name
        self._arguments = orjson.loads(orjson.dumps(dict(arguments)))
        identity = [code_version(), ref.partition(".")[0], date.today(), name, self._arguments]
        self._todays_key = hashlib.sha256(orjson.dumps(identity, option=orjson.OPT_SORT_KEYS)).hexdigest()
        started = (job.key for job in visit.study_jobs(ref, name) if job.own and job.arguments == self._arguments)
        self._key = next(started, self._todays_key)

    def start(self) -> JobStatus:
        self._key, request = self._todays_key, {"task": "fetch", "fetch": self._name, "arguments": self._arguments}
        status = self._visit.start_job(self._key, Study.of("", ()), request, "fetch")
        self._visit.note_job(self._key, self._ref, self._name, self._arguments)
        return status

    def status(self) -> JobStatus | None:
        return self._visit.job(self._key)

    def cancel(self) -> None:
        self._visit.cancel_job(self._key)
        self.settle()

    def settle(self) -> None:
        """The visitor has saved it or dismissed it, and need not be told of it again."""
        self._visit.forget_jobs(self._ref, self._name)

    def datasets(self) -> list[Dataset]:
        stored = self._visit.job_result(self._key)
        if stored is None:
            raise DataError("These data have not been fetched yet.")
        return unpacked(orjson.loads(stored))


def unsettled_fetch(visit: Visit, ref: str, name: str) -> dict[str, Any] | None:
    """The arguments of the visitor's last fetch for this study, unless they have saved or dismissed it."""
    return next((job.arguments for job in visit.study_jobs(ref, name) if job.own), None)


def run_fetch(_: Study, request: Mapping[str, Any], progress: Progress, __: object) -> bytes:
    """In the job's process."""
    return orjson.dumps(packed(resolve_name(FETCHES[request["fetch"]])(progress, **request["arguments"])))
