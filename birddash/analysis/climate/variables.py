"""Which climate variables, alone or in pairs, best explain growth beside density."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from birddash.analysis.climate.least_squares import fit_model
from birddash.analysis.climate.models import Basis, basis_of, stationarity_given
from birddash.analysis.climate.transitions import Transitions, transitions_of
from birddash.analysis.core.least_squares import least_squares
from birddash.analysis.results import Interval
from birddash.analysis.rules import FEWEST_TRANSITIONS
from birddash.analysis.state_space import Stationarity
from birddash.data import Series
from birddash.data.arrays import Floats
from birddash.data.climate import Climate

TOO_ALIKE = 0.5  # the Spearman |ρ| from which two variables do not enter one model (Gamelon et al. 2017)
_LEAST_OVERLAP = 0.8  # of the first variable's transitions, that all variables together must cover


@dataclass(frozen=True)
class VariableModel:
    effects: dict[str, float]  # on Δln N, for each sd; empty for density alone
    intervals: dict[str, Interval]  # which hold for all the variables tried at once, by Bonferroni
    aicc: float


@dataclass(frozen=True)
class VariableRanking:
    basis: Basis
    transitions: int
    models: tuple[VariableModel, ...]  # best first
    caveats: tuple[str, ...]
    stationarity: Stationarity  # without one level, any variable with a trend would seem to explain the counts


def rank_variables(series: Series, climates: Sequence[Climate], census_cv: float | None = None) -> VariableRanking:
    """Additive models of no, one and two variables by AICc, all on the same transitions."""
    data, winters, left_out = _shared(transitions_of(series, climates[0]), climates)
    fit_model("additive", data)  # refuses what cannot be fitted
    rho = pd.DataFrame(winters).corr("spearman").fillna(1.0)
    pairs = [(first, second, float(rho[first][second])) for first, second in combinations(winters, 2)]
    candidates = [[], *([name] for name in winters), *([a, b] for a, b, value in pairs if abs(value) < TOO_ALIKE)]
    models = filter(None, (_fit(data, {name: winters[name] for name in names}, len(winters)) for names in candidates))
    apart = tuple(pair for pair in pairs if abs(pair[2]) >= TOO_ALIKE)
    caveats = []
    if apart:
        listed = "; ".join(f"{a} and {b} (correlation {value:.2f})" for a, b, value in apart[:6])
        caveats.append(f"Too alike to share a model: {listed}{'; and more' if len(apart) > 6 else ''}.")
    if left_out:
        caveats.append(f"Measured in too few of these years to compare: {', '.join(left_out)}.")
    ranked = tuple(sorted(models, key=lambda model: model.aicc))
    leading = next((each for each in climates if each.name in ranked[0].effects), climates[0])
    basis, stationarity = basis_of(series, climates[0], data.years), stationarity_given(series, leading, census_cv)
    return VariableRanking(basis, len(data), ranked, (*caveats, *data.caveats), stationarity)


def _shared(data: Transitions, climates: Sequence[Climate]) -> tuple[Transitions, dict[str, Floats], list[str]]:
    keep, winters, left_out = np.ones(len(data), bool), {}, []
    for climate in climates:
        values = climate.acting_on(data.years)
        both = keep & np.isfinite(values)
        if both.sum() >= max(_LEAST_OVERLAP * len(data), FEWEST_TRANSITIONS):
            keep, winters[climate.name] = both, values
        else:
            left_out.append(climate.name)
    return data.where(keep), {name: values[keep] for name, values in winters.items()}, left_out


def _fit(data: Transitions, winters: dict[str, Floats], tried: int) -> VariableModel | None:
    """None where these data cannot support the model."""
    design = np.column_stack([np.ones(len(data)), data.start - data.start.mean(), *winters.values()])
    fit = least_squares(design, data.growth)
    if fit.rank < design.shape[1] or fit.aicc is None or not fit.rss:
        return None
    effects = dict(zip(winters, fit.coefficients[2:].tolist(), strict=True))
    return VariableModel(effects, dict(zip(winters, fit.intervals(tried)[2:], strict=True)), fit.aicc)
