"""The buttons that make indices into populations of the study."""

import pandas as pd

from birddash.data import Dataset, Study


def with_populations(study: Study, indices: Dataset) -> list[Dataset]:
    """The study's counts with these added. One of the same name is replaced whole, since its base year may differ."""
    if "counts" not in study:
        return [indices]
    held = study["counts"]
    others = held.table[~held.table["population"].isin(indices.table["population"])]
    return [Dataset.of("counts", pd.concat([others, indices.table]), held.source)]
