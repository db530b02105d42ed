"""What the chosen rate models say: against density, across posterior draws, and as a life cycle."""

import numpy as np

from birddash.analysis.age_structured.life_cycle import LifeCycle, life_cycle
from birddash.analysis.age_structured.population import VARIANTS
from birddash.analysis.age_structured.refit import Refit, refit
from birddash.analysis.age_structured.responses import Responses, rate_responses
from birddash.cards.card import Card, Method
from birddash.cards.papers import GAMELON_2017
from birddash.cards.settings import slider
from birddash.cards.table import Table
from birddash.cards.words import amount, listed
from birddash.topics.age_structured.common import (
    BANDS,
    BOTH_VARIANTS,
    AgeDisplay,
    briefly,
    cells,
    model_card,
    next_step,
    stated,
    the_other,
    used,
    weather,
)
from birddash.topics.age_structured.figures.labels import RATE_TITLES, class_label
from birddash.topics.age_structured.figures.life_cycle import life_cycle_figure
from birddash.topics.age_structured.figures.rates import EFFECT_LABELS, METHOD_LABELS, refit_figure, responses_figure
from birddash.topics.age_structured.ranking import EQUATIONS
from birddash.topics.climate.common import is_clear
from birddash.topics.shared.rate_models import (
    DEMOGRAPHY,
    EXAMPLE,
    NEEDS,
    ModelSettings,
    from_models,
    has_records,
)

_EFFECTS = {"climate": "climate's effect on", "density": "density's effect on", "interaction": "the interaction in"}


def _responses_answer(result: Responses, display: AgeDisplay) -> str:
    found = result.rates["survival"]
    curve = found.curves[result.basis.leading]
    classes = curve.value.shape[0]
    age, (few, many) = min(display.age_class, classes) - 1, found.densities[[0, -1]]
    return (
        f"In a crowded year, with {amount(many)} females, survival at {class_label(age, classes).lower()} is "
        f"{stated(curve, (age, 0, -1))} when {result.basis.variable} is very low, and {stated(curve, (age, -1, -1))} "
        f"when it is very high. With only {amount(few)} females, it is {briefly(curve, (age, 0, 0))} and "
        f"{briefly(curve, (age, -1, 0))}."
    )


def _responses_table(result: Responses) -> Table:
    rows = [
        (
            RATE_TITLES[rate],
            VARIANTS[name],
            class_label(at[0], len(curve.value)),
            result.winters[at[1]],
            found.densities[at[2]],
            *cells(curve, at),
        )
        for rate, found in result.rates.items()
        for name, curve in found.curves.items()
        for at in np.ndindex(curve.value.shape)
    ]
    return Table(("Rate", "Model", "Class", "E", "Females", "Estimate", "Low", "High"), rows)


BY_CLIMATE = Card(
    "rates-by-climate",
    "How does crowding change the rates, in each kind of weather?",
    NEEDS,
    EXAMPLE,
    from_models(
        "rate-responses",
        ModelSettings,
        Responses,
        lambda _, models, settings: rate_responses(models, settings.choice(), settings.seed),
    ),
    _responses_answer,
    lambda result, display: responses_figure(result, display.age_class - 1),
    _responses_table,
    Method(
        "Lines are the chosen models at E = −2, 0 and +2. Points are years, marked as low or high where E lies "
        f"over 0.5 from 0. {BOTH_VARIANTS} The bands are that variant's. {BANDS}",
        EQUATIONS,
        (GAMELON_2017,),
    ),
    used=lambda result: used(result.basis),
    links=next_step("see what the models imply", "dynamics"),
    wide=True,
    display=AgeDisplay,
)


def _refit_answer(result: Refit) -> str:
    clear = {
        f"{_EFFECTS[name]} {rate}": is_clear(effect.draws.interval)
        for rate, effects in result.effects.items()
        for name, effect in effects.items()
        if is_clear(effect.means.interval)
    }
    if not clear:
        return "No effect is clear even when the yearly rates are taken as exact."
    kept, lost = ([name for name, holds in clear.items() if holds == wanted] for wanted in (True, False))
    if not lost:
        return f"Yes, all that were clear still are: {listed(kept)}."
    return (
        f"{'Not all' if kept else 'No'}. Once the uncertainty of the yearly rates is allowed for, chance could "
        f"explain {listed(lost)}.{f' Still clear: {listed(kept)}.' if kept else ''}"
    )


def _refit_table(result: Refit) -> Table:
    rows = [
        (
            RATE_TITLES[rate],
            EFFECT_LABELS[name],
            label,
            getattr(effect, method).median,
            *getattr(effect, method).interval,
        )
        for rate, effects in result.effects.items()
        for name, effect in effects.items()
        for method, label in METHOD_LABELS.items()
    ]
    return Table(("Rate", "Effect", "Method", "Median", "Low", "High"), rows)


REFIT = model_card(
    "posterior-refit",
    "Do the effects hold, given how uncertain the yearly rates are?",
    from_models(
        "rate-refit",
        ModelSettings,
        Refit,
        lambda context, models, settings: refit(
            context.result(DEMOGRAPHY), models, settings.choice(), settings.seed, context.progress
        ),
        as_job=has_records,
    ),
    _refit_answer,
    refit_figure,
    _refit_table,
    Method(
        "Gamelon et al. (2017) fit their rate models to the posterior means, as if those were data. "
        "Here the models with the "
        "interaction are also fitted to each of 100 posterior draws, and each fit adds its own uncertainty to the "
        "pool. Effects are slopes in an average year, for one standard deviation of climate or density, averaged over "
        "the age classes. The interaction is how much the slope of density changes with one sd of climate.",
        papers=(GAMELON_2017,),
    ),
)


class CycleSettings(ModelSettings):
    this_winter: float = slider("This year's weather, in standard deviations", 0.0, -3, 3, 0.1)
    crowd: float = slider("Females, × the average", 1.0, 0.1, 2, 0.05)


def _cycle_answer(cycle: LifeCycle) -> str:
    front, other = (cycle.variants[name] for name in (cycle.basis.leading, cycle.basis.other))
    return (
        f"In a year with {weather(cycle.basis.variable, cycle.winter)}, {amount(cycle.total)} females become "
        f"{stated(front.next_total, 0)}, of which {briefly(front.immigrants, 0, amount)} are new immigrants."
    ) + the_other(cycle.basis, f"they become {briefly(other.next_total, 0)}")


def _cycle_table(cycle: LifeCycle) -> Table:
    rows = [
        (VARIANTS[name], flow.replace("_", " ").capitalize(), class_label(age, curve.value.size), *cells(curve, age))
        for name, flows in cycle.variants.items()
        for flow, curve in vars(flows).items()
        for age in range(curve.value.size)
    ]
    return Table(("Model", "Quantity", "Class", "Estimate", "Low", "High"), rows)


LIFE_CYCLE = model_card(
    "life-cycle",
    "What does one year do to the females?",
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
)
