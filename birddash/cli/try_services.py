"""birddash try-services"""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import typer

from birddash.data import DataError
from birddash.data.catalogue import ENTRIES
from birddash.data.species import files
from birddash.data.weather.trial import try_models, try_observed
from birddash.service import load_config
from birddash.service.catalogue import downloads
from birddash.service.weather import weather_service


def try_services() -> None:
    """Try every address of the catalogue, and the weather service for Oslo. It downloads 7 MB, and keeps nothing."""
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for name, attempt in _attempts(Path(folder)):
            try:
                typer.echo(f"ok      {name}: {attempt()}")
            except DataError as problem:
                failures += 1
                typer.echo(f"FAILED  {name}: {problem}")
    if failures:
        raise DataError(f"{failures} of the requests failed.")


def _attempts(folder: Path) -> Iterator[tuple[str, Callable[[], str]]]:
    config = load_config()
    fresh = replace(downloads(config), folder=folder)
    for file in dict.fromkeys((*(file for entry in ENTRIES.values() for file in entry.files), *files.FILES)):
        yield file.name, partial(lambda file: f"{fresh.fetch(file).stat().st_size:,} bytes, as published", file)
    if not config.weather:
        typer.echo("The weather is switched off, and was not tried.")
        return
    service = replace(weather_service(config), folder=folder)
    yield "observed weather", partial(try_observed, service)
    yield "climate models", partial(try_models, service)
