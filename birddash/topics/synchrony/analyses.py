"""The computations behind the synchrony cards."""

from birddash.analysis.synchrony import SurveySynchrony, Synchrony, estimate_synchrony, survey_synchrony
from birddash.analysis.synchrony.pairs import MOST_SITES, check_size, usable_sites
from birddash.cards.card import Analysis, Context, Method
from birddash.cards.common import MORE, Seeded
from birddash.cards.papers import SAETHER_2011
from birddash.cards.settings import text
from birddash.cards.surveys import SpeciesChoice, SurveyYears
from birddash.data import DataError, Study
from birddash.topics.shared.counting import PrecisionSettings

NEEDS = ("survey", "sites")


class SurveySettings(PrecisionSettings, SurveyYears, Seeded):
    thresholds: str = text(
        "Size thresholds",
        placeholder="automatic, or 0, 3, 6, 10",
        group=MORE,
        help="A pair of sites counts at a threshold if the mean count of its smaller site reaches it.",
    )

    def limits(self) -> list[float]:
        try:
            return [float(part) for part in self.thresholds.replace(",", " ").replace(";", " ").split()]
        except ValueError:
            raise DataError(f"“{self.thresholds}” is not a list of thresholds. Write it as 0, 3, 6, 10.") from None


class SpeciesSettings(SurveySettings, SpeciesChoice):
    pass


def _check_sites(study: Study, settings: SurveySettings, most: int) -> None:
    """At the usual limit the analysis itself refuses, species by species."""
    if most >= MOST_SITES:
        return
    for name in [settings.species_name(study)] if isinstance(settings, SpeciesSettings) else study.survey.species:
        long_enough, placed = usable_sites(settings.site_counts(study, name), study.positions)
        check_size(name, int((long_enough & placed).sum()), most)


def _one_species(context: Context, settings: SpeciesSettings) -> Synchrony:
    study = context.study
    inputs = settings.site_counts(study, settings.species_name(study)), study.positions, settings.limits()
    return estimate_synchrony(*inputs, census_cv=settings.given_cv(), seed=settings.seed, progress=context.progress)


def _all_species(context: Context, settings: SurveySettings) -> SurveySynchrony:
    inputs = settings.all_site_counts(context.study), context.study.positions, settings.limits()
    return survey_synchrony(*inputs, census_cv=settings.given_cv(), seed=settings.seed, progress=context.progress)


ONE_SPECIES = Analysis("synchrony", SpeciesSettings, Synchrony, _one_species, check_sites=_check_sites)
ALL_SPECIES = Analysis("survey-synchrony", SurveySettings, SurveySynchrony, _all_species, check_sites=_check_sites)

METHOD = Method(
    "The annual log changes of each two sites are correlated over the years that they share, if these give at least "
    "eight changes between counts above zero. An exponential decay with distance z is fitted by least squares, "
    "weighted by shared changes. Its scale l is chosen once, on all pairs, and held while the threshold on the smaller "
    "site's mean count rises. Intervals come from resampling whole years, with l chosen again each time. The noise "
    "check draws Poisson counts around each site's mean, with the same true fluctuations and synchrony at every size: "
    "those of the largest quarter of sites. Its dotted lines hold 95% of such surveys. Counting error lowers a "
    "correlation by its share of the variance of the changes, so dividing by the rest gives that of the true sizes.",
    ("ρ(z) = ρ∞ + (ρ₀ − ρ∞) · exp(−z / l)",),
    (SAETHER_2011,),
)
