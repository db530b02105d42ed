"""Which bird a population is, and the life histories that a study offers.

A choice is `rates:NAME`, `table:NAME` or `traits:KEY` from the study, `preset:KEY`, or `bird:NAME` from the species
tables. The last is not among the options.
"""

from contextlib import suppress
from dataclasses import replace

from birddash.analysis.growth.presets import PRESET_NAMES, from_age_table, preset, seeded
from birddash.cards.common import pick
from birddash.cards.settings import Options
from birddash.data import DataError, Dataset, LifeHistory, Series, Study, Traits
from birddash.data.age_table import age_dataset
from birddash.data.catalogue.download import local_downloads
from birddash.data.life_history import TraitSource, rates_dataset
from birddash.data.merge import with_rows
from birddash.data.names import name_key
from birddash.data.species.filling import with_species
from birddash.data.species.tables import species_tables

TABLE = "table:"
UNKNOWN_BIRD = "This study does not say which bird it is. Name the species, or choose a life history to start from."
KINDS_OF_BIRD = {
    "preset:seabird": "A seabird, or another slow breeder",
    "preset:raptor": "A raptor, goose or large wader",
    "preset:owl": "An owl",
    "preset:thrush": "A thrush or small wader",
    "preset:tit": "A tit or other small songbird",
}
_SEEDING = ("adult_survival", "age_at_maturity", "clutch_size")


def study_options(study: Study) -> dict[str, str]:
    return {
        **{f"rates:{name}": name for name in study.life_histories},
        **{TABLE + name: f"{name} (table of ages)" for name in study.age_tables},
        **{f"traits:{key}": f"{row.common_name or row.species} (from traits)" for key, row in study.traits.items()},
    }


def options(study: Study) -> Options:
    return study_options(study) | {f"preset:{key}": f"{name} (preset)" for key, name in PRESET_NAMES.items()}


def own_choices(study: Study, series: Series) -> list[str]:
    """What the study holds for this population, best first: its vital rates, its table of ages, and its traits."""
    traits = study.traits_of(series)
    names = series.name, series.species, *((traits.species, traits.common_name) if traits else ())
    measured = [choice for choice in study_options(study) if not choice.startswith("traits:")]
    if len(study.populations) > 1 or len(measured) > 1:
        keys = list(dict.fromkeys(map(name_key, names)))
        measured = [choice for key in keys for choice in measured if name_key(choice.partition(":")[2]) == key]
    return measured + ([f"traits:{name_key(traits.species)}"] if traits else [])


def default_choice(study: Study, population: str | None, species: str | None = None) -> str | None:
    """The best that the study holds for a population, or else for a species of its survey. None if it holds nothing."""
    if study.populations:
        series = study.populations.get(population or "") or next(iter(study.populations.values()))
        return next(iter(own_choices(study, series)), None)
    name = population or species or (study.survey.best_recorded if "survey" in study else None)
    if name is None:
        return next(iter(study_options(study)), None)
    named = (choice for choice in study_options(study) if name_key(choice.partition(":")[2]) == name_key(name))
    traits = study.traits_for(name)
    return next(named, f"traits:{name_key(traits.species)}" if traits else None)


def describes(study: Study, choice: str, series: Series) -> bool:
    """Whether a life history is of the bird that was counted. Where the study does not say, the user's choice does."""
    if choice.startswith("preset:"):
        return False
    own, bird = own_choices(study, series), traits_behind(study, choice)
    counted = study.traits_of(series)
    names = {name_key(name) for name in (series.species, series.name, counted.species if counted else "") if name}
    same_species = bird is not None and bool(names & {name_key(bird.species), name_key(bird.common_name)})
    return choice in own or same_species or not (own or series.species)


def paired(study: Study, series: Series, choice: str) -> Dataset:
    """The data set that makes one of the study's options this population's own.

    Traits give their name to all counts of its species. Rates, which are a population's, are copied under its name.
    """
    if traits := traits_behind(study, choice):
        alike = [name for name, each in study.populations.items() if series.species and each.species == series.species]
        return with_species(study, [series.name, *alike], traits.species)
    if choice.startswith(TABLE):
        copy = age_dataset([replace(study.age_tables[choice.removeprefix(TABLE)], name=series.name)])
    else:
        copy = rates_dataset([replace(life_history(study, choice), name=series.name)])
    return with_rows(study, copy)[copy.kind]


def looked_up(study: Study, choice: str) -> Options:
    """The option for a choice from the species tables, and none for any other."""
    with suppress(DataError):  # the card says what is wrong
        if choice.startswith("bird:") and (bird := traits_behind(study, choice)):
            return {choice: f"{bird.common_name} (looked up)"}
    return {}


def traits_behind(study: Study, choice: str) -> Traits | None:
    """Those that the choice is seeded from, if it is."""
    source, _, name = choice.partition(":")
    if source == "bird":
        return species_tables(local_downloads(), fetch=False).named(name)
    return pick(study.traits, name, "species") if source == "traits" else None


def published(study: Study, choice: str) -> list[TraitSource]:
    """The looked-up values that the choice rests on."""
    traits = traits_behind(study, choice)
    return [each for each in traits.sources if each.trait in _SEEDING] if traits else []


def life_history(study: Study, choice: str) -> LifeHistory:
    source, _, name = choice.partition(":")
    if known := traits_behind(study, choice):
        return seeded(known)
    if source == "preset":
        pick(PRESET_NAMES, name, "preset")
        return preset(name)
    if source == "table":
        return from_age_table(pick(study.age_tables, name, "table of ages"))
    return pick(study.life_histories, name if source == "rates" else choice, "life history")


def origin(study: Study, choice: str) -> str:
    """Where a life history comes from, in a few words."""
    if sources := published(study, choice):
        return f"seeded from the species' {'; '.join(map(str, sources))}"
    words = {"preset": "an assumed life history", "traits": "seeded from its traits", "table": "its table of ages"}
    return words.get(choice.partition(":")[0], "simulated rates" if study.simulated else "the study's rates")
