"""Whether the population is regulated, and how much that and its fluctuations owe to the counting error."""

import math

from birddash.analysis.counting_error import USUAL_CVS
from birddash.analysis.state_space import StateSpace
from birddash.cards.card import Card
from birddash.cards.common import YearSettings
from birddash.cards.table import Table
from birddash.cards.words import chance, percent
from birddash.topics.trend import wording
from birddash.topics.trend.analyses import STATE_SPACE, WHAT_ERROR_CHANGES, WhatErrorChanges
from birddash.topics.trend.cards import EXAMPLE, NEEDS, method
from birddash.topics.trend.figures import regulation_figure, sensitivity_figure
from birddash.topics.trend.keeping import keeping_actions

_MATTERS = 0.2  # the difference in the probability of regulation
_SHARED = {
    "s": "Yearly change of ln size, s",
    "sigma_p": "Real yearly noise σp",
    "sigma_y": "Counting error σy",
    "climate_effect": "Effect of one sd of weather",
}
_REGULATED = {"K": "Level K", "cv": "CV of the true size", "gamma": "Strength of regulation γ", **_SHARED}


def _regulated_answer(fit: StateSpace) -> str:
    return wording.regulation(fit) + ("" if fit.stationarity.abrupt else f" {wording.fluctuations(fit)}")


def _regulated_caveats(fit: StateSpace) -> list[str]:
    caveats = list(fit.caveats)
    if not fit.stationarity.steady and not fit.stationarity.abrupt:
        caveats.insert(0, fit.stationarity.warning)
        if fit.probability_regulated > 0.5:
            caveats.insert(
                1,
                "The regulated model fits these counts as a population on its way to a level. That levelling off is "
                "an extrapolation, and so are the K and the probability in the table.",
            )
    elif fit.probability_regulated < 0.5:
        caveats.append("Weak regulation takes many decades of counts to detect, so it is not ruled out.")
    return caveats


def _parameters_table(fit: StateSpace) -> Table:
    rows: list[tuple[object, ...]] = [("Both", "Probability of regulation", fit.probability_regulated, None, None)]
    for name, model, labels in ("Regulated", fit.regulated, _REGULATED), ("Trend", fit.trend, _SHARED):
        found = {key: label for key, label in labels.items() if key in model.intervals}
        rows += [(name, label, getattr(model, key), *model.intervals[key]) for key, label in found.items()]
    return Table(("Model", "Quantity", "Estimate", "95% low", "95% high"), rows)


REGULATED = Card(
    id="regulated",
    question="Does it return to a steady level?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=STATE_SPACE,
    display=YearSettings,
    answer=_regulated_answer,
    figure=regulation_figure,
    table=_parameters_table,
    method=method(
        "The probability of regulation is the weight that the second model ends with. Its pull γ may be anything from "
        "0 to 1.5. A level is named only if a straight line explains less than half of the variance of the log counts, "
        "and they have no turn, step or wild count."
    ),
    caveats=_regulated_caveats,
    used=wording.used,
    links=lambda fit, shown: wording.mending_links(fit.stationarity, shown),
    wide=True,
)


def _error_answer(result: WhatErrorChanges) -> str:
    found = result.sensitivity
    census, rough = (found.census_cvs.tolist().index(USUAL_CVS[name]) for name in ("census", "rough"))
    noise, rates = (percent(math.expm1(found.sigma_p[1, at])) for at in (census, rough)), found.yearly_change[1]
    real = (
        "The real change from year to year is about {} if these counts are a full census, and {} if they are a rough "
        "survey.".format(*noise)
    )
    trend = f"The underlying trend is {wording.signed(rates[census])} or {wording.signed(rates[rough])} a year."
    if not result.fit.stationarity.steady:
        return f"{real} {trend}"
    exact, loose = found.probability_regulated[[census, rough]]
    if abs(exact - loose) < _MATTERS and result.fit.has_level and result.fit.could_be_all_error:
        return f"It could explain nearly all the ups and downs, which then only look like regulation. {real}"
    verdict = "It matters here" if abs(exact - loose) >= _MATTERS else "The verdict on regulation hardly depends on it"
    chances = f"{chance(exact)} for a full census, and {chance(loose)} for a rough survey"
    return f"{verdict}: the probability of regulation is {chances}. {real}"


def _error_table(result: WhatErrorChanges) -> Table:
    found = result.sensitivity
    columns = {"Counting error": found.census_cvs, "Probability of regulation": found.probability_regulated}
    for label, (low, median, high) in ("Real noise σp", found.sigma_p), ("Underlying trend", found.yearly_change):
        columns |= {label: median, f"{label}, low": low, f"{label}, high": high}
    return Table.of(columns)


COUNTING_ERROR = Card(
    id="counting-error",
    question="What does the counting error change?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=WHAT_ERROR_CHANGES,
    answer=lambda result: wording.warned(result.fit.stationarity, _error_answer(result)),
    figure=lambda result: sensitivity_figure(result.fit, result.sensitivity),
    table=_error_table,
    method=method("Here the fit is repeated with each of several counting errors taken as known."),
    caveats=lambda _: (
        "A count that is too high is followed by an apparent fall, so counting error imitates regulation. To measure "
        "it, count twice in one year, or have two people count apart.",
    ),
    used=lambda result: wording.used(result.fit),
    actions=keeping_actions(lambda result: result.fit),
    wide=True,
)
