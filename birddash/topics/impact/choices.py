"""The rates that a study offers a what-if: its tables of ages, its fit to field records, and any life history."""

from birddash.analysis.vital_rates.records import rates_with_records
from birddash.cards.common import pick
from birddash.cards.settings import Options
from birddash.data import Study
from birddash.data.kinds import RATE_NAMES
from birddash.data.names import name_key
from birddash.topics.growth import choices as lives

FIT, TABLE = "fit", "table:"
KINDS_OF_BIRD = {
    "seabird": "A seabird, or another slow breeder",
    "raptor": "A raptor, goose or large wader",
    "owl": "An owl",
    "thrush": "A thrush or small wader",
    "tit": "A tit or other small songbird",
}


def options(study: Study) -> Options:
    tables = {TABLE + name: f"{name} (table of ages)" for name in study.age_tables}
    fit = {FIT: "Fitted to the field records"} if rates_with_records(study) and study.populations else {}
    return {**tables, **fit, **lives.options(study)}


def default_choice(study: Study, population: str | None) -> str | None:
    """What the study itself holds for this population. None where nothing says what kind of bird it is."""
    if not study.populations:
        named = (
            {name: TABLE + name for name in study.age_tables}
            or {name: f"rates:{name}" for name in study.life_histories}
            or {row.species: f"traits:{key}" for key, row in study.traits.items()}
        )
        if named:
            return pick(named, population, "population")
    else:
        series = pick(study.populations, population, "population")
        traits = study.traits_of(series)
        tables = {name_key(name): name for name in study.age_tables}
        names = series.name, series.species, *((traits.species, traits.common_name) if traits else ())
        own = next((tables[key] for key in map(name_key, names) if key in tables), None)
        if own or (len(tables) == 1 and len(study.populations) == 1):
            return TABLE + (own or next(iter(study.age_tables)))
        if len(rates_with_records(study)) == len(RATE_NAMES) and len(study.populations) == 1:
            return FIT
        if len(study.populations) > 1 and not traits and not study.rates_for(series):
            return None
    choice = lives.default_choice(study, population)
    return None if choice.startswith("preset:") else choice


def source(study: Study, choice: str) -> str:
    """Where rates come from that name no source themselves."""
    simulated = " (simulated)" * study.simulated
    if choice == FIT:
        return f"Fitted to the field records{simulated}"
    if choice.startswith(TABLE):
        return f"The table of ages of {choice.removeprefix(TABLE)}{simulated}"
    life = lives.life_history(study, choice)
    if choice.startswith("preset:"):
        return f"A typical life history ({life.name})"
    return f"The {'traits' if choice.startswith('traits:') else 'vital rates'} of {life.name}{simulated}"
