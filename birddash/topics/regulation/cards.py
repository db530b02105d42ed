"""Regulation in years and in generations."""

from collections.abc import Callable, Mapping, Sequence

from birddash.analysis.regulation import Regulation
from birddash.cards.card import Card, Method
from birddash.cards.common import YearSettings
from birddash.cards.papers import SAETHER_2005
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures
from birddash.figures.frame import Figure
from birddash.topics.regulation.analysis import REGULATION
from birddash.topics.regulation.figures import lags_figure, return_figure, run_figure, variances_figure
from birddash.topics.trend.wording import mending_links
from birddash.topics.variability.wording import estimate_rows, other_caveats, stated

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
        table=table,
        method=method,
        caveats=caveats,
        used=lambda result: (
            f"{result.name}, {result.first_year}–{result.last_year}; "
            f"α = {result.alpha}, adult survival {result.adult_survival:.3g}"
        ),
    )


def _unsteady(result: Regulation) -> str:
    warning = result.stationarity.warning
    return warning and f"{warning} The estimates here assume ups and downs around one level, so do not quote them."


def _rows(result: Regulation, labels: Mapping[str, str]) -> list[tuple[object, ...]]:
    rows = zip(labels, estimate_rows(result.best, labels), strict=True)
    return [(label, getattr(result.uncorrected, key), *rest) for key, (label, *rest) in rows]


def _if_too_short(result: Regulation) -> list[str]:
    return [f"The series is too short for an age at maturity of {result.alpha}."] if result.too_short else []


def _return_answer(result: Regulation) -> str:
    best = result.best
    strengths = (
        f"γ = {stated(best, 'gamma')} a year, and D = {stated(best, 'D')} "
        f"per generation of {figures(result.generation_time)} years"
    )
    fastest, slowest = best.intervals["return_time"]
    if slowest is None and fastest is not None:
        return f"The return time is at least {figures(fastest)} years, and there may be no return at all: {strengths}."
    return (
        f"The return time in years is {stated(best, 'return_time')}, or {figures(best.return_generations)} "
        f"generations. Regulation is {strengths}."
    )


def _return_table(result: Regulation) -> Table:
    time = ("Generation time T (years)", result.generation_time, result.generation_time, None, None, "From α and s.")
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
        "The counts, α and survival are taken as exact. Census error makes the return seem faster than it is, and "
        "the intervals then miss the truth too often.",
    ),
)


def _lags_answer(result: Regulation) -> str:
    best = result.best
    first = f"The coefficient of last year's deviation is {estimate(best.b[0], best.intervals['b1'])}."
    if result.alpha == 1:
        return f"{first} Birds that breed at one year old have no longer lag."
    return f"{first} The {result.alpha} lags up to maturity sum to {figures(sum(best.b))}, where 1 is no regulation."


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
        *(["Late maturity alone makes lags, so they do not show delayed density dependence."] * (result.alpha > 1)),
    ),
)


def _variances_answer(result: Regulation) -> str:
    best = result.best
    total = f"The stationary variance of count / mean is {stated(best, 'sigma2_N')}."
    if result.alpha == 1:
        return f"{total} The noise that each year adds is {stated(best, 'sigma2_lag_one')}."
    paper = "no value" if best.sigma2_first_order is None else figures(best.sigma2_first_order)
    return f"{total} Each year adds {stated(best, 'sigma2_lag_one')}, where the paper's formula gives {paper}."


REGULATION_VARIANCES = _card(
    "regulation-variances",
    "How much of the variance is new each year?",
    _variances_answer,
    variances_figure,
    lambda result: Table(("Quantity", *_COLUMNS), _rows(result, _VARIANCES)),
    Method(
        "The noise is that of a process with one lag and the same stationary variance. The paper takes its "
        "coefficient to be b₁. That equals the lag-1 autocorrelation ρ₁ only when α = 1, so both forms are shown. "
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
    facts = f"It has {result.years} years, a CV of {result.observed_cv:.0%} and a mean of {figures(result.mean_count)}."
    if "mean_over_50" not in result.meets_terms:
        facts = f"It has {result.years} years and a CV of {result.observed_cv:.0%}. An index has no size to judge."
    unmet = [term for term, _, met in _terms(result) if not met]
    return f"Not fully: the paper asks for {' and '.join(unmet)}. {facts}" if unmet else f"Yes. {facts}"


REGULATION_TERMS = _card(
    "regulation-terms",
    "Does the series meet the paper's terms?",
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
