"""Zips that are written whole or not at all, and read with a message for any damage."""

import errno
import lzma
import os
import socket
import tempfile
import time
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from birddash.data import DataError

# What zipfile raises for a broken, encrypted or incomplete archive, and what follows from a manifest that is wrong.
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, LookupError, TypeError, ValueError)
_DRAFT = ".birddash-unfinished"
_CAUSES = {
    errno.EFBIG: "it is larger than a file may be there. A FAT32 drive allows 4 GB, and `ulimit -f` may allow less.",
    errno.ENOSPC: "the disk is full. Make room, or choose another disk.",
    errno.EDQUOT: "this user's disk quota is used up.",
    errno.EACCES: "this user may not write in that folder.",
    errno.EROFS: "that disk is read-only.",
    errno.EPIPE: "the program that was reading it has ended.",
}


@contextmanager
def opened_zip(stream: IO[bytes]) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(stream) as archive:
            yield archive
    except DataError:
        raise
    except (*_DAMAGE, OSError) as problem:
        if isinstance(problem, OSError) and problem.errno not in (
            None,
            errno.EINVAL,
        ):  # EINVAL: a seek before the start
            raise
        raise DataError(f"This zip is damaged or incomplete ({str(problem)[:200]}). Nothing was changed.") from problem


@contextmanager
def private_file(path: Path) -> Iterator[IO[bytes]]:
    """A file that only its owner can read, and that gets its name once it is safely on disk.

    Until then its name says that it is unfinished. If the process is killed, the next such file erases it.
    """
    if not path.parent.is_dir():
        raise DataError(f"There is no folder {path.parent}.")
    for left in path.parent.glob(f"*{_DRAFT}"):  # by a process that was killed
        with suppress(OSError):
            if not _is_being_written(left):
                left.unlink()
    with naming_failures(str(path)):
        descriptor, draft = tempfile.mkstemp(f".{_machine()}-{os.getpid()}{_DRAFT}", f"{path.name}.", path.parent)
        try:
            with os.fdopen(descriptor, "wb") as file:
                yield file
                file.flush()
                os.fsync(descriptor)
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)


@contextmanager
def naming_failures(what: str) -> Iterator[None]:
    """Say what could not be written, and why. The system's own message names neither a file nor a remedy."""
    try:
        yield
    except OSError as problem:
        cause = _CAUSES.get(problem.errno or 0, f"{problem.strerror or problem}.")
        raise DataError(f"{what} could not be written: {cause} The store is unchanged.") from problem


def _machine() -> str:
    return f"{zlib.crc32(socket.gethostname().encode()):x}"


def _is_being_written(draft: Path) -> bool:
    """A writer on another machine or in another container cannot be seen, and gets a day."""
    import psutil

    machine, _, process = draft.stem.rpartition(".")[2].partition("-")
    has_ended = machine == _machine() and process.isdigit() and not psutil.pid_exists(int(process))
    return not has_ended and time.time() - draft.stat().st_mtime < 24 * 3600
