"""The model's report card."""

from birddash.analysis.climate.backtest import Backtest, climate_backtest
from birddash.analysis.climate.hindcast import Hindcast, climate_hindcast
from birddash.analysis.climate.noise import ShiftedYears, climate_noise_check
from birddash.analysis.climate.rolling import FEWEST_TO_FIT, LONGEST_LEAD
from birddash.cards.card import Analysis, Card, Method
from birddash.cards.papers import GAMELON_2017
from birddash.cards.settings import Settings, slider
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures, percent
from birddash.topics.climate.common import (
    EXAMPLE,
    NEEDS,
    CountClimateSettings,
    effect_on_numbers,
    model_analysis,
    one_sd_more,
    used,
)
from birddash.topics.climate.figures.checks import backtest_figure, hindcast_figure, noise_figure
from birddash.topics.climate.figures.labels import count_title


def _hindcast_answer(result: Hindcast) -> str:
    verdict = "The counts stay within its range about as often as they should."
    if (result.intervals["coverage_95"][1] or 1) < 0.95:
        verdict = "Not well: too many counts fall outside its range."
    elif (result.intervals["coverage_50"][0] or 0) > 0.5:
        verdict = "Only loosely: the counts stay within its range, but that is wider than they need."
    wide, narrow = (round(share * result.compared) for share in (result.coverage_95, result.coverage_50))
    return (
        f"{verdict} Of the {result.compared} counts after {result.fan.years[0]}, its 95% band holds {wide} "
        f"({percent(result.coverage_95)}) and its 50% band {narrow} ({percent(result.coverage_50)})."
    )


def _hindcast_table(result: Hindcast) -> Table:
    fan, counts = result.fan, dict(zip(result.counted_years.tolist(), result.counts.tolist(), strict=True))
    bands = {"2.5%": fan.q025, "25%": fan.q25, "Median": fan.q50, "75%": fan.q75, "97.5%": fan.q975}
    return Table.of({"Year": fan.years, "Counted": [counts.get(year) for year in fan.years.tolist()], **bands})


HINDCAST = Card(
    "hindcast",
    "Can the model retrace the past?",
    NEEDS,
    EXAMPLE,
    model_analysis("climate-hindcast", Hindcast, climate_hindcast),
    _hindcast_answer,
    hindcast_figure,
    _hindcast_table,
    Method(
        "The model starts at the first count and runs through the observed weather without seeing another count, "
        "4,000 times, with yearly noise and parameter uncertainty. For their dippers, the age-structured model of "
        "Gamelon et al. (2017) held 94.1% and 61.8% of the years in the two bands.",
        papers=(GAMELON_2017,),
    ),
    used=lambda result: used(result.basis, result.model),
)


class LeadDisplay(Settings):
    lead: int = slider("Years ahead", 1, 1, LONGEST_LEAD, 1)

    def within(self, result: Backtest) -> int:
        """The nearest lead that these counts can score."""
        return min(result.leads, key=lambda lead: abs(lead - self.lead))


def _backtest_answer(result: Backtest, display: LeadDisplay) -> str:
    lead = display.within(result)
    score = result.leads[lead]
    held = f"Its 95% band held {percent(score.coverage_95)} of the {score.forecasts} counts."
    if score.skill is None:
        return f"{score.reasons['skill']} {held}"
    low, high = score.intervals["skill"]
    verdict = "Yes" if low is not None and low > 0 else "No" if high is not None and high < 0 else "Not clearly"
    ratio = estimate(1 - score.skill, (None if high is None else 1 - high, None if low is None else 1 - low))
    ahead = "one year" if lead == 1 else f"{lead} years"
    return f"{verdict}: {ahead} ahead, the model's error is {ratio} times that of assuming no change. {held}"


def _backtest_caveats(result: Backtest, display: LeadDisplay) -> tuple[str, ...]:
    if display.lead in result.leads:
        return result.caveats
    return ("Too few forecasts can be scored so far ahead.", *result.caveats)


def _backtest_table(result: Backtest, display: LeadDisplay) -> Table:
    score = result.leads[display.within(result)]
    forecast = {"Forecast": score.median, "2.5%": score.low, "97.5%": score.high, "Same as last time": score.naive}
    return Table.of({"Year": score.years, "Counted": score.counts, **forecast})


def _scores(result: Backtest) -> Table:
    return Table(
        ("Years ahead", "Forecasts", "Error in ln N", "Error of last count", "Skill", "In 95% band", "In 50% band"),
        [
            (lead, each.forecasts, each.error, each.naive_error, each.skill, each.coverage_95, each.coverage_50)
            for lead, each in result.leads.items()
        ],
    )


BACKTEST = Card(
    "backtest",
    "Would it have beaten “same as last year”?",
    NEEDS,
    EXAMPLE,
    model_analysis("climate-backtest", Backtest, climate_backtest),
    _backtest_answer,
    lambda result, display: backtest_figure(result.leads[display.within(result)], count_title(result.basis)),
    _backtest_table,
    Method(
        f"From each year with at least {FEWEST_TO_FIT} changes behind it, the model is chosen and fitted on the counts "
        "known by then, and run on through the observed weather. Its median is scored by the mean absolute error in "
        "ln N, as is the count at the origin. The interval is a jackknife over blocks of origins.",
        ("skill = 1 − error of the model / error of the last count",),
    ),
    caveats=_backtest_caveats,
    used=lambda result: used(result.basis, result.model),
    downloads={"Scores at every lead": _scores},
    display=LeadDisplay,
)


def _noise_answer(result: ShiftedYears) -> str:
    verdict = "Unlikely" if result.p <= 0.05 else "It could"
    return (
        f"{verdict}. With the weather of the wrong years, {result.as_strong or 'none'} of {result.shifted} trials "
        f"found as clear an effect (p = {figures(result.p)}). With the right years, {one_sd_more(result.basis)} "
        f"changes the next count by {effect_on_numbers(result.c, result.intervals['c'])}."
    )


NOISE = Card(
    "climate-noise",
    "Could the climate effect be chance?",
    NEEDS,
    EXAMPLE,
    Analysis(
        "climate-noise",
        CountClimateSettings,
        ShiftedYears,
        lambda context, settings: climate_noise_check(settings.series(context.study), settings.climate(context.study)),
    ),
    _noise_answer,
    noise_figure,
    lambda result: Table.of({"Shift in years": result.shifts, "Effect in standard errors": result.t_by_shift}),
    Method(
        "The model of density plus climate is refitted with the climate record shifted by every number of years, its "
        "ends joined. A shifted record keeps its runs of like years, but cannot have moved the birds. p is "
        "the share of all pairings, the true one included, with an effect at least as many standard errors from zero."
    ),
    used=lambda result: used(result.basis),
    wide=True,
)
