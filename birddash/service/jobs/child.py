"""The inside of a job's process. It has no connection to the database: all goes through its pipes."""

import os
import sys
import threading
import traceback
from collections.abc import Callable
from typing import Any, NoReturn

import orjson

from birddash.data import DataError, Study
from birddash.service.jobs.frames import GREETING, PREVIEW, PROGRESS, REFUSAL, RESULT, framed, frames, unpack_input

Work = Callable[[Study, dict[str, Any], Callable[[str, float], None], Callable[[bytes], None]], bytes]


def run_child(work: Work) -> NoReturn:
    """Call `work(study, request, progress, preview)`, hand its result to the worker, and end the process."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # From here on, nothing else in the process can read from the worker or print into the frames.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    outgoing.write(b"\n" + GREETING)
    turn = threading.Lock()

    def send(kind: bytes, payload: bytes) -> None:
        with turn:
            outgoing.write(framed(kind + payload))
            outgoing.flush()

    def end_with_the_worker() -> None:
        incoming.read()
        os._exit(1)

    packed = next(frames(incoming), None)
    if packed is None:
        os._exit(1)
    threading.Thread(target=end_with_the_worker, daemon=True).start()
    try:
        result = work(
            *unpack_input(packed),
            lambda stage, done: send(PROGRESS, orjson.dumps([stage, float(done)])),
            lambda preview: send(PREVIEW, preview),
        )
        send(RESULT, result)
    except DataError as refusal:
        send(REFUSAL, str(refusal).encode(errors="replace"))
    except MemoryError:
        send(REFUSAL, b"The machine ran out of memory. Try fewer sites, years or draws.")
    except Exception as fault:
        traceback.print_exc()
        cause = f"{type(fault).__name__}: {fault}"[:300]
        send(REFUSAL, f"This stopped on a fault in birddash ({cause}).".encode(errors="replace"))
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(0)  # a normal exit would wait on the reading thread
