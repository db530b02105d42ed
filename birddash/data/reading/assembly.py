"""The data sets of several tables, as one of each kind."""

from collections.abc import Iterable, Sequence

from birddash.data.dataset import Dataset
from birddash.data.reading.choices import Choices, listed
from birddash.data.reading.joining import merged
from birddash.data.reading.parts import Part
from birddash.data.series import populations_of
from birddash.data.study import Study
from birddash.data.tree import Tree

NAMED_BY = {"counts": "population", "survey": "species", "life_history": "species"}


def birds_of(datasets: Iterable[Dataset]) -> list[str]:
    """The species that are counted, or the populations that name none; failing those, the species with traits."""
    by_kind = {each.kind: each for each in datasets}
    if "counts" in by_kind:
        return list(dict.fromkeys(each.species or each.name for each in populations_of(by_kind["counts"]).values()))
    return next((list(by_kind[kind].distinct("species")) for kind in NAMED_BY if kind in by_kind), [])


def assembled(parts: Sequence[Part], choices: Choices) -> dict[str, Dataset]:
    for part in parts:  # traits that name no species are those of the one bird that is counted
        if part.kind == "life_history" and part.is_nameless and part.choices.decisions["name"].value == part.title:
            birds = birds_of(each for other in parts if other is not part for each in other.datasets)
            part.rename(part.title, birds[0] if len(birds) == 1 and not part.choices.given("name") else part.title)
    by_kind: dict[str, list[Dataset]] = {}
    for part in parts:
        for dataset in part.datasets:
            by_kind.setdefault(dataset.kind, []).append(dataset)
    datasets = {kind: merged(several, choices) for kind, several in by_kind.items()}
    if "survey" in datasets and "sites" in datasets:
        national = any(part.kind == "sites" and part.profile for part in parts)
        datasets["sites"] = _matched_sites(datasets["sites"], datasets["survey"], only_those=national)
    return datasets


def mismatches(study: Study) -> list[str]:
    """Sentences on the species and sites that one table names and another lacks."""
    species = [each.species or each.name for each in study.populations.values()]
    species += study["survey"].table["species"].unique().tolist() if "survey" in study else []
    lacking = {}
    if "life_history" in study:
        lacking["These have no life-history traits"] = [name for name in species if not study.traits_for(name)]
    if "tree" in study:
        tree, named = Tree.of(study["tree"]), species or [each.species for each in study.traits.values()]
        lacking["These are not in the tree"] = [name for name in named if name not in tree]
    if "survey" in study and "sites" in study and {"latitude", "x"} & set(sites := study["sites"].table):
        placed = set(sites.filter(["site", "latitude", "longitude", "x", "y"]).dropna(thresh=3)["site"])
        lacking["These sites have no position"] = [s for s in study["survey"].table["site"].unique() if s not in placed]
    return [f"{what}: {listed(list(dict.fromkeys(names)), 12)}." for what, names in lacking.items() if names]


def _matched_sites(sites: Dataset, survey: Dataset, only_those: bool) -> Dataset:
    """The positions under the survey's spelling of each site. A national list of routes is cut down to the survey's."""
    surveyed, table = set(survey.table["site"].unique()), sites.table
    unmatched = {name.casefold(): name for name in sorted(surveyed - set(table["site"]))}
    names = [name if name in surveyed else unmatched.pop(name.casefold(), name) for name in table["site"]]
    table = table.assign(site=names)
    used = table[table["site"].isin(surveyed)]
    return Dataset.of("sites", used if only_those and len(used) else table, sites.source)
