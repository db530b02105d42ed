"""The position that is sent to the weather service, which is never finer than a quarter of a degree."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from birddash.data.degrees import decimal_degrees
from birddash.data.errors import DataError
from birddash.data.study import Study
from birddash.data.survey import EARTH_RADIUS_KM

GRID = 0.25  # degrees: that of ERA5, and up to 28 km


@dataclass(frozen=True)
class Place:
    """It rounds what it is given, so no finer position can be kept or sent."""

    latitude: float
    longitude: float

    def __post_init__(self) -> None:
        for name, limit in (("latitude", 90), ("longitude", 180)):
            degrees = getattr(self, name)
            if not abs(degrees) <= limit:
                raise DataError(
                    f"The {name} must be in degrees, from −{limit} to {limit}. South and west are negative."
                )
            object.__setattr__(self, name, math.floor(degrees / GRID + 0.5) * GRID)

    def __str__(self) -> str:
        north, east = "NS"[self.latitude < 0], "EW"[self.longitude < 0]
        return f"{abs(self.latitude):g}° {north}, {abs(self.longitude):g}° {east}"


def degrees_of(text: str, name: str) -> float:
    """A typed latitude or longitude: -7.08, 7,08 W or 7° 4′ 45″ W."""
    sides = "NS" if name == "latitude" else "EW"
    if (degrees := decimal_degrees(text, sides)) is None:
        raise DataError(f"Write the {name} in degrees, such as 58.1, −7.2 or 7° 12′ {sides[1]}, with under 60 minutes.")
    return degrees


@dataclass(frozen=True)
class Sites:
    """The middle of a study's sites."""

    place: Place
    sites: int
    farthest_km: float

    @classmethod
    def of(cls, study: Study) -> Self | None:
        """None where the study has no site with a latitude and a longitude."""
        if "sites" not in study or not {"latitude", "longitude"} <= set(study["sites"].table):
            return None
        latitude, longitude = np.radians(study["sites"].table[["latitude", "longitude"]].dropna().to_numpy()).T
        if not latitude.size:
            return None
        # Averaged as directions, so that sites on both sides of 180° do not put the middle in Greenwich.
        points = np.array(
            [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
        )
        x, y, z = middle = points.mean(axis=1)
        cosines = middle @ points / max(float(np.linalg.norm(middle)), 1e-12)
        place = Place(math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(y, x)))
        return cls(place, latitude.size, EARTH_RADIUS_KM * float(np.arccos(cosines.clip(-1, 1)).max()))
