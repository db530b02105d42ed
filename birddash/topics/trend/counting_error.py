"""How much the real fluctuations and the trend owe to the counting error."""

import math

import numpy as np

from birddash.analysis.counting_error import USUAL_CVS
from birddash.cards.address import link
from birddash.cards.card import Card
from birddash.cards.table import Table
from birddash.cards.words import percent
from birddash.data.arrays import Floats
from birddash.figures.frame import Figure, Guide, axis, figure, panels
from birddash.figures.marks import Trace, band, line
from birddash.topics.shared.course import EXAMPLE, method, signed, used
from birddash.topics.shared.keeping_error import keeping_actions
from birddash.topics.trend.analyses import FIT_AND_SENSITIVITY, FitAndSensitivity

_PARAMETERS = {
    "K": "Level K",
    "cv": "CV of the true size",
    "gamma": "Strength of regulation γ",
    "s": "Yearly change of ln size, s",
    "sigma_p": "Real yearly noise σp",
    "sigma_y": "Counting error σy",
}


def _answer(result: FitAndSensitivity) -> str:
    fit, found = result.fit, result.sensitivity
    ends = [found.census_cvs.tolist().index(USUAL_CVS[name]) for name in ("census", "rough")]
    exact, rough = (percent(math.expm1(each)) for each in found.noise[1, ends])
    real = (
        f"The real change from year to year is about {exact} if these counts are a full census, and {rough} if they "
        "are a rough survey."
    )
    trends = " or ".join(dict.fromkeys(map(signed, found.yearly_change[1, ends])))
    return real if fit.gone_since else f"{real} The underlying trend is then {trends} a year."


def _figure(result: FitAndSensitivity) -> Figure:
    fit, found = result.fit, result.sensitivity
    cvs, x = 100 * found.census_cvs, axis("Counting error", ticksuffix="%", rangemode="tozero")
    guides = [] if fit.census_cv is None else [Guide("Yours", x=100 * fit.census_cv)]
    marks: Trace = {"mode": "lines+markers", "cliponaxis": False, "hovertemplate": "%{x}: %{y:.1f}%<extra></extra>"}

    def with_band(low: Floats, median: Floats, high: Floats) -> Figure:
        traces = [band(cvs, low, high), line(cvs, median, **marks)]
        return figure(traces, x, axis("", ticksuffix="%", rangemode="tozero"), guides)

    noise, trend = with_band(*100 * np.expm1(found.noise)), with_band(*100 * found.yearly_change)
    return panels([("Real change from year to year", noise), ("Underlying trend, a year", trend)])


def _table(result: FitAndSensitivity) -> Table:
    found = result.sensitivity
    columns = {"Counting error": found.census_cvs}
    for label, (low, median, high) in ("Real change", np.expm1(found.noise)), ("Underlying trend", found.yearly_change):
        columns |= {label: median, f"{label}, low": low, f"{label}, high": high}
    return Table.of(columns)


def _special_cases(result: FitAndSensitivity) -> Table:
    rows = [
        (name, label, getattr(model, key), *model.intervals[key])
        for name, model in (("Regulated", result.fit.regulated), ("One trend", result.fit.trend))
        for key, label in _PARAMETERS.items()
        if key in model.intervals
    ]
    rows.append(("Regulated", "Its probability, from even odds", result.fit.probability_regulated, None, None))
    return Table(("Model", "Quantity", "Estimate", "95% low", "95% high"), rows)


COUNTING_ERROR = Card(
    id="counting-error",
    question="What does the counting error change?",
    needs=("counts",),
    example=EXAMPLE,
    analysis=FIT_AND_SENSITIVITY,
    answer=_answer,
    figure=_figure,
    table=_table,
    method=method(
        "Here the fit is repeated with each of several counting errors taken as known. The download gives two special "
        "cases that other studies use: a return to one level, and a random walk with one trend."
    ),
    caveats=lambda _: (
        "A count that is too high is followed by an apparent fall, so counting error imitates regulation. To measure "
        "it, count twice in one year, or have two people count apart.",
    ),
    used=lambda result: used(result.fit),
    links=lambda _: {"Test for density dependence": link("variability")},
    downloads={"The two special cases": _special_cases},
    actions=keeping_actions(lambda result: result.fit),
    wide=True,
    replaces=("regulated",),
)
