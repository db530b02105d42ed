"""The roles that a column can have, and which of them each kind of table uses."""

from birddash.data.kinds import CORRELATION_NAMES, KINDS, RATE_NAMES

COLUMN = "column:"  # before a heading, the id of the decision on its role
LARGEST_BROOD = 20
TRAITS = ("migration", *(column.name for column in KINDS["life_history"].columns if column.type == "number"))
RATE_COLUMNS = tuple(f"{rate}_{part}" for rate in RATE_NAMES for part in ("intercept", "slope", "sd"))
NATURAL_COLUMNS = tuple(
    f"{rate}_{part}"
    for rate, spread in (("fledglings", "cv"), ("juvenile_survival", "sd"), ("adult_survival", "sd"))
    for part in ("low", "k", spread)
)

ROLES = {
    "ignore": "Not kept",
    "year": "Year",
    "date": "Date",
    "month": "Month",
    "day": "Day",
    "doy": "Day of the year",
    "visit": "Visit",
    "count": "Count",
    "series": "Counts of what the heading names",
    "yearly": "Values of the heading's year",
    "monthly": "Values of the heading's month",
    "se": "Standard error",
    "cv": "Error as a share of the count (CV)",
    "margin": "Error after ±",
    "lower": "Lower limit",
    "upper": "Upper limit",
    "unit": "Unit or stage",
    "population": "Population",
    "species": "Species",
    "site": "Site",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "x": "x (east)",
    "y": "y (north)",
    "weight": "Weight of the site",
    "group": "Group of sites (region, habitat)",
    "measure": "Measurement",
    "variable": "Name of the variable",
    "scenario": "Scenario",
    "member": "Ensemble member",
    "individual": "Individual",
    "history": "Capture history",
    "frequency": "Birds with this history",
    "age": "Age",
    "fate": "Alive or dead",
    "found": "Date found dead",
    "presence": "Present or absent",
    "newick": "Tree",
    "dead_by": "Dead by the season of",
    "released": "Birds released",
    "never_seen": "Never seen again",
    "females": "Breeding females",
    "adults": "Adults",
    "fledglings": "Fledglings",
    "mother": "Mother's ring",
    "mothers": "Number of mothers",
    "ringed": "Young ringed",
    "recruited": "Recruits",
    "body_mass_g": "Body mass",
    "rate": "Name of the rate",
    "mean": "Mean",
    "sd": "Sd between years",
    "source": "Source",
    **{
        name: name.replace("_", " ").capitalize()
        for name in (
            *(column.name for column in KINDS["life_history"].columns if column.name != "body_mass_g"),
            *("survival", "recruitment", "total", "local", "immigrants", "assumed"),
            *RATE_COLUMNS,
            *NATURAL_COLUMNS,
            *CORRELATION_NAMES,
        )
    },
}

_WHEN = ("year", "date", "month", "day", "doy")
_WHERE = ("latitude", "longitude", "x", "y")
_COUNTED = (
    *(*_WHEN, "visit", "count", "series", "yearly", "monthly", "presence", "species", "common_name", "site", "unit"),
    "group",
)
_NESTS = ("year", "date", "females", "adults", "mother", "fledglings", "ringed", "recruited", "count")
_RINGED = ("individual", "year", "date", "age", "fate", "found", "dead_by", "history", "frequency", "yearly")
ROLES_OF = {
    "counts": (*_COUNTED, "population", "se", "cv", "margin", "lower", "upper", "measure", "latitude", "longitude"),
    "survey": (*_COUNTED, *_WHERE, "weight"),
    "sites": ("site", *_WHERE, "weight", "group"),
    "life_history": (*(column.name for column in KINDS["life_history"].columns), "measure"),
    "rates": ("population", "age_at_maturity", *NATURAL_COLUMNS, *RATE_COLUMNS, *CORRELATION_NAMES, "assumed"),
    "age_table": ("population", "rate", "mean", "sd", "source"),
    "captures": _RINGED,
    "recoveries": _RINGED,
    "m_array": ("age", "year", "yearly", "released", "never_seen"),
    "breeding": _NESTS,
    "recruits": _NESTS,
    "recruitment": ("year", "date", "age", "mother", "mothers", "recruited", "fledglings"),
    "climate": (*_WHEN, "measure", "monthly", "yearly", "variable", "site"),
    "ensemble": ("scenario", "member", "variable", "year", "month", "date", "measure", "yearly"),
    "annual_rates": ("year", "age", "survival", "recruitment"),
    "numbers": ("year", "total", "local", "immigrants"),
    "tree": ("newick",),
}
