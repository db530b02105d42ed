"""Move a workspace's studies as one zip of plain files."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from birddash.data import DataError

if TYPE_CHECKING:
    from birddash.service import Services

commands = typer.Typer(help=__doc__, no_args_is_help=True)
Which = Annotated[str, typer.Option("--workspace", help="Its name or id. Not needed if there is only one.")]


@commands.command("export")
def export(file: Annotated[Path, typer.Argument(help="The zip to write, or - for stdout.")], which: Which = "") -> None:
    """Write a workspace's studies, with every version, as CSV files in a zip."""
    from birddash.cli.streams import zip_to_write
    from birddash.service import load_config, open_services
    from birddash.service.transfer.exporting import export_workspace

    with closing(open_services(load_config())) as services:
        workspace_id, name = _chosen(services, which)
        with zip_to_write(file) as stream:
            count = export_workspace(services.store, workspace_id, name, stream)
    typer.echo(f"Exported {_studies(count)} of {name}.", err=True)


@commands.command("import")
def import_(file: Annotated[Path, typer.Argument(help="An exported zip, or - for stdin.")], which: Which = "") -> None:
    """Add an exported workspace's studies to a workspace. Those that it has stay as they are."""
    from birddash.cli.streams import zip_to_read
    from birddash.service import load_config, open_services
    from birddash.service.transfer.importing import import_workspace

    with zip_to_read(file) as stream, closing(open_services(load_config())) as services:
        workspace_id, name = _chosen(services, which)
        count = import_workspace(services.database, services.config, workspace_id, stream)
    typer.echo(f"Imported {_studies(count)} into {name}.")


def _studies(count: int) -> str:
    return f"{count} {'study' if count == 1 else 'studies'}"


def _chosen(services: "Services", which: str) -> tuple[str, str]:
    from birddash.service.transfer.choosing import named_workspaces

    if not services.config.hosted and not named_workspaces(services.database, ""):
        services.personal_token()  # makes the personal workspace, as the first `birddash serve` does
    found = named_workspaces(services.database, which)
    if len(found) == 1:
        return found[0]
    known = ", ".join(f"{name} ({key})" for key, name in found or named_workspaces(services.database, ""))
    if not known:
        raise DataError("There is no workspace yet. Make one with `birddash admin`.")
    raise DataError(f"Choose one workspace with --workspace, by its name or id: {known}.")
