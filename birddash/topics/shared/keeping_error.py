"""Keeping the answer on counting error with the study. It is stored as the counts' standard errors."""

from collections.abc import Callable
from typing import TypeVar

from birddash.analysis.state_space import StateSpace
from birddash.cards.address import State, link
from birddash.cards.card import Action
from birddash.data import Dataset, Study
from birddash.data.series import with_census_cv

R = TypeVar("R")


def keeping_actions(fit_of: Callable[[R], StateSpace]) -> tuple[Action[R], ...]:
    def without_errors(study: Study) -> list[str]:
        return [name for name, series in study.populations.items() if series.se is None]

    def differs(study: Study, result: R) -> bool:
        fit = fit_of(result)
        return fit.error_source == "given" or (fit.error_source == "unknown" and fit.name not in without_errors(study))

    def for_one(study: Study, result: R, _: State) -> list[Dataset]:
        return [with_census_cv(study["counts"], [fit_of(result).name], fit_of(result).census_cv)]

    def for_all(study: Study, result: R, _: State) -> list[Dataset]:
        return [with_census_cv(study["counts"], without_errors(study), fit_of(result).census_cv)]

    def suits_others(study: Study, result: R) -> bool:
        fit, lacking = fit_of(result), without_errors(study)
        return fit.error_source == "given" and fit.name in lacking and len(lacking) > 1

    def cleared(result: R) -> str:
        return link(population=fit_of(result).name, precision="", census_cv="")

    return (
        Action(
            "Keep this counting error with the study",
            for_one,
            offered=differs,
            confirm="This becomes the standard error of each count, in place of any that it has. The study's history "
            "keeps the old version.",
            then=cleared,
        ),
        Action("Keep it for all populations that have none", for_all, offered=suits_others, then=cleared),
    )
