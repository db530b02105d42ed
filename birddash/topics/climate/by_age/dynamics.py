"""The population that the rate models make: in one year, in a lasting climate, and after an extreme year."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.age_structured import lasting_climate as lasting
from birddash.analysis.age_structured.estimates import Curve
from birddash.analysis.age_structured.lasting_climate import (
    FOLLOWED_YEARS,
    FUTURE,
    NOW,
    ByClimate,
    HardWinter,
    Recovery,
)
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.age_structured.responses import LifeCycle, life_cycle
from birddash.cards.card import Analysis, Card, Context, Method
from birddash.cards.papers import GAMELON_2017
from birddash.cards.settings import Settings, number, slider, switch
from birddash.cards.table import Table
from birddash.cards.words import amount, chance, listed, number_of, percent
from birddash.topics.climate.by_age.common import (
    BANDS,
    BOTH_VARIANTS,
    briefly,
    curve_rows,
    curve_table,
    stated,
    used,
    weather,
)
from birddash.topics.climate.by_age.figures import AT_EQUILIBRIUM, hard_winter_figure, lasting_climate_figure
from birddash.topics.climate.by_age.life_cycle_figure import life_cycle_figure
from birddash.topics.shared.age_classes import RATE_TITLES, class_label
from birddash.topics.shared.rate_models import EXAMPLE, NEEDS, FutureSettings, ModelSettings, from_models

_AFTERMATH = {
    "size": "Females before",
    "immigrant_share": "Share of immigrants",
    "drop": "Share lost",
    "years_to_recover": "Years to recover",
}
# Each quantity's fall and rise, in words.
_CHANGES = {
    "size": ("fewer females", "more females"),
    "immigrant_share": ("a smaller share of immigrants", "a larger share of immigrants"),
    "drop": ("a smaller loss in such a year", "a larger loss in such a year"),
}


class CycleSettings(ModelSettings):
    this_winter: float = slider("This year's weather, in standard deviations", 0.0, -3, 3, 0.1)
    crowd: float = slider("Females, × the average", 1.0, 0.1, 2, 0.05)


def _cycle_answer(cycle: LifeCycle) -> str:
    return (
        f"In a year with {weather(cycle.basis.variable, cycle.winter)}, {amount(cycle.total)} females become "
        f"{stated(cycle.leading['next_total'], 0)}, of which {briefly(cycle.leading['immigrants'], 0, amount)} are new "
        "immigrants."
    )


def _cycle_table(cycle: LifeCycle) -> Table:
    classes = cycle.leading["survival"].value.size
    ages = [class_label(age, classes) for age in range(classes)]
    by_age = curve_rows(cycle, {rate: RATE_TITLES[rate] for rate in ("survival", "recruitment")}, ages)
    totals = curve_rows(cycle, {"immigrants": "Immigrants", "next_total": "Next total"}, ["All ages"])
    return curve_table("Class", by_age + totals)


LIFE_CYCLE = Card(
    "life-cycle",
    "What does one year do to the females?",
    NEEDS,
    EXAMPLE,
    from_models(
        "life-cycle",
        CycleSettings,
        LifeCycle,
        lambda _, models, chosen: life_cycle(models, chosen.choice(), chosen.this_winter, chosen.crowd, chosen.seed),
        cached=False,
    ),
    _cycle_answer,
    life_cycle_figure,
    _cycle_table,
    Method(
        "Survivors move up one class, and those of the last class stay in it. Recruits, the daughters that breed "
        "here next year, enter class 1 with the immigrants. The rates are the chosen models' at the weather and "
        f"density that you set, for the usual age structure. {BOTH_VARIANTS} {BANDS}",
        papers=(GAMELON_2017,),
    ),
    used=lambda cycle: used(cycle.basis),
    wide=True,
)


class RecoverySettings(ModelSettings):
    survivors: int = number("Females at the start", 20, 1, 1_000_000)
    recovery_years: int = number("Years allowed", 40, 1, 100)
    closed: bool = switch("No immigrants", False)


REGULATION = from_models(
    "climate-regulation",
    ModelSettings,
    ByClimate,
    lambda _, models, settings: lasting.climate_regulation(models, settings.choice(), settings.seed),
)
RECOVERY = from_models(
    "recovery",
    RecoverySettings,
    Recovery,
    lambda _, models, chosen: lasting.recovery(
        models, chosen.choice(), chosen.survivors, chosen.recovery_years, chosen.closed, chosen.seed
    ),
)


@dataclass(frozen=True)
class LastingClimate:
    regulation: ByClimate
    recovery: Recovery


def _lasting_answer(result: LastingClimate) -> str:
    basis, climates, few = result.regulation.basis, result.regulation.climates, result.recovery
    settled, chances = result.regulation.leading["K"], few.leading["chance"]
    levels = listed(
        f"{stated(settled, at, amount)} with {weather(basis.variable, float(climates[at]))}"
        for at in dict.fromkeys(np.flatnonzero(np.isfinite(settled.value))[[0, -1]].tolist())
    )
    return (
        f"The females settle at {levels}. From only {few.start:,}, the chance of having more after "
        f"{number_of(few.years, 'year')} is {briefly(chances, 0, chance)} at the lowest {basis.variable} drawn, and "
        f"{briefly(chances, -1, chance)} at the highest."
    )


def _lasting_table(result: LastingClimate) -> Table:
    settled = curve_rows(result.regulation, AT_EQUILIBRIUM, result.regulation.climates.tolist())
    comeback = {"chance": "Chance of increase", "final": "Final size"}
    return curve_table("E", settled + curve_rows(result.recovery, comeback, result.recovery.climates.tolist()))


LASTING_CLIMATE: Card[LastingClimate] = Card(
    "regulation-by-climate",
    "What would a lasting change of climate do to the population's level and regulation?",
    NEEDS,
    EXAMPLE,
    Analysis(
        "lasting-climate",
        Settings,
        LastingClimate,
        lambda context, _: LastingClimate(context.result(REGULATION), context.result(RECOVERY)),
        uses=(REGULATION, RECOVERY),
        cached=False,
    ),
    _lasting_answer,
    lambda result: lasting_climate_figure(result.regulation, result.recovery),
    _lasting_table,
    Method(
        "Without noise, a lasting climate E brings the population to an equilibrium K. There, γ is how hard growth "
        "pushes back when the numbers change, and Γ is how much the weather moves it. λ includes the immigrants, and "
        "the age structure is held at the equilibrium's. Γ is taken per unit of E, since the logarithm of "
        f"temperature in Gamelon et al. (2017) does not exist for E ≤ 0. {BANDS} For the last two panels, 1,000 paths "
        "in each climate start from a few females at that age structure, each with its own parameters, yearly noise, "
        "births and deaths. The band of the chance is the simulation's own error, and that of the size holds 95% of "
        f"the paths. {BOTH_VARIANTS}",
        ("λ = N(t+1)/N(t)", "γ = −∂ln λ/∂ln N", "Γ = ∂ln λ/∂E"),
        (GAMELON_2017,),
    ),
    caveats=lambda result: tuple(dict.fromkeys((*result.regulation.caveats, *result.recovery.caveats))),
    used=lambda result: used(result.regulation.basis),
    wide=True,
    replaces=("recovery",),
)


class WinterSettings(FutureSettings):
    hard_winter: float = slider("The extreme year, in standard deviations", -2.0, -4, 4, 0.1, group="Future")


def _strike(context: Context, models: RateModels, settings: WinterSettings) -> HardWinter:
    future = settings.future(context.study, models)
    return lasting.hard_winter(models, settings.choice(), *future, settings.hard_winter, settings.seed)


def _years(years: float) -> str:
    return f"{FOLLOWED_YEARS} years or more" if years >= FOLLOWED_YEARS else number_of(round(years), "year")


def _winter_answer(result: HardWinter) -> str:
    verb, drop = "takes", result.leading["drop"]
    if np.allclose(drop.high, drop.low, atol=1e-6):
        return f"The records show no clear effect of {result.basis.variable}, so the chosen models have none."
    if drop.value[NOW] < 0:
        verb, drop = "adds", Curve(-drop.value, -drop.high, -drop.low)
    now, later = (briefly(result.leading["years_to_recover"], era, _years) for era in (NOW, FUTURE))
    changes = [words[rises] for quantity, words in _CHANGES.items() if (rises := result.rises(quantity)) is not None]
    return (
        f"A year with {weather(result.basis.variable, result.winter)} {verb} {stated(drop, NOW, percent)} of the "
        f"females now and {stated(drop, FUTURE, percent)} in {result.year}, under “{result.scenario}”. Numbers are "
        f"back within 5% after {now} now, and after {later} then. That climate brings "
        f"{listed(changes) or 'no clear change in the numbers, the share of immigrants or the loss'}."
    )


HARD_WINTER = Card(
    "hard-winter",
    "What does one extreme year do, now and in the future?",
    NEEDS,
    EXAMPLE,
    from_models("hard-winter", WinterSettings, HardWinter, _strike),
    _winter_answer,
    hard_winter_figure,
    lambda result: curve_table("Climate", curve_rows(result, _AFTERMATH, ("Now", f"In {result.year}", "Change"))),
    Method(
        "The population rests at the equilibrium of its usual climate: the mean of the last 30 years, or the "
        "scenario's trend at its last year. One extreme year strikes, and the usual ones return. It has recovered once "
        "it is within 5% of its former size. For their dippers, Gamelon et al. (2017) expect warming to bring more "
        "females, a smaller share of immigrants and a larger loss. Each is named here when the 95% interval of its "
        f"change leaves out zero, which can happen without any interaction. {BOTH_VARIANTS} {BANDS}",
        papers=(GAMELON_2017,),
    ),
    used=lambda result: used(result.basis),
    wide=True,
    replaces=("three-claims",),
)
