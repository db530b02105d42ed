"""birddash impact"""

from dataclasses import replace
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
from birddash.topics.impact.analyses import BASELINE, WHAT_IF, WhatIf
from birddash.topics.impact.baseline import CHECK
from birddash.topics.impact.inputs import INPUTS
from birddash.topics.impact.limits import BEARABLE, HALTING, BearableSettings
from birddash.topics.impact.projection import IMPACT, VIEWS, every_year
from birddash.topics.impact.settings import BaselineSettings, ImpactSettings
from birddash.topics.shared.birds import KINDS_OF_BIRD, study_options
from birddash.topics.shared.drivers_fit import DRIVERS, DRIVERS_FILE

Files = Annotated[
    list[Path],
    typer.Argument(
        help="A table of survival by age, vital rates, traits or field records, and any counts. Or the folder that "
        "`birddash drivers --out` wrote."
    ),
]


@command(ImpactSettings, BearableSettings, without=("years", "exclude", "draft", "life_history", "species"))
def impact(run: Run, files: Files) -> None:
    """What added deaths, poor breeding or help would do to a population."""
    evaluation = _evaluated(run, files)
    cards: list[Card[Any]] = [
        replace(IMPACT, table=every_year),
        *map(_view, ("ratios", "risk")),
        *([CHECK] if evaluation.result(BASELINE).check else []),
        BEARABLE,
        HALTING,
        *([INPUTS] if run.out else []),
    ]
    run.report(evaluation, cards, lambda: _result(evaluation))


def _evaluated(run: Run, files: list[Path]) -> Evaluation:
    fit = next(filter(None, map(DRIVERS_FILE.read, files)), None)
    if fit is None:
        study = run.load(*files)
        _check_start(study, BaselineSettings.read(run.state))
        return run.evaluate(study, WHAT_IF)
    if len(files) > 1 or "impact_rates" in run.state:
        raise DataError("A folder from `birddash drivers` holds its own rates and counts. Give no others with it.")
    evaluation = Evaluation(Study.of(fit.name, []), run.state | {"impact_rates": choices.DRIVERS})
    evaluation.results[DRIVERS.name] = fit
    return evaluation


def _view(name: str) -> Card[WhatIf]:
    """One of the main card's other views, since a command has no menu to choose it from."""
    title, answer, figure = VIEWS[name]
    return replace(
        IMPACT,
        id=f"impact-{name}",
        question=title,
        answer=lambda result: answer(result.assessment),
        figure=lambda result: figure(result.assessment),
        caveats=lambda _: (),
        used=lambda _: "",
        downloads={},
    )


def _check_start(study: Study, settings: BaselineSettings) -> None:
    """What the page asks or shows in a control must be said here."""
    names = list(
        study.populations or study.age_tables or study.life_histories or [row.species for row in study.traits.values()]
    )
    if len(names) > 1 and not (settings.population or (settings.impact_rates and not study.populations)):
        raise DataError(f"These files hold several populations. Name one with --population: {', '.join(names[:8])}.")
    if settings.bird(study) is None:
        kinds = ", ".join([*list(study_options(study))[:8], *KINDS_OF_BIRD])
        raise DataError(
            "These files hold no rates for this bird. Add a table of survival by age, or choose some with --rates: "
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
