"""The weather service as this host has set it up, and the job that fetches from it."""

from collections.abc import Sequence

from birddash.analysis.results import Progress
from birddash.data import DataError, Dataset
from birddash.data.weather.place import Place
from birddash.data.weather.series import modelled_weather, observed_weather, part_of
from birddash.data.weather.service import OpenMeteo
from birddash.service.config import Config, load_config

SWITCHED_OFF = (
    "Fetching weather is switched off on this installation (BIRDDASH_WEATHER). Upload a climate file instead."
)


def weather_service(config: Config) -> OpenMeteo:
    if not config.weather:
        raise DataError(SWITCHED_OFF)
    return OpenMeteo(config.folder("weather"), config.weather_url, config.weather_key, config.weather_limits)


def fetch_weather(progress: Progress, latitude: float, longitude: float, modelled: Sequence[str]) -> list[Dataset]:
    """The observed months, and the climate models' for the `modelled` variables."""
    service, place = weather_service(load_config()), Place(latitude, longitude)
    share = 1 / (1 + 4 * len(modelled))
    observed = observed_weather(service, place, part_of(progress, 0, share))
    if not modelled:
        return [observed]
    try:
        return [observed, modelled_weather(service, place, modelled, part_of(progress, share, 1))]
    except DataError as problem:
        raise DataError(
            f"{problem} The observed weather did arrive, and is kept: fetch again without the climate models to add it."
        ) from None
