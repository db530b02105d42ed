"""An exported workspace, added to another as new studies: all of them or none."""

import csv
import io
import zipfile
from collections.abc import Callable, Mapping
from typing import IO, Any

import orjson
from pydantic import ValidationError
from sqlalchemy import Connection, insert

from birddash.analysis.results import Progress, no_progress
from birddash.data import DataError, Dataset, Study
from birddash.data.export import table_from_text
from birddash.data.kinds import KINDS
from birddash.data.stored import blobs_of, stored
from birddash.service.config import MB, Config
from birddash.service.database import Database
from birddash.service.errors import OverLimit
from birddash.service.packing import packed, unpacked
from birddash.service.quota import check_quota, lock_workspace
from birddash.service.schema import studies, versions
from birddash.service.store import add_blobs
from birddash.service.text import one_line
from birddash.service.tokens import new_id
from birddash.service.transfer.manifest import FILE_NAME, FORMAT, ListedStudy, ListedWorkspace
from birddash.service.transfer.zips import opened_zip
from birddash.service.uploads import IN_REQUEST_BYTES

_LARGEST_MANIFEST = 20 * MB
_MOST_FILES = 2000
_MARK = "(imported)"  # a zip can claim any author
BY_COMMAND = "Whoever runs this birddash can import it with `birddash workspace import`."
_LIMITS = {"max_columns", "max_rows", "max_years"}
Files = Mapping[tuple[str, str], Dataset]  # by kind and path


def import_workspace(
    database: Database,
    config: Config,
    workspace_id: str,
    stream: IO[bytes],
    run_job: Callable[[dict[str, Any]], bytes] | None = None,
) -> int:
    """Returns the number of studies.

    A page gives `run_job`, which hands the zip and a request to a job. The host's own command may unpack any amount.
    """
    with opened_zip(stream) as archive:
        listed = _manifest(archive)
        files = _sources(listed)
        size = _checked_size(archive, [path for _, path in files], len(listed.studies), config) if run_job else 0
        datasets = _datasets(archive, files, config, no_progress) if size <= IN_REQUEST_BYTES else []
    if run_job and size > IN_REQUEST_BYTES:
        datasets = unpacked(orjson.loads(run_job({"task": "import", "limits": config.model_dump(include=_LIMITS)})))
    read = dict(zip(files, datasets, strict=True))
    with database.write() as connection:
        lock_workspace(connection, workspace_id)
        for study in listed.studies:
            _add_study(connection, workspace_id, study, read)
            cells = (sum(read[kind, file.path].cells for kind, file in each.files.items()) for each in study.versions)
            check_quota(connection, workspace_id, config, max(cells))
    return len(listed.studies)


def read_in_job(_: Study, request: dict[str, Any], progress: Progress, __: object) -> bytes:
    ((_name, content),) = request["files"]
    with opened_zip(io.BytesIO(content)) as archive:
        datasets = _datasets(archive, _sources(_manifest(archive)), Config(**request["limits"]), progress)
    return orjson.dumps(packed(datasets))


def _sources(listed: ListedWorkspace) -> dict[tuple[str, str], str]:
    files = (pair for study in listed.studies for version in study.versions for pair in version.files.items())
    return {(kind, file.path): file.source for kind, file in files}


def _datasets(
    archive: zipfile.ZipFile, sources: Mapping[tuple[str, str], str], config: Config, progress: Progress
) -> list[Dataset]:
    datasets: list[Dataset] = []
    for (kind, path), source in sources.items():
        progress("Reading", len(datasets) / len(sources))
        datasets.append(stored(_dataset(archive, kind, path, source, config)))
    return datasets


