"""Reading a large survey beside pandas, and refusing what is past the limits. Each runs in a process capped at 1 GB."""

import json
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import print_table
from birddash.data import DataError, read

CAP = 1_000_000_000


def write_survey(path: Path, rows: int, padded: bool = False) -> Path:
    """50 years of 40 species. `padded` adds a column that is not kept, to make about 50 bytes a row."""
    at = np.arange(rows)
    table = pd.DataFrame({"species": at // 50 % 40, "site": at // 2000, "year": 1970 + at % 50})
    table["species"] = pd.Categorical.from_codes(table["species"], [f"Genus species{each}" for each in range(40)])
    table["count"] = np.random.default_rng(1).poisson(6, rows)
    (table.assign(comment="calm, dry and clear") if padded else table).to_csv(path, index=False)
    return path


def _measure(reader: str, path: str) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    start, outcome = sum(os.times()[:4]), "read"
    try:
        read(path) if reader == "birddash" else pd.read_csv(path)
    except DataError as refusal:
        outcome = str(refusal)
    seconds = sum(os.times()[:4]) - start
    # Unlike getrusage, this does not inherit the peak of the process that made the files.
    own = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    print(json.dumps([seconds, int(own.split()[1]) / 1000, outcome]))


def _capped(reader: str, path: Path) -> tuple[float, float, str]:
    command = [sys.executable, "-m", "benchmarks.reading", reader, str(path)]
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each thread reserves address space
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE, env=one_thread).stdout)


def _median_run(reader: str, path: Path) -> tuple[float, float, str]:
    return sorted(_capped(reader, path) for _ in range(5))[2]


def main(folder: Path) -> None:
    from tests.files.oversized import OVERSIZED

    results = []
    for rows in (100_000, 1_000_000):
        path = write_survey(folder / "survey.csv", rows, padded=True)
        ours, memory, outcome = _median_run("birddash", path)
        theirs, their_memory, _ = _median_run("pandas", path)
        assert outcome == "read", outcome
        size = f"{path.stat().st_size / 1e6:.0f}"
        results.append([f"{rows:,}", size, f"{ours:.2f}", f"{memory:.0f}", f"{theirs:.2f}", f"{their_memory:.0f}"])
    print_table(["rows", "file, MB", "CPU s", "peak MB", "`read_csv` alone, CPU s", "its peak MB"], results)
    results = []
    for case, (make, named) in OVERSIZED.items():
        (folder / "file").write_bytes(make())
        seconds, memory, outcome = _capped("birddash", folder / "file")
        assert named in outcome, outcome
        results.append([case, f"{seconds:.2f}", f"{memory:.0f}"])
    print_table(["refused", "CPU s", "peak MB"], results)


if __name__ == "__main__":
    if sys.argv[1:]:
        _measure(*sys.argv[1:])
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(Path(scratch))
