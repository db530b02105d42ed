"""A scheme's list of species, which names those that its counts give only by number."""

from birddash.data.reading.profile import Opened, Profile, matching
from birddash.data.reading.table import Table

_CODE, _NAME = "aou|euring|speciescode", "species|scientificname|(english)?(common)?name"


def _name_species(names: Table, counts: Table) -> Opened | None:
    codes, numbered = names.columns[matching(names, _CODE)[0]], matching(counts, _CODE)
    if not numbered or matching(counts, _NAME) or len(codes.values) < len(codes) or matching(names, "year|date"):
        return None
    written = matching(names, "genus")[:1] + matching(names, "species") if matching(names, "species") else []
    columns = [names.columns[heading] for heading in written or matching(names, _NAME)[:1]]
    named = {codes[row].lstrip("0"): " ".join(each[row] for each in columns).strip() for row in range(len(names))}
    species = counts.columns[numbered[0]].renamed(lambda code: named.get(code.lstrip("0")) or code)
    return counts.with_columns({numbered[0]: species}), None


PROFILES = (Profile("its list of species", signature=(_CODE, _NAME), lends=_name_species),)
