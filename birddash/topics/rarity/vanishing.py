"""The risk that one population dies out, looking forward from its last count."""

from birddash.analysis.state_space import StateSpace, fit_state_space
from birddash.cards.card import Analysis, Card, Context
from birddash.cards.words import chance
from birddash.data import DataError
from birddash.topics.rarity.settings import PlotSettings
from birddash.topics.rarity.wording import EXAMPLE
from birddash.topics.trend import wording
from birddash.topics.trend.cards import FORECAST_METHOD, forecast_caveats, forecast_table
from birddash.topics.trend.figures import forecast_figure
from birddash.topics.trend.settings import PrecisionSettings

_VERDICTS = ((0.01, "Not soon"), (0.1, "Probably not soon"), (0.5, "It may"), (1, "More likely than not"))


class _Settings(PrecisionSettings, PlotSettings):
    pass


def _run(context: Context, settings: _Settings) -> StateSpace:
    series = settings.as_known(settings.series(context.study))
    if series.unit == "index":
        raise DataError(
            f"The values of {series.name} are an index, not a number of birds, so they cannot tell when none are left. "
            "The Trend page gives the chance that an index falls below a level."
        )
    return fit_state_space(
        series,
        census_cv=settings.given_cv(),
        ahead=settings.horizon,
        threshold=settings.extinction_threshold,
        seed=settings.seed,
    )


def _answer(fit: StateSpace) -> str:
    fall, last, end = fit.below_threshold, int(fit.years[-1]), max(fit.forecast)
    below = f"falling below {fall.threshold:,g}"
    event = f"dying out ({below})" if fall.threshold <= 1 else below
    risk = f"chance of {event} between {last + 1} and {end} is {chance(fall.chance)}"
    if not fit.counts[-1]:
        return f"It may have gone already: none were counted after {fit.years[fit.counts > 0][-1]}. The {risk}."
    verdict = next(words for limit, words in _VERDICTS if fall.chance <= limit)
    now = f"{verdict}. From about {wording.about(fit.last_size.q50, fit, True)} in {last}"
    return wording.warned(fit.stationarity, f"{now}, the {risk}.")


VANISHING = Card(
    id="vanishing",
    question="Will this population vanish?",
    needs=("survey|counts",),
    example=EXAMPLE,
    analysis=Analysis("vanishing", _Settings, StateSpace, _run),
    answer=_answer,
    figure=forecast_figure,
    table=forecast_table,
    method=FORECAST_METHOD,
    caveats=forecast_caveats,
    used=wording.used,
    wide=True,
)
