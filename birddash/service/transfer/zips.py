"""Zips that are written whole or not at all, and read with a message for any damage."""

import errno
import lzma
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from birddash.data import DataError

# What zipfile raises for a broken, encrypted or incomplete archive, and what follows from a manifest that is wrong.
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, LookupError, TypeError, ValueError)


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
    """A file that only its owner can read, and that gets its name once it is safely on disk."""
    if not path.parent.is_dir():
        raise DataError(f"There is no folder {path.parent}.")
    descriptor, draft = tempfile.mkstemp(prefix=f".{path.name}-", dir=path.parent)
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(descriptor)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
