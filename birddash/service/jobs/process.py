"""A job's process, seen from the worker."""

import os
import subprocess
import sys
import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import orjson

from birddash.data import DataError
from birddash.service.config import MB

JOB_COMMAND = (sys.executable, "-P", "-m", "birddash.job")  # -P: nothing is imported from the working folder

# glibc then hands freed arrays back at once. That keeps down the memory of a reading, but would slow a simulation.
_FRUGAL = {"MALLOC_MMAP_THRESHOLD_": str(2 * MB)}


class JobProcess:
    """Starts at once, below the web server's priority. Its attributes hold the latest that it has said."""

    def __init__(self, command: Sequence[str], given: Iterable[bytes], niceness: int, frugal: bool = False) -> None:
        self.progress: tuple[str, float] = "Starting", 0.0
        self.preview: bytes | None = None
        self.result: bytes | None = None
        self.refusal: str | None = None
        self.was_stopped = False  # by the worker, before it had ended
        self.ended = threading.Event()
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_environment() | (_FRUGAL if frugal else {}),
            # A group of its own, so that Ctrl-C reaches only the worker, which puts the job back in the queue.
            start_new_session=True,
            creationflags=sum(
                getattr(subprocess, flag, 0) for flag in ("BELOW_NORMAL_PRIORITY_CLASS", "CREATE_NEW_PROCESS_GROUP")
            ),
        )
        self._lower_priority(niceness)
        threading.Thread(target=self._converse, args=[given], daemon=True).start()

    def megabytes(self) -> float:
        import psutil

        with suppress(psutil.Error):
            process = psutil.Process(self._process.pid)
            # On Windows a virtual environment's python.exe only launches the real one.
            family = [process, *(process.children() if sys.platform == "win32" else ())]
            return sum(each.memory_info().rss for each in family) / MB
        return 0

    def stop(self) -> int:
        """End it if it has not ended, and return its exit code."""
        self.was_stopped = not self.ended.is_set()
        if not self.was_stopped:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
        self._process.kill()
        code = self._process.wait()
        # Closing stdin also ends a process that a launcher started, as in a virtual environment on Windows.
        with suppress(OSError):
            self._process.stdin.close()  # type: ignore[union-attr]
        return code

    def _lower_priority(self, niceness: int) -> None:
        if sys.platform == "win32":
            return
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, self._process.pid, os.getpriority(os.PRIO_PROCESS, 0) + niceness)
        # Linux shares the processor between sessions first, so the new session must be lowered too.
        with suppress(OSError):
            Path(f"/proc/{self._process.pid}/autogroup").write_text(str(niceness))

    def _converse(self, given: Iterable[bytes]) -> None:
        to_child, from_child = self._process.stdin, self._process.stdout
        assert to_child and from_child
        with suppress(OSError, ValueError), from_child:  # a broken or closed pipe: the exit code says why
            try:
                to_child.writelines(given)
            except DataError as gone:  # an upload was discarded meanwhile
                self.refusal = str(gone)
                to_child.close()
            to_child.flush()
            for line in from_child:
                if line.endswith(b"\n"):  # else it was cut short
                    self._hear(*line[:-1].partition(b"\0")[::2])
        self.ended.set()

    def _hear(self, kind: bytes, payload: bytes) -> None:
        if kind == b"progress":
            stage, done = orjson.loads(payload)
            self.progress = stage, min(max(done or 0.0, 0.0), 1.0)
        elif kind == b"preview":
            self.preview = payload
        elif kind == b"result":
            self.result = payload
        elif kind == b"refusal":
            self.refusal = self.refusal or payload.decode()


def _environment() -> dict[str, str]:
    this_birddash = str(Path(__file__).resolve().parents[3])
    search_path = os.pathsep.join(filter(None, [this_birddash, os.environ.get("PYTHONPATH")]))
    return {**os.environ, "PYTHONPATH": search_path}
