"""What the cards on counts and climate share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import field_validator

from birddash.analysis.climate.models import BEST, Basis
from birddash.analysis.climate.projectors import STATE_SPACE
from birddash.analysis.core.fans import Fan
from birddash.cards.card import Analysis, Context
from birddash.cards.common import MORE, Seeded
from birddash.cards.settings import select
from birddash.cards.table import Table
from birddash.cards.words import amount
from birddash.topics.shared.climate_settings import ClimateSettings
from birddash.topics.shared.counting import CountingSettings

R = TypeVar("R")

NEEDS = ("counts", "climate")
EXAMPLE = "dipper"
MODEL_LABELS = {
    STATE_SPACE: "The population's course",
    BEST: "Best regression by AICc",
    "density": "Density only",
    "additive": "Density + climate",
    "ricker": "Ricker interaction",
    "beverton_holt": "Beverton–Holt interaction",
}
_FAR = 100


class CountSettings(ClimateSettings, CountingSettings):
    pass


class EffectSettings(Seeded, CountSettings):
    pass


class ModelSettings(EffectSettings):
    model: str = select(
        "Model",
        STATE_SPACE,
        MODEL_LABELS,
        group=MORE,
        help="The course is the model of the Trend page. The regressions reproduce the forms of Gamelon et al. (2017).",
    )

    @field_validator("model", mode="before")
    @classmethod
    def _read_stored_links(cls, model: Any) -> Any:
        return STATE_SPACE if model == "automatic" else model


def model_analysis(name: str, result_type: type[R], analyse: Callable[..., R]) -> Analysis[ModelSettings, R]:
    """For a function of the series, the climate, a model, the counting error and a seed."""

    def run(context: Context, settings: ModelSettings) -> R:
        series, climate = settings.series(context.study), settings.climate(context.study)
        return analyse(series, climate, model=settings.model, census_cv=settings.given_cv(), seed=settings.seed)

    return Analysis(name, ModelSettings, result_type, run)


def used(basis: Basis, model: str | None = STATE_SPACE) -> str:
    regression = f" {MODEL_LABELS[model or BEST]}, after Gamelon et al. (2017), with the counts taken as exact."
    years = f"{basis.population}, changes into {basis.years}; {basis.timing}; baseline {basis.baseline}."
    return years + regression * (model != STATE_SPACE)


def count_title(basis: Basis) -> str:
    return basis.unit.capitalize() or "Count"


def path_range(fan: Fan, highest_count: float) -> str:
    """Paths without regulation can end anywhere, and a figure such as 4e11 birds would pass for an estimate."""
    low, high = fan.final.q025, fan.final.q975
    bottom = "next to none" if 0 < low < highest_count / _FAR <= high else amount(low)
    top = f"over {_FAR:,} times the highest count" if high > highest_count * _FAR else amount(high)
    return f"95% of paths {bottom} to {top}"


def fan_table(headings: Sequence[str], fans: Mapping[tuple[str, ...], Fan]) -> Table:
    """Each fan's years, after the cells of its key."""
    rows = [
        (*key, *row)
        for key, fan in fans.items()
        for row in zip(fan.years, fan.q025, fan.q25, fan.q50, fan.q75, fan.q975, fan.outside, strict=True)
    ]
    return Table((*headings, "Year", "2.5%", "25%", "Median", "75%", "97.5%", "Share beyond observed climate"), rows)
