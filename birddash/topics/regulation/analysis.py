"""The settings and analysis behind the regulation cards."""

from dataclasses import replace

from birddash.analysis.regulation import Pace, Regulation, fit_regulation, pace_of
from birddash.analysis.regulation.fit import OLDEST_MATURITY
from birddash.cards.card import Analysis, Context
from birddash.cards.common import PopulationSettings, Seeded
from birddash.cards.settings import number
from birddash.data import DataError, Study

_LIFE = "Life history"


def _known(study: Study, settings: PopulationSettings) -> Pace:
    series = study.populations.get(settings.population or next(iter(study.populations), ""))
    return pace_of(study, series) if series else Pace(None, None)


def _shown_survival(study: Study, settings: PopulationSettings) -> float | None:
    survival = _known(study, settings).adult_survival
    return None if survival is None else round(survival, 3)


class RegulationSettings(PopulationSettings, Seeded):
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


def _run(context: Context, settings: RegulationSettings) -> Regulation:
    series = settings.series(context.study)
    known = pace_of(context.study, series)
    age = known.age_at_maturity if settings.alpha is None else settings.alpha
    survival = known.adult_survival if settings.survival is None else settings.survival
    if age is None or survival is None:
        lacking = [name for name, value in (("age at maturity", age), ("adult survival", survival)) if value is None]
        species = f" ({series.species})" if series.species and series.species != series.name else ""
        raise DataError(
            f"The {' and '.join(lacking)} of {series.name}{species} must be given: "
            f"type {'them' if len(lacking) > 1 else 'it'} in, look the species up on the Data page or with "
            "`birddash species`, or add a life-history table with this species."
        )
    fit = fit_regulation(series, age, survival, seed=settings.seed)
    typed = {"age_at_maturity": settings.alpha, "adult_survival": settings.survival}
    used = [each for each in known.looked_up if typed[each.trait] is None]
    notes = [f"For the species, not for this population: {'; '.join(map(str, used))}."] if used else []
    return replace(fit, caveats=(*(each.doubt for each in used if each.doubt), *fit.caveats, *notes))


REGULATION = Analysis("regulation", RegulationSettings, Regulation, _run)
