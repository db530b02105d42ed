"""The worker that a web server starts for itself."""

import atexit
import os
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager

from birddash.service.config import Config
from birddash.service.jobs.process import JOB_COMMAND
from birddash.service.jobs.worker import Worker
from birddash.service.services import open_services

_RETRY_SECONDS = 1


@contextmanager
def start_worker(config: Config, command: Sequence[str] = JOB_COMMAND) -> Iterator[None]:
    """Work in threads of this process, unless another process with the same data folder does.

    The threads only watch the jobs' processes, so they cost the server little and end when it does.
    """
    if not config.start_worker:
        yield
        return
    stopping, starter = threading.Event(), os.getpid()
    thread = threading.Thread(target=_work_when_alone, args=[config, command, stopping], daemon=True)
    thread.start()
    try:
        yield
    finally:
        if os.getpid() == starter:  # a forked copy has no such thread
            stopping.set()
            thread.join(10)


def start_worker_until_exit(config: Config) -> None:
    """For a server that gives its application no hook at shutdown."""
    running = ExitStack()
    running.enter_context(start_worker(config))
    atexit.register(running.close)


def _work_when_alone(config: Config, command: Sequence[str], stopping: threading.Event) -> None:
    # SQLite's file lock works on every system, and is freed when its process dies.
    with closing(sqlite3.connect(config.folder() / "worker.lock", timeout=0, isolation_level=None)) as lock:
        while not _acquired(lock):
            if stopping.wait(_RETRY_SECONDS):
                return
        with closing(open_services(config)) as services:
            worker = Worker(services, command)
            worker.start()
            stopping.wait()
            worker.stop()


def _acquired(lock: sqlite3.Connection) -> bool:
    try:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError:
        return False
    return True
