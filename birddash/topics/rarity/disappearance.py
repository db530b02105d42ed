"""What became of the plots: the model's report card, and disappearance against the last count."""

from collections.abc import Sequence

from birddash.analysis.rarity import Rarity
from birddash.analysis.rarity.disappearance import Bin, Disappearance, ReportCard
from birddash.analysis.rarity.forecast import PARAMETERS
from birddash.cards.card import Card
from birddash.cards.table import Table
from birddash.cards.words import estimate, number_of, percent
from birddash.data import DataError
from birddash.topics.rarity.analyses import SURVEY
from birddash.topics.rarity.figures.disappearance import disappearance_figure, report_card_figure
from birddash.topics.rarity.settings import WINDOWS
from birddash.topics.rarity.wording import EXAMPLE, method

_NOT_EXTINCTION = "A zero count is not proof of extinction: the species may have been missed, or may come back."


def _report_card(rarity: Rarity) -> ReportCard:
    if rarity.report_card is None:
        raise DataError(rarity.reasons["report_card"])
    return rarity.report_card


def _disappearance(rarity: Rarity) -> Disappearance:
    if rarity.disappearance is None:
        raise DataError(rarity.reasons["disappearance"])
    return rarity.disappearance


def _bins_table(by: str, bins: Sequence[Bin]) -> Table:
    rows = [(each.centre, each.plots, each.observed, *each.interval) for each in bins]
    return Table((by, "Plots", "Share that disappeared", "Low", "High"), rows)


def _report_answer(rarity: Rarity) -> str:
    card = _report_card(rarity)
    observed = estimate(card.observed, card.intervals["observed"], _tenths)
    low, high = card.intervals["observed"]
    verdict = "More" if card.predicted < (low or 0) else "Fewer" if card.predicted > (high or 1) else "About as many"
    return (
        f"{verdict} plots emptied {'as' if verdict.startswith('About') else 'than'} predicted. "
        f"The model expected {_tenths(card.predicted)} of the plots to die out within "
        f"{number_of(rarity.model.horizon, 'year')}, and {observed} had a zero count. "
        f"Over all later years, {_tenths(card.observed_ever)} did."
    )


def _tenths(share: float) -> str:
    return f"{share:.1%}"


def _report_caveats(rarity: Rarity) -> list[str]:
    caveats, skill = [_NOT_EXTINCTION], _report_card(rarity).skill
    if skill is not None and skill <= 0:
        caveats.insert(0, "Plot by plot, the forecasts did no better than giving every plot the same risk.")
    if not 0 < rarity.model.threshold <= 1:
        caveats.insert(0, "The threshold is above one bird, so the predicted risk is not that of a zero count.")
    return caveats


def _report_used(rarity: Rarity) -> str:
    card = _report_card(rarity)
    return _followed(card.plots, rarity) + ("" if card.skill is None else f"; Brier skill {card.skill:.2f}")


def _followed(plots: int, rarity: Rarity) -> str:
    return f"{plots:,} of {number_of(rarity.fitted, 'plot')} were counted long enough after their window"


def _windows_table(rarity: Rarity) -> Table:
    facts, keys = ("first_year", "mean_count", "last_count", "disappeared"), (*PARAMETERS, "extinction_risk")
    columns = ("species", "site", *facts, *(key + end for key in keys for end in ("", "_low", "_high")), "left_out")
    rows: list[tuple[object, ...]] = []
    for species, sites in rarity.plots.items():
        for site, plot in sites.items():
            estimates = (cell for key in keys for cell in (getattr(plot, key), *plot.intervals[key]))
            rows.append((species, site, *(getattr(plot, key) for key in facts), *estimates, ""))
    for species, reasons in rarity.left_out.items():
        rows += [(species, site, *[None] * (len(columns) - 3), reason) for site, reason in reasons.items()]
    return Table(columns, rows)


def _count_answer(rarity: Rarity) -> str:
    result = _disappearance(rarity)
    if result.odds_ratio is None:
        return f"{percent(_report_card(rarity).observed_ever)} of the plots had a zero. {result.reasons['odds_ratio']}"
    low, high = result.intervals["odds_ratio"]
    verdict = "Yes" if high is not None and high < 1 else "No" if (low or 0) > 1 else "Not clearly"
    odds = estimate(result.odds_ratio, (low, high), lambda ratio: f"{ratio:.3g}")
    return f"{verdict}: each further bird in the last count multiplies the odds of a later zero by {odds}."


REPORT_CARD = Card(
    id="risk-report-card",
    question="Did the predicted extinctions happen?",
    needs=("survey",),
    example=EXAMPLE,
    analysis=SURVEY,
    answer=_report_answer,
    figure=lambda rarity: report_card_figure(_report_card(rarity)),
    table=lambda rarity: _bins_table("Mean predicted risk", _report_card(rarity).bins),
    method=method(
        "Plots that were counted in at least ten more years, and in as many as the horizon, are grouped by predicted "
        "risk. A plot has disappeared if it has a zero within the horizon. The intervals are Wilson's, widened by as "
        "much as the plots of one site fare alike. The Brier skill is 1 for perfect forecasts, and 0 for ones that "
        "are no better than the overall share."
    ),
    caveats=_report_caveats,
    used=_report_used,
    downloads={"Every plot's window": _windows_table},
    wide=True,
)

BY_LAST_COUNT = Card(
    id="disappearance-by-count",
    question="Do small populations vanish more often?",
    needs=("survey",),
    example=EXAMPLE,
    analysis=SURVEY,
    answer=_count_answer,
    figure=lambda rarity: disappearance_figure(_disappearance(rarity)),
    table=lambda rarity: _bins_table("Mean last count", _disappearance(rarity).bins),
    method=method(
        "Among plots counted in at least ten more years, a zero in any later year is regressed on the window's last "
        "count N: for all species together, and for each that has ten plots. The intervals allow for the plots of "
        "one site faring alike.",
        "logit P(a later zero) = a + b · N",
    ),
    caveats=lambda *_: [
        _NOT_EXTINCTION,
        "A plot that was followed for longer had more chances of a zero.",
    ],
    used=lambda rarity: _followed(_disappearance(rarity).plots, rarity),
    folds=(WINDOWS,),
    wide=True,
)
