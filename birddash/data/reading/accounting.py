"""Every column is accounted for. One without a role is harmless for a stated reason, or else raises a question."""

from dataclasses import replace

import numpy as np

from birddash.data.reading.choices import listed, quoted
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.meanings import Clues
from birddash.data.reading.naming import splits
from birddash.data.reading.roles import COLUMN
from birddash.data.reading.spelling import is_missing, is_number, is_uncomputed
from birddash.data.reading.words import LABELS, is_bird

_NESTS = ("breeding", "recruits", "recruitment")
_RINGING = ("captures", "recoveries", "m_array")
_SPECIES = ("species", "common_name", "genus")
_GROUPING = (*LABELS, "genus", "", "age", "sex", "fate", "unit", "variable", "scenario")
_MOST_GROUPS = 12  # a column with more values labels its rows, unless they are species or populations
_MOST_OFFERED = 200


def accounted(mapped: Mapped, clues: Clues, kind: str) -> tuple[Mapped, dict[str, str]]:
    """The rows that the user wants, and for each column that is not kept, why not."""
    reasons = {}
    for heading in sorted(
        mapped.headings("ignore"), key=lambda each: clues.meanings.get(each, ("",))[0] not in _SPECIES
    ):
        if mapped.choices.given(COLUMN + heading):
            reasons[heading] = "as you chose"
        elif (ask := _pools_groups(mapped, clues, kind, heading)) is not None:
            mapped, reasons[heading] = _with_groups_settled(mapped, clues, kind, heading, ask)
        else:
            reasons[heading] = _why_harmless(mapped, clues, heading)
    reasons = {heading: why for heading, why in reasons.items() if mapped.roles[heading] == "ignore"}
    numbers = [each for each in reasons if each in clues.measured or (clues.harmless.get(each) and each != "column 1")]
    if numbers and not clues.profile:
        mapped.choices.note(f"Not kept: {listed([f'{quoted(each)} ({reasons[each]})' for each in numbers], 8)}.")
    return mapped, reasons


def _why_harmless(mapped: Mapped, clues: Clues, heading: str) -> str:
    cells, meaning = mapped.table.columns[heading], clues.meanings.get(heading, ("aside",))[0]
    if any(map(is_uncomputed, cells.values[:3])):
        mapped.choices.note(f"Not kept, holding formulas without a stored value: {quoted(heading)}.")
        return "formulas without a stored value"
    if len(cells.values) == 1 or not cells.sample:
        return "the same in every row" if cells.sample else "empty"
    if heading in clues.harmless:
        return clues.harmless[heading]
    if clues.profile:
        return f"not needed from {clues.profile.name}"
    if heading in clues.sizes and ("count" in mapped or "series" in mapped):
        return "not chosen as the count"
    if meaning == "other_time":
        return "another year or date"
    return "describes its row" if cells.share(is_number) > 0.5 else "splits no series"


def _pools_groups(mapped: Mapped, clues: Clues, kind: str, heading: str) -> bool | None:
    """Whether to ask before pooling this column's groups, or only to show the choice. None if it makes no groups."""
    table, meaning = mapped.table, clues.meanings.get(heading, ("aside",))[0]
    cells = table.columns[heading]
    groups = sum(not is_missing(text) for text in cells.values[: _MOST_OFFERED + 1])
    if meaning not in _GROUPING or groups < 2 or (cells.numeric and not meaning):
        return None
    if kind in ("counts", "survey"):
        return True if groups <= _MOST_OFFERED and splits(table, mapped.roles, heading) else None
    if kind not in (*_NESTS, *_RINGING):
        return None
    if meaning in (*_SPECIES, "population") or cells.share(is_bird) > 0.5:
        return True
    if groups > min(_MOST_GROUPS, len(table) / 2) or cells.dated:
        return None
    if kind in _NESTS:  # yearly sums have a question of their own, and the fate of a nest is its outcome
        return meaning not in ("fate", "age", "sex") and not {"females", "adults", "mothers"} & set(
            mapped.roles.values()
        )
    birds = mapped.headings("individual")
    lifelong = not birds or table.distinct_rows([*birds, heading]) == table.distinct_rows(birds)
    return not meaning and lifelong and cells.share(lambda text: text[:1].upper() in "MFU") < 1


def _with_groups_settled(mapped: Mapped, clues: Clues, kind: str, heading: str, ask: bool) -> tuple[Mapped, str]:
    cells, counted = mapped.table.columns[heading], kind in ("counts", "survey")
    values = [cells.values[at] for at in np.argsort(-np.bincount(cells.codes), kind="stable")[:_MOST_OFFERED]]
    values = [text for text in values if text]
    each, together = {text: f"Only {text}" for text in values}, {"together": "All together"}
    species = not counted and clues.meanings[heading][0] in _SPECIES and "species" not in mapped.choices.decisions
    options = {"apart": "A series for each", **each, **together} if counted else together | each
    groups = listed(list(map(quoted, values)), 4, len(set(cells.values) - {""}))
    wording = f"{quoted(heading)} splits the rows into {groups}. Which are to be used?"
    answer = mapped.choices.decide(
        "species" if species else f"split:{heading}", wording, options, next(iter(options)), ask
    )
    if answer == "apart" and counted:
        role = "site" if kind == "survey" else "population"
        return replace(mapped, roles=mapped.roles | {heading: role}), ""
    if answer == "together":
        return mapped, "its groups are taken together"
    wanted = cells.map(answer.__eq__)
    if "individual" in mapped:  # all of a bird's records go with it, though only one may name its group
        birds = mapped.label("individual").codes
        wanted = np.isin(birds, birds[wanted])
    return mapped.keep(wanted), f"only {answer} is used"