def _manifest(archive: zipfile.ZipFile) -> ListedWorkspace:
    if FILE_NAME not in archive.namelist():
        backup = "backup.json" in archive.namelist()
        hint = "It is a backup, for `birddash restore`." if backup else "Upload other files on the Data page."
        raise DataError(f"This zip is not an exported workspace: it has no {FILE_NAME} at its top. {hint}")
    if archive.getinfo(FILE_NAME).file_size > _LARGEST_MANIFEST:
        raise DataError(f"{FILE_NAME} is larger than {_LARGEST_MANIFEST // MB} MB.")
    listed = orjson.loads(_unpacked(archive, FILE_NAME))
    if listed["format"] > FORMAT:
        raise DataError("This workspace was exported by a newer birddash. Upgrade birddash to import it.")
    try:
        return ListedWorkspace.model_validate(listed)
    except ValidationError as problem:
        first = problem.errors()[0]
        raise DataError(f"{FILE_NAME}, at {'.'.join(map(str, first['loc']))}: {first['msg']}.") from None


def _checked_size(archive: zipfile.ZipFile, paths: list[str], study_count: int, config: Config) -> int:
    if max(len(paths), study_count) > _MOST_FILES:
        raise OverLimit(f"This holds more than {_MOST_FILES:,} files. {BY_COMMAND}")
    if (size := sum(archive.getinfo(path).file_size for path in paths)) > config.max_unpacked_mb * MB:
        raise OverLimit(f"Unpacked, this is larger than {config.max_unpacked_mb:g} MB. {BY_COMMAND}")
    return size


def _unpacked(archive: zipfile.ZipFile, path: str) -> bytes:
    entry = archive.getinfo(path)
    # Only for these does zipfile unpack no more than it is asked for.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise DataError("This zip uses an unusual compression. Pack it again as an ordinary zip.")
    with archive.open(entry) as file:
        return file.read(entry.file_size + 1)


def _dataset(archive: zipfile.ZipFile, kind: str, path: str, source: str, config: Config) -> Dataset:
    try:
        if kind not in KINDS:
            raise DataError(f"“{one_line(kind)}” is no kind of data set.")
        content = _unpacked(archive, path)
        if kind != "tree":
            _check_table_size(content, config)
        dataset = Dataset.of(kind, table_from_text(kind, content), one_line(source, 2000))
        _check_extent(dataset, config)
    except (ValueError, csv.Error) as problem:  # `DataError` is one too
        raise DataError(f"Nothing was imported. {one_line(path)}: {problem}") from None
    return dataset


def _check_table_size(content: bytes, config: Config) -> None:
    header = next(csv.reader(io.TextIOWrapper(io.BytesIO(content), "utf-8-sig", newline="")), [])
    if len(header) > config.max_columns:
        raise DataError(f"It has more than {config.max_columns:,} columns.")
    if content.count(b"\n") + content.count(b"\r") - content.count(b"\r\n") > config.max_rows + 1:
        raise DataError(f"It has more than {config.max_rows:,} rows.")
    if content.count(b"\n") * len(header) > 2 * len(content):
        raise DataError("Most of its rows have fewer cells than its header.")


def _check_extent(dataset: Dataset, config: Config) -> None:
    table = dataset.table
    if "year" in table and table["year"].max() - table["year"].min() >= config.max_years:
        raise DataError(f"It spans more than {config.max_years:,} years.")


def _add_study(connection: Connection, workspace_id: str, study: ListedStudy, read: Files) -> None:
    study_id, newest = new_id(), study.versions[-1]
    row = {
        "id": study_id,
        "workspace_id": workspace_id,
        "name": one_line(study.name) or "Untitled study",
        "description": one_line(study.description, 2000),
        "simulated": study.simulated,
        "version": len(study.versions),
        "kinds": " ".join(kind for kind in KINDS if kind in newest.files),
        "changed_at": newest.time,
    }
    connection.execute(insert(studies), row)
    used = {(kind, file.path) for version in study.versions for kind, file in version.files.items()}
    hashes = {key: add_blobs(connection, study_id, {key[0]: blobs_of(read[key])})[key[0]] for key in used}
    history = [
        {
            "study_id": study_id,
            "number": number,
            "contents": orjson.dumps({kind: hashes[kind, file.path] for kind, file in version.files.items()}).decode(),
            "author": one_line(f"{one_line(version.author, 150).removesuffix(_MARK)} {_MARK}"),
            "note": one_line(version.note, 500),
            "created_at": version.time,
        }
        for number, version in enumerate(study.versions, 1)
    ]
    connection.execute(insert(versions), history)
