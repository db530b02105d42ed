"""An exported workspace, added to another as new studies: all of them or none."""

import csv
import hashlib
import io
import zipfile
from typing import IO

import orjson
from pydantic import ValidationError
from sqlalchemy import Connection, insert

from birddash.data import DataError, Dataset
from birddash.data.export import table_from_text
from birddash.data.kinds import KINDS
from birddash.service.config import MB, Config
from birddash.service.database import Database
from birddash.service.errors import OverLimit
from birddash.service.quota import check_quota, lock_workspace
from birddash.service.schema import blobs, studies, versions
from birddash.service.text import one_line
from birddash.service.tokens import new_id
from birddash.service.transfer.manifest import FILE_NAME, FORMAT, ListedStudy, ListedWorkspace
from birddash.service.transfer.zips import opened_zip

_LARGEST_MANIFEST = 20 * MB
_MOST_FILES = 2000
_MARK = "(imported)"  # a zip can claim any author
_BY_COMMAND = "Whoever runs this birddash can import it with `birddash workspace import`."
Blobs = dict[tuple[str, str], bytes]  # by kind and path


def import_workspace(database: Database, config: Config, workspace_id: str, stream: IO[bytes], trusted: bool) -> int:
    """Returns the number of studies. The host's own command is `trusted`, and may unpack any amount."""
    with opened_zip(stream) as archive:
        listed = _manifest(archive)
        files = {
            (kind, file.path): file.source
            for study in listed.studies
            for version in study.versions
            for kind, file in version.files.items()
        }
        if not trusted:
            _check_size(archive, [path for _, path in files], len(listed.studies), config)
        read = {key: _dataset(archive, *key, source, config).to_bytes() for key, source in files.items()}
    with database.write() as connection:
        lock_workspace(connection, workspace_id)
        for study in listed.studies:
            _add_study(connection, workspace_id, study, read)
            check_quota(connection, workspace_id, config)
    return len(listed.studies)


def _manifest(archive: zipfile.ZipFile) -> ListedWorkspace:
    if FILE_NAME not in archive.namelist():
        backup = "backup.json" in archive.namelist()
        hint = "It is a backup, for `birddash restore`." if backup else "Upload other files on the Data page."
        raise DataError(f"This zip is not an exported workspace: it has no {FILE_NAME} at its top. {hint}")
    if archive.getinfo(FILE_NAME).file_size > _LARGEST_MANIFEST:
        raise DataError(f"{FILE_NAME} is larger than {_LARGEST_MANIFEST // MB} MB.")
    stored = orjson.loads(_unpacked(archive, FILE_NAME))
    if stored["format"] > FORMAT:
        raise DataError("This workspace was exported by a newer birddash. Upgrade birddash to import it.")
    try:
        return ListedWorkspace.model_validate(stored)
    except ValidationError as problem:
        first = problem.errors()[0]
        raise DataError(f"{FILE_NAME}, at {'.'.join(map(str, first['loc']))}: {first['msg']}.") from None


def _check_size(archive: zipfile.ZipFile, paths: list[str], study_count: int, config: Config) -> None:
    if max(len(paths), study_count) > _MOST_FILES:
        raise OverLimit(f"This holds more than {_MOST_FILES:,} files. {_BY_COMMAND}")
    if sum(archive.getinfo(path).file_size for path in paths) > config.max_unpacked_mb * MB:
        raise OverLimit(f"Unpacked, this is larger than {config.max_unpacked_mb:g} MB. {_BY_COMMAND}")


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


def _add_study(connection: Connection, workspace_id: str, study: ListedStudy, read: Blobs) -> None:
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
    hashes = {key: hashlib.sha256(read[key]).hexdigest() for key in used}
    for name, data in {hashes[key]: read[key] for key in used}.items():
        connection.execute(insert(blobs), {"study_id": study_id, "hash": name, "size": len(data), "data": data})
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
