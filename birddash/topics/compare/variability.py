"""Figures 1 and 3 of Sæther et al. (2016), and the correlations in its text, for the user's populations."""

from collections.abc import Sequence
from statistics import fmean

from birddash.analysis.compare import Relation
from birddash.analysis.compare.published import CV_RANGE
from birddash.cards.card import Method
from birddash.cards.papers import SAETHER_2016
from birddash.cards.settings import switch
from birddash.cards.words import estimate, figures, listed, percent
from birddash.topics.compare import wording
from birddash.topics.compare.analyses import RelationSettings, relating
from birddash.topics.compare.relations import relations_card

_RATES = {"juvenile": "juvenile survival", "adult": "adult survival", "fecundity": "fecundity"}
_FIGURE_1 = [(f"{rate}_variance", "true_cv", False, False) for rate in _RATES]
_FIGURE_3 = [(f"{rate}_ratio", "lambda_ratio", False, False) for rate in _RATES]
_LOGLINEAR = [(f"{x}_loglinear", f"{y}_loglinear", False, False) for x, y, *_ in _FIGURE_3]
_AMONG_RATES = [
    (f"{x}_variance", f"{y}_variance", False, False)
    for x, y in (("fecundity", "juvenile"), ("adult", "juvenile"), ("fecundity", "adult"))
]


class RatioSettings(RelationSettings):
    log_density: bool = switch(
        "Density acts on a log scale",
        False,
        help="The loglinear version of Sæther et al. (2016). It needs counts.",
        shown=lambda study, _: "counts" in study,
    )


def _closest(relations: Sequence[Relation]) -> str:
    """The finding with the highest correlation, and the other correlations after it."""
    lines = [(line, each) for each in relations if (line := wording.best_line(each))]
    if not lines:
        return wording.no_line(relations[0])
    (_, first), *rest = sorted(lines, key=lambda pair: -pair[0].r)
    others = ", and ".join(f"{wording.correlation(line.r)} with {each.x.column.short}" for line, each in rest)
    return wording.finding(first) + (f" The correlation is {others}." if rest else "")


def _among_rates(relations: Sequence[Relation]) -> str:
    pairs = ("fecundity and juvenile survival", "the two survivals", "fecundity and adult survival")
    lines = {pair: line for pair, each in zip(pairs, relations, strict=True) if (line := wording.best_line(each))}
    if not lines:
        return wording.no_line(relations[0])
    clear = sum((line.intervals["r"][0] or 0) > 0 for line in lines.values())
    verdict = "Yes." if clear == len(pairs) else "In part." if clear else "No evidence of it."
    said = (f"{estimate(line.r, line.intervals['r'], wording.correlation)} for {pair}" for pair, line in lines.items())
    return f"{verdict} The rates' variances correlate by {'; '.join(said)}."


def _return_answer(relations: Sequence[Relation]) -> str:
    cvs = [point.y.estimate for point in relations[0].points]
    said = f" CVs run from {figures(min(cvs))} to {figures(max(cvs))}" if len(cvs) > 1 else ""
    published = f"in Sæther et al. (2016) from {CV_RANGE[0]} to {CV_RANGE[1]}"
    return wording.finding(relations[0]) + (said and f"{said}, and {published}.")


def _ratios_answer(relations: Sequence[Relation]) -> str:
    if not all(each.regression for each in relations):
        return _closest(relations)
    means = (fmean(point.x.estimate for point in each.points) for each in relations)
    changes = listed(f"{name} by {percent(mean - 1)}" for name, mean in zip(_RATES.values(), means, strict=True))
    return f"{_closest(relations)} On average, crowding changes {changes} (published: −33%, −16% and about 1%)."


CV = relations_card(
    "Which rate's good and bad years make numbers fluctuate?",
    relating("compare-cv", RelationSettings, lambda *_: _FIGURE_1),
    Method(
        "Figure 1 of Sæther et al. (2016). The CV is that of the true size, as on the Variability page, and the "
        "paper's own is among “Any two columns”. A rate's environmental variance is that of its yearly deviations, on "
        "the logit or log scale. The paper does not state its own scale, so its lines are only indicative.",
        papers=(SAETHER_2016,),
    ),
    ("counts", "rates"),
    _closest,
)
CV_AND_RETURN = relations_card(
    "Do strongly regulated populations fluctuate less?",
    relating("compare-cv-and-return", RelationSettings, lambda *_: [("r", "cv_k", False, False)]),
    Method(
        "The logistic model returns to K in 1/r years. Both axes come from one fit, and short series overstate r.",
        ("CV = √(z·(1 − z)), z = σe²/2r",),
        (SAETHER_2016,),
    ),
    ("counts",),
    _return_answer,
)
AMONG_RATES = relations_card(
    "Is a bird that varies in one rate variable in all?",
    relating("compare-rate-variances", RelationSettings, lambda *_: _AMONG_RATES),
    Method("The environmental variances of the three rates, on the logit and log scales.", papers=(SAETHER_2016,)),
    ("rates",),
    _among_rates,
)
RATIOS = relations_card(
    "Through which rate does density act, across species?",
    relating("compare-ratios", RatioSettings, lambda _, chosen: _LOGLINEAR if chosen.log_density else _FIGURE_3),
    Method(
        "Figure 3 of Sæther et al. (2016). λ and each mean rate at K are divided by their values at a quarter of K. A "
        "ratio of 1 means that density has no effect. On a log scale, each rate, given as a line in N/K, is regressed "
        "on ln(N/K) over the counted years, with K from the loglinear model of the counts; it is not fitted again to "
        "field records.",
        ("y = λ(K) / λ(K/4)",),
        (SAETHER_2016,),
    ),
    ("rates",),
    _ratios_answer,
    ["The growth rate is computed from these same rates, so some correlation with each of them is built in."],
    replaces=("compare-ratios-loglinear",),
)
