"""birddash state-space"""

from dataclasses import replace

from birddash.analysis.state_space import StateSpace
from birddash.cards.card import Analysis, Context
from birddash.cards.command.flags import command
from birddash.cards.command.run import Counts, Run
from birddash.cards.evaluation import Evaluation
from birddash.topics.shared import climate_flags as flags
from birddash.topics.shared.climate_settings import ClimateSettings
from birddash.topics.shared.course import fit_as_set
from birddash.topics.trend.analyses import ChangeSettings, ForecastSettings
from birddash.topics.trend.cards import FORECAST, THREE_GENERATIONS, TREND
from birddash.topics.trend.populations import ALL_POPULATIONS


class _Settings(ClimateSettings, ChangeSettings, ForecastSettings):
    pass


@command(_Settings, without=flags.SET_BY_MONTHS)
def state_space(run: Run, counts: Counts, climate: flags.ClimateFile = None, months: flags.Months = None) -> None:
    """True numbers, course, Red List change and forecast of each population, from counts with error and gaps."""
    study = run.load(counts, climate, expect=("counts", "climate"))
    run.state.update(flags.implied_settings(run.state, months))
    with_weather = climate is not None or "variable" in run.state

    def fit(context: Context, settings: _Settings) -> StateSpace:
        return fit_as_set(context.study, settings, settings.climate(study) if with_weather else None)

    whole = Analysis("state-space-whole", _Settings, StateSpace, fit)
    run.report_each(study, whole, [replace(card, analysis=whole) for card in (TREND, THREE_GENERATIONS, FORECAST)])
    if len(study.populations) > 1 and run.state.keys() <= {"seed"} and not with_weather:
        run.write(Evaluation(study, run.state), (ALL_POPULATIONS,))
