"""The Wetland Bird Survey's tables of peak counts, with the month of the peak and a five-year average beside them."""

from birddash.data.reading.profile import Profile

_SIGNATURE = ("site|species", "mon(th)?", "5y(ea)?r(avg|average|mean)")
PROFILES = (
    Profile("WeBS peak counts", "survey", _SIGNATURE, {"site": "site", "species": "species", "mon(th)?": "aside"}),
)
