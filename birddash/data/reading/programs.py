"""The files of other programs: TRIM's command file, and trees in Newick or Nexus."""

import re
from dataclasses import dataclass

from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.reading.choices import Choices
from birddash.data.reading.mapped import Found, Summary
from birddash.data.tree import Tree, newick_of_nexus, statements

_NEXUS = re.compile(r"(?i)\s*#nexus")
_LARGEST_TREE = 5_000_000


@dataclass(frozen=True)
class TrimCommands:
    data_file: str
    missing: str
    note: str
    columns: dict[str, str]  # the heading and role of each column after site, time and count


def trim_commands(text: str) -> TrimCommands | None:
    text = "\n".join(text[:20_000].splitlines())
    said = {key.upper(): value.strip() for key, value in re.findall(r"(?m)^[ \t]*([A-Za-z]+)[ \t]+(\S.*)$", text)}
    if not {"FILE", "NTIMES"} <= set(said):
        return None
    missing = said.get("MISSING", "-1")
    columns, weights = {}, ""
    if said.get("WEIGHT", "").lower().startswith("present"):
        switched_off = not said.get("WEIGHTING", "").lower().startswith("on")
        columns["weight"] = "aside" if switched_off else "weight"
        weights = " It does not say WEIGHTING on, so its weights are not kept." if switched_off else ""
    columns |= dict.fromkeys(_covariate_labels(text, said.get("NCOVARS", "0")), "group")
    note = f"TRIM commands: missing code {missing}, {said['NTIMES']} time points, {said.get('NCOVARS', 0)} covariates."
    return TrimCommands(re.split(r"[\\/]", said["FILE"])[-1].lower(), missing, note + weights, columns)


def _covariate_labels(text: str, stated: str) -> list[str]:
    """The names between LABELS and END, one to a line, or numbers where they do not fit the number of covariates."""
    covariates = int(stated) if re.fullmatch(r"[0-9]{1,2}", stated) else 0
    block = re.search(r"(?ims)^[ \t]*LABELS\b(.*?)^[ \t]*END\b", text)
    labels = [line.strip() for line in block[1].splitlines() if line.strip()] if block else []
    is_usable = len(labels) == len({*labels} - {"weight"}) == covariates
    return labels if is_usable else [f"covariate {number}" for number in range(1, covariates + 1)]


def is_tree(name: str, opening: str) -> bool:
    named = name.lower().endswith((".nwk", ".newick", ".tre", ".tree", ".trees", ".phy"))
    start = re.sub(r"\[[^\[\]]*\]", "", opening[:20_000])
    return named or bool(_NEXUS.match(start) or re.match(r"\s*\(\s*(\(|[^;]*(\):[\d.]|\);))", start[:5000]))


def read_tree(text: str, source: str, choices: Choices) -> Found:
    start = text[: _LARGEST_TREE + 1].strip()
    if _NEXUS.match(start):
        newick, several = newick_of_nexus(start), len(re.findall(r"(?im)^\s?[ \t]*u?tree\s", start)) > 1
    else:
        first = next(statements(start), "")
        if len(first) >= _LARGEST_TREE - 1000:
            raise DataError("The tree is larger than 5 MB. Prune it to the species that you compare.")
        newick, several = f"{first};", "(" in start[len(first) :]
    if several:
        choices.note("The file holds several trees. The first is taken.")
    return [Dataset.of("tree", {"newick": [newick]}, source)], Summary(series=len(Tree.from_newick(newick).tips))
