"""Jobs as a worker sees them. Each write names its run, and does nothing if the job has moved on."""

import time
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, delete, insert, select, update

from birddash.service.database import Database
from birddash.service.jobs.board import ENDED, WAITING
from birddash.service.jobs.queue import Lane
from birddash.service.schema import job_files, jobs
from birddash.service.text import one_line
from birddash.service.tokens import new_id

MOST_ATTEMPTS = 3
_PICK_UP_SECONDS = 2  # a job that is still queued after this has found no free thread
_GAVE_UP = "This was cut off three times, as happens when the machine runs out of memory."


@dataclass(frozen=True)
class Run:
    """One attempt at a job."""

    database: Database
    key: str
    id: str

    def row(self) -> Row[Any] | None:
        """None once the job was cancelled or given to another run."""
        with self.database.read() as connection:
            return connection.execute(select(jobs).filter_by(key=self.key, run=self.id)).first()

    def beat(self, stage: str, done: float, preview: bytes | None = None) -> None:
        with self.database.write() as connection:
            previews = jobs.c.previews + int(preview is not None)
            if self._set(connection, stage=one_line(stage), done=done, previews=previews) and preview is not None:
                connection.execute(delete(job_files).filter_by(key=self.key, name="preview"))
                connection.execute(insert(job_files), {"key": self.key, "name": "preview", "data": preview})

    def finish(self, result: bytes) -> None:
        with self.database.write() as connection:
            if self._end(connection, state="done", done=1):
                connection.execute(insert(job_files), {"key": self.key, "name": "result", "data": result})

    def fail(self, message: str) -> None:
        with self.database.write() as connection:
            self._end(connection, state="failed", message=one_line(message, 2000))

    def give_back(self, counts: bool = True) -> None:
        """Queue it again. Giving way, or a clean stop of the worker, does not count as an attempt."""
        with self.database.write() as connection:
            attempts = (connection.scalar(select(jobs.c.attempts).filter_by(key=self.key)) or 1) - (not counts)
            if attempts >= MOST_ATTEMPTS:
                self._end(connection, state="failed", message=_GAVE_UP)
            else:
                self._set(connection, state="queued", stage=WAITING, done=0, run="", attempts=attempts)

    def _end(self, connection: Connection, **values: object) -> bool:
        ended = self._set(connection, **ENDED, **values)
        if ended:
            connection.execute(delete(job_files).filter_by(key=self.key))
        return ended

    def _set(self, connection: Connection, **values: object) -> bool:
        statement = update(jobs).filter_by(key=self.key, run=self.id).values({"touched_at": time.time(), **values})
        return bool(connection.execute(statement).rowcount)


def claim(database: Database, key: str) -> Run | None:
    """None if another worker has it or it was cancelled, which is why a key may safely be delivered twice."""
    run = Run(database, key, new_id())
    values = {"state": "running", "stage": "Starting", "run": run.id, "attempts": jobs.c.attempts + 1}
    with database.write() as connection:
        statement = update(jobs).filter_by(key=key, state="queued").values(touched_at=time.time(), **values)
        return run if connection.execute(statement).rowcount else None


def must_give_way(database: Database, job: Row[Any]) -> bool:
    """Whether this running job is a visitor's, and keeps out a member or, with another of theirs, someone else."""
    if job.priority > 0:
        return False
    in_lane = select(jobs).filter_by(lane=job.lane).order_by(jobs.c.priority.desc(), jobs.c.created_at)
    waiting = in_lane.filter_by(state="queued").where(jobs.c.touched_at < time.time() - _PICK_UP_SECONDS)
    with database.read() as connection:
        first = connection.execute(waiting.where(jobs.c.priority > job.priority).limit(1)).first()
        running = connection.execute(in_lane.filter_by(state="running")).all() if first else []
    if not first or not running or running[-1].key != job.key:
        return False
    return first.priority > 0 or any(
        other.started_by == job.started_by != first.started_by or other.address == job.address != first.address
        for other in running[:-1]
    )


def silent(database: Database, seconds: float, but: Collection[str]) -> list[Run]:
    """Runs whose worker has not been heard from for this long."""
    query = select(jobs.c.key, jobs.c.run).filter_by(state="running").where(jobs.c.touched_at < time.time() - seconds)
    with database.read() as connection:
        return [Run(database, key, run) for key, run in connection.execute(query) if run not in but]


def queued(database: Database, lane: Lane) -> Sequence[Row[Any]]:
    """Oldest first."""
    with database.read() as connection:
        return connection.execute(select(jobs).filter_by(state="queued", lane=lane).order_by(jobs.c.created_at)).all()
