"""The stationary CV of one population and of all, and the two models behind it."""

import numpy as np

from birddash.analysis.state_space import StateSpace
from birddash.analysis.variability import Variability
from birddash.analysis.variability.density_dependence import LEVEL
from birddash.cards.address import link
from birddash.cards.card import Card, Method
from birddash.cards.common import YearSettings
from birddash.cards.papers import SAETHER_2016
from birddash.cards.settings import Settings, select
from birddash.cards.table import Table
from birddash.cards.words import amount, figures, percent
from birddash.figures.frame import Figure
from birddash.topics.trend import wording as trend_wording
from birddash.topics.trend.course import course_sentence
from birddash.topics.trend.wording import mending_links
from birddash.topics.variability.analyses import EVERY_POPULATION, OVERLAY, VARIABILITY, Fluctuations, Populations
from birddash.topics.variability.figures.evidence import PUBLISHED_CVS, side_by_side_figure
from birddash.topics.variability.figures.stationary import growth_figure, overlay_figure, stationary_figure
from birddash.topics.variability.wording import (
    ESTIMATE_COLUMNS,
    estimate_rows,
    of_one_level,
    other_caveats,
    p_value,
    stated,
    years_used,
)

_CVS = {"cv_k": "CV (sd / K)", "cv": "CV (sd / mean)", "cv_discrete": "CV of the annual model"}
_LOGISTIC = {
    "K": "Equilibrium K",
    **_CVS,
    "r": "Growth rate r (per year)",
    "r_corrected": "r without its bias",
    "sigma2_e": "Environmental variance σe²",
    "return_time": "Return time (years)",
}
_LOGLINEAR = {"K": "Equilibrium K", "cv": _CVS["cv"], "b": "Slope b", "sigma2": "Residual variance σ²"}
_MOST_DRAWN = 150
_EXACT = (
    "The logistic and loglinear models take the counts as exact. Counting error makes regulation and the "
    "variation between years look stronger, and all intervals but that of K then miss the truth too often."
)
_FALLING_LINE = "A falling line does not prove regulation: chance ups and downs give one too."
_INTERVALS = (
    "An interval holds the values that a parametric bootstrap, run with that value as the truth, does not reject. "
    "This allows for short series overstating r, and leaves the interval open where the data set no limit."
)


def _stationary_answer(result: Fluctuations) -> str:
    others = list(result.populations.values())[1:]
    beside = ", ".join(
        f"{each.name} {figures(cv) if (cv := each.stationary_cv('cv_k')) else 'none'}" for each in others
    )
    answer = _fluctuation(result.first, result.allowing_for_error)
    return f"{answer} The CVs of the others: {beside}." if others else answer


def _fluctuation(fit: Variability, true: StateSpace) -> str:
    """Opens as the Overview and the Trend page do, since the logistic model's CV can be far too small."""
    logistic, typically = fit.logistic, trend_wording.fluctuations(true)
    if fit.stationarity.abrupt:
        return f"These counts cannot tell. {fit.stationarity.warning}"
    if not fit.stationarity.steady:
        return f"{typically} {fit.stationarity.warning}"
    if not true.stayed_level:
        return f"{typically} {course_sentence(true)}"
    model = "logistic model of Sæther et al. (2016)"
    if fit.cycles:
        return f"{typically} The counts swing too sharply from year to year for the {model}."
    if not fit.has_equilibrium and true.has_level:
        return f"{typically} The {model} cannot settle an equilibrium from these counts."
    if not fit.has_equilibrium:
        return f"{typically} These counts do not show a level that the population returns to."
    level = f"an equilibrium K of {stated(logistic, 'K')}"
    if fit.stationary_cv("cv_k") is not None:
        level = f"a CV of {stated(logistic, 'cv_k')} around {level}"
    return f"{typically} Taking the counts as exact, the {model} gives {level}."


def _stationary_caveats(result: Fluctuations) -> list[str]:
    fit, test = result.first.logistic, result.first.density_dependence
    caveats = [*other_caveats(result.first), *fit.caveats]
    if not _has_level(result):
        apart = "The table keeps the estimates of Sæther et al. (2016), but they do not suit these counts."
        return [apart, *other_caveats(result.first), *(f"Not overlaid: {why}" for why in result.refused.values())]
    if test is not None and test.p > LEVEL:
        caveats.append(
            f"Chance ups and downs, with no equilibrium at all, could have given these counts ({p_value(test.p)}). "
            "The intervals then err on the wide side."
        )
    if fit.cv_k is not None and fit.cv_discrete is not None and fit.cv_discrete > 1.25 * fit.cv_k:
        caveats.append(
            "The CV of Sæther et al. (2016) assumes small yearly steps, and understates the fluctuations here. "
            f"Without that assumption it is {stated(fit, 'cv_discrete')}."
        )
    return [*caveats, _EXACT] + [f"Not overlaid: {reason}" for reason in result.refused.values()]


