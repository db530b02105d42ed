"""The data sets of several tables, as one of each kind."""

from collections.abc import Sequence

from birddash.data.dataset import Dataset
from birddash.data.reading.choices import Choices, listed
from birddash.data.reading.joining import merged
from birddash.data.reading.parts import Part
from birddash.data.reading.words import meaning, squeezed
from birddash.data.study import Study
from birddash.data.tree import Tree


def assembled(parts: Sequence[Part], choices: Choices) -> dict[str, Dataset]:
    by_kind: dict[str, list[Dataset]] = {}
    for part in parts:
        for dataset in part.datasets:
            by_kind.setdefault(dataset.kind, []).append(dataset)
    datasets = {kind: merged(several, choices) for kind, several in by_kind.items()}
    if "survey" in datasets:
        for part in parts:
            datasets["survey"] = _with_species_named(datasets["survey"], part)
        if "sites" in datasets:
            routes = any(part.kind == "sites" and part.clues and part.clues.bird_survey for part in parts)
            datasets["sites"] = _matched_sites(datasets["sites"], datasets["survey"], only_those=routes)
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


def _with_species_named(survey: Dataset, part: Part) -> Dataset:
    """A list of species beside a survey that has only their numbers gives them their names."""
    if part.kind or not part.clues or not part.table:
        return survey
    columns = part.table.columns
    codes = [columns[each] for each in columns if squeezed(each) in ("aou", "euring", "speciescode")]
    names = [columns[each] for each in columns if meaning(each)[0] == "genus"]
    names += [columns[each] for each in part.clues.having("species") if not columns[each].numeric][:1]
    names = names or [columns[each] for each in part.clues.having("common_name")[:1]]
    if not codes or not names:
        return survey
    named = {codes[0][row].lstrip("0"): " ".join(each[row] for each in names).strip() for row in range(len(part.table))}
    used = survey.table["species"].unique().tolist()
    renamed = {code: named.get(code.lstrip("0")) or code for code in used}
    if list(renamed.values()) == used or len(set(renamed.values())) < len(used):
        return survey
    part.choices.notes[:] = ["Used to name the survey's species."]
    part.problem = ""
    return Dataset.of("survey", survey.table.assign(species=survey.table["species"].map(renamed)), survey.source)
