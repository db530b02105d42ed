"""Jobs as those who wait for them see them. It checks nobody's rights: `Visit` does."""

import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import orjson
from sqlalchemy import Connection, delete, func, insert, select, update

from birddash.data import Study
from birddash.service.config import Config
from birddash.service.database import Database
from birddash.service.errors import OverLimit
from birddash.service.jobs.child import job_input
from birddash.service.jobs.queue import LANES, Lane, Queue
from birddash.service.schema import job_files, job_waiters, jobs, study_jobs

ACTIVE = ("queued", "running")
ENDED = {"run": "", "stage": "", "previews": 0, "address": ""}
WAITING = "Waiting for its turn"
MEMBERS = 1_000_000  # a member's first job has this priority, and a visitor's has 0
_LONGEST_QUEUE = 2000
_MOST_FROM_AN_ADDRESS = 500


@dataclass(frozen=True)
class Requester:
    holder: str
    address: str  # hashed
    member: bool


@dataclass(frozen=True)
class JobStatus:
    state: Literal["queued", "running", "done", "failed", "cancelled"]
    stage: str = ""
    done: float = 0.0  # from 0 to 1
    message: str = ""  # why it failed
    has_preview: bool = False


@dataclass(frozen=True)
class StudyJob:
    """A fit or a fetch that someone asked for."""

    key: str
    ref: str  # the version that they asked it of
    arguments: dict[str, Any]
    state: str
    own: bool


