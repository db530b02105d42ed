"""The data sets of several tables, as one of each kind."""

from collections.abc import Iterable, Sequence
from functools import reduce

import pandas as pd

from birddash.data.climate import WINTER
from birddash.data.dataset import Dataset
from birddash.data.kinds import KINDS
from birddash.data.names import name_key
from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.reading.parts import Part
from birddash.data.reading.shapes.climate import as_winters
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


def merged(several: Sequence[Dataset], choices: Choices) -> Dataset:
    """Data sets of one kind as one. Where they disagree, the user says whose values hold."""
    if len(several) == 1:
        return several[0]
    kind, names = several[0].kind, listed(list(dict.fromkeys(each.source or "the study" for each in several)))
    options = {"last": "Keep the values of the one named last", "first": "Keep those of the one named first"}
    names = " and ".join(names.rsplit(", ", 1)) if len(several) < 6 else names
    if len({each.digest for each in several}) == 1:
        choices.note(f"The same {KINDS[kind].label.lower()} came twice, and are kept once.")
        return several[0]
    if kind in ("tree", "m_array"):
        wording = f"{names} each hold a whole {KINDS[kind].label.lower()}, and a study has one."
        return several[0 if choices.ask(f"overlap-{kind}", wording, options) == "first" else -1]
    tables = [each.table for each in several]
    if kind == "climate" and len({"month" in table for table in tables}) > 1:
        choices.note(f"Monthly climate is averaged over {WINTER}, to stand beside the yearly values.")
        tables = [as_winters(table, WINTER) if "month" in table else table for table in tables]
    table = pd.concat(tables, ignore_index=True)
    if "species" in table:
        spelling = {name_key(name): name for name in table["species"].dropna().unique()[::-1]}
        table["species"] = table["species"].map(
            {name: spelling[name_key(name)] for name in table["species"].dropna().unique()}
        )
    key = [name for name in KINDS[kind].key if name in table]
    table = table.mask(table == "")
    rows = table.groupby(key, sort=False)
    differing = (rows.nunique() > 1).any(axis=1)
    keep = "last"
    if differing.any():
        example = reduce(lambda a, b: f"{a}, {b}", differing.reset_index()[differing.to_numpy()][key].iloc[0].tolist())
        wording = f"{names} disagree in {differing.sum():,} of their rows, such as {quoted(str(example))}."
        keep = choices.ask(f"overlap-{kind}", wording, options)
    return Dataset.of(kind, rows.agg(keep).reset_index(), names)


def joined_to(study: Study, datasets: Iterable[Dataset], choices: Choices) -> list[Dataset]:
    """The data sets to save in a study that may hold their kinds already."""
    options = {"add": "Add these to them", "replace": "Replace them with these"}
    joined = []
    for dataset in datasets:
        kind = dataset.kind
        wording = f"The study already holds {KINDS[kind].label.lower()}"
        adding = kind in study and choices.decide(f"held-{kind}", wording, options, "add") == "add"
        held = Dataset(kind, study[kind].table, "The study") if adding else None
        joined.append(merged([held, dataset], choices) if held else dataset)
    return joined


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
