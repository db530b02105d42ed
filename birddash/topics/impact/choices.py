"""The rates that a study offers a what-if: its tables of ages, its fit to field records, and any life history."""

from birddash.analysis.vital_rates.records import rates_with_records
from birddash.cards.common import pick
from birddash.cards.settings import Options
from birddash.data import Study
from birddash.data.kinds import RATE_NAMES
from birddash.data.life_history import TraitSource
from birddash.data.names import name_key
from birddash.topics.shared import birds as lives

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
    """What the study holds for this population, its own data first. None where nothing says what kind of bird it is."""
    rates = {name: f"rates:{name}" for name in study.life_histories}
    tables = {name: TABLE + name for name in study.age_tables}
    if not study.populations:
        species = {row.species: f"traits:{key}" for key, row in study.traits.items()}
        return pick(rates | tables or species, population, "population with rates")
    series, alone = pick(study.populations, population, "population"), len(study.populations) == 1
    if alone and len(rates_with_records(study)) == len(RATE_NAMES):
        return FIT
    if own := study.rates_for(series):
        return rates[own.name]
    traits, by_key = study.traits_of(series), {name_key(name): choice for name, choice in tables.items()}
    names = series.name, series.species, *((traits.species, traits.common_name) if traits else ())
    if table := next((by_key[key] for key in map(name_key, names) if key in by_key), None):
        return table
    if alone and len(rates | tables) == 1:
        return next(iter((rates | tables).values()))
    return f"traits:{name_key(traits.species)}" if traits else None


def looked_up(study: Study, choice: str) -> list[TraitSource]:
    """The published values that rates from traits rest on."""
    traits = study.traits.get(choice.removeprefix("traits:")) if choice.startswith("traits:") else None
    return [each for each in traits.sources if each.trait in ("adult_survival", "age_at_maturity")] if traits else []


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
    if published := looked_up(study, choice):
        return f"Looked up for {life.name}: {'; '.join(map(str, published))}"
    return f"The {'traits' if choice.startswith('traits:') else 'vital rates'} of {life.name}{simulated}"
