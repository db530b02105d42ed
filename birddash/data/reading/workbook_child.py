"""Turns a workbook on standard input into CSV sheets on standard output. Run as a script, in a process of its own.

The workbook library lays out every cell up to the furthest one, and ends the process when it cannot.
"""

import contextlib
import csv
import datetime
import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from functools import reduce
from html import unescape
from itertools import chain, repeat
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

LONGEST_GAP = 20_000
AMBIGUOUS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
# A cell's column, row and attributes; f if it has a formula; that formula; its stored value.
CELL = re.compile(
    rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"([^<>/]*)>\s*'
    rb"(?:<(?:\w+:)?(f)\b[^<>]*>([^<]*)(?:</(?:\w+:)?f>)?)?\s*(?:<(?:\w+:)?v\b[^<>]*>([^<]*))?"
)
Unvalued = dict[int, dict[int, str]]  # row -> column -> text


class Refusal(Exception):
    pass


def cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        text = f"{cell:.15g}"
        return f"{text}0" if AMBIGUOUS.fullmatch(text) else text  # a typed 1.234 is never 1234
    return cell.isoformat()[:10] if isinstance(cell, datetime.date) else str(cell)


def unvalued_cells(workbook: bytes) -> dict[str, Unvalued]:
    """By sheet of an xlsx, the errors and the formulas without a stored value. The library gives both as blank."""
    if workbook[:2] != b"PK" or "xl/workbook.xml" not in (archive := zipfile.ZipFile(io.BytesIO(workbook))).namelist():
        return {}
    about, links = map(ElementTree.fromstring, map(archive.read, ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")))
    paths = {link.get("Id"): "xl/" + link.get("Target", "").removeprefix("/xl/") for link in links}
    recalculates = any(each.get("fullCalcOnLoad") in ("1", "true") for each in about)
    found = {}
    for sheet in about.iterfind(".//{*}sheet"):
        path = paths.get(next((value for key, value in sheet.items() if key.endswith("}id")), ""))
        if path in archive.namelist():
            found[sheet.get("name", "")] = unvalued_in(archive.read(path), recalculates)
    return found


def unvalued_in(xml: bytes, recalculates: bool) -> Unvalued:
    if not re.search(rb'[<:]f[ >/]|t="e"', xml):
        return {}
    cells = [cell.groups() for cell in CELL.finditer(xml) if cell[4] or b't="e"' in cell[3]]
    # Some programs store 0 for every formula, and leave it to the spreadsheet to compute them.
    placeholders = recalculates and all(value == b"0" for *_, has_formula, _, value in cells if has_formula)
    found: Unvalued = {}
    for letters, row, attributes, _, formula, value in cells:
        if b't="e"' in attributes and value:
            text = value.decode()
        elif placeholders or not (value or b't="str"' in attributes):
            text = f"{{={unescape(formula.decode()) if formula else '…'}}}"
        else:
            continue
        column = reduce(lambda number, letter: 26 * number + letter - 64, letters, 0)
        found.setdefault(int(row) - 1, {})[column - 1] = text
    return found


def rows_of(sheet: CalamineSheet, unvalued: Unvalued) -> Iterator[list[Any]]:
    rows: Iterator[list[Any]] = sheet.iter_rows() if sheet.end else iter(())
    if not unvalued:
        yield from rows
        return
    margin = [""] * (sheet.start or (0, 0))[1]
    for number, row in zip(range(max((sheet.end or (0, 0))[0], *unvalued) + 1), chain(rows, repeat([])), strict=False):
        cells = margin + row
        for column, text in unvalued.get(number, {}).items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text
        yield cells


def sheet_csv(sheet: CalamineSheet, unvalued: Unvalued, most_rows: int, most_columns: int, most_bytes: int) -> bytes:
    last_row, last_column = sheet.end or (0, 0)
    if last_column >= most_columns:
        raise Refusal(f"Sheet {sheet.name} reaches column {last_column + 1:,}; the limit is {most_columns:,} columns.")
    if last_row > most_rows:
        raise Refusal(f"Sheet {sheet.name} reaches row {last_row + 1:,}; the limit is {most_rows:,} rows.")
    out, gap, size = io.StringIO(), 0, 0
    writer = csv.writer(out, lineterminator="\n")
    for row in rows_of(sheet, unvalued):
        gap = gap + 1 if row.count("") == len(row) else 0
        if gap > LONGEST_GAP:
            raise Refusal(f"Sheet {sheet.name} has a stray cell far below its table, in row {last_row + 1:,}.")
        size += writer.writerow([cell if isinstance(cell, str) else cell_text(cell) for cell in row])
        if size > most_bytes:
            raise Refusal("Unpacked, the workbook is larger than the limit.")
    return out.getvalue().encode(errors="replace")


def send(header: dict[str, Any], body: bytes = b"") -> None:
    sys.stdout.buffer.write(json.dumps(header | {"size": len(body)}).encode() + b"\n")
    sys.stdout.buffer.write(body)


def send_sheets(workbook: bytes, most_rows: int, most_columns: int, most_bytes: int) -> None:
    book, unvalued, room = CalamineWorkbook.from_filelike(io.BytesIO(workbook)), unvalued_cells(workbook), most_bytes
    for about in (each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
        sheet = book.get_sheet_by_name(about.name)
        body = sheet_csv(sheet, unvalued.get(about.name, {}), most_rows, most_columns, room)
        if body.strip(b',\n"'):
            room -= len(body)
            send({"name": about.name, "hidden": about.visible != SheetVisibleEnum.Visible}, body)
    if room == most_bytes:
        raise Refusal("The workbook is empty.")


def main(memory: int, *limits: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):  # a lower limit holds already, or the system has none
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        send_sheets(sys.stdin.buffer.read(), *limits)
    except Refusal as refusal:
        send({"refusal": str(refusal)})
    except PasswordError:
        send({"refusal": "The workbook is locked with a password. Save a copy without one."})
    except BaseException as fault:  # a panic of the library is no Exception
        if isinstance(fault, MemoryError) or "cell limit" in str(fault).lower():
            raise
        send({"refusal": "This is no workbook that can be opened. Save it again as xlsx or CSV."})


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
