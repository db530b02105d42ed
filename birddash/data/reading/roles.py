"""The roles that a column can have, and which of them each kind of table uses."""

from birddash.data.kinds import KINDS, RATE_NAMES

COLUMN = "column:"  # before a heading, the id of the decision on its role
LARGEST_BROOD = 20
FEW_BLANKS = 0.05  # as a share of the cells: too few to matter, whatever they mean
SIZES = ("", "name", "value", "count", "index", "females", "total")  # the meanings of what may be numbers of birds
LABELS = ("species", "common_name", "site", "place", "population")
ERRORS = ("se", "cv", "margin", "lower", "upper")
TIMES = ("year", "date", "month", "day", "doy")
TRAITS = ("migration", *(column.name for column in KINDS["life_history"].columns if column.type == "number"))
RATE_COLUMNS = tuple(f"{rate}_{part}" for rate in RATE_NAMES for part in ("intercept", "slope", "sd"))
_VARIATION = {"fledglings": "cv", "juvenile_survival": "sd", "adult_survival": "sd"}
NATURAL_COLUMNS = tuple(f"{rate}_{part}" for rate, spread in _VARIATION.items() for part in ("low", "k", spread))

_TIDY = {kind: tuple(column.name for column in each.columns) for kind, each in KINDS.items()}
_COUNTED = (*TIMES, "visit", "count", "series", "yearly", "monthly", "presence", "species", "common_name", "site")
_NESTS = ("year", "date", "females", "adults", "mother", "fledglings", "ringed", "recruited", "count")
_RINGED = ("individual", "year", "date", "age", "hatched", "fate", "found", "dead_by", "history", "frequency", "yearly")
ROLES_OF = _TIDY | {
    "counts": (*_COUNTED, "unit", "group", "population", *ERRORS, "measure", "latitude", "longitude"),
    "survey": (*_COUNTED, "unit", "group", *ERRORS, *_TIDY["sites"][1:]),
    "sites": (*_TIDY["sites"], "group"),
    "life_history": (*_TIDY["life_history"], "measure"),
    "rates": (*_TIDY["rates"], *(name for name in NATURAL_COLUMNS if name not in _TIDY["rates"])),
    "captures": _RINGED,
    "recoveries": _RINGED,
    "m_array": ("age", "year", "yearly", "released", "never_seen"),
    "breeding": _NESTS,
    "recruits": _NESTS,
    "recruitment": ("year", "date", "age", "mother", "mothers", "recruited", "fledglings"),
    "climate": (*TIMES, "measure", "monthly", "yearly", "variable", "site"),
    "ensemble": ("scenario", "member", "variable", "year", "month", "date", "measure", "yearly"),
}
_LABELS = {
    "ignore": "Not kept",
    "doy": "Day of the year",
    "series": "Counts of what the heading names",
    "yearly": "Values of the heading's year",
    "monthly": "Values of the heading's month",
    "se": "Standard error",
    "cv": "Error as a share of the count (CV)",
    "margin": "Error after ±",
    "lower": "Lower limit",
    "upper": "Upper limit",
    "unit": "Unit or stage",
    "x": "x (east)",
    "y": "y (north)",
    "weight": "Weight of the site",
    "group": "Group of sites (region, habitat)",
    "measure": "Measurement",
    "variable": "Name of the variable",
    "member": "Ensemble member",
    "history": "Capture history",
    "frequency": "Birds with this history",
    "hatched": "Year of hatching",
    "fate": "Alive or dead",
    "found": "Date found dead",
    "presence": "Present or absent",
    "dead_by": "Dead by the season of",
    "females": "Breeding females",
    "mother": "Mother's ring",
    "mothers": "Number of mothers",
    "ringed": "Young ringed",
    "rate": "Name of the rate",
    "sd": "Sd between years",
}


def label_of(role: str) -> str:
    return _LABELS.get(role) or role.replace("_", " ").capitalize()
