"""Raw files that await their preview. They may hold observers' names and nests, so they are not kept for long."""

import tempfile
import time
from collections.abc import Iterable, Iterator
from functools import partial
from typing import IO, Any

from sqlalchemy import Connection, Row, delete, func, insert, select

from birddash.service.config import MB, Config
from birddash.service.database import Database
from birddash.service.errors import AccessError, OverLimit
from birddash.service.schema import upload_parts, uploads
from birddash.service.text import one_line
from birddash.service.tokens import new_id

KEEP_SECONDS = 2 * 3600
# Beyond these, files are read by a job. Text has at most a cell for each byte.
IN_REQUEST_BYTES, IN_REQUEST_ROWS = 2 * MB, 100_000
_GONE = "This upload is no longer held. Choose the file again."
_PART = 2 * MB
_FILES_AT_ONCE = 5  # of the largest size


def stage(database: Database, config: Config, holder: str, name: str, stream: IO[bytes], visitor: bool) -> str:
    largest = min(config.max_file_mb, config.visitor_quota_mb) if visitor else config.max_file_mb
    upload_id, name = new_id(), one_line(name) or "upload"
    # Spooled first, so that a slow phone holds no lock on the database.
    with tempfile.SpooledTemporaryFile(_PART) as spool:
        for part in iter(partial(stream.read, _PART), b""):
            spool.write(part)
            if spool.tell() > largest * MB:
                raise OverLimit(f"{name} is larger than {largest:g} MB, the most that one file may be.")
        row = {"id": upload_id, "holder": holder, "name": name, "size": spool.tell()}
        spool.seek(0)
        with database.write() as connection:
            _drop_oldest(connection, holder, keep=largest * MB * _FILES_AT_ONCE - row["size"])  # type: ignore[operator]
            connection.execute(insert(uploads).values(**row, expires_at=time.time() + KEEP_SECONDS))
            if (
                visitor
                and (connection.scalar(select(func.sum(uploads.c.size))) or 0) > config.all_visitors_quota_mb * MB
            ):
                raise OverLimit("This site has no room for more uploads just now. Try again later.")
            for number, part in enumerate(iter(partial(spool.read, _PART), b"")):
                connection.execute(insert(upload_parts), {"upload_id": upload_id, "number": number, "data": part})
    return upload_id


def described(database: Database, upload_id: str, holder: str | None = None) -> Row[Any]:
    """Its row. Only a worker names no holder."""
    query = select(uploads).filter_by(id=one_line(upload_id)).where(uploads.c.expires_at > time.time())
    with database.read() as connection:
        row = connection.execute(query).first()
    if row is None or holder not in (None, row.holder):
        raise AccessError(_GONE)
    return row


def parts(database: Database, upload: Row[Any]) -> Iterator[bytes]:
    for number in range(-(-upload.size // _PART)):
        with database.read() as connection:
            part = connection.scalar(select(upload_parts.c.data).filter_by(upload_id=upload.id, number=number))
        if part is None:
            raise AccessError(_GONE)
        yield part


def discard(database: Database, holder: str, ids: Iterable[str] | None) -> None:
    statement = delete(uploads).filter_by(holder=holder)
    with database.write() as connection:
        connection.execute(statement if ids is None else statement.where(uploads.c.id.in_(list(map(one_line, ids)))))


def _drop_oldest(connection: Connection, holder: str, keep: float) -> None:
    newest_first = select(uploads.c.id, uploads.c.size).filter_by(holder=holder).order_by(uploads.c.expires_at.desc())
    for upload_id, size in connection.execute(newest_first).all():
        keep -= size
        if keep < 0:
            connection.execute(delete(uploads).filter_by(id=upload_id))
