"""Computes every number of the report beside this file again, from the data, and compares. Needs birddash installed.

python repeat.py
"""

import csv
import io
import json
import math
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path

from birddash.data import Study, read
from birddash.report import make_report


def numbers(table: str) -> list[float]:
    """Those in the cells below the headings."""
    found = []
    for row in list(csv.reader(io.StringIO(table)))[1:]:
        for cell in row:
            with suppress(ValueError):  # text
                found.append(float(cell))
    return found


def agree(old: list[float], new: list[float]) -> bool:
    return len(old) == len(new) and all(map(partial(math.isclose, rel_tol=1e-6, abs_tol=1e-12), old, new))


def repeat(folder: Path) -> bool:
    """Whether every number is as in the report. A sentence that is only worded otherwise does not count against it."""
    recipe = json.loads((folder / "report.json").read_text("utf-8"))
    data = read(*(folder / path for path in recipe["data"].values()), expect=list(recipe["data"]))
    study = Study.of(recipe["name"], data.datasets.values(), recipe["description"], recipe["simulated"])
    report = make_report(study, recipe["settings"], list(recipe["answers"]))

    findings, repeated = {finding.card.id: finding for finding in report.findings}, 0
    for card, answer in recipe["answers"].items():
        stored = numbers((folder / "tables" / f"{card}.csv").read_text("utf-8"))
        if card not in findings or not agree(stored, numbers(findings[card].table.to_csv())):
            print("DIFFERENT", card)
            continue
        repeated += 1
        print("same     " if findings[card].shown.answer == answer else "reworded ", card)
    for card in recipe["needs_positions"]:
        print("not tried", card, "(it needs the sites' positions, which this bundle leaves out)")
    print(f"{repeated} of {len(recipe['answers'])} results have the numbers of birddash {recipe['birddash']}.")
    return repeated == len(recipe["answers"])


if __name__ == "__main__":
    sys.exit(0 if repeat(Path(__file__).resolve().parent) else 1)
