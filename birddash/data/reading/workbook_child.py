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
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

LONGEST_GAP = 20_000
AMBIGUOUS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


class Refusal(Exception):
    pass


def cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        text = f"{cell:.15g}"
        return f"{text}0" if AMBIGUOUS.fullmatch(text) else text  # a typed 1.234 is never 1234
    return cell.isoformat()[:10] if isinstance(cell, datetime.date) else str(cell)


def sheet_csv(sheet: CalamineSheet, most_rows: int, most_columns: int, most_bytes: int) -> bytes:
    last_row, last_column = sheet.end or (0, 0)
    if last_column >= most_columns:
        raise Refusal(f"Sheet {sheet.name} reaches column {last_column + 1:,}; the limit is {most_columns:,} columns.")
    if last_row > most_rows:
        raise Refusal(f"Sheet {sheet.name} reaches row {last_row + 1:,}; the limit is {most_rows:,} rows.")
    out, gap, size = io.StringIO(), 0, 0
    writer = csv.writer(out, lineterminator="\n")
    for row in sheet.iter_rows() if sheet.end else ():
        gap = gap + 1 if row.count("") == len(row) else 0
        if gap > LONGEST_GAP:
            raise Refusal(
                f"Sheet {sheet.name} has a stray cell in row {last_row + 1:,}, far below its table. Delete it."
            )
        size += writer.writerow([cell if isinstance(cell, str) else cell_text(cell) for cell in row])
        if size > most_bytes:
            raise Refusal("Unpacked, the workbook is larger than the limit.")
    return out.getvalue().encode(errors="replace")


def send(header: dict[str, Any], body: bytes = b"") -> None:
    sys.stdout.buffer.write(json.dumps(header | {"size": len(body)}).encode() + b"\n")
    sys.stdout.buffer.write(body)


def main(memory: int, most_rows: int, most_columns: int, most_bytes: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):  # a lower limit holds already, or the system has none
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                body = sheet_csv(book.get_sheet_by_name(about.name), most_rows, most_columns, most_bytes)
                most_bytes -= len(body)
                send({"name": about.name, "hidden": about.visible != SheetVisibleEnum.Visible}, body)
    except Refusal as refusal:
        send({"refusal": str(refusal)})
    except PasswordError:
        send({"refusal": "The workbook is locked with a password. Save a copy without one."})
    except MemoryError:
        raise
    except BaseException as fault:  # a panic of the library is no Exception
        if "cell limit" in str(fault).lower():
            raise
        send({"refusal": "This is no workbook that can be opened. Save it again as xlsx or CSV."})


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
