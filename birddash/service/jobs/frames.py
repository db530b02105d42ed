"""Byte strings sent one after another, each behind its length: a job's input, and what its process says back."""

import io
import struct
from collections.abc import Iterator
from typing import IO, Any

import orjson

from birddash.data import DataError, Dataset, Study
from birddash.service.cache import code_version

GREETING = b"birddash job\n"  # what a library prints before this, while it is imported, is skipped
PROGRESS, PREVIEW, RESULT, REFUSAL = b"g", b"v", b"r", b"x"  # the first byte of a frame from the child
_LENGTH = struct.Struct(">Q")


def framed(payload: bytes) -> bytes:
    return _LENGTH.pack(len(payload)) + payload


def frames(stream: IO[bytes]) -> Iterator[bytes]:
    """Ends with the stream. A frame that was cut short is dropped."""
    while len(head := stream.read(_LENGTH.size)) == _LENGTH.size:
        (length,) = _LENGTH.unpack(head)
        payload = stream.read(length)
        if len(payload) == length:
            yield payload


def pack_input(study: Study, request: dict[str, Any]) -> bytes:
    about = {"name": study.name, "description": study.description, "simulated": study.simulated}
    head = orjson.dumps({"study": about, "request": request, "code": code_version()})
    return b"".join(map(framed, [head, *(dataset.to_bytes() for dataset in study.datasets.values())]))


def unpack_input(packed: bytes) -> tuple[Study, dict[str, Any]]:
    first, *datasets = frames(io.BytesIO(packed))
    head = orjson.loads(first)
    if head["code"] != code_version():
        raise DataError("The server and its worker run different versions of birddash. Restart both, and try again.")
    return Study.of(datasets=map(Dataset.from_bytes, datasets), **head["study"]), head["request"]
