"""R's data files. Only files whose hash has been checked come here."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd


def r_object(path: Path, name: str = "") -> Any:
    """The named object in an .rda file, or its only one. A `zoo` series becomes its values and its days since 1970."""
    import rdata

    def zoo(values: Any, attributes: Any) -> tuple[Any, Any]:
        return values, attributes["index"]

    constructors = {**rdata.conversion.DEFAULT_CLASS_MAP, "zoo": zoo, "station": zoo, "Date": lambda days, _: days}
    objects = rdata.read_rda(path, constructor_dict=constructors, default_encoding="utf-8")
    (found,) = [objects[name]] if name else objects.values()
    return found


def monthly_series(path: Path, name: str) -> pd.DataFrame:
    values, days = r_object(path)
    dates = pd.to_datetime(np.asarray(days), unit="D")
    return pd.DataFrame({"year": dates.year, "month": dates.month, name: np.asarray(values).round(3)}).dropna()
