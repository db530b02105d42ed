"""Global warming in the CMIP6 models under four pathways. README.md, beside the table, gives its credit."""

from functools import cache
from importlib.resources import files

import pandas as pd

from birddash.data.climate import Ensemble

CREDIT = (
    "Iturbide et al. (2022). Implementation of FAIR principles in the IPCC: the WGI AR6 Atlas repository. "
    "Scientific Data 9: 629. CMIP6 global temperatures, CC BY 4.0."
)


@cache
def global_warming() -> Ensemble:
    """Each model's global annual mean temperature, in °C above its own 1995–2014."""
    with (files(__name__) / "cmip6.csv").open(encoding="utf-8") as text:
        table = pd.read_csv(text, index_col=["pathway", "model"])
    runs = {str(pathway): rows.to_numpy() for pathway, rows in table.groupby("pathway")}
    return Ensemble(table.columns.astype(int).to_numpy(), runs)
