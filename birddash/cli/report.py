"""`birddash report`"""

from pathlib import Path
from typing import Annotated

import typer

from birddash.cards.command.inputs import ReadingOption, load_study, parse_pairs
from birddash.cards.command.output import progress_bar
from birddash.data import DataError, Study
from birddash.examples import EXAMPLES, example
from birddash.report import make_report, report_bundle, report_html


def report(
    study: Annotated[list[Path], typer.Argument(help="A folder, zip, workbook or files; or example-dipper and so on.")],
    out: Annotated[Path, typer.Option(dir_okay=False, help="The HTML file. The bundle is written beside it.")] = Path(
        "report.html"
    ),
    setting: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="A setting, as in a page's address.")
    ] = None,
    card: Annotated[list[str] | None, typer.Option(help="Report only this card. Repeatable.")] = None,
    seed: Annotated[int, typer.Option(help="The same seed repeats a result exactly.")] = 1,
    coordinates: Annotated[bool, typer.Option("--coordinates", help="Include the sites' positions and maps.")] = False,
    reading: ReadingOption = None,
) -> None:
    """Write a study's findings as one HTML file, with a bundle that repeats them."""
    if out.suffix.lower() not in (".html", ".htm"):
        raise DataError(f"--out must name an .html file, not “{out.name}”.")
    bundle = out.with_name(f"{out.stem}-bundle.zip")
    settings = {"seed": str(seed)} | parse_pairs(setting, "--set as NAME=VALUE, such as --set years=1990-2020")
    with progress_bar() as progress:
        made = make_report(_open(study, reading), settings, card, progress, coordinates=coordinates)
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_text(report_html(made), "utf-8")
    bundle.write_bytes(report_bundle(made))
    typer.echo(f"Wrote {out} and {bundle}: {len(made.findings)} questions answered, {len(made.unanswered)} left open.")


def _open(paths: list[Path], reading: list[str] | None) -> Study:
    prefix, _, slug = str(paths[0]).partition("-")
    if len(paths) == 1 and prefix == "example" and slug in EXAMPLES and not paths[0].exists():
        return example(slug)
    return load_study(*paths, reading=reading)
