"""The rates that a study offers a what-if: its fits to field records, its tables of ages, and any life history."""

from birddash.analysis.drivers import records_every_rate
from birddash.analysis.vital_rates.problem import rates_with_records
from birddash.cards.settings import Options
from birddash.data import Study
from birddash.topics.shared import birds

DRIVERS, FIT = "drivers", "fit"
_FITS = {DRIVERS: "Fitted to the field records, with immigrants", FIT: "Fitted to the field records, against density"}


def options(study: Study) -> Options:
    offered = {DRIVERS: records_every_rate(study), FIT: rates_with_records(study)}
    return {key: label for key, label in _FITS.items() if offered[key] and study.populations} | dict(
        birds.options(study)
    )


def default_choice(study: Study, population: str | None, species: str | None = None) -> str | None:
    """What the study holds for this population, its own records first. None where nothing says which bird it is."""
    if len(study.populations) == 1 and records_every_rate(study):
        return DRIVERS
    return birds.default_choice(study, population, species)


def source(study: Study, choice: str) -> str:
    """Where rates come from that name no source themselves."""
    if choice in _FITS:
        return _FITS[choice] + " (simulated)" * study.simulated
    origin = birds.origin(study, choice)
    if choice.startswith(("rates:", birds.TABLE)):
        return origin.capitalize()
    return f"{birds.life_history(study, choice).name}: {origin}"
