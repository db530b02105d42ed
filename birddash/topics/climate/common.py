"""What the cards on counts and climate share."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from birddash.analysis.climate.choice import ModelChoice, choose_model
from birddash.analysis.climate.models import BEST, Basis
from birddash.analysis.core.fans import Fan
from birddash.analysis.results import Interval
from birddash.cards.card import Analysis, Context
from birddash.cards.common import PopulationSettings, Seeded
from birddash.cards.settings import select
from birddash.cards.table import Table
from birddash.cards.words import amount, estimate, figures, with_unit
from birddash.topics.climate.figures.labels import FAN_MODEL_LABELS
from birddash.topics.shared.climate_settings import ClimateSettings
from birddash.topics.trend.settings import CountingSettings
from birddash.topics.trend.wording import signed

R = TypeVar("R")

NEEDS = ("counts", "climate")
EXAMPLE = "dipper"
_FAR = 100
_AUTOMATIC = "automatic"
GROWTH_EQUATION = "Δln N = r + c·E − β·N·g(E) + Normal(0, σ²)"


class CountClimateSettings(ClimateSettings, PopulationSettings):
    pass


class _ChoiceSettings(ClimateSettings, CountingSettings):
    model: str = select(
        "Model",
        _AUTOMATIC,
        {_AUTOMATIC: "Chosen for these counts", BEST: "Best regression by AICc", **FAN_MODEL_LABELS},
        help="The state-space model allows for trend, gaps and error. The regressions need exact yearly counts.",
    )

    def named_model(self) -> str | None:
        return None if self.model == _AUTOMATIC else self.model


class ModelSettings(Seeded, _ChoiceSettings):
    pass


def _choose(context: Context, settings: _ChoiceSettings) -> ModelChoice:
    study = context.study
    return choose_model(settings.series(study), settings.climate(study), settings.named_model(), settings.given_cv())


# Apart from the fans, so that a slider of the future does not repeat the trial forecasts.
CHOICE = Analysis("climate-model-choice", _ChoiceSettings, ModelChoice, _choose)


def model_analysis(name: str, result_type: type[R], analyse: Callable[..., R]) -> Analysis[ModelSettings, R]:
    """For a function of the series, the climate, a model, the counting error and a seed."""

    def run(context: Context, settings: ModelSettings) -> R:
        series, climate = settings.series(context.study), settings.climate(context.study)
        model = context.result(CHOICE).model
        return analyse(series, climate, model=model, census_cv=settings.given_cv(), seed=settings.seed)

    return Analysis(name, ModelSettings, result_type, run, uses=(CHOICE,))


def used(basis: Basis, model: str | None = None, reason: str = "") -> str:
    fitted = f"{FAN_MODEL_LABELS[model]}, fitted to the changes" if model else "Changes"
    return (
        f"{basis.population}. {fitted} into {basis.years}; {basis.timing}; baseline {basis.baseline}. {reason}".strip()
    )


def in_units(number: float, basis: Basis) -> str:
    return with_unit(amount(number), basis.unit)


def effect_on_numbers(effect: float, interval: Interval) -> str:
    """An effect on log growth, as the change in the next count: +21% (95% interval +16% to +27%)."""
    return estimate(effect, interval, lambda each: signed(math.expm1(min(each, 20))))


def one_sd_more(basis: Basis) -> str:
    return f"one standard deviation ({figures(basis.sd)}) more of {basis.variable}"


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


def is_clear(interval: Interval) -> bool:
    """Whether it leaves out zero."""
    low, high = interval
    return (low or 0) > 0 or (high or 0) < 0
