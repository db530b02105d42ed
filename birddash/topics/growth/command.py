"""birddash growth"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from birddash.analysis.growth import growth_curves
from birddash.cards.command.flags import command
from birddash.cards.command.output import print_cards, print_json
from birddash.cards.command.run import Run, print_each
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError
from birddash.topics.growth.curves import ELASTICITY, GROWTH_RATE, RATES, SLOPE, VARIANCE
from birddash.topics.shared import birds
from birddash.topics.shared.life_settings import LifeSettings

_CARDS = (GROWTH_RATE, SLOPE, ELASTICITY, VARIANCE)


@command(LifeSettings, without=LifeSettings.model_fields.keys() - {"rescale"})
def growth(
    run: Run,
    rates: Annotated[Path, typer.Argument(help="Vital rates, a table of ages, or life-history traits.")],
    at: Annotated[str, typer.Option(help="The densities N/K to report.")] = "0.25,0.5,1,1.25",
) -> None:
    """Growth rate, elasticities and the sources of variance, against density."""
    densities = _densities(at)
    study = run.load(rates)
    if not birds.study_options(study):
        study = run.load(rates, expect=("rates",))
    source = next(iter(birds.study_options(study)), "rates:").partition(":")[0]
    results, refused = {}, {}
    for choice in (choice for choice in birds.options(study) if choice.startswith(source)):
        state, name = run.state | {"life_history": choice}, birds.life_history(study, choice).name
        try:
            life = LifeSettings.read(state).life(study)
        except DataError as refusal:
            refused[name] = str(refusal)
            continue
        result = results[name] = growth_curves(life, densities)
        if life.assumed:
            results[name] = replace(result, caveats=(*result.caveats, f"Assumed: {', '.join(life.assumed)}."))
        evaluation = Evaluation(study, state)
        run.write(evaluation, (*_CARDS, RATES), name)
        if not run.as_json:
            typer.secho(f"\n{name}", bold=True, underline=True)
            typer.echo(", ".join(f"λ({n:g}) = {value:.4g}" for n, value in zip(result.n, result.lambda_, strict=True)))
            print_cards(evaluation, _CARDS)
    if not results:
        raise DataError(next(iter(refused.values()), "These files hold no vital rates."))
    print_json({"populations": results, "refused": refused}) if run.as_json else print_each({}, refused, _CARDS)


def _densities(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise DataError(f"Write --at as densities with commas between, such as 0.25,1, not “{text}”.") from None
