"""birddash rate-models"""

import typer

from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.results import to_json
from birddash.cards.address import state_of
from birddash.cards.topics.age_structured import MODEL_CARDS
from birddash.cards.topics.age_structured.curves import REFIT
from birddash.cards.topics.age_structured.ranking import RANKING, all_rankings, coefficient_table
from birddash.cli.climate_options import Baseline, ClimateFile, Lag, Months, Variable, months_state
from birddash.cli.fit_folder import Exclude, Folder, RateForm, Years, forms_state, open_folder
from birddash.cli.inputs import ReadingOption
from birddash.cli.output import AsJson, OutFolder, Seed, print_cards, print_json, progress_bar, write_cards
from birddash.data import DataError


def rate_models(
    folder: Folder,
    climate: ClimateFile = None,
    variable: Variable = None,
    baseline: Baseline = None,
    months: Months = "12-2",
    lag: Lag = 0,
    years: Years = None,
    exclude: Exclude = None,
    survival: RateForm = "best",
    recruitment: RateForm = "best",
    immigrants: RateForm = "best",
    seed: Seed = 1,
    reading: ReadingOption = None,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Rank models of survival, recruitment and immigrants against climate and density."""
    state = state_of(variable=variable, baseline=baseline, lag=lag, years=years, exclude=exclude, seed=seed)
    state |= months_state(months) | forms_state(survival, recruitment, immigrants)
    REFIT.analysis.settings.read(state)
    with progress_bar() as progress:
        evaluation = open_folder(folder, climate, None, reading, state, progress)
        models = evaluation.result(RANKING.analysis)
        try:
            refit = {"refit": evaluation.result(REFIT.analysis), "reasons": {}}
        except DataError as refusal:
            refit = {"refit": None, "reasons": {"refit": str(refusal)}}
    cards = [card for card in MODEL_CARDS if card is not RANKING and (card is not REFIT or refit["refit"])]
    if out:
        write_cards(out, evaluation, cards)
        for name, table in (("rate-models", all_rankings), ("coefficients", coefficient_table)):
            (out / f"{name}.csv").write_text(table(models).to_csv(), encoding="utf-8", newline="")
    if as_json:
        print_json(to_json(models, with_bulk=False) | refit)
    else:
        _print_rankings(models)
        print_cards(evaluation, cards)


def _print_rankings(models: RateModels) -> None:
    typer.secho(f"{models.name}, rates of {models.years}; {models.timing}.", underline=True)
    for rate, rows in models.ranking.items():
        typer.secho(f"{rate.capitalize():28}{'AICc':>10}{'ΔAICc':>9}{'weight':>8}  variable", bold=True)
        for row in rows:
            typer.echo(
                f"  {row.form:26}{row.aicc:10.2f}{row.delta_aicc:9.2f}{row.weight:8.3f}  {row.variable}".rstrip()
            )
    typer.echo("".join(f"  - {caveat}\n" for caveat in models.caveats))
