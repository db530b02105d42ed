"""The inside of a job's process. It has no connection to the database, only a pipe to and from its worker."""

import os
import sys
import threading
import traceback
from collections.abc import Callable
from typing import Any, NoReturn

import orjson

from birddash.data import DataError, Study
from birddash.service.cache import code_version
from birddash.service.packing import packed, unpacked

Work = Callable[[Study, dict[str, Any], Callable[[str, float], None], Callable[[bytes], None]], bytes]


def job_input(study: Study, request: dict[str, Any]) -> bytes:
    """The first line that the process reads. The second lists the names and sizes of any files, whose bytes follow."""
    about = {"name": study.name, "description": study.description, "simulated": study.simulated}
    return orjson.dumps([code_version(), about, packed(study.datasets.values()), request])


def run_child(work: Work) -> NoReturn:
    """Call `work(study, request, progress, preview)`, hand its result to the worker, and end the process.

    The request gains the names and bytes of the job's staged `files`. A result or a preview must hold no line
    break, as JSON need not.
    """
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # From here on, nothing else in the process can read from the worker or print into the answers.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def send(kind: bytes, payload: bytes) -> None:
        outgoing.write(b"\n%b\0%b\n" % (kind, payload))  # the first break ends what a library printed on import
        outgoing.flush()

    def end_with_the_worker() -> None:
        incoming.read()
        os._exit(1)

    try:
        code, about, datasets, request = orjson.loads(incoming.readline())
        request["files"] = [(name, incoming.read(size)) for name, size in orjson.loads(incoming.readline())]
        threading.Thread(target=end_with_the_worker, daemon=True).start()
        if code != code_version():
            raise DataError("The server and its worker run different versions of birddash. Restart both.")
        result = work(
            Study.of(datasets=unpacked(datasets), **about),
            request,
            lambda stage, done: send(b"progress", orjson.dumps([stage, float(done)])),
            lambda preview: send(b"preview", preview),
        )
        send(b"result", result)
    except DataError as refusal:
        send(b"refusal", " ".join(str(refusal).split()).encode(errors="replace"))
    except MemoryError:
        send(b"refusal", b"The machine ran out of memory. Try fewer sites, years or draws.")
    except Exception as fault:
        traceback.print_exc()
        send(b"refusal", f"This stopped on a fault in birddash ({fault!r:.300}).".encode(errors="replace"))
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(0)  # a normal exit would wait on the reading thread
