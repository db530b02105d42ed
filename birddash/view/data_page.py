"""What the Data page's scripts are told of a reading and of a study."""

from collections.abc import Collection
from typing import Any

from birddash.cards.address import link
from birddash.data import Dataset, Study
from birddash.data.editing import rows_as_text
from birddash.data.kinds import KINDS
from birddash.data.reading import Reading
from birddash.data.reading.choices import Decision
from birddash.data.reading.joining import mismatches
from birddash.data.reading.parts import Part
from birddash.data.reading.roles import COLUMN
from birddash.figures.preview import preview

_ROWS, _COLUMNS, _DRAWN_TABLES = 8, 80, 24


def plots_link(ref: str, held: Collection[str], added: Collection[str] = ()) -> str:
    """The page with most to show for a study, or for what was just added to it."""
    held, new = set(held), set(added or held)
    pages = (
        ("why", "ringing", {"counts", "captures", "recruitment"} <= held and new & {"captures", "recruitment"}),
        ("why", "cause", "counts" in held and new & {"breeding", "captures", "m_array", "recoveries", "recruits"}),
        ("overview", "", not added and len(held & {"counts", "rates", "survey", "climate"}) > 2),
        ("trend", "index" * ("counts" in held), "survey" in new),  # alone, it opens on its total if that suits it
        ("overview", "", "counts" in new),
        ("climate", "", {"counts", "climate"} <= held and new & {"climate", "ensemble"}),
        ("synchrony", "", {"survey", "sites"} <= held and "sites" in new),
        ("what-if", "", "age_table" in new),
        ("variability", "regulation", "counts" in held and "life_history" in new),
        ("life-history", "", "rates" in new),
        ("compare", "", "life_history" in held and new & {"life_history", "tree"}),
    )
    page, tab = next(((page, tab) for page, tab, fits in pages if fits), ("data", "study"))
    return link(page, study=ref, tab=tab or None)


def reading_json(reading: Reading) -> dict[str, Any]:
    study = Study.of(reading.name, reading.datasets.values())
    parts = sorted(reading.parts, key=lambda part: not (part.kind or part.problem))
    return {
        "name": reading.name,
        "ready": not reading.refusal,
        "kinds": list(reading.datasets),
        "open": len(reading.questions),
        "faulty": len(reading.problems),
        "decisions": [_decision(each) for each in reading.choices.decisions.values()],
        "notes": reading.choices.notes + mismatches(study),
        "tables": [_part(part, reading, at < _DRAWN_TABLES) for at, part in enumerate(parts)],
    }


def dataset_json(dataset: Dataset) -> dict[str, Any]:
    figure, caption = preview(dataset)
    return {"label": KINDS[dataset.kind].label, "figure": figure, "caption": caption, "size": len(dataset.table)}


def _decision(decision: Decision) -> dict[str, Any]:
    return {
        "key": decision.key,
        "id": decision.id,
        "wording": decision.wording,
        "options": list(decision.options.items()),
        "value": "" if decision.open else decision.value,
        "asked": decision.asked,
        "recalled": decision.recalled,
        "prominent": decision.prominent or decision.id == "series" or decision.id.startswith("held-"),
    }


def _part(part: Part, reading: Reading, drawn: bool) -> dict[str, Any]:
    described: dict[str, Any] = {
        "name": part.name,
        "label": KINDS[part.kind].label if part.kind else "",
        "sentence": part.sentence,
        "problem": part.problem,
        "notes": part.choices.notes,
        "decisions": [_decision(each) for each in part.decisions if not each.id.startswith(COLUMN)],
    }
    if part.table is not None and (drawn or part.problem):
        described["source"] = _source(part)
    if part.datasets and drawn:
        first = part.datasets[0]
        shown = reading.datasets["sites"] if first.kind == "sites" and len(reading.parts) == 2 else first
        head = shown.table.iloc[:_ROWS, :_COLUMNS]
        rows = [[cell[:200] for cell in row] for row in rows_as_text(head)]
        described["result"] = dataset_json(shown) | {"columns": list(head.columns), "rows": rows}
        described["also"] = [KINDS[each.kind].label for each in part.datasets[1:]]
    return described


def _source(part: Part) -> dict[str, Any]:
    assert part.table is not None
    table, roles = (
        part.table,
        {each.id.removeprefix(COLUMN): each for each in part.decisions if each.id.startswith(COLUMN)},
    )
    # Of a very wide table, the columns that stand apart from the run of years or species are the ones to check.
    apart = [name for name in table.columns if part.roles.get(name) not in ("yearly", "series", "measure")]
    wanted = {*list(table.columns)[:_COLUMNS], *apart[: 2 * _COLUMNS]}
    headings = [name for name in table.columns if name in wanted]
    rows = range(min(_ROWS, len(table)))
    return {
        "size": len(table),
        "more_columns": len(table.columns) - len(headings),
        "roles": next((list(each.options.items()) for each in roles.values()), []),
        "columns": [
            {"heading": name[:200], "role": part.roles.get(name, ""), "why": part.unused.get(name, "")}
            | {"key": roles[name].key if name in roles else None}
            for name in headings
        ],
        "rows": [[int(table.rows[row]), *(table.columns[name][row][:200] for name in headings)] for row in rows],
    }
