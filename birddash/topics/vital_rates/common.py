"""What the cards of the fit have in common."""

from collections.abc import Callable, Sequence
from typing import Any

from birddash.analysis.vital_rates import VitalRates
from birddash.cards.address import link
from birddash.cards.card import Card, Method, Part
from birddash.cards.settings import Settings
from birddash.cards.table import Table
from birddash.data.life_history import rates_dataset
from birddash.figures.frame import Figure
from birddash.topics.shared.field_records import standing
from birddash.topics.shared.life_settings import slider_settings
from birddash.topics.shared.vital_rates_fit import FIT
from birddash.topics.vital_rates import wording


def draws_table(fit: VitalRates) -> Table:
    return Table.of(fit.draws)


def rates_table(fit: VitalRates) -> Table:
    """The posterior means in the tidy form of vital rates, which can be uploaded again."""
    return Table.of({str(name): cells for name, cells in rates_dataset([fit.life_history]).table.items()})


DOWNLOADS = {"Posterior draws": draws_table, "Fitted rates": rates_table}


def to_sliders(fit: VitalRates) -> dict[str, str]:
    sliders = slider_settings(fit.life_history)
    return {
        "Start the sliders from this fit": link(
            "life-history", tab="curves", population=fit.name, from_fit=" ".join(fit.rates), **sliders
        )
    }


def fit_card(
    id: str,
    question: str,
    answer: Callable[[VitalRates], str],
    figure: Part[VitalRates, Figure],
    table: Callable[[VitalRates], Table],
    method: Method,
    caveats: Callable[[VitalRates], Sequence[str]] = lambda _: (),
    display: type[Settings] | None = None,
    **rest: Any,
) -> Card[VitalRates]:
    """A card whose answer says so when it rests on an approximation or on chains that disagree."""
    return Card(
        id,
        question,
        needs=("counts", "breeding|recruits|captures|m_array"),
        example="field-study",
        analysis=FIT,
        display=display,
        answer=lambda fit: standing(fit.convergence) + answer(fit),
        figure=figure,
        table=table,
        method=method,
        caveats=caveats,
        used=wording.used,
        wide=True,
        **rest,
    )
