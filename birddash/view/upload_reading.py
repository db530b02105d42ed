"""Reads staged files for the Data page: in the request while they are small, and otherwise in a job."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import orjson

from birddash.analysis.results import Progress, no_progress
from birddash.data import Dataset, Study
from birddash.data.reading import Limits, Source, examine
from birddash.data.reading.belonging import for_study
from birddash.data.reading.choices import listed
from birddash.figures.standalone import dumps
from birddash.service.packing import packed, unpacked
from birddash.service.uploads import IN_REQUEST_BYTES, IN_REQUEST_ROWS
from birddash.view.data_page import reading_json

if TYPE_CHECKING:
    from birddash.service import JobStatus, Visit


@dataclass(frozen=True)
class Outcome:
    """What a preview shows of a reading, and what saving it needs."""

    shown: dict[str, Any]
    name: str
    note: str
    refusal: str  # why it cannot be saved yet
    to_remember: dict[str, dict[str, str]]
    datasets: Sequence[Dataset]


class _NeedsAJob(BaseException):
    """Not an `Exception`, so that the reading does not take it for a fault of the file."""


class _RequestLimits(Limits):
    """Memory follows the cells. Neither the size of a zip nor the rows of a wide table tell their number."""

    def check_unpacked(self, size: int) -> None:
        super().check_unpacked(size)
        if size > IN_REQUEST_BYTES:
            raise _NeedsAJob

    def check_rows(self, rows: int) -> None:
        super().check_rows(rows)
        if rows > IN_REQUEST_ROWS:
            raise _NeedsAJob


def read_staged(
    visit: "Visit", ids: Sequence[str], answers: dict[str, str], into: str, name: str
) -> "Outcome | JobStatus":
    """The outcome, or the job to wait for before asking again. `into` is the version that they would be added to."""
    limits = Limits.of_host(visit.config_for_files())
    study = visit.study(into) if into else Study.of("", ())
    asked = {"answers": answers, "remembered": visit.remembered_answers(), "name": name}
    request = {"task": "reading", "limits": asdict(limits), "into": into, **asked}
    limits.check_unpacked(size := visit.staged_bytes(ids))
    job = visit.upload_job(ids, request)
    small_study = all(each.row_count <= IN_REQUEST_ROWS for each in study.datasets.values())
    if size <= IN_REQUEST_BYTES and small_study and not job.started:
        with suppress(_NeedsAJob):
            files = [visit.staged(upload_id) for upload_id in ids]
            return _read(files, _RequestLimits(**asdict(limits)), study, asked, no_progress)
    result = job.outcome(study)
    if not isinstance(result, bytes):
        return result
    fields = orjson.loads(result)
    return Outcome(**fields | {"datasets": unpacked(fields["datasets"])})


def read_in_job(study: Study, request: dict[str, Any], progress: Progress, _: object) -> bytes:
    outcome = _read(request.pop("files"), Limits(**request["limits"]), study, request, progress)
    progress("Packing the tables", 0.9)
    return dumps(vars(outcome) | {"datasets": packed(outcome.datasets)})


def _read(
    files: Sequence[tuple[str, bytes]], limits: Limits, study: Study, asked: dict[str, Any], progress: Progress
) -> Outcome:
    sources = [Source(*file) for file in files]
    reading = examine(
        sources, asked["answers"], limits, True, asked["remembered"], lambda stage, done: progress(stage, 0.8 * done)
    )
    reading = for_study(reading, study if study.datasets else None, asked["name"], asked["answers"])
    progress("Drawing the preview", 0.8)
    refusal = reading.questions[0].wording if reading.questions else reading.refusal
    note = f"From {listed([part.name for part in reading.parts if part.datasets])}"
    datasets = [] if refusal else list(reading.datasets.values())
    return Outcome(reading_json(reading), reading.name, note, refusal, reading.to_remember, datasets)
