"""Where a population's age at maturity and adult survival come from."""

from dataclasses import dataclass, replace

from birddash.data import Series, Study
from birddash.data.life_history import TraitSource
from birddash.data.names import name_key
from birddash.data.natural_rates import to_natural


@dataclass(frozen=True)
class Pace:
    age_at_maturity: float | None
    adult_survival: float | None
    looked_up: tuple[TraitSource, ...] = ()  # those of the two that are the species' published values

    def or_else(self, known: "Pace") -> "Pace":
        """These values, and the known ones where these are None."""
        own = {
            name: value for name in ("age_at_maturity", "adult_survival") if (value := getattr(self, name)) is not None
        }
        return replace(known, **own, looked_up=tuple(each for each in known.looked_up if each.trait not in own))


def pace_of(study: Study, series: Series) -> Pace:
    """From the study's own traits, else from the population's vital rates at K, else from traits that were looked up.

    A study of one population and one life history pairs them, unless the counts name another species.
    """
    traits = study.traits_of(series)
    rates = {name_key(name): life for name, life in study.life_histories.items()}
    life = rates.get(name_key(series.name)) or rates.get(name_key(series.species))
    if life is None and len(study.populations) == len(rates) == 1:
        (life,) = rates.values()
    age, survival = (traits.age_at_maturity, traits.adult_survival) if traits else (None, None)
    if life is None:
        sources = traits.sources if traits else ()
        return Pace(
            age, survival, tuple(each for each in sources if each.trait in ("age_at_maturity", "adult_survival"))
        )
    if traits:
        age = None if traits.source_of("age_at_maturity") else age
        survival = None if traits.source_of("adult_survival") else survival
    return Pace(
        life.age_at_maturity if age is None else age,
        to_natural("adult", life.adult).at_k if survival is None else survival,
    )
