"""The rate models: their curves and the test of an interaction, their ranking, and their corrected slopes."""

import numpy as np

from birddash.analysis.age_structured.forms import form_label
from birddash.analysis.age_structured.interaction import InteractionTest
from birddash.analysis.age_structured.population import VARIANTS, WITH, WITHOUT, chosen_forms
from birddash.analysis.age_structured.rate_models import Ranked, RateModels
from birddash.analysis.age_structured.responses import EFFECTS, WINTERS, Responses, Slopes, rate_responses, rate_slopes
from birddash.cards.address import link
from birddash.cards.card import Card, Method
from birddash.cards.papers import GAMELON_2017
from birddash.cards.settings import select
from birddash.cards.table import Table
from birddash.cards.words import estimate, listed, percent
from birddash.data import DataError
from birddash.topics.climate.by_age.common import BANDS, BOTH_VARIANTS, used
from birddash.topics.climate.by_age.figures import METHOD_LABELS, responses_figure, slopes_figure
from birddash.topics.shared.age_classes import RATE_TITLES, AgeDisplay, class_label
from birddash.topics.shared.rate_models import EXAMPLE, MODELS, NEEDS, ChoiceSettings, ModelSettings, from_models

_EQUATIONS = (
    "logit Sᵢ, ln Rᵢ = aᵢ + cᵢ·E + bᵢ·N·g(E) + year effect + residual",
    "Ricker: g = exp(−k·E)    Beverton–Holt: g = 1/(1 + k·E)    otherwise g = 1",
    "immigrants ~ Poisson(μ·exp(year effect))",
    "ln μ = a + c·E + b·N_local    or    μ = U/(1 + exp(θ₀ + θ₁·E + B·N_local))",
)
_HEADINGS = ("Model", "Climate variable", "Parameters", "AICc", "ΔAICc", "Weight")


def rate_interaction_answer(tests: dict[str, InteractionTest], variable: str) -> str:
    if not tests:
        return "There are too few years to test that."
    found = [
        f"crowding matters {'less' if test.k > 0 else 'more'} to {rate}" for rate, test in tests.items() if test.found
    ]
    verdict = f"Yes: {listed(found)} when {variable} is high" if found else "These data do not show it"
    values = listed(f"{estimate(test.k, test.intervals['k'])} for {rate}" for rate, test in tests.items())
    return f"{verdict}. The strength of the interaction (k) is {values}."


def _responses_table(result: Responses) -> Table:
    rows = [
        (
            *(RATE_TITLES[rate], VARIANTS[name], class_label(at[0], len(curve.value))),
            *(WINTERS[at[1]], result.densities[rate][at[2]], curve.value[at], curve.low[at], curve.high[at]),
        )
        for name, curves in result.variants.items()
        for rate, curve in curves.items()
        for at in np.ndindex(curve.value.shape)
    ]
    return Table(("Rate", "Model", "Class", "E", "Females", "Estimate", "Low", "High"), rows)


def _tests_table(result: Responses) -> Table:
    rows = [
        (RATE_TITLES[rate], test.k, *test.intervals["k"], test.p_value) for rate, test in result.interaction.items()
    ]
    return Table(("Rate", "k", "Low", "High", "p"), rows)


BY_CLIMATE: Card[Responses] = Card(
    "rates-by-climate",
    "Does the weather change what crowding does to survival and recruitment?",
    NEEDS,
    EXAMPLE,
    from_models(
        "rate-responses",
        ModelSettings,
        Responses,
        lambda _, models, settings: rate_responses(models, settings.choice(), settings.seed),
    ),
    lambda result: rate_interaction_answer(result.interaction, result.basis.variable),
    lambda result, display: responses_figure(result, display.age_class - 1),
    _responses_table,
    Method(
        "There is one test for each rate, fixed in advance: the Ricker form with common slopes against the additive "
        "form. Its likelihood ratio is read as an F statistic on the number of years, and the interval of k is the "
        "profile likelihood's. With k at 0 there is no interaction, and a real one is often missed in a study of usual "
        "size. Lines are the chosen models at E = −2, 0 and +2. Points are the yearly estimates, marked as low or high "
        f"where E lies over 0.5 from 0. {BOTH_VARIANTS} The bands are that variant's. {BANDS}",
        _EQUATIONS,
        (GAMELON_2017,),
    ),
    used=lambda result: used(result.basis),
    downloads={"Tests": _tests_table},
    wide=True,
    display=AgeDisplay,
    replaces=("interaction-test",),
)


class RankingDisplay(ChoiceSettings):
    ranked_rate: str = select("Rate", "survival", RATE_TITLES)


def _ranked(models: RateModels, rate: str) -> list[Ranked]:
    if not models.ranking[rate]:
        raise DataError("There were no immigrants in any year, so there is nothing to model.")
    return models.ranking[rate]


