"""The stationary CV of one population and of all, and the two models behind it."""

from birddash.analysis.variability import Variability
from birddash.analysis.variability.density_dependence import LEVEL
from birddash.cards.address import link
from birddash.cards.card import Card, Method
from birddash.cards.papers import SAETHER_2016
from birddash.cards.settings import Settings, select
from birddash.cards.table import Table
from birddash.cards.words import figures
from birddash.figures.frame import Figure
from birddash.topics.variability.analyses import EVERY_POPULATION, OVERLAY, VARIABILITY, Populations
from birddash.topics.variability.figures.evidence import PUBLISHED_CVS, side_by_side_figure
from birddash.topics.variability.figures.stationary import growth_figure, overlay_figure, stationary_figure
from birddash.topics.variability.wording import ESTIMATE_COLUMNS, estimate_rows, p_value, stated, years_used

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
    "The counts are taken as exact. Census error inflates r and the environmental variance, and the intervals, "
    "except that of K, then miss the truth too often."
)
_FALLING_LINE = "A falling line does not prove regulation: a random walk gives one too."
_INTERVALS = (
    "An interval holds the values that a parametric bootstrap, run with that value as the truth, does not reject. "
    "This allows for short series overstating r, and leaves the interval open where the data set no limit."
)


def _stationary_answer(result: Populations) -> str:
    fit, others = result.first.logistic, list(result.populations.values())[1:]
    if fit.K is None:
        answer = f"{fit.reasons['K']} The counts themselves have a CV of {figures(result.first.observed_cv)}."
    elif fit.cv_k is None:
        answer = f"The equilibrium K is {stated(fit, 'K')}. {fit.reasons['cv_k']}"
    else:
        answer = f"It fluctuates with a CV of {stated(fit, 'cv_k')} around an equilibrium K of {stated(fit, 'K')}."
    beside = ", ".join(f"{each.name} {figures(cv) if (cv := each.logistic.cv_k) else 'none'}" for each in others)
    return f"{answer} Stationary CV of the others: {beside}." if others else answer


def _stationary_caveats(result: Populations) -> list[str]:
    fit, test = result.first.logistic, result.first.density_dependence
    caveats = [*result.first.caveats, *fit.caveats]
    if fit.K is not None and test is not None and test.p > LEVEL:
        caveats.append(
            f"These counts cannot be told from a random walk ({p_value(test.p)}), which has no K and no stationary CV."
            " The intervals then err on the wide side."
        )
    if fit.cv_k is not None and fit.cv_discrete is not None and fit.cv_discrete > 1.25 * fit.cv_k:
        caveats.append(
            "The paper's CV assumes small yearly steps, and understates the fluctuations here: "
            f"the annual model gives {stated(fit, 'cv_discrete')}."
        )
    if fit.K is not None:
        caveats.append(_EXACT)
    return caveats + [f"Not overlaid: {reason}" for reason in result.refused.values()]


def _stationary_figure(result: Populations) -> Figure:
    fits = list(result.populations.values())
    return overlay_figure(fits) if len(fits) > 1 else stationary_figure(fits[0])


def _stationary_table(result: Populations) -> Table:
    rows = [(name, *row) for name, fit in result.populations.items() for row in estimate_rows(fit.logistic, _LOGISTIC)]
    return Table(("Population", "Quantity", *ESTIMATE_COLUMNS), rows)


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
    answer=_stationary_answer,
    figure=_stationary_figure,
    table=_stationary_table,
    method=Method(
        "The relative change from each year to the next is regressed on the count, which gives r, K and the "
        "environmental variance of the logistic model. Its diffusion approximation settles into a gamma distribution, "
        f"drawn over the histogram of the counts. The CV is that distribution's sd over K. {_INTERVALS}",
        ("ΔN/N = r (1 − N/K) + ε,  var ε = σe²", "z = σe² / 2r", "CV = √(z (1 − z))"),
        (SAETHER_2016,),
    ),
    caveats=_stationary_caveats,
    used=lambda result: years_used(result.first),
    downloads={"Counts": _counts_table},
)


