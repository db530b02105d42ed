"""birddash impact"""

from pathlib import Path
from typing import Annotated, Any

import typer

from birddash.analysis.results import to_json
from birddash.cards.card import Card
from birddash.cards.command.flags import command
from birddash.cards.command.run import Run
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Study
from birddash.topics.impact import choices
from birddash.topics.impact.analyses import WHAT_IF
from birddash.topics.impact.baseline import CHECK
from birddash.topics.impact.inputs import INPUTS
from birddash.topics.impact.limits import BEARABLE, HALTING, BearableSettings
from birddash.topics.impact.projection import IMPACT, RATIOS, RISK
from birddash.topics.impact.settings import BaselineSettings, ImpactSettings

Files = Annotated[
    list[Path], typer.Argument(help="A table of survival by age, vital rates, traits or field records, and any counts.")
]


@command(ImpactSettings, BearableSettings, without=("years", "exclude", "draft"))
def impact(run: Run, files: Files) -> None:
    """What added deaths, poor breeding or help would do to a population."""
    study = run.load(*files)
    _check_start(study, BaselineSettings.read(run.state))
    evaluation = run.evaluate(study, WHAT_IF)
    cards: list[Card[Any]] = [
        IMPACT,
        RATIOS,
        RISK,
        *([CHECK] if study.populations else []),
        BEARABLE,
        HALTING,
        *([INPUTS] if run.out else []),
    ]
    run.report(evaluation, cards, lambda: _result(evaluation))


def _check_start(study: Study, settings: BaselineSettings) -> None:
    """What the page asks or shows in a control must be said here."""
    names = list(
        study.populations or study.age_tables or study.life_histories or [row.species for row in study.traits.values()]
    )
    if len(names) > 1 and not (settings.population or (settings.impact_rates and not study.populations)):
        raise DataError(f"These files hold several populations. Name one with --population: {', '.join(names[:8])}.")
    if settings.choice(study) is None:
        kinds = ", ".join(f"preset:{kind}" for kind in choices.KINDS_OF_BIRD)
        raise DataError(
            "These files hold no rates for this bird. Add a table of survival by age, or assume some with --rates: "
            f"{kinds}."
        )
    if settings.pairs is None and (not study.populations or settings.series(study).unit == "index"):
        raise DataError("Give the number of breeding pairs with --pairs, or add a file of counts of pairs or birds.")


def _result(evaluation: Evaluation) -> dict[str, Any]:
    return {
        **to_json(evaluation.result(WHAT_IF).assessment, with_bulk=False),
        "bearable_deaths": evaluation.result(BEARABLE.analysis).found,
        "halting_gains": evaluation.result(HALTING.analysis).found,
    }


COMMANDS = (impact,)
