"""birddash species"""

from pathlib import Path
from typing import Annotated, Any

import typer

from birddash.cards.command.output import AsJson, print_json, progress_bar
from birddash.data import AgeTable, DataError, Traits
from birddash.data.age_table import age_dataset
from birddash.data.catalogue.download import local_downloads
from birddash.data.export import to_text
from birddash.data.life_history import TRAIT_WORDS, traits_dataset
from birddash.data.species import files
from birddash.data.species.seabirds import EVERYWHERE, SEABIRDS, seabirds
from birddash.data.species.tables import species_tables


def species(
    name: Annotated[list[str], typer.Argument(help="An English or a scientific name.")],
    region: Annotated[str | None, typer.Option(help="For a British seabird, whose productivity to take.")] = None,
    out: Annotated[Path | None, typer.Option(file_okay=False, help="Write tidy files for other commands here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Look up a bird's survival, age at maturity, generation length and clutch. The first use downloads 4 MB."""
    downloads = local_downloads()
    with progress_bar() as progress:
        progress("Opening the species tables", 0)
        bird = species_tables(downloads).named(" ".join(name))
    ages, regions = None, []
    if bird.species in SEABIRDS:
        ages = seabirds(downloads).age_table(bird.species, bird.species, region or EVERYWHERE)
        regions = seabirds(downloads).regions(bird.species)
    elif region:
        raise DataError(f"Productivity by region is known for {len(SEABIRDS)} British seabirds, and not for this bird.")
    if out:
        out.mkdir(parents=True, exist_ok=True)
        for dataset in (traits_dataset([bird]), *([age_dataset([ages])] if ages else [])):
            (out / f"{dataset.kind}.csv").write_text(to_text(dataset), encoding="utf-8", newline="")
    print_json(_as_json(bird, ages, regions)) if as_json else typer.echo("\n".join(_lines(bird, ages)))


def _as_json(bird: Traits, ages: AgeTable | None, regions: list[str]) -> dict[str, Any]:
    values = {trait: getattr(bird, trait) for trait in TRAIT_WORDS}
    return {
        "species": bird.species,
        "common_name": bird.common_name,
        "order": bird.order,
        "family": bird.family,
        **values,
        "sources": {each.trait: f"{each.basis}: {each.source}" for each in bird.sources},
        "basis": {each.trait: each.basis for each in bird.sources},
        "reasons": {trait: "The tables do not give it." for trait, value in values.items() if value is None},
        "caveats": [files.OF_THE_SPECIES],
        "age_table": ages and {"age_first_breeding": ages.age_first_breeding, **ages.rates},
        "regions": regions,
        "credit": files.CREDIT,
    }


def _lines(bird: Traits, ages: AgeTable | None) -> list[str]:
    lines = [f"{bird.common_name} ({bird.species})", *(f"  {source}" for source in bird.sources)]
    if ages:
        lines.append(f"In Britain it first breeds at {ages.age_first_breeding}, with these means and sds over years:")
        lines += [f"  {label} {rate.mean:g}, sd {rate.sd:g} ({rate.source})" for label, rate in ages.rates.items()]
    return [*lines, files.OF_THE_SPECIES, files.CITATION]
