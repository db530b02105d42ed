"""birddash growth"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from birddash.analysis.growth import growth_curves
from birddash.cards.address import state_of
from birddash.cards.evaluation import Evaluation
from birddash.cards.topics.growth import choices
from birddash.cards.topics.growth.curves import ELASTICITY, GROWTH_RATE, RATES, SLOPE, VARIANCE
from birddash.cards.topics.growth.settings import LifeSettings
from birddash.cli.inputs import ReadingOption, load_study
from birddash.cli.output import AsJson, OutFolder, print_cards, print_json, write_cards
from birddash.data import DataError

_CARDS = (GROWTH_RATE, SLOPE, ELASTICITY, VARIANCE)


def growth(
    rates: Annotated[Path, typer.Argument(help="Vital rates, or life-history traits to seed them from.")],
    at: Annotated[str, typer.Option(help="The densities N/K to report.")] = "0.25,0.5,1,1.25",
    rescale: Annotated[str, typer.Option(help="Make λ(K) = 1 by changing: juvenile, fecundity or adult.")] = "none",
    as_json: AsJson = False,
    out: OutFolder = None,
    reading: ReadingOption = None,
) -> None:
    """Growth rate, elasticities and the sources of variance, against density."""
    densities = _densities(at)
    LifeSettings.read({"rescale": rescale})
    study = load_study(rates, reading=reading)
    if "rates" not in study and "life_history" not in study:
        study = load_study(rates, reading=reading, expect=("rates",))
    source = "rates:" if "rates" in study else "traits:"
    offered = [choice for choice in choices.options(study) if choice.startswith(source)]
    results, refused = {}, {}
    for choice in offered:
        state, name = state_of(life_history=choice, rescale=rescale), choices.life_history(study, choice).name
        try:
            life = LifeSettings.read(state).life(study)
        except DataError as refusal:
            refused[name] = str(refusal)
            continue
        result = results[name] = growth_curves(life, densities)
        if life.assumed:
            results[name] = replace(result, caveats=(*result.caveats, f"Assumed: {', '.join(life.assumed)}."))
        evaluation = Evaluation(study, state)
        if out:
            write_cards(out, evaluation, (*_CARDS, RATES), name)
        if not as_json:
            typer.secho(f"\n{name}", bold=True, underline=True)
            typer.echo(", ".join(f"λ({n:g}) = {value:.4g}" for n, value in zip(result.n, result.lambda_, strict=True)))
            print_cards(evaluation, _CARDS)
    if not results:
        raise DataError(next(iter(refused.values()), "These files hold no vital rates."))
    if as_json:
        print_json({"populations": results, "refused": refused})
    else:
        for name, reason in refused.items():
            typer.echo(f"\n{name}: {reason}")


def _densities(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise DataError(f"Write --at as densities with commas between, such as 0.25,1, not “{text}”.") from None
