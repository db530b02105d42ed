"""Why a population changed: an integrated model of counts and ordinary nest and ringing records."""

from birddash.analysis.drivers.fit import fit_drivers
from birddash.analysis.drivers.records import records_every_rate
from birddash.analysis.drivers.result import Drivers

__all__ = ["Drivers", "fit_drivers", "records_every_rate"]
