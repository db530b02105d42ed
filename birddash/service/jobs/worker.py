"""The threads that take jobs from the queues, watch their processes, and recover those of dead workers."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from birddash.service.errors import Unavailable
from birddash.service.jobs import runs
from birddash.service.jobs.process import JOB_COMMAND, JobProcess
from birddash.service.jobs.queue import LANES, Lane
from birddash.service.purge import purge
from birddash.service.services import Services

log = logging.getLogger(__name__)

_LOOK_SECONDS = 0.2  # at the queue, and at whether a running job is still wanted
_SWEEP_SECONDS = 1.0
_PURGE_SECONDS = 600
_PATIENCE_SECONDS = 600  # how long a result is held for a database that is down


class Worker:
    def __init__(self, services: Services, command: Sequence[str] = JOB_COMMAND) -> None:
        self._services = services
        self._config = services.config
        self._queue = services.jobs.queue
        self._command = command
        self._stopping = threading.Event()
        self._threads: list[threading.Thread] = []
        self._own_runs: set[str] = set()

    def start(self) -> None:
        lanes: list[Lane] = ["quick"] * self._config.quick_jobs + ["slow"] * self._config.slow_jobs  # type: ignore[assignment]
        self._threads = [threading.Thread(target=self._serve, args=[lane], daemon=True) for lane in lanes]
        self._threads.append(threading.Thread(target=self._keep_house, daemon=True))
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """Ends the running jobs' processes, and puts the jobs back in the queue."""
        self._stopping.set()
        deadline = time.monotonic() + 8
        for thread in self._threads:
            thread.join(max(0, deadline - time.monotonic()))

    def _serve(self, lane: Lane) -> None:
        # Opening a queue loads the drivers of Redis and PostgreSQL, 35 MB that a laptop without jobs can do without.
        while not (self._config.redis_url or self._has_work(lane) or self._stopping.wait(_LOOK_SECONDS)):
            pass
        while not self._stopping.is_set():
            key = self._queue.take(lane)
            if key is None:
                self._stopping.wait(_LOOK_SECONDS)
            else:
                _surviving(self._run, key)

    def _has_work(self, lane: Lane) -> bool:
        try:
            return bool(runs.undelivered(self._services.database, lane, 0))
        except Unavailable:
            return False

    def _run(self, key: str) -> None:
        run = runs.claim(self._services.database, key)
        packed = run and self._services.jobs.file(key, "input")
        if not run or not packed:
            return
        try:
            process = JobProcess(self._command, packed, self._config.folder("jax"), self._config.job_niceness)
        except OSError as problem:
            run.fail(f"The calculation could not be started: {problem.strerror}.")
            return
        log.info("job started", extra={"job": key})
        self._own_runs.add(run.id)
        try:
            try:
                in_time = self._watch(run, process)
            finally:
                code = process.stop()
            self._persist(lambda: self._record(run, process, code, in_time))
        finally:
            self._own_runs.discard(run.id)
        log.info("job ended", extra={"job": key, "exit_code": code})

    def _watch(self, run: runs.Run, process: JobProcess) -> bool:
        """Until the process ends, the job is cancelled or the worker stops. False if its time ran out."""
        deadline = time.monotonic() + 60 * self._config.job_minutes
        told, told_preview, next_beat = None, None, 0.0
        while not process.ended.wait(_LOOK_SECONDS) and not self._stopping.is_set():
            if time.monotonic() > deadline:
                return False
            progress, preview = process.progress, process.preview
            with suppress(Unavailable):  # the work goes on meanwhile
                if not run.is_wanted():
                    break
                if progress != told or preview is not told_preview or time.monotonic() > next_beat:
                    run.beat(*progress, None if preview is told_preview else preview)
                    told, told_preview = progress, preview
                    next_beat = time.monotonic() + self._config.job_silence_seconds / 10
        return True

    def _record(self, run: runs.Run, process: JobProcess, code: int, in_time: bool) -> None:
        if process.result is not None:
            run.finish(process.result)
        elif process.refusal is not None:
            run.fail(process.refusal)
        elif not in_time:
            run.fail(f"This was stopped after {self._config.job_minutes:g} minutes, the most that one job may take.")
        elif self._stopping.is_set() or code < 0:  # below 0: ended by a signal
            run.give_back(counts=not self._stopping.is_set())
        else:
            run.fail(f"The calculation's process ended with code {code}. The server's log has the details.")

    def _persist(self, write: Callable[[], None]) -> None:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            try:
                return write()
            except Unavailable:
                if self._stopping.wait(1) or time.monotonic() > deadline:
                    raise

    def _keep_house(self) -> None:
        next_purge, calm_sweeps = 0.0, 0
        while True:
            # Just after an outage every heartbeat is old: give the living time to be heard.
            calm_sweeps = calm_sweeps + 1 if _surviving(self._sweep, calm_sweeps >= 3) else 0
            if time.monotonic() > next_purge and _surviving(purge, self._services.database):
                next_purge = time.monotonic() + _PURGE_SECONDS
            if self._stopping.wait(_SWEEP_SECONDS):
                return

    def _sweep(self, trust_heartbeats: bool) -> None:
        database = self._services.database
        if trust_heartbeats:
            for run in runs.silent(database, self._config.job_silence_seconds, but=self._own_runs):
                log.warning("job lost its worker", extra={"job": run.key})
                run.give_back()
        for lane in LANES:
            keys = runs.undelivered(database, lane, _SWEEP_SECONDS)
            if keys and self._queue.is_empty(lane):
                for key in keys:
                    self._queue.put(lane, key)


def _surviving(action: Callable[..., None], *arguments: object) -> bool:
    """A worker's thread outlives any one failure. False if there was one."""
    try:
        action(*arguments)
    except Unavailable:
        return False
    except Exception:
        log.exception("worker fault")
        return False
    return True
