"""birddash catalogue"""

from pathlib import Path
from typing import Annotated, Any

import typer

from birddash.cards.command.output import AsJson, print_json, progress_bar
from birddash.data import DataError, Dataset, Study
from birddash.data.catalogue import ENTRIES, Downloads, Entry, entry
from birddash.data.export import file_name, to_text
from birddash.data.life_history import traits_dataset
from birddash.data.species import files
from birddash.data.species.tables import species_tables
from birddash.service import load_config
from birddash.service.catalogue import downloads


def catalogue(
    names: Annotated[list[str] | None, typer.Argument(help="Only these data sets.")] = None,
    fetch: Annotated[bool, typer.Option("--fetch", help="Download them now, for use offline.")] = False,
    out: Annotated[Path | None, typer.Option(file_okay=False, help="Fetch, and write tidy files here.")] = None,
    as_json: AsJson = False,
) -> None:
    """List the public data sets, or fetch them ahead of a class."""
    cache = downloads(load_config())
    tables = _species_entry(cache)
    chosen = [tables if name == tables.slug else entry(name) for name in names or (*ENTRIES, tables.slug)]
    failed = _fetch(chosen, cache, out) if fetch or out else {}
    if as_json:
        print_json({"folder": str(cache.folder), "entries": {each.slug: _facts(each, cache) for each in chosen}})
    else:
        for each in chosen:
            held = "downloaded" if each.is_cached(cache) else f"{each.size_text} to download"
            typer.secho(f"{each.slug}: {each.name} ({held})", bold=True)
            typer.echo(f"  {each.description}\n  {each.credit}")
        typer.echo(f"Downloads are kept in {cache.folder}")
    if failed:
        raise DataError(f"Not fetched: {', '.join(failed)}. {next(iter(failed.values()))}")


def _species_entry(cache: Downloads) -> Entry:
    """The species tables, which are searched and so are not among the studies that can be opened."""

    def whole_table(*_: Path) -> list[Dataset]:
        tables = species_tables(cache)
        return [traits_dataset(map(tables.traits, range(len(tables))))]

    name, about = "The species tables", "Survival, age at maturity, generation length and clutch of the world's birds."
    return Entry("species", name, about, ("life_history",), files.CITATION, files.LICENCE, files.FILES, whole_table)


def _fetch(chosen: list[Entry], cache: Downloads, out: Path | None) -> dict[str, str]:
    """Go on past a failure, and return the reason for each."""
    failed = {}
    with progress_bar() as progress:
        for place, each in enumerate(chosen):
            progress(each.name, place / len(chosen))
            try:
                study = each.study(cache)
            except DataError as problem:
                failed[each.slug] = str(problem)
                continue
            if out:
                _write(out / each.slug, each, study)
    return failed


def _write(folder: Path, each: Entry, study: Study) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for dataset in study.datasets.values():
        (folder / file_name(dataset)).write_text(to_text(dataset), encoding="utf-8", newline="")
    fullest_credit = max((dataset.source for dataset in study.datasets.values()), key=len)
    (folder / "README.md").write_text(f"# {each.name}\n\n{each.description}\n\n{fullest_credit}\n", encoding="utf-8")


def _facts(each: Entry, cache: Downloads) -> dict[str, Any]:
    told = {name: getattr(each, name) for name in ("name", "description", "kinds", "citation", "licence", "files")}
    return told | {"cached": each.is_cached(cache)}
