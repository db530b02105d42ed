"""The tidy form of each kind of data set."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

RATE_NAMES = ("fecundity", "juvenile", "adult")
CORRELATION_NAMES = ("corr_fecundity_juvenile", "corr_fecundity_adult", "corr_juvenile_adult")
UNITS = ("pairs", "females", "individuals", "index")
RELEASE_AGES = ("nestling", "adult")  # the rows of an m-array without an age are of adults
GROUP = "group"  # a column that groups sites is named so, or like group_habitat


@dataclass(frozen=True)
class Column:
    name: str
    type: Literal["text", "whole", "number"] = "number"
    required: bool = True
    blank_ok: bool = False
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Kind:
    label: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]  # no two rows may agree in all of these
    more_columns: bool = False  # any further columns are numbers, and are kept
    groups_sites: bool = False

    def columns_among(self, names: Iterable[str]) -> list[Column]:
        """The columns that a table with these headings keeps, in their tidy order."""
        names, fixed = list(names), {column.name for column in self.columns}
        columns = [column for column in self.columns if column.name in names]
        if self.groups_sites:
            columns += [_optional(name, "text") for name in names if name.partition("_")[0] == GROUP]
        if self.more_columns:
            columns += [Column(name, blank_ok=True) for name in names if name not in fixed]
        return columns


def _text(name: str) -> Column:
    return Column(name, "text")


def _year(name: str = "year") -> Column:
    return Column(name, "whole", low=0, high=3000)


def _amount(name: str) -> Column:
    return Column(name, blank_ok=True, low=0)


def _optional(
    name: str, type: Literal["text", "number"] = "number", low: float | None = None, high: float | None = None
) -> Column:
    return Column(name, type, required=False, blank_ok=True, low=low, high=high)


_AGE_CLASS = Column("age", "whole", low=1, high=100)

KINDS: dict[str, Kind] = {
    "counts": Kind(
        "Counts",
        (
            _text("population"),
            _optional("species", "text"),
            _year(),
            _amount("count"),
            _optional("se", low=0),
            _optional("unit", "text"),
        ),
        ("population", "year"),
    ),
    "survey": Kind(
        "Survey",
        (
            _text("species"),
            _text("site"),
            _year(),
            _amount("count"),
            _optional("se", low=0),
            _optional("weight", low=0),
            _optional("unit", "text"),
        ),
        ("species", "site", "year"),
        groups_sites=True,
    ),
    "sites": Kind(
        "Site positions",
        (
            _text("site"),
            _optional("latitude", low=-90, high=90),
            _optional("longitude", low=-180, high=180),
            _optional("x"),
            _optional("y"),
            _optional("weight", low=0),
        ),
        ("site",),
        groups_sites=True,
    ),
    "life_history": Kind(
        "Life-history traits",
        (
            _text("species"),
            _optional("common_name", "text"),
            _optional("age_at_maturity", low=0, high=50),
            _optional("adult_survival", low=0, high=1),
            _optional("clutch_size", low=0),
            _optional("fledglings", low=0, high=100),  # of both sexes, per pair and year
            _optional("juvenile_survival", low=0, high=1),  # from fledging to first breeding
            _optional("first_year_survival", low=0, high=1),
            _optional("body_mass_g", low=0),
            _optional("migration", "text"),
            _optional("total_abundance", low=0),
            _optional("generation_length", low=0),
            _optional("order", "text"),
            _optional("family", "text"),
            _optional("sources", "text"),  # of the values that were looked up
        ),
        ("species",),
        more_columns=True,
    ),
    "rates": Kind(
        "Vital rates",
        (
            _text("population"),
            Column("age_at_maturity", "whole", low=1, high=50),
            *(
                column
                for rate in RATE_NAMES
                for column in (
                    Column(f"{rate}_intercept", low=-30, high=30),
                    Column(f"{rate}_slope", low=-30, high=30),
                    Column(f"{rate}_sd", low=0, high=5),
                )
            ),
            *(Column(name, low=-1, high=1) for name in CORRELATION_NAMES),
            _optional("assumed", "text"),  # space-separated names of what no data stand behind
            _optional("intervals", "text"),  # of a fit, as KEY:LOW:HIGH with spaces between
        ),
        ("population",),
    ),
    "age_table": Kind(
        "Survival by age",
        (
            _text("population"),
            _text("rate"),
            Column("mean", low=0),
            _optional("sd", low=0),
            _optional("source", "text"),
        ),
        ("population", "rate"),
    ),
    "captures": Kind("Captures", (_text("individual"), _year(), _optional("age", low=0)), ("individual", "year")),
    "m_array": Kind(
        "M-array",
        (_optional("age", "text"), _year("release_year"), _amount("never_seen")),  # age is one of RELEASE_AGES
        ("age", "release_year"),
        more_columns=True,
    ),
    "recoveries": Kind(
        "Dead recoveries",
        (
            _text("individual"),
            _year(),  # of ringing
            _amount("age"),  # at ringing: 0 is a nestling, and a blank is an adult of unknown age
            Column("dead_by", blank_ok=True, low=0, high=3000),  # the first breeding season after it was found dead
        ),
        ("individual",),
    ),
    "breeding": Kind("Breeding records", (_year(), _amount("females"), _amount("fledglings")), ("year",)),
    "recruits": Kind("Ringed and recruited young", (_year(), _amount("ringed"), _amount("recruited")), ("year",)),
    "recruitment": Kind(
        "Recruits by mother's age", (_year(), _AGE_CLASS, _amount("mothers"), _amount("recruits")), ("year", "age")
    ),
    "climate": Kind(
        "Climate",
        (_year(), Column("month", "whole", required=False, low=0, high=12)),  # month 0 holds the yearly variables
        ("year", "month"),
        more_columns=True,
    ),
    "ensemble": Kind(
        "Climate ensemble",
        (
            _text("scenario"),
            _text("member"),
            Column("variable", "text", required=False),  # with `month`, where the user is to choose the months
            _year(),
            Column("month", "whole", required=False, low=1, high=12),
            Column("value", blank_ok=True),
        ),
        ("scenario", "member", "variable", "year", "month"),
    ),
    "annual_rates": Kind(
        "Annual rates by age",
        (_year(), _AGE_CLASS, Column("survival", blank_ok=True, low=0, high=1), _amount("recruitment")),
        ("year", "age"),
    ),
    "numbers": Kind(
        "Local birds and immigrants", (_year(), _amount("total"), _amount("local"), _amount("immigrants")), ("year",)
    ),
    "tree": Kind("Phylogeny", (_text("newick"),), ()),
}
