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
        typer.echo("Everyone logs in again, with the password of that day. Unused invitations must be made again.")
    if done.replaced:
        typer.echo(f"What the store held before is in {done.replaced}")
    if done.revived:
        typer.echo("\n  ".join(["These have access again. Remove those that should not:", *done.revived]))
    if done.removed:
        typer.echo("\n  ".join(["These were made after the backup, and are now gone:", *done.removed]))