class Jobs:
    def __init__(self, database: Database, config: Config) -> None:
        self._database = database
        self._config = config
        self._queues = {lane: Queue(config, lane) for lane in LANES}

    def status(self, key: str, who: Requester) -> JobStatus | None:
        """Whoever looks at an unfinished job waits for it. Only those who cancelled it see it as cancelled."""
        mine = (job_waiters.c.key == jobs.c.key) & (job_waiters.c.holder == who.holder)
        query = select(jobs, job_waiters.c.cancelled).outerjoin(job_waiters, mine).where(jobs.c.key == key)
        with self._database.read() as connection:
            row = connection.execute(query).first()
        if row is None or (row.state == "cancelled" and not row.cancelled):
            return None
        if row.cancelled and row.state != "done":
            return JobStatus("cancelled")
        if row.state in ACTIVE and row.cancelled is None:
            with self._database.write() as connection:
                self._wait(connection, key, who, cancelled=False)
        return JobStatus(row.state, row.stage, row.done, row.message, row.previews > 0)

    def start(
        self, key: str, who: Requester, study: Study, request: dict[str, Any], lane: Lane, uploads: Sequence[str] = ()
    ) -> None:
        """Queue the job unless it is queued, running or done."""
        given, now = job_input(study, request), time.time()
        fresh: dict[str, object] = {**ENDED, "state": "queued", "lane": lane, "stage": WAITING, "done": 0}
        fresh |= {"message": "", "attempts": 0, "created_at": now, "touched_at": now}
        fresh |= {"started_by": who.holder, "address": who.address}
        ended_badly = (jobs.c.state == "failed") | (jobs.c.state == "cancelled")
        with self._database.write() as connection:
            fresh["priority"] = priority = self._priority(connection, who)
            statement = self._database.insert(jobs).values(key=key, **fresh)
            statement = statement.on_conflict_do_update(index_elements=["key"], set_=fresh, where=ended_badly)
            if queued := connection.scalar(statement.returning(jobs.c.key)):
                connection.execute(delete(job_files).filter_by(key=key))
                connection.execute(delete(job_waiters).filter_by(key=key, cancelled=False))
                connection.execute(insert(job_files), {"key": key, "name": "input", "data": given})
                if uploads:
                    connection.execute(
                        insert(job_files), {"key": key, "name": "uploads", "data": orjson.dumps(uploads)}
                    )
            self._wait(connection, key, who, cancelled=False)
        if queued:
            with suppress(Exception):  # the queue is down, and a worker delivers the job once it is back
                self._queues[lane].put(key, priority)

    def cancel(self, key: str, who: Requester) -> None:
        """Stop waiting. The job itself stops once nobody waits for it."""
        with self._database.write() as connection:
            if connection.scalar(select(jobs.c.state).filter_by(key=key).with_for_update()) not in ACTIVE:
                return
            self._wait(connection, key, who, cancelled=True)
            if not connection.scalar(select(func.count()).select_from(job_waiters).filter_by(key=key, cancelled=False)):
                connection.execute(update(jobs).filter_by(key=key).values(state="cancelled", **ENDED))
                connection.execute(delete(job_files).filter_by(key=key))

    def drop(self, prefix: str) -> None:
        """Erase the jobs whose keys begin so. One that runs is stopped."""
        with self._database.write() as connection:
            connection.execute(delete(jobs).where(jobs.c.key.startswith(prefix)))

    def note(self, key: str, holder: str, study_id: str, version: int, name: str, arguments: Mapping[str, Any]) -> None:
        asked = {
            "version": version,
            "name": name,
            "arguments": orjson.dumps(arguments).decode(),
            "asked_at": time.time(),
        }
        statement = self._database.insert(study_jobs).values(study_id=study_id, key=key, holder=holder, **asked)
        with self._database.write() as connection:
            connection.execute(statement.on_conflict_do_update(index_elements=list(study_jobs.primary_key), set_=asked))

    def noted(self, holder: str, study_id: str, name: str, most: int = 20) -> list[StudyJob]:
        """The newest first."""
        query = select(study_jobs, jobs.c.state).filter_by(study_id=study_id, name=name).join(jobs)
        with self._database.read() as connection:
            rows = connection.execute(query.order_by(study_jobs.c.asked_at.desc()).limit(most)).all()
        return [
            StudyJob(row.key, f"{study_id}.{row.version}", orjson.loads(row.arguments), row.state, row.holder == holder)
            for row in rows
        ]

    def forget(self, holder: str, study_id: str, name: str) -> None:
        with self._database.write() as connection:
            connection.execute(delete(study_jobs).filter_by(study_id=study_id, holder=holder, name=name))

    def file(self, key: str, name: Literal["input", "uploads", "preview", "result"]) -> bytes | None:
        with self._database.read() as connection:
            return connection.scalar(select(job_files.c.data).filter_by(key=key, name=name))

    def _wait(self, connection: Connection, key: str, who: Requester, cancelled: bool) -> None:
        statement = self._database.insert(job_waiters).values(key=key, holder=who.holder, cancelled=cancelled)
        connection.execute(
            statement.on_conflict_do_update(index_elements=["key", "holder"], set_={"cancelled": cancelled})
        )
        if who.member and not cancelled:  # a visitor's job becomes a member's
            visitors = update(jobs).filter_by(key=key).where(jobs.c.priority <= 0)
            connection.execute(visitors.values(priority=MEMBERS))

    def _priority(self, connection: Connection, who: Requester) -> int:
        """Members first; then the fewer jobs someone has under way the sooner, and a little so for their address."""
        active = select(func.count()).select_from(jobs).where(jobs.c.state.in_(ACTIVE))
        own = connection.execute(active.join(job_waiters).filter_by(holder=who.holder, cancelled=False)).scalar_one()
        if own >= (limit := self._config.max_waiting_jobs):
            raise OverLimit(f"You have {limit} long calculations under way already. Try again when some have ended.")
        if who.member:
            return MEMBERS - own
        near = connection.execute(active.filter_by(address=who.address)).scalar_one()
        if near >= _MOST_FROM_AN_ADDRESS or connection.execute(active).scalar_one() >= _LONGEST_QUEUE:
            raise OverLimit("The server has too many long calculations waiting. Try again later.")
        return -10 * own - near
