"""The generation time, which sets the period over which the IUCN measures a decline."""

from birddash.analysis.regulation.life import pace_of
from birddash.data import Series, Study


def generation_time_of(study: Study, series: Series) -> float | None:
    """The species' generation length from its traits, or else α + s / (1 − s) from what was not merely assumed."""
    traits, life = study.traits_of(series), study.rates_for(series)
    if traits and traits.generation_length:
        return traits.generation_length
    pace = pace_of(study, series)
    assumed = life is not None and "adult" in life.assumed and not (traits and traits.adult_survival)
    if assumed or pace.age_at_maturity is None or pace.adult_survival is None or pace.adult_survival >= 1:
        return None
    return pace.age_at_maturity + pace.adult_survival / (1 - pace.adult_survival) or None
