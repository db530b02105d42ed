"""A workspace's studies, with their history, as a zip of tidy files that need no birddash to be read."""

import zipfile
from typing import IO, Any

import orjson
from sqlalchemy import Connection, Row, select

from birddash.data.export import file_name, text_blocks
from birddash.data.names import file_stem
from birddash.service.schema import versions
from birddash.service.store import Store, read_dataset
from birddash.service.transfer.manifest import FILE_NAME, ListedFile, ListedStudy, ListedVersion, ListedWorkspace

_README = """A birddash workspace.

Each folder is a study. Its files are the newest version: CSV in UTF-8, and Newick for a tree.
history/N holds what version N brought, if a later version has replaced it.
workspace.json lists the files of every version, with who saved it, when and why.
Text that a spreadsheet would run as a formula has an apostrophe put before it.

To bring it all back, import this zip on birddash's Account page, or run: birddash workspace import FILE
"""


def export_workspace(store: Store, workspace_id: str, name: str, stream: IO[bytes]) -> int:
    """Returns the number of studies. Deleted ones, people and share links stay behind."""
    listed, folders = [], set[str]()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for study in store.listed(workspace_id):
            folder = stem = file_stem(study.name)
            if folder.lower() in folders:
                folder = f"{stem}-{study.id}"
            folders.add(folder.lower())
            with store.database.read() as connection:
                listed.append(_write_study(connection, study, folder, archive))
        archive.writestr(FILE_NAME, ListedWorkspace(name=name, studies=listed).model_dump_json(indent=2))
        archive.writestr("README.txt", _README)
    return len(listed)


def _write_study(connection: Connection, study: Row[Any], folder: str, archive: zipfile.ZipFile) -> ListedStudy:
    rows = connection.execute(select(versions).filter_by(study_id=study.id).order_by(versions.c.number)).all()
    contents = [orjson.loads(row.contents) for row in rows]
    files: dict[str, ListedFile] = {}  # by hash: what several versions share is written once
    for row, hashes in zip(rows, contents, strict=True):
        for blob in (each for each in hashes.values() if each not in files):
            dataset = read_dataset(connection, study.id, blob)
            place = folder if blob in contents[-1].values() else f"{folder}/history/{row.number}"
            files[blob] = ListedFile(path=f"{place}/{file_name(dataset)}", source=dataset.source)
            with archive.open(files[blob].path, "w") as file:
                file.writelines(text.encode() for text in text_blocks(dataset))
    history = [
        ListedVersion(
            author=row.author,
            note=row.note,
            time=row.created_at,
            files={kind: files[blob] for kind, blob in hashes.items()},
        )
        for row, hashes in zip(rows, contents, strict=True)
    ]
    return ListedStudy(name=study.name, description=study.description, simulated=study.simulated, versions=history)
