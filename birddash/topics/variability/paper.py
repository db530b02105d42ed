"""The logistic and loglinear models of Sæther et al. (2016), which take the counts as exact."""

from birddash.analysis.variability import Variability
from birddash.cards.card import Card, Method
from birddash.cards.papers import SAETHER_2016
from birddash.cards.table import Table
from birddash.topics.shared.variability import (
    ESTIMATE_COLUMNS,
    estimate_rows,
    of_one_level,
    other_caveats,
    stated,
    years_used,
)
from birddash.topics.variability.analyses import VARIABILITY
from birddash.topics.variability.figures.evidence import models_figure

_LOGISTIC = {
    "K": "Equilibrium K",
    "cv_k": "CV (sd / K)",
    "cv": "CV (sd / mean)",
    "cv_discrete": "CV of the annual model",
    "r": "Growth rate r (per year)",
    "r_corrected": "r without its bias",
    "sigma2_e": "Environmental variance σe²",
    "return_time": "Return time (years)",
}
_LOGLINEAR = {"K": "Equilibrium K", "cv": "CV (sd / mean)", "b": "Slope b", "sigma2": "Residual variance σ²"}


def _answer(fit: Variability) -> str:
    logistic, loglinear = fit.logistic, fit.loglinear
    if not fit.stationarity.steady:
        return f"The paper's models do not suit these counts. {fit.stationarity.warning}"
    answer = f"Taking the counts as exact, the logistic model of Sæther et al. (2016) has r = {stated(logistic, 'r')}"
    if logistic.K is None or logistic.intervals.get("K") == (None, None):
        answer += ", and settles on no K."
    elif logistic.cv_k is None or logistic.cv_discrete is None:
        answer += f" and K = {stated(logistic, 'K')}. {logistic.reasons['cv_discrete']}"
    else:
        answer += f", K = {stated(logistic, 'K')} and sd / K = {stated(logistic, 'cv_k')}."
    if loglinear is None or loglinear.aicc is None or logistic.aicc is None:
        return answer
    gap = abs(logistic.aicc - loglinear.aicc)
    verdict = "about as well" if gap < 2 else "better" if fit.preferred == "loglinear" else "less well"
    return f"{answer} The loglinear model fits {verdict} (ΔAICc {gap:.1f})."


def _table(fit: Variability) -> Table:
    rows = []
    for name, model, labels in ("Logistic", fit.logistic, _LOGISTIC), ("Loglinear", fit.loglinear, _LOGLINEAR):
        if model is not None:
            rows += [(name, *row) for row in estimate_rows(model, labels | {"aicc": "AICc"})]
    return Table(("Model", "Quantity", *ESTIMATE_COLUMNS), of_one_level(rows, fit), folded=not fit.stationarity.steady)


GROWTH_MODELS = Card(
    id="growth-models",
    question="What do the logistic and loglinear models give?",
    needs=("counts",),
    example="dipper",
    analysis=VARIABILITY,
    answer=_answer,
    figure=models_figure,
    table=_table,
    method=Method(
        "Growth falls in a straight line with the count in the logistic model, and with its logarithm in the loglinear "
        "one. Both take counting error for real noise. The logistic model's diffusion approximation settles into a "
        "gamma distribution, whose sd over K is the paper's CV; it understates the fluctuations where r is large. For "
        "AICc, both likelihoods are carried over to next year's count by their Jacobians. An interval holds the values "
        "that a parametric bootstrap, run with that value as the truth, does not reject.",
        (
            "ΔN/N = r (1 − N/K) + ε,  var ε = σe²",
            "sd / K = √(z (1 − z)),  z = σe² / 2r",
            "ln N(t+1) = a + b ln N(t) + ε",
        ),
        (SAETHER_2016,),
    ),
    caveats=lambda fit: (*fit.logistic.caveats, *other_caveats(fit)),
    used=years_used,
    wide=True,
)
