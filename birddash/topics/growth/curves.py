"""The cards that the life-history sliders move."""

from collections.abc import Callable, Sequence
from typing import Any

from birddash.analysis.growth import Growth
from birddash.cards.card import Card, Method
from birddash.data.kinds import RATE_NAMES
from birddash.figures.frame import Figure
from birddash.topics.growth.chosen import CURVES, SAVE, Chosen
from birddash.topics.shared import growth_figures as drawn
from birddash.topics.shared import growth_wording as wording
from birddash.topics.shared.life_settings import LifeSettings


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
        assumed = sum(rate in first.assumed for rate in RATE_NAMES)
        mark = f" ({'partly ' * (assumed < len(RATE_NAMES))}assumed rates)" if assumed else ""
        return f"{first.name}{mark}. {answer(first)}" if len(chosen.lives) > 1 or first.assumed else answer(first)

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
        lacks_bird=LifeSettings.lacks_bird,
        **rest,
    )


GROWTH_RATE = _card(
    "growth-rate",
    "How does growth slow as the population fills up?",
    wording.growth_rate,
    drawn.growth_rate_figure,
    ("lambda", "var_lambda", "generation_time"),
    wording.GROWTH_METHOD,
    lambda result: result.caveats,
    actions=(SAVE,),
)
SLOPE = _card(
    "density-dependence-by-rate",
    "Through which rate does density act?",
    wording.slope,
    drawn.slope_figure,
    ("dlambda_dn", "dlambda_dn_part"),
    wording.SLOPE_METHOD,
)
ELASTICITY = _card(
    "elasticity",
    "Which rate matters most to growth?",
    wording.elasticity,
    drawn.elasticity_figure,
    ("elasticity",),
    wording.ELASTICITY_METHOD,
    lambda _: (wording.COINCIDE,),
)
VARIANCE = _card(
    "variance-shares",
    "Which rate makes good and bad years?",
    wording.variance,
    drawn.variance_figure,
    ("var_lambda", "variance_share"),
    wording.VARIANCE_METHOD,
)
RATES = _card(
    "rates-by-density",
    "How does each rate change with density?",
    wording.rates,
    drawn.rates_figure,
    ("rates",),
    wording.RATES_METHOD,
    wide=True,
)
