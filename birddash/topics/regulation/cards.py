"""Regulation in years and in generations."""

from birddash.analysis.regulation import Regulation
from birddash.cards.card import Card, Method
from birddash.cards.common import YearSettings
from birddash.cards.papers import SAETHER_2005
from birddash.cards.table import Table
from birddash.cards.words import figures, listed
from birddash.topics.regulation.analysis import REGULATION
from birddash.topics.regulation.figures import lags_figure, return_figure
from birddash.topics.shared.variability import (
    ESTIMATE_COLUMNS,
    estimate_rows,
    next_steps,
    of_one_level,
    other_caveats,
    stated,
)

_STRENGTHS = {
    "gamma": "Strength per year γ",
    "D": "Strength per generation D",
    "return_time": "Return time (years)",
    "return_generations": "Return time (generations)",
}
_VARIANCES = {
    "sigma2_N": "Stationary variance σ²N",
    "sigma2_first_order": "First-order noise, from b1",
    "sigma2_lag_one": "First-order noise, from ρ1",
}
_TERMS = {
    "over_15_years": "more than 15 years",
    "cv_under_30_percent": "a CV under 30%",
    "mean_over_50": "a mean over 50",
}


def _used(result: Regulation) -> str:
    life = f"age at maturity {result.alpha}, adult survival {result.adult_survival:.3g}"
    return f"{result.name}, {result.first_year}–{result.last_year}; {life}"


def _return_answer(result: Regulation) -> str:
    if not result.stationarity.steady:
        return f"These counts cannot tell. {result.stationarity.warning}"
    best = result.best
    generation = f"per generation of {figures(result.generation_time)} years (D)"
    fastest, slowest = best.intervals.get("return_time", (best.return_time,) * 2)
    if fastest is None:
        return f"These counts show no return at all, per year or {generation}."
    # A return that may take longer than the counts have run has not been seen in them.
    if slowest is None or slowest > result.years:
        why = " while their error is unknown" * (result.census_cv is None)
        return (
            f"These counts cannot tell{why}. A return takes at least {figures(fastest)} years, and perhaps longer than "
            f"the {result.years} counted in a row. Regulation is at most {figures(1 / fastest)} a year (γ), or "
            f"{figures(result.generation_time / fastest)} {generation}."
        )
    return (
        f"About two thirds of a rise or fall fades in {figures(best.return_time or 0)} years (95% interval "
        f"{figures(fastest)} to {figures(slowest)}), or {figures(best.return_generations or 0)} generations. That is "
        f"the return time. Regulation is {stated(best, 'gamma')} a year (γ), or {stated(best, 'D')} {generation}."
    )


def _return_table(result: Regulation) -> Table:
    rows = of_one_level(estimate_rows(result.best, _STRENGTHS), result)
    rows.append(("Generation time T (years)", result.generation_time, None, None, "From the life history."))
    return Table(("Quantity", *ESTIMATE_COLUMNS), rows, folded=not result.stationarity.steady)


RETURN_TIME = Card(
    id="return-time",
    question="How fast does it return to its level?",
    needs=("counts",),
    example="all-species",
    analysis=REGULATION,
    display=YearSettings,
    answer=_return_answer,
    figure=return_figure,
    table=_return_table,
    method=Method(
        "The sum of the coefficients of an autoregression gives D, the total density dependence over the life history. "
        "Over the generation time it is γ, the yearly rate of return, whose decay is drawn. Short series and counting "
        "error both overstate them. So each of 1,000 simulations finds the true process that, counted with error, "
        "would give what was seen, and the estimates are the medians of these. An unknown error takes values from "
        "zero to the most that the counts allow.",
        ("T = α + s / (1 − s)", "D = (1 − Σb) / (1 − s)", "γ = D / T,  return time = 1 / γ"),
        (SAETHER_2005,),
    ),
    caveats=other_caveats,
    used=_used,
    links=lambda result, shown: next_steps(result.stationarity, result.census_cv, shown),
    wide=True,
)


def _paper_answer(result: Regulation) -> str:
    if not result.stationarity.steady:
        return f"The paper's method does not suit these counts. {result.stationarity.warning}"
    raw, unmet = result.uncorrected, [_TERMS[term] for term, met in result.meets_terms.items() if not met]
    terms = f"The paper asks for {listed(unmet)}." if unmet else "The series meets the paper's terms."
    return (
        f"Taking the counts as exact, Sæther et al. (2005) would give last year's count a weight of {figures(raw.b[0])}"
        f", and find D = {figures(raw.D)} and γ = {figures(raw.gamma)}. {terms}"
    )


def _paper_table(result: Regulation) -> Table:
    raw, best = result.uncorrected, result.best
    rows = [(f"b{lag}", *pair, "") for lag, pair in enumerate(zip(raw.b, best.b, strict=True), 1)]
    labels = _STRENGTHS | _VARIANCES
    rows += [(label, getattr(raw, key), getattr(best, key), raw.reasons.get(key, "")) for key, label in labels.items()]
    columns = ("Quantity", "As in the paper", "Without bias and counting error", "Note")
    return Table(columns, of_one_level(rows, result), folded=not result.stationarity.steady)


AUTOREGRESSION = Card(
    id="autoregression",
    question="What does the autoregression of the counts give?",
    needs=("counts",),
    example="all-species",
    analysis=REGULATION,
    answer=_paper_answer,
    figure=lags_figure,
    table=_paper_table,
    method=Method(
        "Each year's relative deviation from the mean is regressed by Yule–Walker on those of the α years before it, "
        "where α is the age at maturity. Late maturity alone gives earlier years weight, so that is no sign of delayed "
        "crowding. The first-order noise is that of a process with one lag and the same variance. The paper takes its "
        "coefficient to be b₁, which equals the lag-1 autocorrelation ρ₁ only when α = 1, so the table has both. The "
        "method suits long series of large populations with moderate fluctuations.",
        ("x = N / mean − 1", "x(t) = b₁ x(t−1) + … + bα x(t−α) + ω(t)", "σ²N = mean x²", "σ² = σ²N (1 − b₁²)"),
        (SAETHER_2005,),
    ),
    caveats=other_caveats,
    used=_used,
    wide=True,
    replaces=("regulation-variances", "regulation-terms"),
)
