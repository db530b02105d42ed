"""The analysis behind the regulation cards."""

from dataclasses import replace

from birddash.analysis.regulation import Regulation, fit_regulation, pace_of
from birddash.cards.card import Analysis, Context
from birddash.data import DataError
from birddash.topics.shared.regulation import RegulationSettings


def _run(context: Context, settings: RegulationSettings) -> Regulation:
    series = settings.series(context.study)
    pace = settings.typed_pace().or_else(pace_of(context.study, series))
    age, survival, used = pace.age_at_maturity, pace.adult_survival, pace.looked_up
    if age is None or survival is None:
        lacking = [name for name, value in (("age at maturity", age), ("adult survival", survival)) if value is None]
        species = f" ({series.species})" if series.species and series.species != series.name else ""
        raise DataError(
            f"The {' and '.join(lacking)} of {series.name}{species} must be given: "
            f"type {'them' if len(lacking) > 1 else 'it'} in, look the species up on the Data page or with "
            "`birddash species`, or add a life-history table with this species."
        )
    fit = fit_regulation(series, age, survival, census_cv=settings.given_cv(), seed=settings.seed)
    notes = [f"For the species, not for this population: {'; '.join(map(str, used))}."] if used else []
    return replace(fit, caveats=(*fit.caveats, *notes))


REGULATION = Analysis("regulation", RegulationSettings, Regulation, _run)
