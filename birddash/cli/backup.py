"""`birddash backup`"""

import time
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from birddash.data import DataError


def backup(
    file: Annotated[Path, typer.Argument(help="The zip to write, a folder for a dated one, or - for stdout.")] = Path(),
) -> None:
    """Write all workspaces, studies and people to one zip. birddash may be running."""
    from birddash.cli.streams import zip_to_write
    from birddash.service import load_config
    from birddash.service.database import Database
    from birddash.service.transfer.backup import write_backup

    if file.is_dir():
        file /= f"birddash-{time.strftime('%Y-%m-%d-%H%M%S')}.zip"
    with closing(Database(load_config().database)) as database:
        location = database.engine.url.database or ""
        if database.is_sqlite and not Path(location).exists():
            raise DataError(f"There is no store at {location}. Set BIRDDASH_DATA_DIR or BIRDDASH_DATABASE_URL.")
        with zip_to_write(file) as stream:
            manifest = write_backup(database, stream)
    typer.echo(f"Backed up {manifest}{'' if str(file) == '-' else f' to {file}'}.", err=True)
