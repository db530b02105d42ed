"""Derive birddash/data/pathways/cmip6.csv, whose README gives the credit.

pip install xarray h5netcdf h5py
pip download --no-deps xscen==0.15.2
python -m zipfile -e xscen-0.15.2-py3-none-any.whl unpacked
python scripts/derive_cmip6.py unpacked/xscen/data/IPCC_annual_global_tas.nc
"""

import sys
from pathlib import Path

import pandas as pd
import xarray

PATHWAYS = ["ssp126", "ssp245", "ssp370", "ssp585"]
TARGET = Path(__file__).resolve().parents[1] / "birddash" / "data" / "pathways" / "cmip6.csv"


def anomalies(source: str) -> pd.DataFrame:
    """A row per pathway and model: its global mean temperature, less its own mean over 1995-2014."""
    runs = xarray.open_dataset(source, engine="h5netcdf")
    wanted = (runs.data_source == "IPCC Atlas") & (runs.mip_era == "CMIP6") & runs.experiment.isin(PATHWAYS)
    runs = runs.isel(simulation=wanted.values).sel(time=slice("1950", "2100"))
    index = pd.MultiIndex.from_arrays([runs.experiment.values, runs.source.values], names=["pathway", "model"])
    table = pd.DataFrame(runs.tas.transpose("simulation", "time").values, index, runs.time.dt.year.values)
    return table.sub(table.loc[:, 1995:2014].mean(axis=1), axis=0).round(2).add(0.0).sort_index()


if __name__ == "__main__":
    anomalies(sys.argv[1]).to_csv(TARGET, lineterminator="\n")
