"""Jobs as those who wait for them see them. It checks nobody's rights: `Visit` does."""

import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import Connection, delete, func, insert, select, update

from birddash.data import Study
from birddash.service.config import Config
from birddash.service.database import Database
from birddash.service.errors import OverLimit
from birddash.service.jobs.child import job_input
from birddash.service.jobs.queue import LANES, Lane, Queue
from birddash.service.schema import job_files, job_waiters, jobs

ACTIVE = ("queued", "running")
WAITING = "Waiting for its turn"
_LONGEST_QUEUE = 2000


@dataclass(frozen=True)
class JobStatus:
    state: Literal["queued", "running", "done", "failed", "cancelled"]
    stage: str = ""
    done: float = 0.0  # from 0 to 1
    message: str = ""  # why it failed
    has_preview: bool = False


class Jobs:
    def __init__(self, database: Database, config: Config) -> None:
        self._database = database
        self._config = config
        self._queues = {lane: Queue(config, lane) for lane in LANES}

    def status(self, key: str, holder: str) -> JobStatus | None:
        """Whoever looks at an unfinished job waits for it. Only those who cancelled it see it as cancelled."""
        mine = (job_waiters.c.key == jobs.c.key) & (job_waiters.c.holder == holder)
        query = select(jobs, job_waiters.c.cancelled).outerjoin(job_waiters, mine).where(jobs.c.key == key)
        with self._database.read() as connection:
            row = connection.execute(query).first()
        if row is None or (row.state == "cancelled" and not row.cancelled):
            return None
        if row.cancelled and row.state != "done":
            return JobStatus("cancelled")
        if row.state in ACTIVE and row.cancelled is None:
            with self._database.write() as connection:
                self._wait(connection, key, holder, cancelled=False)
        return JobStatus(row.state, row.stage, row.done, row.message, row.previews > 0)

    def start(self, key: str, holder: str, study: Study, request: dict[str, Any], lane: Lane) -> None:
        """Queue the job unless it is queued, running or done."""
        given, now = job_input(study, request), time.time()
        fresh: dict[str, object] = {
            "state": "queued",
            "lane": lane,
            "stage": WAITING,
            "done": 0,
            "message": "",
            "run": "",
        }
        fresh |= {"attempts": 0, "previews": 0, "created_at": now, "touched_at": now}
        statement = self._database.insert(jobs).values(key=key, **fresh)
        ended_badly = (jobs.c.state == "failed") | (jobs.c.state == "cancelled")
        statement = statement.on_conflict_do_update(index_elements=["key"], set_=fresh, where=ended_badly)
        with self._database.write() as connection:
            queued = connection.scalar(statement.returning(jobs.c.key))
            if queued:
                connection.execute(delete(job_files).filter_by(key=key))
                connection.execute(delete(job_waiters).filter_by(key=key, cancelled=False))
                connection.execute(insert(job_files), {"key": key, "name": "input", "data": given})
            self._wait(connection, key, holder, cancelled=False)
            if queued:
                self._check_quota(connection, holder)
        if queued:
            with suppress(Exception):  # the queue is down, and a worker delivers the job once it is back
                self._queues[lane].put(key, 0)

    def cancel(self, key: str, holder: str) -> None:
        """Stop waiting. The job itself stops once nobody waits for it."""
        with self._database.write() as connection:
            if connection.scalar(select(jobs.c.state).filter_by(key=key).with_for_update()) not in ACTIVE:
                return
            self._wait(connection, key, holder, cancelled=True)
            if not connection.scalar(select(func.count()).select_from(job_waiters).filter_by(key=key, cancelled=False)):
                connection.execute(update(jobs).filter_by(key=key).values(state="cancelled", run="", previews=0))
                connection.execute(delete(job_files).filter_by(key=key))

    def finished(self, prefix: str, holder: str, most: int = 20) -> list[str]:
        """The keys with this beginning of the jobs that the holder waited for to their end, the newest first."""
        done = select(jobs.c.key).where(jobs.c.key.startswith(prefix, autoescape=True), jobs.c.state == "done")
        query = done.join(job_waiters).filter_by(holder=holder, cancelled=False).order_by(jobs.c.touched_at.desc())
        with self._database.read() as connection:
            return list(connection.scalars(query.limit(most)))

    def file(self, key: str, name: Literal["input", "preview", "result"]) -> bytes | None:
        with self._database.read() as connection:
            return connection.scalar(select(job_files.c.data).filter_by(key=key, name=name))

    def _wait(self, connection: Connection, key: str, holder: str, cancelled: bool) -> None:
        statement = self._database.insert(job_waiters).values(key=key, holder=holder, cancelled=cancelled)
        connection.execute(
            statement.on_conflict_do_update(index_elements=["key", "holder"], set_={"cancelled": cancelled})
        )

    def _check_quota(self, connection: Connection, holder: str) -> None:
        active = select(func.count()).select_from(jobs).where(jobs.c.state.in_(ACTIVE))
        own = active.join(job_waiters).filter_by(holder=holder, cancelled=False)
        limit = self._config.max_waiting_jobs
        if connection.execute(own).scalar_one() > limit:
            raise OverLimit(f"You have {limit} long calculations under way already. Try again when some have ended.")
        if connection.execute(active).scalar_one() > _LONGEST_QUEUE:
            raise OverLimit("The server has too many long calculations waiting. Try again later.")
