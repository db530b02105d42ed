"""Files, folders, archives and workbooks, opened into the texts that they hold."""

import gzip
import io
import json
import lzma
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from birddash.data.errors import DataError
from birddash.data.kinds import KINDS
from birddash.data.reading.limits import MB, Limits

_NOT_DATA = frozenset(
    ".md .rst .pdf .doc .docx .odt .rtf .ppt .pptx .png .jpg .jpeg .gif .svg .tif .tiff .html .htm .js .css .json .xml "
    ".yml .yaml .toml .r .rmd .py .ipynb .rproj .rdata .rda .rds .nc .npz .db .sqlite .shp .shx .dbf .prj .bib .log "
    ".ini .exe".split()
)
# A member that is locked raises RuntimeError.
_ARCHIVE_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)
_BLOCK = 4_000_000
_DEEPEST = 2  # a zip of zips is how the Breeding Bird Survey is published
_WORKBOOK_CHILD = Path(__file__).with_name("workbook_child.py")


@dataclass(frozen=True)
class Source:
    """A file as the user gave it. `content` is its bytes, or where they lie."""

    name: str
    content: bytes | Path
    expect: str | None = None  # the kind wanted from it


@dataclass(frozen=True)
class Text:
    """A text file, or a workbook's sheet as CSV."""

    name: str
    title: str
    data: bytes
    packed: bool  # one of several in a folder, archive or workbook, which need not all be data
    is_sheet: bool = False
    hidden: bool = False


def data_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.is_file() and _may_hold_data(path.name))


def _may_hold_data(name: str) -> bool:
    path = PurePosixPath(name)
    hidden = any(part.startswith((".", "__MACOSX", "~$")) and part != ".." for part in path.parts)
    about = path.name.lower().startswith(("readme", "licen", "citation"))
    return not hidden and not about and path.suffix.lower() not in _NOT_DATA and not name.endswith("/")


@dataclass
class Opener:
    """Opens sources one file at a time, and keeps count of all that has been unpacked."""

    limits: Limits
    unpacked: int = 0

    def open(self, source: Source) -> Iterator[Text]:
        content = source.content
        if isinstance(content, bytes):
            self.limits.check_file(len(content))
            yield from self._unpack(source.name, "", content, False)
        elif content.is_dir():
            self.limits.check_tables(len(files := data_files(content)))
            for file in files:
                yield from self._unpack(file.name, content.resolve().name, self._read(file), True)
        else:
            folder = content.resolve().parent.name if content.name == source.name else ""
            yield from self._unpack(source.name, folder, self._read(content), False)

    def _read(self, path: Path) -> bytes:
        try:
            self.limits.check_file(size := path.stat().st_size)
            with path.open("rb") as file:
                data = file.read(size or self.limits.file_bytes + 1)  # a pipe has no size
        except OSError as fault:
            raise DataError(f"{path} cannot be opened: {fault.strerror}.") from fault
        self.limits.check_file(len(data))
        return data

    def _spend(self, size: int) -> None:
        self.unpacked += size
        self.limits.check_unpacked(self.unpacked)

    def _unpack(self, name: str, folder: str, data: bytes, packed: bool, depth: int = 0) -> Iterator[Text]:
        """The folder names the birds of a file that is called only counts.csv."""
        stem = PurePosixPath(name).stem
        text = Text(name, folder if stem.lower() in KINDS and folder else stem, data, packed)
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            yield from self._sheets(text, len(data))
        elif not data.startswith((b"\x1f\x8b", b"PK\x03\x04")):
            yield text
        else:
            try:
                yield from self._members(text, depth + 1)
            except DataError:
                raise
            except _ARCHIVE_FAULTS as fault:
                raise DataError("The file is damaged, incomplete or locked with a password. Save it again.") from fault

    def _members(self, file: Text, depth: int) -> Iterator[Text]:
        if file.data.count(b"PK\x01\x02") > 20_000:  # listing an archive builds an object for each entry
            raise DataError("The archive holds more than 20,000 files.")
        archive = zipfile.ZipFile(io.BytesIO(file.data)) if file.data.startswith(b"PK") else None
        if archive and {"[content_types].xml", "content.xml"} & set(map(str.lower, archive.namelist())):
            yield from self._sheets(file, sum(member.file_size for member in archive.infolist()))
        elif depth > _DEEPEST:
            raise DataError("Archives lie inside archives here. Unpack them first.")
        elif archive is None:
            data = self._inflate(gzip.GzipFile(fileobj=io.BytesIO(file.data)))
            yield from self._unpack(file.name.removesuffix(".gz"), "", data, file.packed, depth)
        else:
            members = [each for each in archive.infolist() if _may_hold_data(each.filename)]
            self.limits.check_tables(len(members))
            self.limits.check_unpacked(self.unpacked + sum(member.file_size for member in members))
            for member in members:
                path, data = PurePosixPath(member.filename.replace("\\", "/")), self._inflate(archive.open(member))
                yield from self._unpack(path.name, path.parent.name or file.title, data, True, depth)

    def _inflate(self, stream: IO[bytes] | gzip.GzipFile) -> bytes:
        """Unpack block by block, so that a refusal comes before the memory is spent."""
        out, lines = io.BytesIO(), 0
        while block := stream.read(_BLOCK):
            self._spend(len(block))
            lines += (ends := max(block.count(b"\n"), block.count(b"\r")))
            if not ends and len(block) == _BLOCK:
                raise DataError("A packed file has a line of millions of characters, so it is no table.")
            self.limits.check_rows(lines - 1)
            out.write(block)
        return out.getvalue()

    def _sheets(self, book: Text, unpacked: int) -> Iterator[Text]:
        self._spend(unpacked)
        bounds = (400 * MB + 6 * unpacked, self.limits.rows, self.limits.columns, self.limits.unpacked_bytes)
        command = [sys.executable, "-P", str(_WORKBOOK_CHILD), *map(str, bounds)]  # -P keeps this folder off its path
        try:
            child = subprocess.run(command, input=book.data, capture_output=True, timeout=180, check=True)
        except subprocess.SubprocessError as fault:
            raise DataError(
                "A sheet claims far more rows and columns than it fills, or the workbook is damaged. Look for a stray "
                "cell (Ctrl+End leads to it), or save the table as CSV."
            ) from fault
        sheets, output = [], io.BytesIO(child.stdout)
        for header in map(json.loads, output):
            if "refusal" in header:
                raise DataError(header["refusal"])
            sheets.append((header["name"], header["hidden"], output.read(header["size"])))
        for name, hidden, csv in sheets:
            title = name if sheets[1:] and name.lower() not in (*KINDS, "main", "data") else book.title
            place = f"{book.name}/{name}" if sheets[1:] else book.name
            yield Text(place, title, csv, book.packed or len(sheets) > 1, is_sheet=True, hidden=hidden)
