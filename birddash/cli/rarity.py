"""birddash rarity"""

from pathlib import Path
from typing import Annotated

import typer

from birddash.analysis.rarity.survey import SURVEY_PATHS
from birddash.analysis.results import to_json
from birddash.cards.address import state_of
from birddash.cards.evaluation import Evaluation
from birddash.cards.topics.rarity import CARDS
from birddash.cards.topics.rarity.analyses import ACROSS, ONE_PLOT, SURVEY
from birddash.cards.topics.rarity.one_plot import FORECAST, PRIORS
from birddash.cli.inputs import ReadingOption, load_study
from birddash.cli.output import AsJson, OutFolder, Seed, print_cards, print_json, progress_bar, write_cards

_PLOT_CARDS = (FORECAST, PRIORS)


def rarity(
    survey: Annotated[Path, typer.Argument(help="Counts by species, site and year.")],
    traits: Annotated[Path | None, typer.Option(help="Life-history traits and total abundances, by species.")] = None,
    sites: Annotated[Path | None, typer.Option(help="The sites' positions, for the map.")] = None,
    tree: Annotated[Path | None, typer.Option(help="A Newick tree, for the lines across species.")] = None,
    paths: Annotated[int, typer.Option(help="Simulated paths for each plot of the survey.")] = SURVEY_PATHS,
    window: Annotated[int | None, typer.Option(help="Consecutive years to fit: 10, if any plot has them.")] = None,
    horizon: Annotated[int, typer.Option(help="The years to forecast.")] = 10,
    threshold: Annotated[float, typer.Option(help="The size below which a path has died out.")] = 0.5,
    last_window: Annotated[bool, typer.Option("--last-window", help="Fit each plot's last window.")] = False,
    species: Annotated[
        str | None, typer.Option(help="The species of --site, the map and the variance figures.")
    ] = None,
    site: Annotated[str | None, typer.Option(help="Forecast only this site, with 100,000 paths.")] = None,
    years: Annotated[str | None, typer.Option(help="Only these years, as 1979-2013.")] = None,
    reading: ReadingOption = None,
    seed: Seed = 1,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Process variance and the risk of local extinction, for every plot of a survey."""
    study = load_study(survey, traits, sites, tree, reading=reading, expect=("survey", "life_history", "sites", "tree"))
    if species:
        species = study.survey.name_of(species)
    state = state_of(window=window, horizon=horizon, extinction_threshold=threshold, paths_per_plot=paths, seed=seed)
    state |= state_of(window_at="last" if last_window else None, species=species, site=site, years=years)
    cards = [card for card in CARDS if (card in _PLOT_CARDS) == bool(site) and not card.lacking(study)]
    with progress_bar() as progress:
        evaluation = Evaluation(study, state, progress)
        result = evaluation.result(ONE_PLOT) if site else evaluation.result(SURVEY)
    if not as_json:
        print_cards(evaluation, cards)
    elif site:
        print_json(result)
    else:
        across = to_json(evaluation.result(ACROSS), with_bulk=False)
        del across["species"]  # as in the survey's own
        print_json(to_json(result, with_bulk=False) | {"across_species": across})
    if out:
        write_cards(out, evaluation, cards)
