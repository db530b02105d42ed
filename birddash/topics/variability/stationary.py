"""The level and the CV of one population, and of all."""

from birddash.analysis.compare.published import CV_RANGE
from birddash.analysis.state_space import Course
from birddash.cards.address import link
from birddash.cards.card import Card, Method
from birddash.cards.common import YearSettings
from birddash.cards.papers import SAETHER_2016
from birddash.cards.table import Table
from birddash.cards.words import estimate, percent
from birddash.data import DataError
from birddash.figures.frame import Figure
from birddash.topics.shared.course import fluctuations, mending_links
from birddash.topics.shared.variability import ESTIMATE_COLUMNS, estimate_rows
from birddash.topics.variability.analyses import EVERY_POPULATION, OVERLAY, Populations
from birddash.topics.variability.figures.stationary import level_figure, side_by_side_figure

_MOST_DRAWN = 150
_METHOD = Method(
    "The level and the CV come from the model of the Trend page, which separates the true size from the counting "
    "error. They exist only where it finds that the population keeps to one level. The CV is the sd of the true size "
    f"over its mean. In Sæther et al. (2016), the CVs of 13 species ran from {CV_RANGE[0]:.0%} to {CV_RANGE[1]:.0%}.",
    papers=(SAETHER_2016,),
)


def _cv(each: Course) -> str:
    return estimate(each.equilibrium.cv, each.equilibrium.intervals["cv"], percent) if each.equilibrium else "none"


def _answer(result: Populations) -> str:
    own, *others = result.populations.values()
    answer = fluctuations(own)
    if own.equilibrium is None:
        answer = f"It has no one level to fluctuate around. {own.stationarity.warning}" + f" {answer}" * (
            not own.gone_since
        )
    beside = ", ".join(f"{each.name} {percent(each.equilibrium.cv) if each.equilibrium else 'none'}" for each in others)
    return f"{answer} The CVs of the others: {beside}." if others else answer


def _caveats(result: Populations) -> list[str]:
    unknown = "The counting error is not known, which widens the interval of the CV. Say how precise the counts are."
    own = result.first
    return [
        *([unknown] if own.equilibrium and own.noise.counting_error is not None else []),
        *(f"Not overlaid: {reason}" for reason in result.refused.values()),
    ]


def _table(result: Populations) -> Table:
    rows = []
    for name, each in result.populations.items():
        found = estimate_rows(each.noise, {"yearly": "Real yearly noise (sd of ln size)"})
        if each.equilibrium:
            found[:0] = estimate_rows(each.equilibrium, {"level": "Level", "cv": "CV of the true size"})
        rows += [(name, *row) for row in found]
    return Table(("Population", "Quantity", *ESTIMATE_COLUMNS), rows)


def _counts_table(result: Populations) -> Table:
    every = result.populations.values()
    rows = [(each.name, *row) for each in every for row in zip(each.years.tolist(), each.counts.tolist(), strict=True)]
    return Table(("population", "year", "count"), rows)


STATIONARY_CV = Card(
    id="stationary-cv",
    question="How much does the population fluctuate?",
    needs=("counts",),
    example="dipper",
    analysis=OVERLAY,
    display=YearSettings,
    links=lambda result, shown: mending_links(result.first.stationarity, shown),
    answer=_answer,
    figure=lambda result: level_figure(list(result.populations.values())),
    table=_table,
    method=_METHOD,
    caveats=_caveats,
    used=lambda result: f"{result.first.name}, {result.first.years[0]}–{result.first.years[-1]}",
    downloads={"Counts": _counts_table},
)


def _ranked(result: Populations) -> list[Course]:
    """The most variable first, and last those with no level."""
    return sorted(result.populations.values(), key=lambda each: -each.equilibrium.cv if each.equilibrium else 0)


def _with_level(result: Populations) -> list[Course]:
    if found := [each for each in _ranked(result) if each.equilibrium]:
        return found
    raise DataError("No population here keeps to one level, so none has a CV. The Trend page tells their courses.")


def _opening(name: str) -> str:
    return link("variability", population=name)


def _side_by_side_answer(result: Populations) -> str:
    first, *rest = _with_level(result)
    if not rest:
        return f"Only {first.name} keeps to one level, with a CV of {_cv(first)}."
    return (
        f"Of the {len(rest) + 1} that keep to one level, {first.name} fluctuates most, with a CV of {_cv(first)}, "
        f"and {rest[-1].name} least, with {_cv(rest[-1])}."
    )


def _side_by_side_figure(result: Populations) -> Figure:
    drawn = _with_level(result)[:_MOST_DRAWN]
    return side_by_side_figure(drawn, [_opening(each.name) for each in drawn])


def _side_by_side_table(result: Populations) -> Table:
    rows: list[tuple[object, ...]] = []
    for each in _ranked(result):
        steady = each.equilibrium
        numbers = (steady.level, steady.cv, *steady.intervals["cv"]) if steady else (None,) * 4
        rows.append((each.name, *numbers, each.stationarity.warning))
    rows += [(name, *[None] * 4, reason) for name, reason in result.refused.items()]
    columns = ("Population", "Level", "CV of the true size", *ESTIMATE_COLUMNS[1:])
    return Table(columns, rows, [_opening(str(row[0])) for row in rows])


def _side_by_side_caveats(result: Populations) -> list[str]:
    rest = len(result.populations) + len(result.refused) - min(len(_with_level(result)), _MOST_DRAWN)
    return [f"{rest} more are in the table only, which says why a population has no CV."] if rest else []


CV_SIDE_BY_SIDE = Card(
    id="cv-side-by-side",
    question="Which populations fluctuate most?",
    needs=("counts",),
    example="all-species",
    analysis=EVERY_POPULATION,
    answer=_side_by_side_answer,
    figure=_side_by_side_figure,
    table=_side_by_side_table,
    method=_METHOD,
    caveats=_side_by_side_caveats,
    used=lambda _: "Click a point to open its population",
    wide=True,
)
