"""The life histories that a study offers: its own rates, those seeded from its traits, and the presets.

Any bird of the species tables can be chosen too, though it is not among the options.
"""

from contextlib import suppress

from birddash.analysis.growth.presets import DEFAULT_PRESET, PRESET_NAMES, preset, seeded
from birddash.cards.common import pick
from birddash.cards.settings import Options
from birddash.data import DataError, LifeHistory, Study, Traits
from birddash.data.catalogue.download import local_downloads
from birddash.data.names import name_key
from birddash.data.species.tables import species_tables


def options(study: Study) -> Options:
    own = {f"rates:{name}": name for name in study.life_histories}
    traits = {f"traits:{key}": f"{row.common_name or row.species} (from traits)" for key, row in study.traits.items()}
    return own | traits | {f"preset:{key}": f"{name} (preset)" for key, name in PRESET_NAMES.items()}


def default_choice(study: Study, population: str | None) -> str:
    """What belongs best to the population: its own rates, its species' traits, any rates, or a preset."""
    series = study.populations.get(population or "") or next(iter(study.populations.values()), None)
    own = study.rates_for(series) if series else None
    traits = study.traits_of(series) if series else None
    if traits is None and (series is None or len(study.populations) == len(study.traits) == 1):
        traits = next(iter(study.traits.values()), None)
    if own:
        return f"rates:{own.name}"
    if study.life_histories and (len(study.populations) <= 1 or not traits):
        return f"rates:{next(iter(study.life_histories))}"
    return f"traits:{name_key(traits.species)}" if traits else f"preset:{DEFAULT_PRESET}"


def bird_choice(bird: Traits) -> str:
    return f"bird:{bird.species}"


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


def life_history(study: Study, choice: str) -> LifeHistory:
    source, _, name = choice.partition(":")
    if known := traits_behind(study, choice):
        return seeded(known)
    if source == "preset":
        pick(PRESET_NAMES, name, "preset")
        return preset(name)
    return pick(study.life_histories, name if source == "rates" else choice, "life history")


def origin(study: Study, choice: str) -> str:
    """Where a life history comes from, in a few words."""
    source = choice.partition(":")[0]
    if source == "preset":
        return "an assumed life history, not your data"
    if source == "bird":
        return "seeded from the species' published traits, the rest assumed"
    if source == "traits":
        return "seeded from its traits, the rest assumed"
    return "simulated rates" if study.simulated else "the study's rates"
