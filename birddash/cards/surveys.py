"""Settings that the cards of a many-site survey share."""

from birddash.analysis.watching import checkpoint
from birddash.cards.common import YearSettings
from birddash.cards.settings import Options, Settings, select
from birddash.data import DataError, Study
from birddash.data.survey import SiteCounts
from birddash.data.years import describe_years, parse_years

OF_A_SPECIES = ("site", "without", "managed", "generation_time")  # the settings that another choice clears


def common_name(study: Study, species: str) -> str:
    """The survey's own name, where the study knows no other."""
    traits = study.traits_for(species)
    return (traits.common_name if traits else "") or species


def species_options(study: Study) -> Options:
    names = {name: common_name(study, name) for name in (study.survey.species if "survey" in study else ())}
    return {name: name if common == name else f"{common} ({name})" for name, common in names.items()}


class SpeciesChoice(Settings):
    species: str | None = select(
        "Species",
        None,
        species_options,
        initial=lambda study, _: study.survey.best_recorded if "survey" in study else None,
        resets=OF_A_SPECIES,
        meaning=lambda study, settings: settings.species_name(study),
        shown=lambda study, _: len(species_options(study)) > 1,
    )

    def species_name(self, study: Study) -> str:
        return study.survey.name_of(self.species) if self.species else study.survey.best_recorded


class SurveyYears(YearSettings):
    def site_counts(self, study: Study, species: str) -> SiteCounts:
        return study.survey.counts(species).in_period(*self.span(), parse_years(self.exclude))

    def all_site_counts(self, study: Study) -> list[SiteCounts]:
        """Some may have no year left, but not all."""
        period = *self.span(), parse_years(self.exclude)
        every: list[SiteCounts] = []
        for species in study.survey.species:
            checkpoint(len(every) / len(study.survey.species))
            every.append(study.survey.counts(species).within(*period))
        if not any(each.years.size for each in every):
            known = describe_years(study.survey.years)
            raise DataError(f"The survey has no counts in the chosen years. Its counts are from {known}.")
        return every