def _ranking_answer(models: RateModels, display: RankingDisplay) -> str:
    rate = display.ranked_rate
    best = _ranked(models, rate)[0]
    variable = f", with {best.variable} as the climate" if best.variable else ""
    return (
        f"“{form_label(rate, best.form)}” ranks first for {rate}{variable}. It has {percent(best.weight)} of the "
        "support (AICc weight). Click a row to use that model."
    )


def _row(rate: str, row: Ranked) -> tuple[object, ...]:
    scores = round(row.aicc, 2), round(row.delta_aicc, 2), round(row.weight, 3)
    return form_label(rate, row.form), row.variable or None, row.parameters, *scores


def _ranking_table(models: RateModels, display: RankingDisplay) -> Table:
    rate, forms = display.ranked_rate, chosen_forms(models, display.choice())
    roles = {forms[WITH].get(rate): "with interaction"}
    roles[forms[WITHOUT].get(rate)] = "yes" if forms[WITHOUT].get(rate) in roles else "without"
    ranked = _ranked(models, rate)
    rows = [(*_row(rate, row), roles.get(row.form, "") * (row.variable in ("", models.variable))) for row in ranked]
    links = [link(variable=row.variable or None, **{f"{rate}_model": row.form}) for row in ranked]
    return Table((*_HEADINGS, "In use"), rows, links)


def all_rankings(models: RateModels) -> Table:
    rows = [(rate, row.form, *_row(rate, row)) for rate, ranked in models.ranking.items() for row in ranked]
    return Table(("Rate", "Name", *_HEADINGS), rows)


def coefficient_table(models: RateModels) -> Table:
    """Every model of the chosen climate variable."""
    rows = []
    for rate in RATE_TITLES:
        for form, model in getattr(models, rate).items():
            rows += [(rate, form, term, (low + high) / 2, low, high) for term, (low, high) in model.intervals.items()]
            others = {
                name: getattr(model, name, None) for name in ("year_sd", "residual_sd", "U", "theta0", "theta1", "B")
            }
            rows += [(rate, form, name, value, None, None) for name, value in others.items() if value is not None]
    return Table(("Rate", "Model", "Term", "Estimate", "Low", "High"), rows)


RANKING = Card(
    "rate-models",
    "How does AICc rank the models of each rate?",
    NEEDS,
    EXAMPLE,
    MODELS,
    _ranking_answer,
    None,
    _ranking_table,
    Method(
        "Survival and recruitment are linear mixed models with the year as a random intercept, and immigrants a "
        "Poisson mixed model, all by maximum likelihood. E is the climate in standard deviations and N the total "
        "number of females. A year's rates take that year's N and the following weather; its immigrants take the "
        "weather before and that year's local females. Every form is fitted with every climate variable, on the same "
        "years. AICc counts each year and age class as a row. It has six interactions to choose from and often ranks "
        "one first by chance, so the other cards follow the test of an interaction.",
        _EQUATIONS,
        (GAMELON_2017,),
    ),
    used=lambda models: f"{models.name}, rates of {models.years}; {models.timing}; baseline {models.baseline}.",
    downloads={"All three tables": all_rankings, "Coefficients": coefficient_table},
    wide=True,
    display=RankingDisplay,
)


def _slopes_answer(result: Slopes) -> str:
    clear = [
        f"{effect}'s effect on {rate}"
        for rate, found in result.corrected.leading.items()
        for effect, low, high in zip(EFFECTS, found.low, found.high, strict=True)
        if low > 0 or high < 0
    ]
    return f"Chance could not explain {listed(clear, 'or')}." if clear else "Chance could explain every effect."


def _slopes_table(result: Slopes) -> Table:
    rows = [
        (RATE_TITLES[rate], effect.capitalize(), label, *cells)
        for method, label in METHOD_LABELS.items()
        for rate, found in getattr(result, method).leading.items()
        for effect, *cells in zip(EFFECTS, found.value, found.low, found.high, strict=True)
    ]
    return Table(("Rate", "Effect", "Method", "Estimate", "Low", "High"), rows)


REFIT = Card(
    "posterior-refit",
    "How strong are the effects, given how uncertain the yearly rates are?",
    NEEDS,
    EXAMPLE,
    from_models(
        "rate-slopes",
        ModelSettings,
        Slopes,
        lambda _, models, chosen: rate_slopes(models, chosen.choice(), chosen.seed),
    ),
    _slopes_answer,
    slopes_figure,
    _slopes_table,
    Method(
        "Gamelon et al. (2017) fit their rate models to the posterior means, as if those were data. But a mean follows "
        "only a share of its year's true departure, which 100 posterior draws reveal. The other cards divide the "
        "slopes of survival and recruitment by that share, and give the rest of the draws' variance to chance. Each "
        "draw behind an interval takes between none and twice that correction. The immigrants are fitted to 20 of the "
        "draws. Effects are for one standard deviation of climate or density in an average year, averaged over the "
        f"age classes. {BANDS}",
        papers=(GAMELON_2017,),
    ),
    caveats=lambda result: result.corrected.caveats,
    used=lambda result: used(result.corrected.basis),
    wide=True,
)
