"""What the cards on counts and climate share."""

from birddash.analysis.climate.models import Basis
from birddash.cards.common import PopulationSettings
from birddash.cards.settings import select
from birddash.cards.topics.climate.settings import ClimateSettings
from birddash.figures.climate.labels import MODEL_LABELS

NEEDS = ("counts", "climate")
EXAMPLE = "dipper"
GROWTH_EQUATION = "Δln N = r + c·E − β·N·g(E) + Normal(0, σ²)"


class CountClimateSettings(ClimateSettings, PopulationSettings):
    pass


class ModelSettings(CountClimateSettings):
    model: str = select("Model", "best", {"best": "Best by AICc", **MODEL_LABELS})

    def named_model(self) -> str | None:
        return None if self.model == "best" else self.model


def used(basis: Basis, model: str | None = None) -> str:
    fitted = f"{MODEL_LABELS[model]}, fitted to the changes" if model else "Changes"
    return f"{basis.population}. {fitted} into {basis.years}; {basis.timing}; baseline {basis.baseline}."
