"""The columns that name a row's species, site or population, or that weight or group its site."""

import re

import pandas as pd

from birddash.data.reading.choices import listed, quoted
from birddash.data.reading.dates import any_when
from birddash.data.reading.harmless import design_role
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.roles import COLUMN, LABELS, TIMES
from birddash.data.reading.table import Cells, group_codes
from birddash.data.reading.vocabulary import NEST, PLACES
from birddash.data.reading.words import BINOMIAL, meaning, says, squeezed

_SCIENTIFIC = re.compile(r"latin|sci|binomial|cientif|wissensch|vitensk|vetensk|wetensch")


def assign_species(mapped: Mapped) -> None:
    """Traits and trees are matched by the scientific name, so it is the species. A common one beside it is kept."""
    table, held = mapped.table, mapped.heading("species")
    cells, genus = table[held], mapped.having("genus")[:1]
    if genus and not re.search("[ _]", "".join(cells.sample)):  # “Species” beside “Genus” has only the second word
        whole = [each for each in mapped.having("species") if squeezed(each) != "species"][:1]
        del mapped.roles[held]
        mapped.assign("species", whole or genus * (cells.share(str.islower) > 0.5) + [held])
        return
    for heading in mapped.spare("species", "common_name") + mapped.spare_texts()[:8]:
        other, alike = table[heading], table.distinct(held, heading) <= 1.1 * len(cells.values)
        if _is_scientific(held, cells):
            fuller = mapped.meanings[heading] and not other.numeric and other.blank.sum() < cells.blank.sum()
            mapped.fill("common_name", [heading] * bool(fuller))
        elif alike and _is_scientific(heading, other) and other.blank.mean() < 0.5:
            mapped.withdraw("common_name")
            mapped.roles |= {heading: "species", held: "common_name"}
            return


def _is_scientific(heading: str, cells: Cells) -> bool:
    named = bool(_SCIENTIFIC.search(squeezed(heading))) and not cells.numeric
    return named or cells.share(re.compile(BINOMIAL).fullmatch) >= 0.8


def telling_apart(mapped: Mapped, candidates: list[str]) -> list[str]:
    """Those of the columns that tell apart the rows which the years and the known labels do not."""
    table, keys = mapped.table, mapped.headings(*TIMES, "species", "common_name", "site")
    if not keys or not candidates or table.distinct(*keys) == len(table):
        return []
    filled = [each for each in candidates if table[each].blank.mean() < 0.5 or table[each][0]]  # as merged cells are
    recurring = [each for each in filled[:8] if len(table[each].values) <= len(table) / 2]
    return [each for each in recurring if table.distinct(*keys, each) == len(table)]


def row_names(mapped: Mapped) -> list[str]:
    """The columns that could name the rows of a table with the years across, the likeliest first."""
    table, stated, species = mapped.table, mapped.spare("id", "place"), mapped.headings("species", "common_name")
    if "site" in mapped and not mapped.having("id"):
        return []
    if species and table.distinct(*species) == len(table):
        return [each for each in stated if not table[each].blank.any()]
    candidates = stated + mapped.spare_texts() + [each for each in table.columns if _may_name_rows(mapped, each)]
    # A synonym or remark that few rows have names nothing, unless it is a merged cell that starts the table.
    return [h for h in candidates if table[h].blank.mean() < 0.3] or [each for each in candidates if table[each][0]]


def _may_name_rows(mapped: Mapped, heading: str) -> bool:
    corner = meaning(heading) == "year" and len(mapped.table) > 1  # it may say Year although names stand below it
    return (corner or squeezed(heading) in ("name", "bird")) and not mapped.table[heading].numeric


def nest_names(mapped: Mapped) -> list[str]:
    """The columns that name single nests, the surest first."""
    return [each for each in mapped.having("aside", "") if says(NEST, each)]


def splits(mapped: Mapped, heading: str) -> bool:
    """Whether a column tells apart rows of one series that repeat a year, or a visit."""
    table, named, times = mapped.table, mapped.headings(*LABELS, "visit", "unit"), mapped.headings(*TIMES)
    if table.distinct(*named, heading) > min(20 * table.distinct(*named), len(table) / (2 if times else 1)):
        return False  # it does not recur as groups do
    for time, unexplained in ((years := _years(mapped), 0), (times, 0.5)):
        repeats = len(table) - table.distinct(*named, *time)
        if repeats > len(table) / 10 and len(table) - table.distinct(*named, *time, heading) <= unexplained * repeats:
            return True
    crosses = times and table.distinct(*named, *times, heading) >= 1.8 * table.distinct(*named, *times)
    only_place = design_role(heading) == "group" and not mapped.headings("site", "population")
    side_by_side = only_place and table.distinct(*named, *years, heading) > table.distinct(*named, *years)
    return bool(crosses) or side_by_side or _names_spells(mapped, heading, named)


