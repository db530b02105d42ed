"""Files in, validated data sets out."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.export import unguarded
from birddash.data.kinds import KINDS
from birddash.data.study import Study

_ORDER = ("rates", "annual_rates", "survey", "ensemble", "recruitment", "m_array", "captures", "breeding")


def read(*paths: str | Path, answers: Mapping[str, str] | None = None, expect: Sequence[str | None] = ()) -> Study:
    """Read files and folders as one study."""
    datasets = []
    for path in map(Path, paths):
        if path.is_dir():
            found = [_tidy(file) for file in sorted(path.iterdir()) if file.suffix in (".csv", ".nwk")]
            datasets += [dataset for dataset in found if dataset]
        elif dataset := _tidy(path):
            datasets.append(dataset)
        else:
            raise DataError(f"{path.name}: the columns are not those of any kind of data set.")
    return Study.of(Path(paths[0]).stem, datasets)


def _tidy(path: Path) -> Dataset | None:
    if path.suffix == ".nwk":
        return Dataset.of("tree", {"newick": [path.read_text("utf-8")]}, path.name)
    table = pd.read_csv(path, dtype=str, keep_default_na=False).map(unguarded)
    if "count" in table and "site" not in table and "population" not in table:
        table["population"] = path.resolve().parent.name if path.stem == "counts" else path.stem
    for kind in (*_ORDER, "recruits", "numbers", "counts", "sites", "life_history", "climate"):
        if kind == "life_history" and "adult_survival" not in table:
            continue
        if all(column.name in table for column in KINDS[kind].columns if column.required):
            text = [column.name for column in KINDS[kind].columns if column.type == "text"]
            numbers = [name for name in table if name not in text]
            table[numbers] = table[numbers].replace("NA", "")
            return Dataset.of(kind, table, path.name)
    return None
