"""Where one species' plots lie, with each one's risk."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.rarity.survey import Rarity
from birddash.data.arrays import Floats
from birddash.data.errors import DataError
from birddash.data.survey import Positions, SiteCounts


@dataclass(frozen=True)
class RiskMap:
    species: str
    horizon: int
    geographic: bool
    sites: tuple[str, ...]
    east: Floats
    north: Floats
    risk: Floats  # NaN at a site with no forecast
    unplaced: int  # plots that have a forecast and no position


def risk_map(rarity: Rarity, counts: SiteCounts, positions: Positions) -> RiskMap:
    plots = rarity.plots[counts.species]
    if not (placed := sum(site in positions.by_site for site in plots)):
        raise DataError(
            f"None of the plots of {counts.species} is in the site table. "
            "Site names must be the same in both tables: 007 is not 7."
        )
    sites = tuple(site for site in counts.sites if site in positions.by_site)
    east, north = positions.coordinates(sites).T
    if positions.geographic and np.ptp(east % 360) < np.ptp(east) - 1:  # the survey straddles the date line
        east = east % 360
    risk = np.array([plots[site].extinction_risk if site in plots else np.nan for site in sites])
    horizon = rarity.model.horizon
    return RiskMap(counts.species, horizon, positions.geographic, sites, east, north, risk, len(plots) - placed)