def _names_spells(mapped: Mapped, heading: str, named: list[str]) -> bool:
    """Whether a series is counted at one place for some years and then at another."""
    cells = mapped.table[heading]
    placed = mapped.meanings[heading] == "place" or squeezed(heading) in PLACES
    if not placed or cells.blank.any() or not mapped.headings("year", "date"):
        return False
    series = group_codes(0 * cells.codes, *(mapped.table[each].codes for each in named))
    rows = pd.DataFrame({"series": series, "year": _years(mapped)[0].map(str, object), "name": cells.codes})
    spells = rows.groupby(["series", "name"])["year"].agg(["min", "max", "nunique"]).sort_values(["series", "min"])
    follows = spells["min"] > spells.groupby("series")["max"].shift(fill_value="")
    return len(spells) > series.max() + 1 and bool(follows.all() and (spells["nunique"] > 1).all())


def _years(mapped: Mapped) -> list[Cells]:
    when = (mapped.headings("year") + mapped.headings("date"))[:1]
    return [mapped.table[each].renamed(lambda text: str((any_when(text) or [text])[0])) for each in when]


def assign_nested_sites(mapped: Mapped) -> None:
    """Colony 1 on one island is not colony 1 on another, so both columns name the site."""
    if len(first := mapped.headings("site")) != 1:
        return
    table, numbered = mapped.table, mapped.label("site").share(lambda text: len(text) < 4) == 1
    places = mapped.spare("place", "site") + [each for each in mapped.spare("") if squeezed(each) == "area"]
    for heading in places + mapped.spare_texts()[::-1][:8] * numbered:
        sites, cells = mapped.headings("site"), table[heading]
        if cells.blank.mean() <= 0.1 and table.distinct(*sites, heading) > table.distinct(*sites):
            nested = _is_nested(mapped, heading, numbered) if heading in places else splits(mapped, heading)
            mapped.assign("site", [heading] * nested)
    if others := listed([quoted(each) for each in mapped.headings("site")[1:]]):
        mapped.choices.note(f"A site is named by {quoted(first[0])} together with {others}, since its label recurs.")


def _is_nested(mapped: Mapped, place: str, numbered: bool) -> bool:
    stated = mapped.keep(~mapped.table[place].blank)
    keys: list[str | Cells] = [*_years(stated), *stated.headings("site")]
    in_one_year = stated.table.distinct(*keys) < stated.table.distinct(*keys, place)
    return in_one_year or (numbered and len(stated.table) == len(mapped.table))


def assign_site_design(mapped: Mapped, place: str) -> None:
    """The columns that weight or group the sites or populations. One that keeps changing describes a visit."""
    table, places = mapped.table, mapped.headings(place)
    for heading in [each for each in table.columns if each not in mapped.roles and places and table.headed]:
        cells, role = table[heading], design_role(heading)
        if not role:
            mapped.assign("group", [heading] * (place == "site" and _groups_sites(mapped, heading)))
        elif not cells.sample or (role == "weight" and (role in mapped or not cells.numeric)):
            continue
        elif _is_steady(mapped, places + mapped.headings("species"), heading):
            mapped.roles[heading] = role
        elif not mapped.choices.given(COLUMN + heading):
            mapped.choices.note(f"{quoted(heading)} keeps changing at a site, so it is not taken as the site's {role}.")


def _groups_sites(mapped: Mapped, heading: str) -> bool:
    """Whether a column, under any heading, has a few values that never change at a site."""
    cells, places, unknown = mapped.table[heading], mapped.headings("site"), ("", "place", "fate", "other_time")
    most = 50 if cells.numeric and cells.dated else 3 if cells.numeric else 12  # each may have its year of a fence
    if mapped.meanings[heading] not in unknown or not 1 < len(cells.values) <= most:
        return False
    return mapped.table.distinct(*places, heading) == mapped.table.distinct(*places) > len(cells.values)


def _is_steady(mapped: Mapped, keys: list[str], heading: str) -> bool:
    if list(mapped.table.columns)[:4] == ["species", "site", "year", "count"] and heading == "weight":
        return True  # the tidy form may weight each year
    stated = mapped.table.keep(~mapped.table[heading].blank)
    sites = stated.distinct(*keys)
    return stated.distinct(*keys, heading) - sites <= (len(stated) - sites) / 4