def _has_level(result: Fluctuations) -> bool:
    return result.first.has_equilibrium and not result.first.cycles and result.allowing_for_error.stayed_level


def _stationary_figure(result: Fluctuations) -> Figure:
    fits = list(result.populations.values())
    return overlay_figure(fits) if len(fits) > 1 else stationary_figure(fits[0], _has_level(result))


def _stationary_table(result: Fluctuations) -> Table:
    rows = [
        (name, *row)
        for name, fit in result.populations.items()
        for row in of_one_level(estimate_rows(fit.logistic, _LOGISTIC), fit)
    ]
    true = estimate_rows(result.allowing_for_error.regulated, {"cv": "CV (sd / mean), allowing for counting error"})
    rows.insert(4, (result.first.name, *of_one_level(true, result.first)[0]))
    return Table(("Population", "Quantity", *ESTIMATE_COLUMNS), rows, folded=not result.first.stationarity.steady)


def _counts_table(result: Populations) -> Table:
    fits = result.populations.values()
    rows = [(fit.name, *row) for fit in fits for row in zip(fit.years.tolist(), fit.counts.tolist(), strict=True)]
    return Table(("population", "year", "count"), rows)


STATIONARY_CV = Card(
    id="stationary-cv",
    question="How much does the population fluctuate?",
    needs=("counts",),
    example="dipper",
    analysis=OVERLAY,
    display=YearSettings,
    links=lambda result, shown: mending_links(result.first.stationarity, shown),
    answer=_stationary_answer,
    figure=_stationary_figure,
    table=_stationary_table,
    method=Method(
        "The relative change from each year to the next is regressed on the count, which gives r, K and the "
        "environmental variance of the logistic model. Its diffusion approximation settles into a gamma distribution, "
        f"drawn over the histogram of the counts. The CV is that distribution's sd over K. {_INTERVALS} "
        "The answer's first sentence comes from the Trend page's model, which allows for counting error.",
        ("ΔN/N = r (1 − N/K) + ε,  var ε = σe²", "z = σe² / 2r", "CV = √(z (1 − z))"),
        (SAETHER_2016,),
    ),
    caveats=_stationary_caveats,
    used=lambda result: years_used(result.first),
    downloads={"Counts": _counts_table},
)


def _models_answer(fit: Variability) -> str:
    logistic, loglinear = fit.logistic, fit.loglinear
    if warning := fit.stationarity.warning:
        return f"These counts cannot tell. {warning} The lines are drawn all the same, but do not quote them."
    rate = f"growth rate at low numbers is r = {stated(logistic, 'r')}"
    if loglinear is None or loglinear.aicc is None or logistic.aicc is None:
        return f"{_slope(fit)} Only the logistic model can be fitted, and its {rate}. {fit.reasons['loglinear']}"
    gap = abs(logistic.aicc - loglinear.aicc)
    verdict = "The two models fit about equally well" if gap < 2 else f"The {fit.preferred} model fits better"
    return f"{_slope(fit)} {verdict} (ΔAICc {gap:.1f}). The logistic model's {rate}."


def _slope(fit: Variability) -> str:
    model = fit.loglinear if fit.loglinear and fit.preferred == "loglinear" else fit.logistic
    ends = np.array([fit.counts[fit.counts > 0].min(), fit.counts.max()])
    sparse, crowded = model.growth(ends).tolist()
    if crowded >= sparse:
        return "Growth does not fall as numbers rise."
    test = fit.density_dependence
    beyond_chance = test is not None and test.p <= LEVEL
    few, many = (f"a count of {amount(count)}" for count in ends.tolist())
    return (
        f"{'Growth falls as numbers rise' if beyond_chance else 'Growth seems to fall, but that could be chance'}: as "
        f"fitted, {few} is followed by {_step(sparse)}, and {many} by {_step(crowded)}."
    )


def _step(growth: float) -> str:
    return "a crash" if growth < 0.05 else f"a {'rise' if growth > 1 else 'fall'} of {percent(abs(growth - 1))}"


def _models_table(fit: Variability) -> Table:
    rows = []
    for name, model, labels in ("Logistic", fit.logistic, _LOGISTIC), ("Loglinear", fit.loglinear, _LOGLINEAR):
        if model is not None:
            rows += [(name, *row) for row in estimate_rows(model, labels | {"aicc": "AICc"})]
    return Table(("Model", "Quantity", *ESTIMATE_COLUMNS), of_one_level(rows, fit), folded=not fit.stationarity.steady)


