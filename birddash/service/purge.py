"""Erases what has expired. Nothing relies on this having run: every read checks the dates itself."""

import time

from sqlalchemy import Connection, delete, func, select

from birddash.service import schema, uploads
from birddash.service.config import DAY, MB
from birddash.service.database import Database
from birddash.service.jobs.board import ACTIVE
from birddash.service.schema import job_files, jobs, studies
from birddash.service.store import KEEP_DELETED

_KEEP_JOBS = 30 * DAY
_ALL_RESULTS = 5000 * MB


def purge(database: Database, now: float | None = None) -> None:
    now = now or time.time()
    expiring = schema.workspaces, schema.uploads, schema.counters, schema.logins, schema.invitations, schema.shares
    statements = [
        *(delete(table).where(table.c.expires_at <= now) for table in expiring),
        delete(studies).where(studies.c.deleted_at <= now - KEEP_DELETED),
        delete(jobs).where(jobs.c.state.not_in(ACTIVE), jobs.c.touched_at <= now - _KEEP_JOBS),
        delete(jobs).filter_by(lane="upload").where(jobs.c.created_at <= now - uploads.KEEP_SECONDS),
    ]
    for statement in statements:
        with database.write() as connection:
            connection.execute(statement)
    with database.write() as connection:
        _drop_oldest_results(connection)


def _drop_oldest_results(connection: Connection) -> None:
    sizes = select(jobs.c.key, func.length(job_files.c.data)).join(job_files).where(jobs.c.state == "done")
    room = _ALL_RESULTS
    for key, size in connection.execute(sizes.order_by(jobs.c.touched_at.desc())).all():
        room -= size
        if room < 0:
            connection.execute(delete(jobs).filter_by(key=key))
