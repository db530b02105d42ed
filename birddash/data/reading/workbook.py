"""The sheets of an xlsx, xls or ods workbook, each as CSV."""

import io
import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from birddash.data.errors import DataError
from birddash.data.reading.limits import MB, Limits

_CHILD = Path(__file__).with_name("workbook_child.py")
_SECONDS = 180


@dataclass(frozen=True)
class Sheet:
    name: str
    hidden: bool
    csv: bytes


def sheets_of(data: bytes, unpacked: int, limits: Limits) -> list[Sheet]:
    memory = 400 * MB + 6 * unpacked
    bounds = map(str, (memory, limits.rows, limits.columns, limits.unpacked_bytes))
    try:
        # -P keeps this folder's modules from shadowing the standard library's.
        child = subprocess.run(
            [sys.executable, "-P", str(_CHILD), *bounds], input=data, capture_output=True, timeout=_SECONDS
        )
    except subprocess.TimeoutExpired as fault:
        raise DataError("The workbook takes too long to open. Save its sheets as CSV.") from fault
    if child.returncode:
        raise DataError(
            "A sheet claims far more rows and columns than it fills, or the workbook is damaged. Look for a stray "
            "cell (Ctrl+End leads to it), or save the table as CSV."
        )
    sheets, output = [], io.BytesIO(child.stdout)
    while line := output.readline():
        header = json.loads(line)
        if "refusal" in header:
            raise DataError(header["refusal"])
        sheets.append(Sheet(header["name"], header["hidden"], output.read(header["size"])))
    return sheets
