"""A job's process whose request says what it does."""

import os
import time
from pathlib import Path

import orjson

from birddash.data import DataError
from birddash.service import run_child


def work(study, request, progress, preview):
    print("chatter that must not reach the frames")
    if "runs" in request:
        with Path(request["runs"]).open("a") as runs:
            runs.write(f"{os.getpid()}\n")
    ballast = b"x" * request.get("bytes", 0)
    preview(b"first look")
    progress("Counting", 0.5)
    while "until" in request and not Path(request["until"]).exists():
        time.sleep(0.02)
    if request.get("end") == "refuse":
        raise DataError("Too few years.")
    if request.get("end") == "fault":
        raise ZeroDivisionError("division by zero")
    if request.get("end") == "exit":
        os._exit(7)
    total = study["counts"].table["count"].sum() + len(ballast)
    return orjson.dumps({"total": float(total), "name": study.name})


if __name__ == "__main__":
    print("chatter while importing", end="", flush=True)
    run_child(work)
