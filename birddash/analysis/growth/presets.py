"""Invented life histories to start from, and those seeded from a species' traits or a table of ages."""

import math
from dataclasses import replace
from functools import cache

from birddash.data import AgeTable, LifeHistory, Traits
from birddash.data.age_table import ASSUMED
from birddash.data.kinds import RATE_NAMES
from birddash.data.natural_rates import Natural, life_history_from, to_natural

EVERYTHING = ("age_at_maturity", *RATE_NAMES, "density_dependence", "variation", "correlations")
FLEDGED_PER_EGG = 0.7
_MOST_JUVENILE_SURVIVAL = 0.8  # of one that is solved for

# Age at maturity; fledglings, juvenile and adult survival; correlations. In each, λ(K) = 1.
_PRESETS = {
    "tit": ("Tit-like: fast", 1, (8.8, 8.0, 0.18), (0.23, 0.14, 0.045), (0.54, 0.44, 0.07), (0.2, 0.1, 0.5)),
    "thrush": ("Thrush-like", 1, (4.2, 4.0, 0.18), (0.3, 0.2, 0.05), (0.68, 0.6, 0.06), (0.1, 0.1, 0.4)),
    "owl": ("Owl-like: food in pulses", 1, (3.1, 2.5, 0.6), (0.36, 0.2, 0.11), (0.82, 0.75, 0.08), (0.5, 0.2, 0.4)),
    "raptor": ("Raptor-like", 2, (1.8, 1.6, 0.25), (0.42, 0.25, 0.06), (0.86, 0.8, 0.04), (0.1, 0.0, 0.3)),
    "seabird": ("Seabird-like: slow", 6, (0.6, 0.5, 0.3), (0.44, 0.28, 0.07), (0.955, 0.93, 0.02), (0.2, 0.1, 0.3)),
}
PRESET_NAMES = {key: row[0] for key, row in _PRESETS.items()}


@cache
def preset(key: str) -> LifeHistory:
    name, age, fecundity, juvenile, adult, correlations = _PRESETS[key]
    rates = Natural(*fecundity), Natural(*juvenile), Natural(*adult)
    return life_history_from(name, age, *rates, correlations, EVERYTHING)


def seeded(traits: Traits) -> LifeHistory:
    """The age at maturity and the rates at K that the traits give, and the rest from the nearest preset.

    One missing rate is whatever makes λ(K) = 1: juvenile survival, or else fecundity, or else adult survival.
    """
    like = preset(min(("tit", "thrush", "raptor", "seabird"), key=lambda key: _distance(preset(key), traits)))
    usual = {name: to_natural(name, getattr(like, name)) for name in RATE_NAMES}
    age = like.age_at_maturity if traits.age_at_maturity is None else max(math.floor(traits.age_at_maturity + 0.5), 1)
    adult = usual["adult"].at_k if traits.adult_survival is None else _possible(traits.adult_survival)
    fledglings, juvenile, recruits = traits.fledglings, traits.juvenile_survival, 2 * (1 - adult)
    if juvenile is None and traits.first_year_survival is not None:
        juvenile = traits.first_year_survival * adult ** (age - 1)
    known = {"age_at_maturity": traits.age_at_maturity, "adult": traits.adult_survival}
    known |= {"fecundity": fledglings, "juvenile": juvenile}
    if juvenile is None:
        if fledglings is None:
            fledglings = max(_fledglings(traits) or usual["fecundity"].at_k, 0.05, recruits / _MOST_JUVENILE_SURVIVAL)
        juvenile = min(recruits / max(fledglings, 0.01), _MOST_JUVENILE_SURVIVAL)
    elif fledglings is None:
        fledglings = recruits / _possible(juvenile)
    elif traits.adult_survival is None and traits.juvenile_survival is not None and fledglings * juvenile < 2:
        adult = _possible(1 - fledglings * juvenile / 2)
    fledglings = max(fledglings, 0.01)
    return life_history_from(
        traits.common_name or traits.species,
        age,
        replace(usual["fecundity"], low=fledglings * usual["fecundity"].low / usual["fecundity"].at_k, at_k=fledglings),
        _moved(usual["juvenile"], min(max(juvenile, 1e-4), 0.99)),
        _moved(usual["adult"], adult),
        like.correlations,
        tuple(part for part in EVERYTHING if known.get(part) is None),
    )


def from_age_table(table: AgeTable) -> LifeHistory:
    """The table's rates and their variation at K, with the effect of density from the nearest preset."""
    chicks, adult = table.productivity, table.adult
    juvenile = math.prod(rate.mean for rate in table.immature)
    juvenile_sd = math.sqrt(max(math.prod(rate.mean**2 + rate.sd**2 for rate in table.immature) - juvenile**2, 0))
    traits = Traits(
        table.name, "", table.age_first_breeding, adult.mean, fledglings=chicks.mean, juvenile_survival=juvenile
    )
    like, variations = seeded(traits), (chicks.sd / (chicks.mean or 1), juvenile_sd, adult.sd)
    fecundity, young, old = (
        replace(to_natural(name, getattr(like, name)), variation=variation)
        for name, variation in zip(RATE_NAMES, variations, strict=True)
    )
    groups = zip(RATE_NAMES, ((chicks,), table.immature, (adult,)), strict=True)
    assumed = [name for name, rates in groups if any(rate.source.startswith(ASSUMED) for rate in rates)]
    unknown = (*assumed, "density_dependence", "correlations")
    return life_history_from(table.name, table.age_first_breeding, fecundity, young, old, assumed=unknown)


def _possible(survival: float) -> float:
    return min(max(survival, 0.01), 0.99)


def _fledglings(traits: Traits) -> float:
    """A year's young. Published clutches a year are what a pair can lay, so those past the first count half."""
    clutches = traits.annual_clutches or 1
    return (traits.clutch_size or 0) * FLEDGED_PER_EGG * min(clutches, (1 + clutches) / 2, 2)


def _distance(like: LifeHistory, traits: Traits) -> float:
    if traits.adult_survival is not None:
        return abs(to_natural("adult", like.adult).at_k - traits.adult_survival)
    if traits.clutch_size:
        return abs(math.log(to_natural("fecundity", like.fecundity).at_k / FLEDGED_PER_EGG / traits.clutch_size))
    return abs(like.age_at_maturity - (traits.age_at_maturity or 1))


def _moved(survival: Natural, at_k: float) -> Natural:
    """A survival with another mean at K, keeping its odds ratio across densities and its relative variation."""
    odds = at_k / (1 - at_k) * (survival.low / (1 - survival.low)) / (survival.at_k / (1 - survival.at_k))
    scale = at_k * (1 - at_k) / (survival.at_k * (1 - survival.at_k))
    return Natural(odds / (1 + odds), at_k, survival.variation * scale)
