"""The population in a lasting climate."""

import numpy as np

from birddash.analysis.age_structured.recovery import Recovery, recovery
from birddash.analysis.age_structured.regulation import ClimateRegulation, climate_regulation
from birddash.cards.card import Method
from birddash.cards.papers import GAMELON_2017
from birddash.cards.settings import number, switch
from birddash.cards.table import Table
from birddash.cards.words import chance, number_of
from birddash.topics.age_structured.common import (
    BANDS,
    BOTH_VARIANTS,
    briefly,
    curve_table,
    model_card,
    next_step,
    stated,
    the_other,
    weather,
)
from birddash.topics.age_structured.figures.regulation import recovery_figure, regulation_figure
from birddash.topics.shared.rate_models import ModelSettings, from_models

_QUANTITIES = {
    "gamma": "Regulation γ",
    "Gamma": "Weather's effect Γ",
    "K": "Equilibrium K",
    "immigrant_share": "Share of immigrants",
}


def _regulation_answer(result: ClimateRegulation) -> str:
    front, other = (result.variants[name] for name in (result.basis.leading, result.basis.other))
    low, high = np.flatnonzero(np.isfinite(front.K.value))[[0, -1]].tolist()
    first, last = (weather(result.basis.variable, float(result.climates[at])) for at in (low, high))
    if low == high:
        return f"It settles only in a climate with {first}, where regulation (γ) is {stated(front.gamma, low)}."
    return (
        f"The pull back towards the usual number (γ) is {stated(front.gamma, low)} a year in a lasting climate with "
        f"{first}, and {stated(front.gamma, high)} with {last}. The effect of one year's weather on growth (Γ) goes "
        f"from {briefly(front.Gamma, low)} to {briefly(front.Gamma, high)}."
    ) + the_other(result.basis, f"the pull goes from {briefly(other.gamma, low)} to {briefly(other.gamma, high)}")


def _regulation_table(result: ClimateRegulation) -> Table:
    curves = {
        (name, label): getattr(variant, quantity)
        for name, variant in result.variants.items()
        for quantity, label in _QUANTITIES.items()
    }
    return curve_table("E", result.climates.tolist(), curves)


REGULATION = model_card(
    "regulation-by-climate",
    "How does the climate change the population's regulation?",
    from_models(
        "climate-regulation",
        ModelSettings,
        ClimateRegulation,
        lambda _, models, settings: climate_regulation(models, settings.choice(), settings.seed),
    ),
    _regulation_answer,
    regulation_figure,
    _regulation_table,
    Method(
        "Without noise, a lasting climate E brings the population to an equilibrium K. There, γ is how hard growth "
        "pushes back when the numbers change, and Γ is how much the weather moves it. λ includes the immigrants, and "
        "the age structure is held at the equilibrium's. Γ is taken per unit of E, since the logarithm of "
        f"temperature in Gamelon et al. (2017) does not exist for E ≤ 0. {BOTH_VARIANTS} {BANDS}",
        ("λ = N(t+1)/N(t)", "γ = −∂ln λ/∂ln N", "Γ = ∂ln λ/∂E"),
        (GAMELON_2017,),
    ),
)


class RecoverySettings(ModelSettings):
    survivors: int = number("Females at the start", 20, 1, 1_000_000)
    recovery_years: int = number("Years allowed", 40, 1, 100)
    closed: bool = switch("No immigrants", False)


def _recovery_answer(result: Recovery) -> str:
    front, other = (result.variants[name].chance for name in (result.basis.leading, result.basis.other))
    low, high = (weather(result.basis.variable, float(result.climates[at])) for at in (0, -1))
    start, years = number_of(result.start, "female"), number_of(result.years, "year")
    return (
        f"From {start}, the chance of having more after {years} is {briefly(front, 0, chance)} in a lasting climate "
        f"with {low}, and {briefly(front, -1, chance)} with {high}."
    ) + the_other(result.basis, f"it is {briefly(other, 0, chance)} and {briefly(other, -1, chance)}")


def _recovery_table(result: Recovery) -> Table:
    curves = {
        (name, label): curve
        for name, each in result.variants.items()
        for label, curve in (("Chance of increase", each.chance), ("Final size", each.final))
    }
    return curve_table("E", result.climates.tolist(), curves)


RECOVERY = model_card(
    "recovery",
    "Would a few survivors build up again?",
    from_models(
        "recovery",
        RecoverySettings,
        Recovery,
        lambda _, models, chosen: recovery(
            models, chosen.choice(), chosen.survivors, chosen.recovery_years, chosen.closed, chosen.seed
        ),
    ),
    _recovery_answer,
    recovery_figure,
    _recovery_table,
    Method(
        "In each lasting climate, 1,000 paths start from these few females at that climate's equilibrium age "
        "structure. Each has its own parameters, environmental noise, births and deaths. The interval of the chance "
        f"is the simulation's own error; the band of the size holds 95% of the paths. {BOTH_VARIANTS}",
        papers=(GAMELON_2017,),
    ),
    links=next_step("look ahead", "age-forecast"),
)
