"""The roles that a column can have, and which of them each kind of table uses."""

from birddash.data.kinds import CORRELATION_NAMES, KINDS, RATE_NAMES

LARGEST_BROOD = 20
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
            *("common_name", "age_at_maturity", "adult_survival", "clutch_size", "migration", "total_abundance"),
            *("generation_length", "sources"),
            *("survival", "recruitment", "total", "local", "immigrants", "assumed"),
            *RATE_COLUMNS,
            *NATURAL_COLUMNS,
            *CORRELATION_NAMES,
        )
    },
}

_WHEN = ("year", "date", "month", "day", "doy")
_WHERE = ("latitude", "longitude", "x", "y")
_COUNTED = (*_WHEN, "visit", "count", "series", "yearly", "monthly", "species", "common_name", "site", "unit")
_NESTS = ("year", "date", "females", "adults", "mother", "fledglings", "ringed", "recruited", "count")
ROLES_OF = {
    "counts": (*_COUNTED, "population", "se", "cv", "margin", "lower", "upper", "measure", "latitude", "longitude"),
    "survey": (*_COUNTED, *_WHERE, "weight", "group"),
    "sites": ("site", *_WHERE, "weight", "group"),
    "life_history": (*(column.name for column in KINDS["life_history"].columns), "measure"),
    "rates": ("population", "age_at_maturity", *NATURAL_COLUMNS, *RATE_COLUMNS, *CORRELATION_NAMES, "assumed"),
    "age_table": ("population", "rate", "mean", "sd", "source"),
    "captures": ("individual", "year", "date", "age", "history", "frequency", "yearly"),
    "recoveries": ("individual", "year", "date", "age", "dead_by"),
    "m_array": ("age", "year", "yearly", "released", "never_seen"),
    "breeding": _NESTS,
    "recruits": _NESTS,
    "recruitment": ("year", "date", "age", "mother", "mothers", "recruited", "fledglings"),
    "climate": (*_WHEN, "measure", "monthly", "yearly", "variable", "site"),
    "ensemble": ("scenario", "member", "variable", "year", "month", "date", "measure", "yearly"),
    "annual_rates": ("year", "age", "survival", "recruitment"),
    "numbers": ("year", "total", "local", "immigrants"),
}
