"""Runs huey's consumers, and recovers the jobs of dead workers and lost queues."""

import logging
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import orjson
from sqlalchemy import Row

from birddash.service import uploads
from birddash.service.errors import Unavailable
from birddash.service.jobs import runs
from birddash.service.jobs.process import JOB_COMMAND, JobProcess
from birddash.service.jobs.queue import LANES, Lane, Queue
from birddash.service.purge import purge
from birddash.service.services import Services

log = logging.getLogger(__name__)

_WEIGH_SECONDS = 0.1  # between two measurements of a job's memory
_LOOK_SECONDS = 0.2  # between two looks at its row
_SWEEP_SECONDS = 0.5
_PURGE_SECONDS = 60
_PATIENCE_SECONDS = 600  # how long a result is held for a database that is down
_ADVICE = {"upload": "Split the file, and add its parts one by one.", "fetch": "Try again later."}


class Worker:
    def __init__(self, services: Services, command: Sequence[str] = JOB_COMMAND) -> None:
        self._services, self._config, self._database = services, services.config, services.database
        self._command = command
        self._queues = {lane: Queue(self._config, lane, self._run_job) for lane in LANES}
        self._consumers: dict[Lane, Any] = {}
        self._stopping = threading.Event()
        self._own_runs: set[str] = set()
        self._housekeeper = threading.Thread(target=self._keep_house, daemon=True)

    def start(self) -> None:
        self._housekeeper.start()

    def stop(self) -> None:
        """Ends the running jobs' processes, and puts the jobs back in the queue."""
        self._stopping.set()
        self._housekeeper.join(2)
        for consumer in list(self._consumers.values()):
            consumer.stop(graceful=True)

    def _run_job(self, key: str) -> None:
        """huey's task."""
        with suppress(Unavailable):  # the row is then still queued or falls silent, and a sweep finds it
            run = None if self._stopping.is_set() else runs.claim(self._database, key)
            if not run or not (request := self._services.jobs.file(key, "input")):
                return
            upload_ids = orjson.loads(self._services.jobs.file(key, "uploads") or "[]")
            given = self._given(request, upload_ids)
            try:
                process = JobProcess(self._command, given, self._config.job_niceness, frugal=bool(upload_ids))
            except OSError as problem:
                run.fail(f"The calculation could not be started: {problem.strerror}.")
                return
            log.info("job started", extra={"job": key})
            self._own_runs.add(run.id)
            try:
                self._watch(run, process)
            finally:
                code = process.stop()
                self._own_runs.discard(run.id)
            self._record(run, process, code)
            log.info("job ended", extra={"job": key, "exit_code": code})

    def _given(self, request: bytes, upload_ids: list[str]) -> Iterator[bytes]:
        """Files go part by part, since this may be a web process."""
        files = [uploads.described(self._database, each) for each in upload_ids]
        yield from (request, b"\n", orjson.dumps([(file.name, file.size) for file in files]), b"\n")
        for file in files:
            yield from uploads.parts(self._database, file)

    def _watch(self, run: runs.Run, process: JobProcess) -> None:
        """Until the process ends or passes a limit, the job is cancelled or gives way, or the worker stops."""
        began, job, next_look = time.monotonic(), run.row(), 0.0
        reported, reported_preview, next_beat = None, None, 0.0
        while job and not process.ended.wait(_WEIGH_SECONDS) and not self._stopping.is_set():
            if excess := self._excess(job, time.monotonic() - began, process.megabytes()):
                process.refusal = excess
                return
            if time.monotonic() < next_look:
                continue
            progress, preview, next_look = process.progress, process.preview, time.monotonic() + _LOOK_SECONDS
            with suppress(Unavailable):  # the work goes on meanwhile
                if not (job := run.row()) or runs.must_give_way(self._database, job):
                    return
                if progress != reported or preview is not reported_preview or time.monotonic() > next_beat:
                    run.beat(*progress, None if preview is reported_preview else preview)
                    reported, reported_preview = progress, preview
                    next_beat = time.monotonic() + self._config.job_silence_seconds / 10

    def _excess(self, job: Row[Any], seconds: float, megabytes: float) -> str:
        """The limit that a job has passed, in words."""
        config, advice = self._config, _ADVICE.get(job.lane, "Try fewer paths, years, sites or species.")
        if megabytes > (most := config.job_mb(job.lane)):
            return f"This was stopped at {most:,.0f} MB of memory, the most that one job may take. {advice}"
        if seconds > 60 * config.job_minutes:
            return f"This was stopped after {config.job_minutes:g} minutes, the most that one job may take. {advice}"
        if job.priority <= 0 and seconds > 60 * (minutes := config.visitor_job_minutes):
            return f"This was stopped after {minutes:g} minutes, the most for someone who is not logged in. {advice}"
        return ""

    def _record(self, run: runs.Run, process: JobProcess, code: int) -> None:
        for _ in range(_PATIENCE_SECONDS):
            with suppress(Unavailable):
                if process.result is not None:
                    run.finish(process.result)
                elif process.refusal is not None:
                    run.fail(process.refusal)
                elif process.was_stopped or code < 0:  # below 0: ended by a signal
                    run.give_back(counts=not (process.was_stopped or self._stopping.is_set()))
                else:
                    run.fail(f"The calculation's process ended with code {code}. The server's log has the details.")
                return
            if self._stopping.wait(1):
                return

    def _keep_house(self) -> None:
        next_purge, calm_since, failing = 0.0, time.monotonic(), False
        while not self._stopping.is_set():
            try:
                # Just after an outage every heartbeat is old: give the living time to be heard.
                if time.monotonic() > calm_since + 3:
                    for run in runs.silent(self._database, self._config.job_silence_seconds, but=self._own_runs):
                        log.warning("job lost its worker", extra={"job": run.key})
                        run.give_back()
                if time.monotonic() > next_purge:
                    next_purge = time.monotonic() + _PURGE_SECONDS
                    self._services.cache.trim()
                    purge(self._database)
                for lane in LANES:
                    self._supply(lane)
                failing = False
            except Exception as problem:
                if not failing:
                    log.warning("jobs wait", extra={"cause": repr(problem)})
                calm_since, failing = time.monotonic(), True
            self._stopping.wait(_SWEEP_SECONDS)

    def _supply(self, lane: Lane) -> None:
        """Start the lane's consumer, on a laptop only with its first job, and deliver again what the queue lacks."""
        queue, queued = self._queues[lane], runs.queued(self._database, lane)
        if (queued or self._config.redis_url) and lane not in self._consumers:
            self._consumers[lane] = queue.consume(self._config.jobs_at_once(lane))
        delivered = queue.waiting() if queued else set()
        for job in queued:
            if (job.key, job.priority) not in delivered and job.touched_at < time.time() - 1:
                queue.put(job.key, job.priority)
