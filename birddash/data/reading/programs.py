"""The files of other programs: MARK's .inp, TRIM's command file, and Newick trees."""

import re
from dataclasses import dataclass

import numpy as np

from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.reading.choices import Choices
from birddash.data.reading.limits import Limits
from birddash.data.reading.mapped import Found, Summary
from birddash.data.reading.shapes.captures import are_recoveries
from birddash.data.reading.table import Table, columns_of
from birddash.data.tree import Tree

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)", re.S)
_RECORD = re.compile(r"[01.]{2,}(?:[ \t]+-?[\d.]+)+[ \t]*;")
_LARGEST_TREE = 5_000_000


@dataclass(frozen=True)
class TrimCommands:
    data_file: str
    missing: str
    note: str
    columns: dict[str, str]  # the heading and role of each column after site, time and count


def trim_commands(text: str) -> TrimCommands | None:
    said = {
        key.upper(): value.strip() for key, value in re.findall(r"(?m)^[ \t]*([A-Za-z]+)[ \t]+(\S.*)$", text[:20_000])
    }
    if not {"FILE", "NTIMES"} <= set(said):
        return None
    missing = said.get("MISSING", "-1")
    columns, weights = {}, ""
    if said.get("WEIGHT", "").lower().startswith("present"):
        switched_off = said.get("WEIGHTING", "").lower().startswith("off")
        columns["weight"] = "aside" if switched_off else "weight"
        weights = " Weighting is off, so its weights are not kept." if switched_off else ""
    columns |= dict.fromkeys(_covariate_labels(text[:20_000], said.get("NCOVARS", "0")), "group")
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
    named = name.lower().endswith((".nwk", ".newick", ".tre", ".tree", ".phy"))
    return named or bool(re.match(r"\s*(\[[^\]]{0,200}\]\s*)?\((\(|[^\n]*(\):[\d.]|\);))", opening[:5000]))


def read_tree(text: str, source: str, choices: Choices) -> Found:
    if len(text) > _LARGEST_TREE:
        raise DataError("The tree is larger than 5 MB. Prune it to the species that you compare.")
    first, _, more = text.strip().partition(";")
    if "(" in more:
        choices.note("The file holds several trees. The first is taken.")
    tips = Tree.from_newick(first).tips
    return [Dataset.of("tree", {"newick": [f"{first};"]}, source)], Summary(series=len(tips))


def is_mark(name: str, opening: str) -> bool:
    bare = _COMMENT.sub("", opening[:20_000]).strip()
    return name.lower().endswith(".inp") or bool(_RECORD.match(bare)) or is_recovery_matrix(bare)


def is_recovery_matrix(opening: str) -> bool:
    return bool(re.match(r"(?i)\s*recovery matrix", _COMMENT.sub("", opening[:20_000])))


def read_recovery_matrix(text: str, choices: Choices) -> Found:
    """Each group has a row for each cohort, then the numbers ringed."""
    groups = re.split(r"(?i)recovery matrix[^;\n]*;", _COMMENT.sub("", text[:2_000_000]))[1:]
    rows = [[row for row in group.split(";") if row.strip()] for group in groups]
    total = sum(int(cell) for group in rows for row in group[:-1] for cell in re.findall(r"[0-9]{1,9}", row))
    are_recoveries(choices, certain=True)
    return [], Summary(series=len(groups), total=total)


def mark_table(text: str, choices: Choices, limits: Limits) -> tuple[Table, dict[str, str]]:
    """The histories of a MARK file with their frequencies and covariates, and the role of each column."""
    limits.check_rows(max(text.count(";"), text.count("\n")) - 1)
    lines = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text).splitlines()
    records = [(at, record) for at, line in enumerate(lines, 1) for record in line.split(";") if record.strip()]
    if not records:
        raise DataError("The MARK file holds no capture histories.")
    columns = columns_of((record.split(None, limits.columns) for _, record in records), limits, len(text))
    whole = 0
    while whole + 1 < len(columns) and all(
        re.fullmatch(r"-?[0-9]+", cell) for cell in columns[whole + 1].values if cell
    ):
        whole += 1
    groups = 0
    if whole:
        counted = np.cumsum(
            [column.map(lambda cell: cell.strip("-0") != "") for column in columns[1 : whole + 1]], axis=0
        )
        fewest = int((counted > 0).sum(axis=1).argmax()) + 1
        stated = re.search(r"(?i)\b([0-9]{1,2}) groups?\b", text[:2000])
        settled = bool(stated and fewest <= int(stated[1]) <= whole)
        wording = "How many columns after the history count birds, one for each group? The rest are covariates."
        options = {str(each): str(each) for each in range(1, whole + 1)}
        default = stated[1].lstrip("0") if stated and settled else str(fewest)
        groups = int(choices.decide("groups", wording, options, default, ask=not settled and fewest < whole))
    elif len(columns) > 1:
        raise DataError("In a MARK file, each history is followed by a whole number of birds.")
    roles = {"history": "history"} | {f"group {at}": "frequency" for at in range(1, groups + 1)}
    roles |= {f"covariate {at}": "ignore" for at in range(1, len(columns) - groups)}
    return Table(dict(zip(roles, columns, strict=True)), np.array([at for at, _ in records])), roles