GROWTH_MODELS = Card(
    id="growth-models",
    question="Does growth fall as numbers rise?",
    needs=("counts",),
    example="dipper",
    analysis=VARIABILITY,
    answer=_models_answer,
    figure=growth_figure,
    table=_models_table,
    method=Method(
        "Growth falls in a straight line with the count in the logistic model, and with its logarithm in the loglinear "
        "one, where b = 1 is a random walk. For AICc both are fitted to the same years, and both likelihoods are "
        f"carried over to next year's count by their Jacobians. {_INTERVALS}",
        ("ΔN/N = r (1 − N/K) + ε", "ln N(t+1) = a + b ln N(t) + ε", "K = exp(a / (1 − b))"),
        (SAETHER_2016,),
    ),
    caveats=lambda fit: (*other_caveats(fit), _FALLING_LINE, _EXACT),
    used=years_used,
)


class Measure(Settings):
    cv_measure: str = select("Measure", "cv_k", _CVS)


def _ranked(result: Populations, key: str) -> list[Variability]:
    """The most variable first, and last those with no stationary CV."""
    return sorted(result.populations.values(), key=lambda fit: (-(fit.stationary_cv(key) or 0), -fit.observed_cv))


def _opening(fits: list[Variability]) -> list[str]:
    return [link("variability", population=fit.name) for fit in fits]


def _side_by_side_answer(result: Populations, shown: Measure) -> str:
    key = shown.cv_measure
    fits = [fit for fit in _ranked(result, key) if fit.stationary_cv(key) is not None]
    without = len(result.populations) - len(fits)
    if not fits:
        return "The model gives a CV for no population here. The plot shows the plain scatter of the counts instead."
    most = stated(fits[0].logistic, key)
    if len(fits) == 1:
        low, high = PUBLISHED_CVS
        published = f" In Sæther et al. (2016), 13 species ran from {low} to {high}." if key == "cv_k" else ""
        return f"Only {fits[0].name} has a CV here: {most}.{published}"
    rest = f" For {without} of the {len(result.populations)} populations the model gives no CV." if without else ""
    return (
        f"{fits[0].name} fluctuates most, with a CV of {most}, and {fits[-1].name} least, with "
        f"{stated(fits[-1].logistic, key)}.{rest}"
    )


def _side_by_side_figure(result: Populations, shown: Measure) -> Figure:
    fits = _ranked(result, shown.cv_measure)[:_MOST_DRAWN]
    return side_by_side_figure(fits, _opening(fits), shown.cv_measure, _CVS[shown.cv_measure])


def _cv_cells(fit: Variability, key: str) -> tuple[object, ...]:
    _, *numbers, note = estimate_rows(fit.logistic, {key: ""})[0]
    return *numbers, fit.stationarity.warning or (fit.logistic.reasons.get("cv_discrete") if fit.cycles else note)


def _side_by_side_table(result: Populations, shown: Measure) -> Table:
    key, fits = shown.cv_measure, _ranked(result, shown.cv_measure)
    rows = [(fit.name, fit.transitions, fit.logistic.K, fit.observed_cv, *_cv_cells(fit, key)) for fit in fits]
    rows += [(name, *[None] * 6, reason) for name, reason in result.refused.items()]
    links = _opening(fits) + [link("variability", population=name) for name in result.refused]
    return Table(("Population", "Transitions", "K", "CV of the counts", _CVS[key], *ESTIMATE_COLUMNS[1:]), rows, links)


def _side_by_side_caveats(result: Populations) -> list[str]:
    caveats = [f"Left out: {reason}" for reason in list(result.refused.values())[:5]]
    if len(result.refused) > 5:
        caveats.append(f"The table lists {len(result.refused) - 5} more that were left out.")
    if len(result.populations) > _MOST_DRAWN:
        caveats.append(f"The plot shows the first {_MOST_DRAWN} populations, and the table all of them.")
    if unsteady := sum(not fit.stationarity.steady for fit in result.populations.values()):
        caveats.append(f"Counts that trend, step or have a wild count get no stationary CV: {unsteady} here.")
    if len(result.populations) > 1:
        caveats.append("An arrowhead marks an interval that runs off the plot or has no upper limit.")
    return caveats


CV_SIDE_BY_SIDE = Card(
    id="cv-side-by-side",
    question="Which populations fluctuate most?",
    needs=("counts",),
    example="all-species",
    analysis=EVERY_POPULATION,
    display=Measure,
    answer=_side_by_side_answer,
    figure=_side_by_side_figure,
    table=_side_by_side_table,
    method=Method(
        "The logistic model is fitted to all the years of each population. The CV of Sæther et al. (2016) is the "
        "stationary sd over K, which cannot pass 0.5; sd over the mean has no such ceiling; and the annual model's CV "
        f"does not assume small yearly steps. {_INTERVALS}",
        ("z = σe² / 2r", "sd / K = √(z (1 − z))", "sd / mean = √(z / (1 − z))", "annual CV = √(σe² / (r (2 − r)))"),
        (SAETHER_2016,),
    ),
    caveats=_side_by_side_caveats,
    used=lambda *_: "All the years of each population; click a point to open it",
    wide=True,
)
