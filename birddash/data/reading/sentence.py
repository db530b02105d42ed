"""A table's reading in one sentence, such as “Each row is one nest: 164 nests, 2008 to 2019.”."""

from birddash.data.dataset import Dataset
from birddash.data.reading.choices import quoted
from birddash.data.reading.mapped import Mapped, Summary

# For the kinds that come in one shape: what a row is, and what the table has a number of.
_PLAIN = {
    "sites": ("one site", "site"),
    "life_history": ("one species", "species"),
    "rates": ("one population's rates", "population"),
    "age_table": ("one rate", "population"),
    "m_array": ("the birds released in one year", "cohort"),
    "annual_rates": ("one age in one year", "row"),
    "numbers": ("one year", "year"),
}


def sentence(kind: str, mapped: Mapped, datasets: list[Dataset], summary: Summary) -> str:
    if kind == "tree":
        return f"This is a tree of {_some(summary.series, 'species')}."
    if kind in ("counts", "survey", "climate", "ensemble"):
        row, held = _row_over_time(mapped), _series(kind, mapped, datasets[0], summary)
    elif kind in ("captures", "recoveries"):
        one_bird = {"history", "yearly", "dead_by", "found"} & set(mapped.roles.values())
        row = "one history" if "frequency" in mapped else "one bird" if one_bird else "one record of a ringed bird"
        held = f"{_some(summary.total, 'capture')} of {_some(summary.series, 'bird')}"
    elif kind in _PLAIN:
        row, noun = _PLAIN[kind]
        held = _some(summary.series if noun == "population" else len(mapped.table), noun)
    else:
        summed = {"females", "adults", "mothers"} & set(mapped.roles.values()) or len(datasets[0].table) == len(
            mapped.table
        )
        noun = "row" if summed else "mother" if kind == "recruitment" else "nest"
        row = "the sum of a year's nests" if summed else f"one {noun}"
        young = _some(summary.total, "fledgling" if kind == "breeding" else "recruit")
        held = f"{_some(len(mapped.table), noun)} with {young}"
    if species := mapped.choices.decisions.get("species"):
        held += f" ({len(species.options) - 1} species)" if species.value == "together" else f" ({species.value})"
    if dead := next((each.table["dead_by"].count() for each in datasets if each.kind == "recoveries"), 0):
        held += f", {dead:,} birds found dead"
    years = " to ".join(map(str, dict.fromkeys(filter(None, (summary.first_year, summary.last_year)))))
    return f"Each row is {row}: {held}{f', {years}' if years else ''}."


def _row_over_time(mapped: Mapped) -> str:
    labels = [role for role in ("population", "species", "site", "variable", "scenario", "member") if role in mapped]
    time = [role for role in ("day", "doy", "date", "month", "year") if role in mapped and "yearly" not in mapped]
    *first, last = [*labels[-2:], *({"doy": "day"}.get(role, role) for role in time[:1])] or ["series"]
    row = f"one {' and '.join(first)} in one {last}" if first and time else f"one {' and '.join([*first, last])}"
    across = {"yearly": "year", "monthly": "month", "series": "series"}
    several = [what for role, what in across.items() if len(mapped.headings(role)) > 1]
    return row.replace("in one date", "on one date") + "".join(f", with a column for each {what}" for what in several)


def _series(kind: str, mapped: Mapped, dataset: Dataset, summary: Summary) -> str:
    if kind in ("climate", "ensemble"):
        return _some(summary.series, "weather variable" if kind == "climate" else "model run")
    source = (
        f", from {quoted(mapped.headings('count')[0])}"
        if len(mapped.headings("count")) == 1 and mapped.table.headed
        else ""
    )
    if kind == "counts":
        return f"counts of {_some(summary.series, 'population')}{source}"
    species, sites = (dataset.table[each].nunique() for each in ("species", "site"))
    return f"counts of {_some(species, 'species')} at {_some(sites, 'site')}{source}"


def _some(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'s' * (number != 1 and noun != 'species')}"
