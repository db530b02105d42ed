"""Which sites were managed and since when: as the user says, or else as the table's own columns do."""

import re
from collections.abc import Collection, Mapping

from birddash.data import DataError
from birddash.data.names import name_key
from birddash.data.reading.choices import listed
from birddash.data.survey import SiteCounts

_ABOUT_MANAGEMENT = re.compile(r"treat|manag|fenc|interven|impact|restor|protect|control|baci|action|turbine", re.I)
_ABOUT_START = re.compile(rf"since|start|from|{_ABOUT_MANAGEMENT.pattern}", re.I)
_UNMANAGED = re.compile(r"|0|c|n|no|false|open|(un|non|no[ _-]|not[ _-]|without|control|ref|compar).*", re.I)
_YES = re.compile(r"\d+|y|yes|true|.", re.I)
_MOST_LEVELS = 12


def is_about_management(words: str) -> bool:
    return bool(_ABOUT_MANAGEMENT.search(words))


def group_choices(counts: SiteCounts) -> dict[str, list[str]]:
    """The sites of each group, under a name like "treatment: fenced"."""
    found: dict[str, list[str]] = {}
    for grouping, labels in counts.groups.items():
        for site, label in zip(counts.sites, labels, strict=True) if len(set(labels)) <= _MOST_LEVELS else ():
            if label:
                found.setdefault(f"{grouping}: {label}", []).append(site)
    return found


def stated_starts(counts: SiteCounts) -> dict[str, int]:
    """From a column such as "fenced since", which holds a year for each managed site."""
    for grouping, labels in counts.groups.items():
        years = {
            site: label for site, label in zip(counts.sites, labels, strict=True) if not _UNMANAGED.fullmatch(label)
        }
        if years and _ABOUT_START.search(grouping) and all(re.fullmatch(r"\d{4}", each) for each in years.values()):
            return {site: int(year) for site, year in years.items()}
    return {}


def offered_managed(counts: SiteCounts) -> list[str]:
    """The group that a column such as treatment marks as managed, or the sites with a start year, or the only site."""
    for grouping, labels in counts.groups.items():
        treated = {label for label in labels if not _UNMANAGED.fullmatch(label)}
        is_marked = is_about_management(" ".join([grouping, *set(labels)]))
        # Under a heading such as "control", a yes would mean the opposite.
        if is_marked and len(treated) == 1 < len(set(labels)) and name_key(grouping) != "control":
            return [f"{grouping}: {treated.pop()}"]
    return list(stated_starts(counts) or counts.sites * (len(counts.sites) == 1))


def starts_of(
    counts: SiteCounts, managed: Collection[str] | Mapping[str, int] | None, start: int | None
) -> tuple[dict[str, int], str]:
    """Each managed site's first year, and what to call those sites."""
    names = [managed] if isinstance(managed, str) else list(managed or offered_managed(counts))
    if not names:
        raise DataError("Choose the managed sites, and the first year in which the management could affect the counts.")
    groups, stated, starts, labels = group_choices(counts), stated_starts(counts), {}, set()
    known = {name.partition(": ")[2]: name for name in groups} | {name: name for name in (*groups, *counts.sites)}
    for name in names:
        if (meant := known.get(name)) is None:
            some = listed([*groups, *counts.sites])
            raise DataError(f"There is no site or group called “{name}”. Choose from: {some}.")
        is_site = meant in counts.sites
        grouping, _, label = ("", "", "managed") if is_site else meant.partition(": ")
        labels.add(grouping if _YES.fullmatch(label) else label)
        for site in [meant] if is_site else groups[meant]:
            year = managed[name] if isinstance(managed, Mapping) else stated.get(site) if start is None else start
            if year is None:
                raise DataError(f"Give the first year in which the management could affect the counts at “{name}”.")
            starts[site] = int(year)
    label = labels.pop().lower()
    return starts, label if not labels and re.fullmatch(r"\w+ed", label) else "managed"
