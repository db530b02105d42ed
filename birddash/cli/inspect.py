"""`birddash inspect`: what a file is read as, and what it leaves open."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import orjson
import typer

from birddash.cards.command.inputs import ReadingOption, host_limits, parse_answers
from birddash.data import DataError, Study
from birddash.data.export import file_name, to_text
from birddash.data.kinds import KINDS
from birddash.data.reading import Reading, examine, sources_of
from birddash.data.reading.choices import Decision, listed
from birddash.data.reading.joining import mismatches
from birddash.data.reading.parts import Part
from birddash.data.reading.roles import COLUMN


def inspect(
    files: Annotated[list[Path], typer.Argument(help="A file, folder, zip or workbook, and any companions.")],
    reading: ReadingOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the report as JSON.")] = False,
    out: Annotated[Path | None, typer.Option(file_okay=False, help="Write the tidy tables here.")] = None,
) -> None:
    """Say what files hold, how they are read, and which questions they leave open."""
    found = examine(sources_of(files), parse_answers(reading), host_limits())
    main = found.main
    if main is None or (found.problems and not found.questions):
        raise DataError(found.refusal)
    notes = found.choices.notes + mismatches(Study.of(found.name, found.datasets.values()))
    if out:
        datasets = found.study().datasets.values()
        out.mkdir(parents=True, exist_ok=True)
        for dataset in datasets:
            (out / file_name(dataset)).write_text(to_text(dataset), "utf-8", newline="")
    if as_json:
        report = {
            "kind": main.kind,
            **asdict(main.summary),
            "questions": [_described(found, q) for q in found.questions],
        }
        report |= {"notes": notes, "tables": [_table(part) for part in found.parts]}
        typer.echo(orjson.dumps(report, option=orjson.OPT_INDENT_2))
        return
    for part in found.parts:
        _print(part)
    for line in [*notes, *(f"Question. {found.asking(question)}" for question in found.questions)]:
        typer.echo(line)


def _described(found: Reading, decision: Decision) -> dict[str, Any]:
    described = {"id": decision.id, "table": decision.table, "question": decision.wording}
    return described | {"options": dict(decision.options), "flag": found.flag(decision)}


def _table(part: Part) -> dict[str, Any]:
    settled = {each.id: each.value for each in part.decisions if not each.open and not each.id.startswith(COLUMN)}
    about = {"columns": part.roles, "decisions": settled, "notes": part.choices.notes, "problem": part.problem or None}
    about |= {"sentence": part.sentence, "unused": part.unused}
    return {"name": part.name, "kind": part.kind or None, **asdict(part.summary), **about}


def _print(part: Part) -> None:
    typer.secho(f"{part.name}: {KINDS[part.kind].label}. {part.sentence}" if part.kind else part.name, bold=True)
    for role in dict.fromkeys(part.roles.values()):
        names = [f"{h} ({part.unused[h]})" if h in part.unused else h for h, has in part.roles.items() if has == role]
        typer.echo(f"  column:HEADING={role}: {listed(names, 12 if role == 'ignore' else 5)}")
    for each in part.decisions:
        if not each.open and not each.id.startswith(COLUMN):
            typer.echo(f"  {each.id}={each.value}  ({each.wording})")
    for line in filter(None, [*part.choices.notes, part.problem]):
        typer.echo(f"  - {line}")
