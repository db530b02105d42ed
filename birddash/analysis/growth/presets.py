"""Invented life histories to start from, and one seeded from a species' traits."""

import math
from dataclasses import replace
from functools import cache

from birddash.data import LifeHistory, Traits
from birddash.data.kinds import RATE_NAMES
from birddash.data.natural_rates import Natural, life_history_from, to_natural

EVERYTHING = ("age_at_maturity", *RATE_NAMES, "density_dependence", "variation", "correlations")
FLEDGED_PER_EGG = 0.7
DEFAULT_PRESET = "thrush"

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
    """Age at maturity, adult survival at K and clutch size as given, and the rest from the nearest preset.

    Juvenile survival is whatever makes λ(K) = 1, up to 0.8; past that, fecundity makes up the rest.
    """
    like = preset(min(("tit", "thrush", "raptor", "seabird"), key=lambda key: _distance(preset(key), traits)))
    fecundity, juvenile, adult = (to_natural(name, getattr(like, name)) for name in RATE_NAMES)
    if traits.adult_survival is not None:
        adult = _moved(adult, min(max(traits.adult_survival, 0.01), 0.99))
    fledglings = max(_fledglings(traits) or fecundity.at_k, 0.05)
    recruits = 2 * (1 - adult.at_k)
    fledglings = max(fledglings, recruits / 0.8)
    juvenile = _moved(juvenile, recruits / fledglings)
    fecundity = replace(fecundity, low=fledglings * fecundity.low / fecundity.at_k, at_k=fledglings)
    age = like.age_at_maturity if traits.age_at_maturity is None else max(math.floor(traits.age_at_maturity + 0.5), 1)
    known = {"age_at_maturity": traits.age_at_maturity, "adult": traits.adult_survival}
    assumed = tuple(part for part in EVERYTHING if known.get(part) is None)
    name = traits.common_name or traits.species
    return life_history_from(name, age, fecundity, juvenile, adult, like.correlations, assumed)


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
