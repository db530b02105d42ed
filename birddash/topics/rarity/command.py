"""birddash rarity"""

from pathlib import Path
from typing import Annotated, Any

import typer

from birddash.analysis.results import to_json
from birddash.cards.command.flags import command
from birddash.cards.command.run import Run, Survey, results_of
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError
from birddash.topics.rarity.analyses import ACROSS, ONE_PLOT, SURVEY
from birddash.topics.rarity.one_plot import FORECAST
from birddash.topics.rarity.sites import TODAY
from birddash.topics.rarity.topic import TOPIC
from birddash.topics.rarity.vanishing import VANISHING

_ONE_PLOT = (VANISHING, FORECAST)


@command(ONE_PLOT.settings, SURVEY.settings, VANISHING.analysis.settings, without=("population", "window_at"))
def rarity(
    run: Run,
    survey: Survey,
    traits: Annotated[Path | None, typer.Option(help="Life-history traits and total abundances, by species.")] = None,
    sites: Annotated[Path | None, typer.Option(help="The sites' positions, for the map.")] = None,
    tree: Annotated[Path | None, typer.Option(help="A Newick tree, for the lines across species.")] = None,
    last_window: Annotated[bool, typer.Option("--last-window", help="Fit each plot's last window.")] = False,
) -> None:
    """Process variance and the risk of local extinction, for every plot of a survey."""
    study = run.load(survey, traits, sites, tree, expect=("survey", "life_history", "sites", "tree"))
    if run.state.get("species"):
        run.state["species"] = study.survey.name_of(run.state["species"])
    if last_window:
        run.state["window_at"] = "last"
    if run.state.get("site"):
        evaluation = Evaluation(study, run.state)
        found = results_of(evaluation, from_last_count=VANISHING, window=FORECAST)
        if not (found["from_last_count"] or found["window"]):
            raise DataError(" ".join(dict.fromkeys(found["reasons"].values())))
        run.report(evaluation, _ONE_PLOT, lambda: found)
    else:
        evaluation = run.evaluate(study, SURVEY)
        cards = [card for card in TOPIC.cards if card not in _ONE_PLOT and not card.lacking(study)]
        run.report(evaluation, cards, lambda: _whole_survey(evaluation))


def _whole_survey(evaluation: Evaluation) -> dict[str, Any]:
    across = to_json(evaluation.result(ACROSS), with_bulk=False)
    del across["species"]  # as in the survey's own
    today = {"today": evaluation.result(TODAY)} if evaluation.state.get("species") else {}
    return to_json(evaluation.result(SURVEY), with_bulk=False) | {"across_species": across} | today
