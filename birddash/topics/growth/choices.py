"""The life histories that a study offers: its own rates, those seeded from its traits, and the presets."""

from birddash.analysis.growth.presets import DEFAULT_PRESET, PRESET_NAMES, preset, seeded
from birddash.cards.common import pick
from birddash.cards.settings import Options
from birddash.data import LifeHistory, Study
from birddash.data.names import name_key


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


def life_history(study: Study, choice: str) -> LifeHistory:
    source, _, name = choice.partition(":")
    if source == "traits":
        return seeded(pick(study.traits, name, "species"))
    if source == "preset":
        pick(PRESET_NAMES, name, "preset")
        return preset(name)
    return pick(study.life_histories, name if source == "rates" else choice, "life history")


def origin(study: Study, choice: str) -> str:
    """Where a life history comes from, in a few words."""
    source = choice.partition(":")[0]
    if source == "preset":
        return "an assumed life history, not your data"
    if source == "traits":
        return "seeded from its traits, the rest assumed"
    return "simulated rates" if study.simulated else "the study's rates"
