"""One plot's forecast, and how much it owes to the prior."""

from birddash.analysis.rarity import PlotForecast
from birddash.analysis.rarity.forecast import FAN_QUANTILES, PARAMETERS, PriorComparison
from birddash.cards.card import Card
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures, number_of
from birddash.topics.rarity.analyses import ONE_PLOT, PLOT_PRIORS
from birddash.topics.rarity.figures.forecast import forecast_figure, priors_figure
from birddash.topics.rarity.settings import WINDOWS
from birddash.topics.rarity.wording import EXAMPLE, method, risk_words, with_ends

_NEEDS = ("survey|counts",)
_PRIOR_MATTERS = 0.05  # the range of the risk over the priors


def _answer(result: PlotForecast) -> str:
    end, (low, *_inner, high) = result.last_year + result.model.horizon, result.sizes[-1]
    size = estimate(result.sizes[-1, FAN_QUANTILES.index(0.5)], (low, high))
    window = f"On the counts of {result.first_year}–{result.last_year} alone, as in Sæther et al. (2011)"
    risk = f"{window}, the risk of falling below {result.model.threshold:,g} by {end} is "
    risk += risk_words(result.extinction_risk)
    return f"{risk}, and the forecast for that year is {size}.{_outcome(result, end)}"


def _outcome(result: PlotForecast, end: int) -> str:
    later = (result.years > result.last_year) & (result.years <= end)
    if not later.any():
        return ""
    zeros = result.years[later & (result.counts == 0)]
    if zeros.size:
        return f" In fact none were found in {zeros[0]}."
    return f" In fact it was found in {'every' if later.sum() > 1 else 'the one'} later count up to then."


def _table(result: PlotForecast) -> Table:
    counts = dict(zip(result.years.tolist(), result.counts.tolist(), strict=True))
    sizes = dict(enumerate(result.sizes.tolist(), result.first_year))
    risks = dict(enumerate(result.risk_by_year.tolist(), result.last_year + 1))
    blank = [None] * len(FAN_QUANTILES)
    rows = [(year, counts.get(year), *sizes.get(year, blank), risks.get(year)) for year in sorted(counts | sizes)]
    return Table(("Year", "Count", *(f"Size, {100 * share:g}%" for share in FAN_QUANTILES), "Risk by then"), rows)


def _used(result: PlotForecast) -> str:
    s, process, counting = (figures(getattr(result, name)) for name in PARAMETERS)
    fitted = f"trend {s}, variance {process}, counting variance {counting}"
    return f"{result.name}, {result.first_year}–{result.last_year}: {fitted}"


def _priors_answer(result: PriorComparison) -> str:
    risks = [each.extinction_risk for each in result.forecasts.values()]
    low, high = risk_words(min(risks)), risk_words(max(risks))
    if low == high:
        return f"Hardly: the risk is {low} under all {len(risks)} assumptions (priors)."
    verdict = "Much" if max(risks) - min(risks) >= _PRIOR_MATTERS else "Little"
    chosen = risk_words(risks[0])
    return f"{verdict}: the risk is {chosen} under the chosen assumption (prior), and {low} to {high} under all five."


def _priors_table(result: PriorComparison) -> Table:
    keys = dict(zip(("extinction_risk", *PARAMETERS), ("Risk", "s", "σp²", "σy²"), strict=True))
    rows = [
        (
            *(name, each.model.prior.process, each.model.prior.counting),
            *(cell for key in keys for cell in with_ends(getattr(each, key), each.intervals, key)),
        )
        for name, each in result.forecasts.items()
    ]
    columns = (label + end for label in keys.values() for end in ("", " low", " high"))
    return Table(("Prior", "Scale of σp", "Scale of σy", *columns), rows)


def _priors_caveats(result: PriorComparison) -> list[str]:
    changes = number_of(next(iter(result.forecasts.values())).model.window - 1, "annual change")
    return [
        f"{changes} can hardly tell real fluctuations from miscounts, so an assumption helps to divide them. "
        "Only real ones can end a population."
    ]


FORECAST = Card(
    id="plot-forecast",
    question="What would a short run of counts have foretold?",
    needs=_NEEDS,
    example=EXAMPLE,
    analysis=ONE_PLOT,
    answer=_answer,
    figure=forecast_figure,
    table=_table,
    method=method(
        "100,000 paths are run on, each with its own draw of the parameters and of the last true size. The risk is "
        "the share that fall below the threshold in any year, so it already holds the parameters' uncertainty."
    ),
    used=_used,
    folds=(WINDOWS,),
)

PRIORS = Card(
    id="plot-priors",
    question="How much does that risk rest on what is assumed of counting error?",
    needs=_NEEDS,
    example=EXAMPLE,
    analysis=PLOT_PRIORS,
    answer=_priors_answer,
    figure=lambda result: priors_figure(result.forecasts),
    table=_priors_table,
    method=method(
        "The forecast is repeated with other scales for the priors on σp and σy: both 0.2 (narrow), both 5 (wide), "
        "1 and 0.1 (careful counts), and 0.1 and 1 (a steady population). The risk's interval in the table is the "
        "error of the simulation."
    ),
    caveats=_priors_caveats,
)
