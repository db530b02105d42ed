"""Computes every number of the report beside this file again, from the data, and compares. Needs birddash installed.

python repeat.py
"""

import csv
import io
import json
import math
import sys
from pathlib import Path

from birddash.data import Study, read
from birddash.report import make_report


def cells(table: str) -> list[str]:
    return [cell for row in csv.reader(io.StringIO(table)) for cell in row]


def agree(old: str, new: str) -> bool:
    try:
        return old == new or math.isclose(float(old), float(new), rel_tol=1e-6, abs_tol=1e-12)
    except ValueError:
        return False


def repeat(folder: Path) -> bool:
    recipe = json.loads((folder / "report.json").read_text("utf-8"))
    data = read(*(folder / path for path in recipe["data"].values()), expect=list(recipe["data"]))
    study = Study.of(recipe["name"], data.datasets.values(), recipe["description"], recipe["simulated"])
    report = make_report(study, recipe["settings"], list(recipe["answers"]))

    repeated = 0
    for finding in report.findings:
        old = cells((folder / "tables" / f"{finding.card.id}.csv").read_text("utf-8"))
        new = cells(finding.table.to_csv())
        same_numbers = len(old) == len(new) and all(map(agree, old, new))
        same = same_numbers and finding.shown.answer == recipe["answers"][finding.card.id]
        print("same     " if same else "DIFFERENT", finding.card.id)
        repeated += same
    print(
        f"{repeated} of {len(recipe['answers'])} results are as in the report, made by birddash {recipe['birddash']}."
    )
    return repeated == len(recipe["answers"])


if __name__ == "__main__":
    sys.exit(0 if repeat(Path(__file__).resolve().parent) else 1)
