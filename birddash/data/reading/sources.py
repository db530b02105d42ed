"""Files, folders and archives, opened into the plain files that they hold."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from birddash.data.errors import DataError
from birddash.data.reading.limits import Limits

_NOT_DATA = frozenset(
    ".md .rst .pdf .doc .docx .odt .rtf .ppt .pptx .png .jpg .jpeg .gif .svg .tif .tiff .html .htm .js .css .json .xml "
    ".yml .yaml .toml .r .rmd .py .ipynb .rproj .rdata .rda .rds .nc .npz .db .sqlite .shp .shx .dbf .prj .bib .log "
    ".ini .exe".split()
)
_ARCHIVE_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, NotImplementedError, ValueError)
_BLOCK = 4_000_000
_DEEPEST = 2  # a zip of zips is how the Breeding Bird Survey is published


@dataclass(frozen=True)
class Source:
    """A file as the user gave it. `content` is its bytes, or where they lie."""

    name: str
    content: bytes | Path
    expect: str | None = None  # the kind wanted from it
    folder: str = ""  # names the birds of a file that is called only counts.csv


@dataclass(frozen=True)
class Plain:
    """A text file or a workbook."""

    name: str
    data: bytes
    packed: bool  # one of several in a folder or archive, which need not all be data
    folder: str = ""


def may_hold_data(name: str) -> bool:
    path = PurePosixPath(name)
    hidden = any(part.startswith((".", "__MACOSX", "~$")) and part != ".." for part in path.parts)
    about = path.name.lower().startswith(("readme", "licen", "citation"))
    return not hidden and not about and path.suffix.lower() not in _NOT_DATA


def data_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.is_file() and may_hold_data(path.name))


def is_workbook(data: bytes) -> bool:
    if not data.startswith(b"PK\x03\x04"):
        return data.startswith(b"\xd0\xcf\x11\xe0")
    with _archive(data) as archive:
        return any(name.lower() in ("[content_types].xml", "content.xml") for name in archive.namelist())


def unpacked_size(data: bytes) -> int:
    if not data.startswith(b"PK"):
        return len(data)
    with _archive(data) as archive:
        return sum(member.file_size for member in archive.infolist())


class Opener:
    """Opens sources one file at a time, and keeps count of all that has been unpacked."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.unpacked = 0

    def spend(self, size: int) -> None:
        self.unpacked += size
        self.limits.check_unpacked(self.unpacked)

    def open(self, source: Source) -> Iterator[Plain]:
        content = source.content
        if isinstance(content, bytes):
            self.limits.check_file(len(content))
            yield from self._unpack(Plain(source.name, content, False, source.folder), 0)
        elif content.is_dir():
            files = data_files(content)
            self.limits.check_tables(len(files))
            for file in files:
                yield from self._unpack(Plain(file.name, self._read(file), True, content.resolve().name), 0)
        else:
            folder = content.resolve().parent.name if content.name == source.name else ""
            yield from self._unpack(Plain(source.name, self._read(content), False, folder), 0)

    def _read(self, path: Path) -> bytes:
        try:
            self.limits.check_file(size := path.stat().st_size)
            with path.open("rb") as file:
                data = file.read(size or self.limits.file_bytes + 1)  # a pipe has no size
        except OSError as fault:
            raise DataError(f"{path} cannot be opened: {fault.strerror}.") from fault
        self.limits.check_file(len(data))
        return data

    def _unpack(self, file: Plain, depth: int) -> Iterator[Plain]:
        gzipped = file.data.startswith(b"\x1f\x8b")
        if not gzipped and (not file.data.startswith(b"PK\x03\x04") or is_workbook(file.data)):
            yield file
        elif depth >= _DEEPEST:
            raise DataError("Archives lie inside archives here. Unpack them first.")
        elif gzipped:
            data = self._inflate(gzip.GzipFile(fileobj=io.BytesIO(file.data)))
            yield from self._unpack(Plain(file.name.removesuffix(".gz"), data, file.packed), depth + 1)
        else:
            for member in self._members(file):
                yield from self._unpack(member, depth + 1)

    def _members(self, file: Plain) -> Iterator[Plain]:
        with _archive(file.data) as archive:
            members = [
                each for each in archive.infolist() if each.filename[-1:] != "/" and may_hold_data(each.filename)
            ]
            self.limits.check_tables(len(members))
            self.limits.check_unpacked(self.unpacked + sum(member.file_size for member in members))
            for member in members:
                path = PurePosixPath(member.filename.replace("\\", "/"))
                try:
                    stream = archive.open(member)
                except (RuntimeError, *_ARCHIVE_FAULTS) as fault:
                    raise DataError("The archive is damaged or locked with a password. Unpack it first.") from fault
                yield Plain(path.name, self._inflate(stream), True, path.parent.name or PurePosixPath(file.name).stem)

    def _inflate(self, stream: IO[bytes] | gzip.GzipFile) -> bytes:
        """Unpack block by block, so that a refusal comes before the memory is spent."""
        out, lines = io.BytesIO(), 0
        while True:
            try:
                block = stream.read(_BLOCK)
            except _ARCHIVE_FAULTS as fault:
                raise DataError("The archive is damaged. Pack it again.") from fault
            if not block:
                return out.getvalue()
            self.spend(len(block))
            ends = max(block.count(b"\n"), block.count(b"\r"))
            if not ends and len(block) == _BLOCK:
                raise DataError("A packed file has a line of millions of characters, so it is no table.")
            lines += ends
            self.limits.check_rows(lines - 1)
            out.write(block)


def _archive(data: bytes) -> zipfile.ZipFile:
    # Listing an archive builds an object for each entry.
    if data.count(b"PK\x01\x02") > 20_000:
        raise DataError("The archive holds more than 20,000 files.")
    try:
        return zipfile.ZipFile(io.BytesIO(data))
    except _ARCHIVE_FAULTS as fault:
        raise DataError("The file is damaged or incomplete. Save it again.") from fault