def _models_answer(fit: Variability) -> str:
    logistic, loglinear = fit.logistic, fit.loglinear
    if loglinear is None or loglinear.aicc is None or logistic.aicc is None:
        return f"Only the logistic model can be fitted, with r = {stated(logistic, 'r')}. {fit.reasons['loglinear']}"
    gap = abs(logistic.aicc - loglinear.aicc)
    verdict = "The two models fit about equally well" if gap < 2 else f"The {fit.preferred} model fits better"
    return (
        f"{verdict} (ΔAICc {gap:.1f}). The logistic has r = {stated(logistic, 'r')}, "
        f"and the loglinear b = {stated(loglinear, 'b')}."
    )


def _models_table(fit: Variability) -> Table:
    rows = []
    for name, model, labels in ("Logistic", fit.logistic, _LOGISTIC), ("Loglinear", fit.loglinear, _LOGLINEAR):
        if model is not None:
            rows += [(name, *row) for row in estimate_rows(model, labels | {"aicc": "AICc"})]
    return Table(("Model", "Quantity", *ESTIMATE_COLUMNS), rows)


GROWTH_MODELS = Card(
    id="growth-models",
    question="How does growth fall as numbers rise?",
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
    caveats=lambda fit: (*fit.caveats, _FALLING_LINE, _EXACT),
    used=years_used,
)


class Measure(Settings):
    cv_measure: str = select("Measure", "cv_k", _CVS)


def _ranked(result: Populations, key: str) -> list[Variability]:
    """The most variable first, and last those with no stationary CV."""
    return sorted(result.populations.values(), key=lambda fit: (-(getattr(fit.logistic, key) or 0), -fit.observed_cv))


def _opening(fits: list[Variability]) -> list[str]:
    return [link("variability", population=fit.name) for fit in fits]


def _side_by_side_answer(result: Populations, shown: Measure) -> str:
    key = shown.cv_measure
    fits = [fit for fit in _ranked(result, key) if getattr(fit.logistic, key) is not None]
    without = len(result.populations) - len(fits)
    if not fits:
        return "No population here has a stationary CV. The plot shows the plain CV of the counts instead."
    most = f"{stated(fits[0].logistic, key)} in {fits[0].name}"
    if len(fits) == 1:
        low, high = PUBLISHED_CVS
        published = f" The paper's 13 species run from {low} to {high}." if key == "cv_k" else ""
        return f"The only stationary CV in this study is {most}.{published}"
    rest = f" {without} of the {len(result.populations)} populations {'has' if without == 1 else 'have'} none."
    return f"The CV runs from {stated(fits[-1].logistic, key)} in {fits[-1].name} to {most}.{rest if without else ''}"


def _side_by_side_figure(result: Populations, shown: Measure) -> Figure:
    fits = _ranked(result, shown.cv_measure)[:_MOST_DRAWN]
    return side_by_side_figure(fits, _opening(fits), shown.cv_measure, _CVS[shown.cv_measure])


def _side_by_side_table(result: Populations, shown: Measure) -> Table:
    key, fits = shown.cv_measure, _ranked(result, shown.cv_measure)
    rows = [
        (fit.name, fit.transitions, fit.logistic.K, fit.observed_cv, *estimate_rows(fit.logistic, {key: ""})[0][1:])
        for fit in fits
    ]
    rows += [(name, *[None] * 6, reason) for name, reason in result.refused.items()]
    links = _opening(fits) + [link("variability", population=name) for name in result.refused]
    return Table(("Population", "Transitions", "K", "CV of the counts", _CVS[key], *ESTIMATE_COLUMNS[1:]), rows, links)


def _side_by_side_caveats(result: Populations) -> list[str]:
    caveats = [f"Left out: {reason}" for reason in list(result.refused.values())[:5]]
    if len(result.refused) > 5:
        caveats.append(f"The table lists {len(result.refused) - 5} more that were left out.")
    if len(result.populations) > _MOST_DRAWN:
        caveats.append(f"The plot shows the first {_MOST_DRAWN} populations, and the table all of them.")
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
        "The logistic model is fitted to all the years of each population. The paper's CV is the stationary sd over K, "
        "which cannot pass 0.5; sd over the mean has no such ceiling; and the annual model's CV does not assume small "
        f"yearly steps. {_INTERVALS}",
        ("z = σe² / 2r", "sd / K = √(z (1 − z))", "sd / mean = √(z / (1 − z))", "annual CV = √(σe² / (r (2 − r)))"),
        (SAETHER_2016,),
    ),
    caveats=_side_by_side_caveats,
    used=lambda *_: "All the years of each population; click a point to open it",
    wide=True,
)
