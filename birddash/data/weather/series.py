"""The service's daily values as a study's monthly climate and ensemble."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pandas as pd

from birddash.data.climate import DAYS_LACKING, HIGH_EMISSIONS, is_amount
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.weather.allowance import MINUTE
from birddash.data.weather.place import Place
from birddash.data.weather.service import OpenMeteo, RefusedError, Request

VARIABLES = {
    "temperature": "temperature_2m_mean",
    "precipitation": "precipitation_sum",
    "snowfall": "snowfall_sum",
    "wind": "wind_speed_10m_max",
}
MODELS = (
    "CMCC_CM2_VHR4",
    "FGOALS_f3_H",
    "HiRAM_SIT_HR",
    "MRI_AGCM3_2_S",
    "EC_Earth3P_HR",
    "MPI_ESM1_2_XR",
    "NICAM16_8S",
)
MOST_MODELLED = 2  # variables: a third would pass the calls allowed in an hour
# The words of the credit that Open-Meteo's terms want linked, wherever its data are shown.
CREDIT_LINKS = {
    "Weather data by Open-Meteo.com": "https://open-meteo.com/",
    "CC BY 4.0": "https://creativecommons.org/licenses/by/4.0/",
}
CREDIT = ", ".join(CREDIT_LINKS)
UNITS = "temperature in °C, precipitation in mm, snowfall in cm, and wind as the mean daily maximum in km/h"
OBSERVED_SOURCE = f"{CREDIT}, from the ERA5 reanalysis (Copernicus Climate Change Service), made monthly: {UNITS}."
MODELLED_SOURCE = f"{CREDIT}, from CMIP6 HighResMIP under one high-emission pathway, made monthly."
_DELAY = timedelta(days=10)  # ERA5 runs some days behind

Progress = Callable[[str, float], None]


def observed_weather(service: OpenMeteo, place: Place, progress: Progress) -> Dataset:
    """All four variables for each month from 1940 to the last whole one."""
    today = datetime.fromtimestamp(service.clock(), UTC).date()
    last = (today - _DELAY).replace(day=1) - timedelta(days=1)
    request = Request("archive", place, date(1940, 1, 1), last, tuple(VARIABLES.values()), ("era5",))
    days = _days(service, request, "Fetching the weather since 1940", progress)
    months = pd.DataFrame({name: monthly(days, name, "era5", alone=True) for name in VARIABLES})
    lacking, months = _empty(months), months.dropna(how="all").dropna(how="all", axis=1)
    note = f" The service had no {' or '.join(lacking)} here." if lacking else ""
    return Dataset.of("climate", months.reset_index(), OBSERVED_SOURCE + note)


def modelled_weather(service: OpenMeteo, place: Place, variables: Sequence[str], progress: Progress) -> Dataset:
    """Each climate model's months from 1950 to 2050. The source names any model that lacked a variable."""
    variables = checked_variables(variables)
    tables, notes = [], []
    for done, name in enumerate(variables):
        request = Request("climate", place, date(1950, 1, 1), date(2050, 12, 31), (VARIABLES[name],), MODELS)
        stage = f"Fetching the climate models' {name} to 2050"
        days = _days(service, request, stage, part_of(progress, done / len(variables), (done + 1) / len(variables)))
        months = pd.DataFrame({model: monthly(days, name, model, alone=False) for model in MODELS})
        if lacking := _empty(months):
            notes.append(f"Left out, having no {name} here: {', '.join(lacking)}.")
        rows = months.reset_index().melt(["year", "month"], var_name="member").dropna()
        tables.append(rows.assign(scenario=HIGH_EMISSIONS, variable=name))
    return Dataset.of("ensemble", pd.concat(tables), " ".join([MODELLED_SOURCE, *notes]))


def checked_variables(variables: Sequence[str]) -> list[str]:
    names = list(dict.fromkeys(variables))
    if not set(names) <= set(VARIABLES) or not 0 < len(names) <= MOST_MODELLED:
        raise DataError(f"The climate models can be asked for one or two of: {', '.join(VARIABLES)}.")
    return names


def part_of(progress: Progress, start: float, end: float) -> Progress:
    return lambda stage, done: progress(stage, start + done * (end - start))


def _days(service: OpenMeteo, request: Request, stage: str, progress: Progress) -> pd.DataFrame:
    """The reply, asked for again within the dates, or without the model, that a refusal names."""

    def waiting(seconds: float) -> None:
        done = 0.8 * max(1 - seconds / (MINUTE + 1), 0)
        progress(stage if seconds <= 1 else f"Waiting {seconds:.0f} s, to stay within Open-Meteo's limits", done)

    progress(stage, 0)
    while True:
        try:
            return service.days(request, waiting)
        except RefusedError as refusal:
            narrower = _narrowed(request, refusal.reason)
            if refusal.status != 400 or narrower == request:
                raise
            request = narrower


def _narrowed(request: Request, reason: str) -> Request:
    models = tuple(model for model in request.models if model.casefold() not in reason.casefold())
    if 1 < len(models) < len(request.models):
        return replace(request, models=models)
    dates = pd.to_datetime(re.findall(r"\d{4}-\d\d-\d\d", reason)[-2:], format="%Y-%m-%d", errors="coerce").dropna()
    if len(dates) < 2:
        return request
    first, last = max(request.first, dates[0].date()), min(request.last, dates[1].date())
    return replace(request, first=first, last=last) if first < last else request


def monthly(days: pd.DataFrame, name: str, model: str, alone: bool) -> pd.Series:
    """By year and month. Rain and snow are summed, as if a day or two that are missing had been like the rest."""
    key = VARIABLES[name] if alone and VARIABLES[name] in days else f"{VARIABLES[name]}_{model}"
    dates = pd.DatetimeIndex(days.index)
    table = pd.DataFrame({"value": days.get(key), "length": dates.days_in_month}, index=dates, dtype=float)
    months = table.groupby([dates.year.rename("year"), dates.month.rename("month")])
    length, mean = months["length"].first(), months["value"].mean()
    return (mean * length if is_amount(name) else mean).where(months["value"].count() >= length - DAYS_LACKING).round(2)


def _empty(table: pd.DataFrame) -> list[str]:
    return [str(name) for name in table if table[name].isna().all()]
