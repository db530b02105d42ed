"""MARK's .inp files: statements that end in a semicolon, however they fall on lines."""

import re
from collections.abc import Iterator

import numpy as np

from birddash.data.errors import DataError
from birddash.data.reading.choices import Choices
from birddash.data.reading.limits import Limits
from birddash.data.reading.profile import Opened, Profile
from birddash.data.reading.table import Cells, Table, columns_of

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|//[^\n]*", re.S)
_RECORD = re.compile(r"[01.]{2,}(?:\s+-?[\d.]+)+\s*;")
_COMMAND = re.compile(r"(?i)\s*(?:glabel\b|proc\b|time interval|icovariates?\b|strata ?=)")
_LABEL = re.compile(r"(?i)glabel ?\( ?(\d{1,2}) ?\) ?=([^;\n]+)")
_GROUPS = re.compile(r"(?i)\bgroups ?= ?([0-9]{1,2})\b|\b([0-9]{1,2}) groups?\b")


def _is_mark(name: str, opening: str) -> bool:
    bare = _COMMENT.sub("", opening[:20_000]).strip()
    commanded = _COMMAND.match(bare) and _RECORD.search(bare[:5000])
    return name.lower().endswith(".inp") or bool(_RECORD.match(bare) or commanded) or _is_recovery_matrix(bare)


def _is_recovery_matrix(opening: str) -> bool:
    return bool(re.search(r"(?i)(?:^|;)\s*recovery matrix", _COMMENT.sub("", opening[:20_000])))


def _recovery_matrix(text: str, limits: Limits) -> Opened:
    """Each group has a row for each cohort, which starts on the diagonal, and then the numbers ringed."""
    groups = re.split(r"(?i)recovery matrix[^;\n]*;", _COMMENT.sub("", text[:2_000_000]))[1:]
    lines = []
    for number, group in enumerate(groups or [""], 1):
        *cohorts, ringed = [row.split() for row in group.split(";") if row.strip()] or [[]]
        if not cohorts or len(ringed) != len(cohorts):
            raise DataError("A recovery matrix has a row for each cohort, and then a row of the numbers ringed.")
        lines += [[str(number), str(at + 1), ringed[at], *[""] * at, *row] for at, row in enumerate(cohorts)]
    columns = columns_of(lines, limits, len(text))
    roles = {"group": "population", "cohort": "year", "ringed": "released"}
    roles |= {f"occasion {at}": "yearly" for at in range(1, len(columns) - 2)}
    table = Table(dict(zip(roles, columns, strict=True)), np.arange(1, len(lines) + 1), False)
    return table, Profile("MARK's recovery matrix", "m_array", columns=roles, answers={"recoveries": "dead"})


def _open(text: str, choices: Choices, limits: Limits) -> Opened:
    """The histories with their frequencies and covariates."""
    if _is_recovery_matrix(text):
        return _recovery_matrix(text, limits)
    limits.check_rows(max(text.count(";"), text.count("\n")) - 1)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    bare = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
    if summarised := re.search(r"(?i)(known fate|nest survival) group ?=", bare[:20_000]):
        raise DataError(f"These are {summarised[1].lower()} data, for which birddash has no model.")
    statements = list(_statements(bare))
    records = [(row, each) for row, each in statements if not _COMMAND.match(each)]
    if not records:
        raise DataError("The MARK file holds no capture histories.")
    commands = [f"{each};" for _, each in statements if _COMMAND.match(each)]
    preamble = "\n".join([*commands, *_COMMENT.findall(text[:4000])])
    columns = columns_of((record.split(None, limits.columns) for _, record in records), limits, len(text))
    groups = _group_names(_frequency_columns(columns, preamble, choices), preamble)
    chosen = "all"
    if len(groups) > 1:
        options = {"all": "All groups together"} | {name: f"Only {name}" for name in groups}
        chosen = choices.decide("group", "The birds to use", options, "all")
    roles = {"history": "history"} | {name: "frequency" if chosen in ("all", name) else "aside" for name in groups}
    roles |= {f"covariate {at}": "aside" for at in range(1, len(columns) - len(groups))}
    table = Table(dict(zip(roles, columns, strict=True)), np.array([row for row, _ in records]), False, preamble)
    if groups:
        table.field("history").refuse(columns[1].blank, "A history has no number of birds after it")
    return table, Profile("MARK's capture histories", "captures", columns=roles)


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each with its first line. A line that starts with a history starts a statement, should a semicolon be lacking."""
    first = re.search(r"(?m)(?:^|;)[ \t]*([01.]{3,})(?!\S)", text)
    history = re.compile(rf"[ \t]*[01.]{{{len(first[1])}}}(?!\S)" if first else "(?!)")
    start, held, ended = 0, list[str](), ";" in text
    for row, line in enumerate(text.split("\n"), 1):
        if held and (not ended or history.match(line)):
            yield start, " ".join(held)
            held = []
        for at, piece in enumerate(line.split(";")):
            if at and held:
                yield start, " ".join(held)
                held = []
            if piece.strip():
                start = start if held else row
                held.append(piece)
    if held:
        yield start, " ".join(held)


def _frequency_columns(columns: list[Cells], preamble: str, choices: Choices) -> int:
    whole = 0
    while whole + 1 < len(columns) and all(re.fullmatch(r"-?[0-9]+|", cell) for cell in columns[whole + 1].values):
        whole += 1
    if not whole:
        if len(columns) > 1:
            raise DataError("In a MARK file, each history is followed by a whole number of birds.")
        return 0
    counted = np.cumsum([column.map(lambda cell: cell.strip("-0") != "") for column in columns[1 : whole + 1]], axis=0)
    fewest = int((counted > 0).sum(axis=1).argmax()) + 1
    said = _GROUPS.search(preamble)
    stated = max(
        (int(number) for number, _ in _LABEL.findall(preamble)), default=int(said[1] or said[2]) if said else 0
    )
    settled = fewest <= stated <= whole
    wording = "How many columns after the history count birds, one for each group? The rest are covariates."
    options = {str(each): str(each) for each in range(1, whole + 1)}
    return int(
        choices.decide("groups", wording, options, str(stated if settled else fewest), not settled and fewest < whole)
    )


def _group_names(groups: int, preamble: str) -> list[str]:
    labels = {int(number): " ".join(label.split())[:40] for number, label in _LABEL.findall(preamble)}
    numbered = [f"group {number}" for number in range(1, groups + 1)]
    names = [labels.get(number) or name for number, name in enumerate(numbered, 1)]
    usable = len({*names, "history", "all"}) == groups + 2 and not any(each.startswith("covariate") for each in names)
    return names if usable else numbered


PROFILES = (Profile("a MARK file", recognises=_is_mark, opens=_open),)
