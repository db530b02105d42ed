"""The weather services. Whatever they give in numbers, beside the time and the station, is a variable."""

import re
from functools import partial

from birddash.data.reading.profile import Profile

_service = partial(Profile, kind="climate", others="weather")
_POSITION = "lat(itude)?y?|lon(gitude)?x?|elevation"
_NOAA = r"prcp|snow|snwd|t(max|min|avg|obs)|temp|wes[df]|awnd|em(nt|xt|xp|sn|sd)|d[ptx]\d\w|[ch][lt]dd"
PROFILES = (
    _service("KNMI data", signature=("stn", "yyyy(mmdd)?"), columns={"stn": "site", "hh": "aside"}),
    _service("DWD data", signature=("stationsid", "messdatum.*"), columns={"stationsid": "site", "qn.*": "aside"}),
    _service("ECA&D data", signature=("souid", "date"), columns={"staid": "site", "souid|q..?": "aside"}),
    _service("Met Éireann data", signature=("date", "ind", "m(ax|in)tp|temp"), columns={"ind|i[a-z]{1,4}": "aside"}),
    _service("Met Office data", signature=("yyyy", "mm", "tmax.*", "af.*")),
    _service("Daymet data", signature=("year", "yday", "(prcp|swe|srad|dayl|tmax|tmin).+")),
    _service(
        "NASA POWER data",
        signature=("year", r"(t|rh|qv|ws)\d+m.*|prectot.*|(all|clr)sky.*|gwet.*"),
        columns={f"{_POSITION}|hr": "aside"},
        missing="-999",
    ),
    _service(
        "Environment Canada data",
        signature=("climateid", "datetime.*"),
        columns={"stationname": "site", f"{_POSITION}|climateid|dataquality|.*flag": "aside"},
    ),
    _service(
        "NOAA data",
        signature=("station", "date", _NOAA, "name|stationname|latitude|snwd|tobs|em..|d[ptx]..|.*attributes"),
        columns={"station": "site", f"{_POSITION}|.*attributes": "aside"},
    ),
    Profile(
        "NOAA's daily records",
        "climate",
        columns={"column 1": "site", "column 2": "date", "column 3": "variable", "column 4": "weather"},
        recognises=lambda _, opening: re.match(r"[A-Z]{2}\w{9},\d{8},[A-Z\d]{4},", opening),
    ),
)
