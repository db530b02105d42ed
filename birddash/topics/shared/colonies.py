"""The choice of one species' colonies or sites, whether the study holds them as populations or as a survey."""

from collections.abc import Callable, Iterable

from birddash.analysis.core.colonies import Colonies, colonies_of, species_with_colonies
from birddash.analysis.effect.design import group_choices
from birddash.cards.address import State
from birddash.cards.common import YearSettings
from birddash.cards.settings import Options, select
from birddash.cards.surveys import OF_A_SPECIES, SpeciesChoice, common_name
from birddash.data import Study
from birddash.data.years import parse_years

NEEDS = ("counts|survey",)
MOST_NAMED = 2000


def _species(study: Study) -> Options:
    return {name: common_name(study, name) for name in species_with_colonies(study)}


def site_options(study: Study) -> Options:
    return {name: name for name in (*study.populations, *(study.survey.sites if "survey" in study else ()))}


def of_chosen_species(names: Callable[[Colonies], Iterable[str]]) -> Callable[[Study, State], set[str]]:
    """For a control that offers only what the chosen species has."""
    return lambda study, state: set(names(colonies_of(study, state.get("species") or None)))


class ColonySettings(YearSettings, SpeciesChoice):
    species: str | None = select(
        "Species",
        None,
        _species,
        initial=lambda study, _: next(iter(species_with_colonies(study)), None),
        resets=OF_A_SPECIES,
        shown=lambda study, _: len(species_with_colonies(study)) > 1,
    )

    def colonies(self, study: Study) -> Colonies:
        return colonies_of(study, self.species).in_period(*self.span(), parse_years(self.exclude))


def each_name(given: Iterable[str], counts: Colonies) -> list[str]:
    """A flag may list several names with commas, though a name may hold a comma too."""
    known = {*counts.sites, *group_choices(counts)}
    return [name.strip() for text in given for name in ([text] if text in known else text.split(","))]
