"""birddash state-space"""

from dataclasses import replace

from birddash.analysis.state_space import StateSpace
from birddash.cards.card import Analysis, Context
from birddash.cards.command.flags import command
from birddash.cards.command.run import Counts, Run
from birddash.cards.evaluation import Evaluation
from birddash.topics.shared import climate_flags as flags
from birddash.topics.shared.climate_settings import ClimateSettings
from birddash.topics.trend import analyses
from birddash.topics.trend.cards import FORECAST, THREE_GENERATIONS, TREND
from birddash.topics.trend.populations import ALL_POPULATIONS
from birddash.topics.trend.regulated import REGULATED


class _Settings(ClimateSettings, analyses.AllSettings):
    pass


@command(_Settings, without=flags.SET_BY_MONTHS)
def state_space(run: Run, counts: Counts, climate: flags.ClimateFile = None, months: flags.Months = None) -> None:
    """True numbers, trend, regulation and forecast of each population, from counts with error and gaps."""
    study = run.load(counts, climate, expect=("counts", "climate"))
    run.state.update(flags.implied_settings(run.state, months))
    with_weather = climate is not None or "variable" in run.state

    def fit(context: Context, settings: _Settings) -> StateSpace:
        return analyses.fit(context.study, settings, climate=settings.climate(study) if with_weather else None)

    whole = Analysis("state-space-whole", _Settings, StateSpace, fit)
    cards = [replace(card, analysis=whole) for card in (THREE_GENERATIONS, REGULATED, FORECAST)]
    run.report_each(study, whole, [replace(TREND, analysis=analyses.trend_of(whole)), *cards])
    if len(study.populations) > 1 and run.state.keys() <= {"seed"} and not with_weather:
        run.write(Evaluation(study, run.state), (ALL_POPULATIONS,))


COMMANDS = (state_space,)
