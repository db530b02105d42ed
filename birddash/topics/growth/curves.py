"""The cards that the life-history sliders move."""

from collections.abc import Callable, Sequence
from typing import Any

from birddash.analysis.growth import Growth
from birddash.cards.card import Card, Method
from birddash.cards.papers import SAETHER_2016
from birddash.figures.frame import Figure
from birddash.topics.growth import figures as drawn
from birddash.topics.growth import wording
from birddash.topics.growth.chosen import CURVES, REMEMBER, SAVE, Chosen

GROWTH_METHOD = Method(
    "λ is the dominant eigenvalue of a post-breeding matrix of the mean rates at each density n = N/K: daughters per "
    "female f, survival q from fledging to maturity at age α, and adult survival p. Log fecundity and the logits of "
    "the survivals are linear in n, with normal noise between years that the means allow for.",
    ("λ^α − p·λ^(α−1) − q·f = 0", "f = exp(a + b·n + σ²/2) / 2", "q, p = mean of logit⁻¹(a + b·n + ε)"),
    (SAETHER_2016,),
)
SLOPE_METHOD = Method(
    "Each rate's part is the sensitivity of λ to it, times the slope of its mean on n = N/K. "
    "The three parts add up to the slope of the λ curve exactly.",
    ("dλ/dn = ∂λ/∂f · df/dn + ∂λ/∂q · dq/dn + ∂λ/∂p · dp/dn",),
    (SAETHER_2016,),
)
ELASTICITY_METHOD = Method(
    "An elasticity is the relative change of λ for a small relative change of one mean rate. Those to fecundity f and "
    "juvenile survival q are both one over the generation time T, so slow lives depend on adult survival p.",
    ("e_f = e_q = 1/T", "T = α + p/(λ − p)", "α·e_q + e_p = 1"),
    (SAETHER_2016,),
)
VARIANCE_METHOD = Method(
    "The variance of λ between years at a fixed density, to first order: g holds the sensitivities of λ, and C the "
    "covariances of the three rates on their natural scale. The covariances' share is what the rates' own shares "
    "leave of 100%, and is negative where a good year for one rate tends to be a bad year for another.",
    ("var λ = gᵀ·C·g", "share of rate i = gᵢ²·Cᵢᵢ / var λ"),
    (SAETHER_2016,),
)
RATES_METHOD = Method(
    "Each rate's mean over years. The sliders' values at a quarter of K and at K fix a straight line on the log or "
    "logit scale, chosen so that the means come out exactly as set once the variation between years is added.",
    ("log fledglings = a + b·n + ε", "logit survival = a + b·n + ε"),
    (SAETHER_2016,),
)


def _card(
    id: str,
    question: str,
    answer: Callable[[Growth], str],
    figure: Callable[[Sequence[Growth]], Figure],
    groups: tuple[str, ...],
    method: Method,
    notes: Callable[[Growth], Sequence[str]] = lambda _: (),
    **rest: Any,
) -> Card[Chosen]:
    def sentence(chosen: Chosen) -> str:
        first = chosen.lives[0]
        named = len(chosen.lives) > 1 or first.assumed
        return f"{first.name}{' (assumed rates)' if first.assumed else ''}. {answer(first)}" if named else answer(first)

    return Card(
        id,
        question,
        needs=(),
        example="dipper",
        analysis=CURVES,
        answer=sentence,
        figure=lambda chosen: figure(chosen.lives),
        table=lambda chosen: wording.curve_table(chosen.lives, *groups),
        method=method,
        caveats=lambda chosen: (*chosen.caveats, *notes(chosen.lives[0])),
        used=lambda chosen: chosen.used,
        **rest,
    )


GROWTH_RATE = _card(
    "growth-rate",
    "How does growth slow as the population fills up?",
    wording.growth_rate,
    drawn.growth_rate_figure,
    ("lambda", "var_lambda", "generation_time"),
    GROWTH_METHOD,
    lambda result: result.caveats,
    actions=(SAVE, REMEMBER),
)
SLOPE = _card(
    "density-dependence-by-rate",
    "Through which rate does density act?",
    wording.slope,
    drawn.slope_figure,
    ("dlambda_dn", "dlambda_dn_part"),
    SLOPE_METHOD,
)
ELASTICITY = _card(
    "elasticity",
    "Which rate matters most to growth?",
    wording.elasticity,
    drawn.elasticity_figure,
    ("elasticity",),
    ELASTICITY_METHOD,
    lambda _: (wording.COINCIDE,),
)
VARIANCE = _card(
    "variance-shares",
    "Which rate makes good and bad years?",
    wording.variance,
    drawn.variance_figure,
    ("var_lambda", "variance_share"),
    VARIANCE_METHOD,
)
RATES = _card(
    "rates-by-density",
    "How does each rate change with density?",
    wording.rates,
    drawn.rates_figure,
    ("rates",),
    RATES_METHOD,
    wide=True,
)
