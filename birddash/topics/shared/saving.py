"""What the buttons do that make an index or a total into a population of the study."""

import pandas as pd

from birddash.data import Dataset, Study


def with_populations(study: Study, added: Dataset) -> list[Dataset]:
    """The study's counts with these added. One of the same name is replaced whole."""
    if "counts" not in study:
        return [added]
    held = study["counts"]
    others = held.table[~held.table["population"].isin(added.table["population"])]
    return [Dataset.of("counts", pd.concat([others, added.table]), held.source)]
