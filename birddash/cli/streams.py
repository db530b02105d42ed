"""Zips named on the command line, where `-` is standard input or output, as is handiest with a container."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from birddash.data import DataError
from birddash.service.transfer.zips import naming_failures, private_file


@contextmanager
def zip_to_write(path: Path) -> Iterator[IO[bytes]]:
    if str(path) != "-":
        if path.exists():
            raise DataError(f"{path} exists already. Choose another name.")
        with private_file(path) as file:
            yield file
    elif sys.stdout.isatty():
        raise DataError("A zip cannot be written to the terminal. Add `> FILE.zip`, and with docker the option -T.")
    else:
        # A slow reader must not hold the database's snapshot open, nor get the start of a zip that fails.
        with naming_failures(f"A temporary file in {tempfile.gettempdir()}"), tempfile.TemporaryFile() as spool:
            yield spool
            spool.seek(0)
            with naming_failures("The zip on standard output"):
                shutil.copyfileobj(spool, sys.stdout.buffer)
                sys.stdout.buffer.flush()


@contextmanager
def zip_to_read(path: Path) -> Iterator[IO[bytes]]:
    if str(path) != "-":
        with path.open("rb") as file:
            yield file
    else:
        with tempfile.TemporaryFile() as spool:  # a zip is read from its end
            shutil.copyfileobj(sys.stdin.buffer, spool)
            yield spool
