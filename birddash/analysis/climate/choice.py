"""Which model a fan runs unless the user names one, and why."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.climate.models import BEST
from birddash.analysis.climate.projectors import STATE_SPACE
from birddash.analysis.climate.rolling import LONGEST_LEAD, origins_of, rolling_paths
from birddash.analysis.core.selection import crps
from birddash.analysis.counting_error import census_cvs
from birddash.analysis.stationarity import assess_stationarity
from birddash.data import Series
from birddash.data.climate import Climate

_TRIAL_ORIGINS = 8
_FEWEST_ORIGINS = 3
_TRIAL_PATHS = 500


@dataclass(frozen=True)
class ModelChoice:
    model: str  # "best" stands for the regression with the lowest AICc
    reason: str  # empty where the user named the model


def choose_model(series: Series, climate: Climate, model: str | None, census_cv: float | None) -> ModelChoice:
    """The regressions need exact yearly counts around a level. Even given those, they must win a backtest."""
    if model is not None:
        return ModelChoice(model, "")
    cvs, stationarity = census_cvs(series, census_cv), assess_stationarity(series)
    faults = {
        "have a step or a wild count": stationarity.abrupt,
        "trend": not stationarity.stationary and not stationarity.abrupt,
        "have gaps": (np.diff(series.years) > 1).any(),
        "include zeros": not series.counts.all(),
        "have a known error": cvs is not None and cvs.any(),
    }
    if found := [words for words, present in faults.items() if present]:
        listed = " and ".join(filter(None, [", ".join(found[:-1]), found[-1]]))
        return ModelChoice(STATE_SPACE, f"The state-space model is used because the counts {listed}.")
    scores = _trial_scores(series, climate, census_cv)
    if scores is None:
        return ModelChoice(
            STATE_SPACE,
            "The state-space model is used: these counts are too few to test the models on, and it forecasts most "
            "real counts better.",
        )
    state_space, regression = scores
    margin = f"{1 - min(scores) / max(scores):.0%}"
    trial = f"in trial forecasts of these counts its error was {margin} smaller than that of"
    if state_space < regression:
        return ModelChoice(STATE_SPACE, f"The state-space model is used because {trial} the best regression.")
    return ModelChoice(BEST, f"The regression with the lowest AICc is used because {trial} the state-space model.")


def _trial_scores(series: Series, climate: Climate, census_cv: float | None) -> tuple[float, float] | None:
    """Each model's mean CRPS of ln N, 1 to 10 years on from a few origins. The seed is fixed, so the choice is too."""
    origins = origins_of(series, climate)[:-1]
    origins = origins[
        np.unique(np.linspace(0, origins.size - 1, min(origins.size, _TRIAL_ORIGINS)).round().astype(int))
    ]
    state_space, regression = (
        dict(rolling_paths(series, climate, origins, model, census_cv, _TRIAL_PATHS, 1))
        for model in (STATE_SPACE, BEST)
    )
    shared = sorted(state_space.keys() & regression.keys())
    if len(shared) < _FEWEST_ORIGINS:
        return None
    scores = []
    for origin in shared:
        came = np.log(series.within(origin + 1, origin + LONGEST_LEAD).counts)
        scores += [[crps(np.log(each[origin].T[1 : came.size + 1]), came) for each in (state_space, regression)]]
    first, second = np.hstack(scores).mean(axis=1).tolist()
    return first, second
