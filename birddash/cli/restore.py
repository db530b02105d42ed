"""`birddash restore`"""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer


def restore(
    file: Annotated[Path, typer.Argument(help="A zip made by `birddash backup`, or - for stdin.")],
    replace: Annotated[bool, typer.Option("--replace", help="Replace a store that is not empty.")] = False,
) -> None:
    """Make the store what it was at a backup, in either kind of database. birddash may be running."""
    from birddash.cli.streams import zip_to_read
    from birddash.service import load_config, open_services
    from birddash.service.text import day_of
    from birddash.service.transfer.restore import restore_backup

    config = load_config()
    with zip_to_read(file) as stream, closing(open_services(config)) as services:
        done = restore_backup(services.database, config, stream, replace)
    typer.echo(f"Restored {done.manifest}, as of {day_of(done.manifest.made_at)}.")
    if done.manifest.rows.get("people"):
        typer.echo("Everyone logs in again. Unused invitations must be made again.")
    if done.replaced:
        typer.echo(f"What the store held before is in {done.replaced}")
    lists = {
        "These were revoked after the backup, and stay revoked:": done.still_revoked,
        "These had been deleted or erased, and are back. Delete again any that must not be kept:": done.returned,
        "These were made after the backup, and are now gone:": done.removed,
        "These workspaces have no owner. Give each one with `birddash admin create-owner`:": done.ownerless,
    }
    for heading, names in lists.items():
        if names:
            typer.echo("\n  ".join([heading, *names]))
