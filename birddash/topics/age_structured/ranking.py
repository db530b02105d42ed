"""Step 2: the AICc tables, and the test of an interaction."""

from birddash.analysis.age_structured.forms import FORMS
from birddash.analysis.age_structured.interaction import InteractionTest
from birddash.analysis.age_structured.mixed import RICKER_LIMIT
from birddash.analysis.age_structured.population import WITH, WITHOUT, chosen_forms, form_label
from birddash.analysis.age_structured.rate_models import Ranked, RateModels
from birddash.analysis.age_structured.rows import RATES
from birddash.cards.address import link
from birddash.cards.card import Card, Method
from birddash.cards.papers import GAMELON_2017
from birddash.cards.settings import select
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures, percent
from birddash.data import DataError
from birddash.topics.age_structured.figures.labels import RATE_TITLES
from birddash.topics.age_structured.figures.rates import interaction_figure
from birddash.topics.shared.rate_models import EXAMPLE, MODELS, NEEDS, ChoiceSettings

EQUATIONS = (
    "logit Sᵢ, ln Rᵢ = aᵢ + cᵢ·E + bᵢ·N·g(E) + year effect + residual",
    "Ricker: g = exp(−k·E)    Beverton–Holt: g = 1/(1 + k·E)    otherwise g = 1",
    "immigrants ~ Poisson(μ·exp(year effect))",
    "ln μ = a + c·E + b·N_local    or    μ = U/(1 + exp(θ₀ + θ₁·E + B·N_local))",
)
_CLOSE = 2  # AICc units
_HEADINGS = ("Model", "Climate variable", "Parameters", "AICc", "ΔAICc", "Weight")


class RankingDisplay(ChoiceSettings):
    ranked_rate: str = select("Rate", "survival", RATE_TITLES)


def _ranked(models: RateModels, rate: str) -> list[Ranked]:
    if not models.ranking[rate]:
        raise DataError("There were no immigrants in any year, so there is nothing to model.")
    return models.ranking[rate]


def _ranking_answer(models: RateModels, display: RankingDisplay) -> str:
    rate = display.ranked_rate
    best, *others = _ranked(models, rate)
    close = sum(row.delta_aicc < _CLOSE for row in others)
    rivals = {0: "no other is", 1: "one other is"}.get(close, f"{close} others are")
    variable = f", with {best.variable} as the climate" if best.variable else ""
    standing = f"It has {percent(best.weight)} of the support (AICc weight), and {rivals} nearly as good."
    named, test = f"“{form_label(rate, best.form)}”{variable}", models.interaction.get(rate)
    if not _interacts(rate, best):
        found = (
            f" The test of an interaction finds one all the same (p = {figures(test.p_value)})."
            if test and test.found
            else ""
        )
        return f"The best model of {rate} is {named}. {standing}{found} Click a row to use another."
    if test is None or best.variable != models.variable:
        return (
            f"AICc ranks {named} first for {rate}, but it often favours an interaction by chance, and this one is "
            f"not tested. {standing}{f' Choose {best.variable} as the climate variable to test it.' if test else ''}"
        )
    if test.found:
        return (
            f"The best model of {rate} is {named}, and a test also finds that climate and density interact "
            f"(p = {figures(test.p_value)}). {standing} Click a row to use another."
        )
    plain = next(row for row in others if not _interacts(rate, row))
    return (
        f"These data do not show that climate and density interact in {rate} (p = {figures(test.p_value)}), so prefer "
        f"“{form_label(rate, plain.form)}”, the best model without an interaction. AICc puts {named} ahead of it by "
        f"{figures(plain.delta_aicc)}, as it often does by chance. Click a row to use another."
    )


def _interacts(rate: str, row: Ranked) -> bool:
    return rate in RATES and bool(FORMS[row.form].shape)


def _row(rate: str, row: Ranked) -> tuple[object, ...]:
    scores = round(row.aicc, 2), round(row.delta_aicc, 2), round(row.weight, 3)
    return form_label(rate, row.form), row.variable or None, row.parameters, *scores


def _ranking_table(models: RateModels, display: RankingDisplay) -> Table:
    rate, forms = display.ranked_rate, chosen_forms(models, display.choice())

    def use(row: Ranked) -> str:
        own = row.variable in ("", models.variable)
        roles = tuple(own and forms[variant][rate] == row.form for variant in (WITH, WITHOUT))
        return {(True, True): "yes", (True, False): "with interaction", (False, True): "without"}.get(roles, "")  # type: ignore[arg-type]

    rows = _ranked(models, rate)
    links = [link(variable=row.variable or None, **{f"{rate}_model": row.form}) for row in rows]
    return Table((*_HEADINGS, "In use"), [(*_row(rate, row), use(row)) for row in rows], links)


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


def _used(models: RateModels) -> str:
    return f"{models.name}, rates of {models.years}; {models.timing}; baseline {models.baseline}."


RANKING = Card(
    "rate-models",
    "Which models explain the rates best?",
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
        "years. AICc counts each year and age class as a row.",
        EQUATIONS,
        (GAMELON_2017,),
    ),
    used=_used,
    downloads={"All three tables": all_rankings, "Coefficients": coefficient_table},
    wide=True,
    display=RankingDisplay,
)


def _tests(models: RateModels) -> dict[str, InteractionTest]:
    if not models.interaction:
        raise DataError("There are too few years to fit an interaction of climate and density.")
    return models.interaction


def _interaction_answer(models: RateModels) -> str:
    tests = _tests(models)
    found = [rate for rate, test in tests.items() if test.found]
    verdict = f"Yes, in {' and '.join(found)}" if found else "These data do not show it"
    meaning = "".join(
        f" Crowding matters {'less' if tests[rate].k > 0 else 'more'} to {rate} when {models.variable} is high."
        for rate in found
    )
    values = " and ".join(f"{estimate(test.k, test.intervals['k'])} for {rate}" for rate, test in tests.items())
    return f"{verdict}.{meaning} The strength of the interaction (k) is {values}."


def _interaction_caveats(models: RateModels) -> tuple[str, ...]:
    return (
        f"With k at 0 there is no interaction. Above 0, crowding matters less when {models.variable} is high.",
        "A real interaction is often missed in a study of usual size, and AICc often ranks one first where there is "
        "none. Trust this test over the ranking.",
        *models.source_caveats,
    )


INTERACTION = Card(
    "interaction-test",
    "Do climate and density interact?",
    NEEDS,
    EXAMPLE,
    MODELS,
    _interaction_answer,
    lambda models: interaction_figure(_tests(models), RICKER_LIMIT),
    lambda models: Table(
        ("Rate", "k", "Low", "High", "p"),
        [(RATE_TITLES[rate], test.k, *test.intervals["k"], test.p_value) for rate, test in _tests(models).items()],
    ),
    Method(
        "One test for each rate, fixed in advance: the Ricker form with common slopes against the additive form. The "
        "likelihood ratio is read as an F statistic on the number of years, and the interval is the profile "
        "likelihood's. An end that passes ±2 is open.",
        ("logit Sᵢ, ln Rᵢ = aᵢ + c·E + b·N·exp(−k·E) + year effect + residual",),
        (GAMELON_2017,),
    ),
    caveats=_interaction_caveats,
    used=_used,
    wide=True,
)
