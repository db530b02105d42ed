"""The risk that one population dies out, looking forward from its last count."""

from birddash.analysis.rarity.today import check_birds, vanishing_size
from birddash.analysis.state_space import StateSpace, fit_state_space
from birddash.cards.card import Analysis, Card, Context
from birddash.cards.words import chance
from birddash.topics.rarity.settings import SiteSettings
from birddash.topics.rarity.wording import EXAMPLE
from birddash.topics.shared.counting import PrecisionSettings
from birddash.topics.shared.course import FORECAST_METHOD, about, forecast_caveats, forecast_table, used
from birddash.topics.shared.course_figures import forecast_figure

_VERDICTS = ((0.01, "Not soon"), (0.1, "Probably not soon"), (0.5, "It may"), (1, "More likely than not"))


class VanishingSettings(PrecisionSettings, SiteSettings):
    pass


def _run(context: Context, settings: VanishingSettings) -> StateSpace:
    series = settings.as_known(settings.series(context.study))
    check_birds(series.name, series.unit)
    return fit_state_space(
        series,
        census_cv=settings.given_cv(),
        ahead=settings.horizon,
        threshold=settings.extinction_threshold or vanishing_size(series),
        seed=settings.seed,
    )


def _answer(fit: StateSpace) -> str:
    if fit.gone_since:
        return f"It is gone: every count since {fit.gone_since} has been zero."
    fall, last = fit.below_threshold, int(fit.years[-1])
    verdict = next(words for limit, words in _VERDICTS if fall.chance <= limit)
    return (
        f"{verdict}. From about {about(fit.last_size.q50, fit, True)} in {last}, the chance of "
        f"falling below {fall.threshold:,g} by {max(fit.forecast)} is {chance(fall.chance)}."
    )


VANISHING = Card(
    id="vanishing",
    question="Will this population vanish?",
    needs=("survey|counts",),
    example=EXAMPLE,
    analysis=Analysis("vanishing", VanishingSettings, StateSpace, _run),
    answer=_answer,
    figure=forecast_figure,
    table=forecast_table,
    method=FORECAST_METHOD,
    caveats=forecast_caveats,
    used=used,
    wide=True,
)
