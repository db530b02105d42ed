"""What the cards on counts and climate share."""

from collections.abc import Callable
from typing import TypeVar

from birddash.analysis.climate.models import Basis
from birddash.cards.card import Analysis, Context
from birddash.cards.common import PopulationSettings, Seeded
from birddash.cards.settings import select
from birddash.cards.words import figures
from birddash.topics.climate.figures.labels import MODEL_LABELS
from birddash.topics.climate.settings import ClimateSettings

R = TypeVar("R")

NEEDS = ("counts", "climate")
EXAMPLE = "dipper"
GROWTH_EQUATION = "Δln N = r + c·E − β·N·g(E) + Normal(0, σ²)"


class CountClimateSettings(ClimateSettings, PopulationSettings):
    pass


class ModelSettings(Seeded, CountClimateSettings):
    model: str = select("Model", "best", {"best": "Best by AICc", **MODEL_LABELS})

    def named_model(self) -> str | None:
        return None if self.model == "best" else self.model


def model_analysis(name: str, result_type: type[R], analyse: Callable[..., R]) -> Analysis[ModelSettings, R]:
    """For a function of the series, the climate, a model and a seed."""

    def run(context: Context, settings: ModelSettings) -> R:
        series, climate = settings.series(context.study), settings.climate(context.study)
        return analyse(series, climate, model=settings.named_model(), seed=settings.seed)

    return Analysis(name, ModelSettings, result_type, run)


def used(basis: Basis, model: str | None = None) -> str:
    fitted = f"{MODEL_LABELS[model]}, fitted to the changes" if model else "Changes"
    return f"{basis.population}. {fitted} into {basis.years}; {basis.timing}; baseline {basis.baseline}."


def in_units(number: float, basis: Basis) -> str:
    return figures(number) if basis.unit in ("", "index") else f"{figures(number)} {basis.unit}"
