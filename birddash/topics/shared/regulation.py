"""The settings of a population's regulation, which Compare also reads."""

from birddash.analysis.regulation import Pace, pace_of
from birddash.analysis.regulation.fit import OLDEST_MATURITY
from birddash.cards.common import PopulationSettings
from birddash.cards.settings import number
from birddash.data import Study
from birddash.topics.shared.counting import FitSettings

_LIFE = "Life history"


def _known(study: Study, settings: PopulationSettings) -> Pace:
    series = study.populations.get(settings.population or next(iter(study.populations), ""))
    return pace_of(study, series) if series else Pace(None, None)


def _shown_survival(study: Study, settings: PopulationSettings) -> float | None:
    survival = _known(study, settings).adult_survival
    return None if survival is None else round(survival, 3)


class RegulationSettings(FitSettings):
    alpha: float | None = number(
        "Age at maturity (years)",
        None,
        0,
        OLDEST_MATURITY,
        group=_LIFE,
        flag="age-at-maturity",
        of_bird=True,
        initial=lambda study, settings: _known(study, settings).age_at_maturity,
    )
    survival: float | None = number(
        "Adult survival",
        None,
        0,
        0.995,
        0.01,
        group=_LIFE,
        flag="adult-survival",
        of_bird=True,
        initial=_shown_survival,
    )

    def typed_pace(self) -> Pace:
        return Pace(self.alpha, self.survival)
