"""Two small requests, for the first and the last years, that show whether the service answers as expected."""

from datetime import date

from birddash.data.errors import DataError
from birddash.data.weather.place import Place
from birddash.data.weather.series import MODELS, VARIABLES, monthly
from birddash.data.weather.service import OpenMeteo, Request

OSLO = Place(59.91, 10.75)
_OSLO_MEAN = (0, 15)  # °C, of any year, with room for a climate model's bias


def try_observed(service: OpenMeteo) -> str:
    request = Request("archive", OSLO, date(1940, 1, 1), date(1940, 12, 31), tuple(VARIABLES.values()), ("era5",))
    days = service.days(request, lambda _: None)
    months = {name: monthly(days, name, "era5", alone=True) for name in VARIABLES}
    if lacking := [name for name, values in months.items() if values.count() < 11]:
        raise DataError(f"The reply lacks {', '.join(lacking)}.")
    return f"all variables, and {_plausible(months['temperature'].mean())} in 1940"


def try_models(service: OpenMeteo) -> str:
    request = Request("climate", OSLO, date(2049, 1, 1), date(2050, 12, 31), (VARIABLES["temperature"],), MODELS)
    days = service.days(request, lambda _: None)
    months = [monthly(days, "temperature", model, alone=False) for model in MODELS]
    means = [values.mean() for values in months if values.count() >= 12]
    if not means:
        raise DataError("The reply holds none of the models.")
    return f"{len(means)} of {len(MODELS)} models, and {_plausible(sum(means) / len(means))} in 2049–2050"


def _plausible(temperature: float) -> str:
    if not _OSLO_MEAN[0] < temperature < _OSLO_MEAN[1]:
        raise DataError(f"A mean temperature of {temperature:.1f} is not Oslo's in °C.")
    return f"a mean of {temperature:.1f} °C"
