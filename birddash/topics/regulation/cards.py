"""Regulation in years and in generations."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from birddash.analysis.regulation import Regulation
from birddash.cards.card import Card, Method
from birddash.cards.common import YearSettings
from birddash.cards.papers import SAETHER_2005
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures, listed, percent
from birddash.figures.frame import Figure
from birddash.topics.regulation.analysis import REGULATION
from birddash.topics.regulation.figures import lags_figure, return_figure, run_figure, variances_figure
from birddash.topics.trend.wording import mending_links
from birddash.topics.variability.wording import estimate_rows, of_one_level, other_caveats, stated

_CORRECTION = (
    "Yule–Walker estimates overstate regulation in short series. The corrected ones are those of the stationary "
    "process whose simulations give, on average, what was seen. Intervals come from simulations that run from strong "
    "regulation to none."
)
_COLUMNS = ("Uncorrected", "Corrected", "95% low", "95% high", "Note")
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


def _card(
    id: str,
    question: str,
    answer: Callable[[Regulation], str],
    figure: Callable[[Regulation], Figure],
    table: Callable[[Regulation], Table],
    method: Method,
    caveats: Callable[[Regulation], Sequence[str]],
) -> Card[Regulation]:
    return Card(
        id=id,
        question=question,
        needs=("counts",),
        example="all-species",
        analysis=REGULATION,
        display=YearSettings,
        answer=lambda result: _unsteady(result) or answer(result),
        links=lambda result, shown: mending_links(result.stationarity, shown),
        figure=figure,
        table=lambda result: replace(table(result), folded=not result.stationarity.steady),
        method=method,
        caveats=caveats,
        used=lambda result: (
            f"{result.name}, {result.first_year}–{result.last_year}; "
            f"age at maturity {result.alpha}, adult survival {result.adult_survival:.3g}"
        ),
    )


def _unsteady(result: Regulation) -> str:
    warning = result.stationarity.warning
    return warning and f"This method does not suit these counts, so do not quote its estimates. {warning}"


def _rows(result: Regulation, labels: Mapping[str, str]) -> list[tuple[object, ...]]:
    rows = zip(labels, estimate_rows(result.best, labels), strict=True)
    return of_one_level([(label, getattr(result.uncorrected, key), *rest) for key, (label, *rest) in rows], result)


def _if_too_short(result: Regulation) -> list[str]:
    return [f"The series is too short for an age at maturity of {result.alpha}."] if result.too_short else []


def _return_answer(result: Regulation) -> str:
    best = result.best
    strengths = (
        f"The strength of regulation is {stated(best, 'gamma')} a year (γ), or {stated(best, 'D')} per generation of "
        f"{figures(result.generation_time)} years (D)."
    )
    fastest, slowest = best.intervals["return_time"]
    # A return that may take longer than the counts have run has not been seen in them.
    if slowest is None or slowest > result.years:
        least = f"at least {figures(fastest)} years, and perhaps " if fastest else "perhaps "
        most = "for ever" if slowest is None else f"longer than the {result.years} years counted"
        return f"These counts cannot tell. A return takes {least}{most}. {strengths}"
    return (
        f"If the counts are exact and the level stays the same, about two thirds of a rise or fall fades in "
        f"{figures(best.return_time or 0)} years (95% interval {figures(fastest or 0)} to {figures(slowest)}), or "
        f"{figures(best.return_generations)} generations. That is the return time. {strengths}"
    )


def _return_table(result: Regulation) -> Table:
    time = (
        "Generation time T (years)",
        result.generation_time,
        result.generation_time,
        None,
        None,
        "From life history.",
    )
    return Table(("Quantity", *_COLUMNS), [*_rows(result, _STRENGTHS), time])


RETURN_TIME = _card(
    "return-time",
    "How fast does it return to equilibrium?",
    _return_answer,
    return_figure,
    _return_table,
    Method(
        "The sum of the autoregression coefficients gives D, the total density dependence over the life history. Over "
        f"the generation time it is γ, the yearly rate of return, whose decay is drawn. {_CORRECTION}",
        ("T = α + s / (1 − s)", "D = (1 − Σb) / (1 − s)", "γ = D / T,  return time = 1 / γ"),
        (SAETHER_2005,),
    ),
    lambda result: (
        *other_caveats(result),
        "The counts, age at maturity and survival are taken as exact. Counting error makes the return seem faster "
        "than it is, and a slow trend makes it seem slower. The Trend page allows for both.",
    ),
)


def _lags_answer(result: Regulation) -> str:
    best = result.best
    low, high = best.intervals["b1"]
    weight = f"its weight is {estimate(best.b[0], (low, high))}, where 0 is none and 1 is all of it"
    if low is not None and low > 0:
        first = f"A high or low count carries over into the next year: {weight}."
    elif high is not None and high < 0:
        first = f"A high count tends to be followed by a low one: its weight is {estimate(best.b[0], (low, high))}."
    else:
        first = f"A high or low count does not clearly carry over into the next year: {weight}."
    if result.alpha == 1:
        return f"{first} For birds that breed at one year old, the model looks no further back."
    total = figures(sum(best.b))
    return f"{first} The weights of the {result.alpha} years up to maturity sum to {total}, where 1 is no regulation."


def _lags_table(result: Regulation) -> Table:
    pairs = enumerate(zip(result.uncorrected.b, result.best.b, strict=True), 1)
    rows = [(lag, *pair, *result.best.intervals[f"b{lag}"]) for lag, pair in pairs]
    return Table(("Lag (years)", *_COLUMNS[:-1]), rows)


AUTOREGRESSION = _card(
    "autoregression",
    "How long do earlier years matter?",
    _lags_answer,
    lags_figure,
    _lags_table,
    Method(
        "Each year's relative deviation from the mean is regressed on those of the α years before it, where α is the "
        f"age at maturity. {_CORRECTION} With more than one lag, the intervals here are those of least squares, "
        "which hold the truth more reliably.",
        ("x = N / mean − 1", "x(t) = b₁ x(t−1) + … + bα x(t−α) + ω(t)"),
        (SAETHER_2005,),
    ),
    lambda result: (
        *_if_too_short(result),
        *(
            ["Late maturity alone gives earlier years weight, so that is no sign of delayed crowding."]
            * (result.alpha > 1)
        ),
    ),
)


def _variances_answer(result: Regulation) -> str:
    best = result.best
    share = best.sigma2_lag_one / best.sigma2_N
    part = "Nearly all of it" if share > 0.95 else f"Roughly {share:.0%}" if share >= 0.05 else "Very little"
    answer = (
        f"{part}. Relative to their mean, the counts have a variance of {stated(best, 'sigma2_N')}, and each year "
        f"adds {stated(best, 'sigma2_lag_one')}."
    )
    if result.alpha == 1 or best.sigma2_first_order is None:
        return answer
    return f"{answer} By the formula of Sæther et al. (2005), it adds {figures(best.sigma2_first_order)}."


REGULATION_VARIANCES = _card(
    "regulation-variances",
    "How much of the variance is new each year?",
    _variances_answer,
    variances_figure,
    lambda result: Table(("Quantity", *_COLUMNS), _rows(result, _VARIANCES)),
    Method(
        "The noise is that of a process with one lag and the same stationary variance. Sæther et al. (2005) take "
        "its coefficient to be b₁. That equals the lag-1 autocorrelation ρ₁ only when α = 1, so both are shown. "
        "Each variance is corrected on its own, by the share of it that simulations of the fitted process recover. "
        "Intervals come from simulations that run from strong regulation to none.",
        ("σ²N = mean x²", "σ² = σ²N (1 − b₁²)", "σ² = σ²N (1 − ρ₁²)"),
        (SAETHER_2005,),
    ),
    lambda result: (*_if_too_short(result), *result.best.reasons.values()),
)


def _terms(result: Regulation) -> list[tuple[str, float, bool]]:
    met = result.meets_terms
    return [
        ("more than 15 years", result.years, met["over_15_years"]),
        ("a CV under 30%", result.observed_cv, met["cv_under_30_percent"]),
        *([("a mean over 50", result.mean_count, met["mean_over_50"])] if "mean_over_50" in met else []),
    ]


def _terms_answer(result: Regulation) -> str:
    cv = percent(result.observed_cv)
    facts = f"They cover {result.years} years, with a CV of {cv} and a mean of {figures(result.mean_count)}."
    if "mean_over_50" not in result.meets_terms:
        facts = f"They cover {result.years} years, with a CV of {cv}. An index has no size to judge."
    unmet = [term for term, _, met in _terms(result) if not met]
    if unmet:
        return f"Not fully: Sæther et al. (2005) ask for {listed(unmet)}. {facts}"
    return f"{'Not fully: they are few for so late a maturity' if result.too_short else 'Yes'}. {facts}"


REGULATION_TERMS = _card(
    "regulation-terms",
    "Do these counts suit the method?",
    _terms_answer,
    run_figure,
    lambda result: Table(
        ("Term", "This series", "Met"), [(term, value, "yes" if met else "no") for term, value, met in _terms(result)]
    ),
    Method(
        "The autoregression is a linear approximation near equilibrium that leaves out demographic noise, so it suits "
        "long series of large populations with moderate fluctuations. The longest run of counted years is used.",
        ("x = N / mean − 1",),
        (SAETHER_2005,),
    ),
    _if_too_short,
)
