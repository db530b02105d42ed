"""A table's reading in one sentence, such as “Each row is one nest: 164 nests with 379 fledglings, 2008 to 2019.”."""

from birddash.data.dataset import Dataset
from birddash.data.reading.choices import quoted
from birddash.data.reading.mapped import Mapped, Summary

# For each kind, what a row is, and what the table holds. Each noun is filled in with its number.
_TEMPLATES = {
    "counts": "{layout}: counts of {population}{source}",
    "survey": "{layout}: counts of {species} at {site}{source}",
    "climate": "{layout}: {weather variable}",
    "ensemble": "{layout}: {model run}",
    "sites": "one site: {site}",
    "life_history": "one species: {species}",
    "rates": "one population's rates: {population}",
    "age_table": "one rate: {population}",
    "captures": "{ringing}: {capture} of {bird}",
    "recoveries": "{ringing}: {capture} of {bird}",
    "m_array": "the birds released in one year: {cohort}",
    "breeding": "one nest: {nest} with {fledgling}",
    "recruits": "one nest: {nest} with {recruit}",
    "recruitment": "one mother: {mother} with {recruit}",
    "annual_rates": "one age in one year: {row}",
    "numbers": "one year: {row}",
}
_SUMMED = {"one nest: {nest}": "the sum of a year's nests: {row}", "one mother: {mother}": "a year's sum: {row}"}


def sentence(kind: str, mapped: Mapped, datasets: list[Dataset], summary: Summary) -> str:
    if kind == "tree":
        return f"This is a tree of {summary.series:,} species."
    template, table = _TEMPLATES[kind], datasets[0].table
    for single, summed in _SUMMED.items():
        if mapped.headings("females", "adults", "mothers") or len(table) == len(mapped.table):
            template = template.replace(single, summed)
    numbers: dict[str, float] = dict.fromkeys(("population", "weather variable", "model run", "bird"), summary.series)
    numbers |= dict.fromkeys(("capture", "fledgling", "recruit"), summary.total) | {"nest": summary.values}
    numbers |= dict.fromkeys(("row", "mother", "cohort"), len(mapped.table))
    numbers |= {each: len(datasets[0].distinct(each)) for each in ("species", "site") if each in table}
    parts = {noun: f"{n:,.0f} {noun}{'s' * (n != 1 and noun != 'species')}" for noun, n in numbers.items()}
    one_bird = "one bird" if mapped.headings("history", "yearly", "dead_by", "found") else "one record of a ringed bird"
    counted = mapped.headings("count") if mapped.table.headed else []
    parts["source"] = f", from {quoted(counted[0])}" if len(counted) == 1 else ""
    parts |= {"layout": _layout(mapped), "ringing": "one history" if "frequency" in mapped else one_bird}
    return f"Each row is {template.format(**parts)}{_remarks(mapped, datasets, summary)}."


def _layout(mapped: Mapped) -> str:
    labels = [role for role in ("population", "species", "site", "variable", "scenario", "member") if role in mapped]
    time = next((role for role in ("day", "doy", "date", "month", "year") if role in mapped), "").replace("doy", "day")
    row = f" {'on' if time in ('day', 'date') else 'in'} one ".join(filter(None, [" and ".join(labels[-2:]), time]))
    across = {"yearly": "year", "monthly": "month", "series": "series"}
    several = [f", with a column for each {what}" for role, what in across.items() if len(mapped.headings(role)) > 1]
    return f"one {row or 'series'}{''.join(several)}"


def _remarks(mapped: Mapped, datasets: list[Dataset], summary: Summary) -> str:
    said = ""
    if species := mapped.choices.decisions.get("species"):
        said = f" ({len(species.options) - 1} species)" if species.value == "together" else f" ({species.value})"
    dead = sum(each.table["dead_by"].count() for each in datasets if each.kind == "recoveries")
    ringed = datasets[0].table if "individual" in datasets[0].table else None
    young = 0 if ringed is None or "age" not in ringed else ringed.loc[ringed["age"] < 1, "individual"].nunique()
    ages = "" if ringed is None else f"{young:,} ringed as young" if young else "all taken as adults"
    return ", ".join([said, *filter(None, [ages, f"{dead:,} birds found dead" * bool(dead), summary.span(" to ")])])
