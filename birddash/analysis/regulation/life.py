"""Where a population's age at maturity and adult survival come from."""

from dataclasses import dataclass

import numpy as np
import scipy

from birddash.data import LifeHistory, Series, Study
from birddash.data.names import name_key


@dataclass(frozen=True)
class Pace:
    age_at_maturity: float | None
    adult_survival: float | None


def pace_of(study: Study, series: Series) -> Pace:
    """From the study's own traits, else from the population's vital rates at K, else from traits that were looked up.

    A study of one population and one life history pairs them, unless the counts name another species.
    """
    traits = study.traits_for(series.species, series.name)
    rates = {name_key(name): life for name, life in study.life_histories.items()}
    life = rates.get(name_key(series.name)) or rates.get(name_key(series.species))
    if len(study.populations) == 1:
        if traits is None and not series.species and len(study.traits) == 1:
            (traits,) = study.traits.values()
        if life is None and len(rates) == 1:
            (life,) = rates.values()
    age, survival = (traits.age_at_maturity, traits.adult_survival) if traits else (None, None)
    if life is None:
        return Pace(age, survival)
    if traits:
        age = None if traits.source_of("age_at_maturity") else age
        survival = None if traits.source_of("adult_survival") else survival
    return Pace(life.age_at_maturity if age is None else age, _survival_at_k(life) if survival is None else survival)


def _survival_at_k(life: LifeHistory) -> float:
    nodes, weights = np.polynomial.hermite_e.hermegauss(21)
    logits = life.adult.intercept + life.adult.slope + life.adult.sd * nodes
    return float(np.average(scipy.special.expit(logits), weights=weights))
