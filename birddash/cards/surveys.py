"""Settings that the cards of a many-site survey share."""

from birddash.cards.common import YearSettings
from birddash.cards.settings import Options, Settings, select
from birddash.data import Study
from birddash.data.survey import SiteCounts
from birddash.data.years import parse_years


def species_options(study: Study) -> Options:
    options = {}
    for name in study.survey.species if "survey" in study else ():
        traits = study.traits_for(name)
        common = traits.common_name if traits else ""
        options[name] = f"{common} ({name})" if common and common != name else name
    return options


class SpeciesChoice(Settings):
    species: str | None = select(
        "Species",
        None,
        species_options,
        initial=lambda study, _: study.survey.best_recorded if "survey" in study else None,
        resets=("site",),
        meaning=lambda study, settings: settings.species_name(study),
        shown=lambda study, _: len(species_options(study)) > 1,
    )

    def species_name(self, study: Study) -> str:
        return study.survey.name_of(self.species) if self.species else study.survey.best_recorded


class SurveyYears(YearSettings):
    def site_counts(self, study: Study, species: str) -> SiteCounts:
        return study.survey.counts(species).within(*self.span(), excluding=parse_years(self.exclude))

    def all_site_counts(self, study: Study) -> list[SiteCounts]:
        return [self.site_counts(study, species) for species in study.survey.species]
