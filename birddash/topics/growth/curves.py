"""The cards that the life-history sliders move."""

from collections.abc import Callable, Sequence
from typing import Any

from birddash.analysis.growth import Growth
from birddash.cards.card import Card
from birddash.data.kinds import RATE_NAMES
from birddash.topics.growth.chosen import CURVES, SAVE, Chosen
from birddash.topics.shared.growth_views import VIEWS
from birddash.topics.shared.growth_wording import COINCIDE, curve_table
from birddash.topics.shared.life_settings import LifeSettings


def _card(
    id: str, question: str, view: str, notes: Callable[[Growth], Sequence[str]] = lambda _: (), **rest: Any
) -> Card[Chosen]:
    answer, figure, method, curves = VIEWS[view]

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
        table=lambda chosen: curve_table(chosen.lives, *curves),
        method=method,
        caveats=lambda chosen: (*chosen.caveats, *notes(chosen.lives[0])),
        used=lambda chosen: chosen.used,
        lacks_bird=LifeSettings.lacks_bird,
        **rest,
    )


GROWTH_RATE = _card(
    "growth-rate", "How does growth slow as the population fills up?", "growth", lambda it: it.caveats, actions=(SAVE,)
)
SLOPE = _card("density-dependence-by-rate", "Through which rate does density act?", "slope")
ELASTICITY = _card("elasticity", "Which rate matters most to growth?", "elasticity", lambda _: (COINCIDE,))
VARIANCE = _card("variance-shares", "Which rate makes good and bad years?", "variance")
RATES = _card("rates-by-density", "How does each rate change with density?", "rates", wide=True)
