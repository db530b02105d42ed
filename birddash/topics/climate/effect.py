"""Whether the weather moves the population, and how the model does on years that have already happened."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from birddash.analysis.climate.backtest import (
    FEWEST_TO_FIT,
    LONGEST_LEAD,
    MOST_ORIGINS,
    Backtest,
    LeadScore,
    climate_backtest,
)
from birddash.analysis.climate.effect import ClimateEffect, ShiftedYears, climate_effect
from birddash.analysis.climate.hindcast import Hindcast, climate_hindcast
from birddash.analysis.core.intervals import excludes_zero
from birddash.cards.card import Analysis, Card, Context, Method
from birddash.cards.papers import GAMELON_2017
from birddash.cards.settings import Settings, slider
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures, percent
from birddash.data import DataError
from birddash.figures.frame import Figure, Guide, axis, figure, panels
from birddash.figures.marks import bars, points, whiskers
from birddash.figures.theme import BLUE, INK, MUTED, ORANGE, RED
from birddash.topics.climate.common import (
    EXAMPLE,
    NEEDS,
    EffectSettings,
    count_title,
    fan_table,
    model_analysis,
    used,
)
from birddash.topics.shared.climate_page import effect_on_numbers, measured
from birddash.topics.shared.fan_figures import count_axis, fan_bands, fan_median, observed_traces


def _effect(context: Context, settings: EffectSettings) -> ClimateEffect:
    study = context.study
    return climate_effect(settings.series(study), settings.climate(study), settings.given_cv(), settings.seed)


def _effect_answer(result: ClimateEffect) -> str:
    basis, interval, check = result.basis, result.intervals["effect"], result.noise_check
    answer = (
        f"{'Yes' if excludes_zero(interval) else 'Not clearly'}. A year with {basis.variable} one standard deviation "
        f"({measured(figures(basis.sd), basis.variable)}) higher changes the numbers by "
        f"{effect_on_numbers(result.effect, interval)}."
    )
    if check is None:
        return answer
    trials = f"{check.as_strong or 'none'} of {check.shifted} trials"
    return f"{answer} With the weather of the wrong years, {trials} did as well."


def _effect_figure(result: ClimateEffect) -> Figure:
    shares, edges = np.histogram(np.expm1(result.draws), 30)
    plausible = figure(
        [bars((edges[1:] + edges[:-1]) / 2, shares / shares.sum(), hoverinfo="skip")],
        axis("Change in numbers for one sd more", tickformat=".0%", rangemode="tozero"),
        axis("Probability", tickformat=".0%"),
        [Guide("no effect", x=0)],
        bargap=0.05,
    )
    if result.noise_check is None:
        return plausible
    return panels([("The effect", plausible), ("Against the wrong years", _shifted(result.noise_check))], bargap=0.05)


def _shifted(check: ShiftedYears) -> Figure:
    wrong, reach = check.shifts != 0, 1.15 * float(np.abs(check.t_by_shift).max())
    traces = [
        points(check.shifts[wrong], check.t_by_shift[wrong], "Wrong years", MUTED, "circle-open", 6),
        points([0], [check.t], "True years", RED, "diamond", 11),
    ]
    guides = [Guide(y=check.t, colour=RED), Guide(y=-check.t, colour=RED)]
    y = axis("Effect, in standard errors", range=[-reach, reach])
    return figure(traces, axis("Climate record shifted by, years"), y, guides)


def _effect_table(result: ClimateEffect) -> Table:
    rows = [("Effect of one sd on ln N", None, result.effect, *result.intervals["effect"])]
    check = result.noise_check
    shifted = zip(check.shifts, check.t_by_shift, strict=True) if check else ()
    trials = [("Regression's effect in standard errors", shift, t, None, None) for shift, t in shifted]
    return Table(("Quantity", "Shift in years", "Estimate", "Low", "High"), [*rows, *trials])


EFFECT = Card(
    "climate-effect",
    "Does the weather move this population?",
    NEEDS,
    EXAMPLE,
    Analysis("climate-effect", EffectSettings, ClimateEffect, _effect),
    _effect_answer,
    _effect_figure,
    _effect_table,
    Method(
        "The weather is added to each year's growth in the model of the Trend page, which allows for counting error, "
        "gaps, trends and crashes. As a check, growth is regressed on density and the weather with the climate record "
        "shifted by every number of years, its ends joined. A shifted record keeps its runs of like years, but cannot "
        "have moved the birds. It does as well if its effect lies at least as many standard errors from zero."
    ),
    used=lambda result: used(result.basis),
    wide=True,
    replaces=("climate-noise",),
)

HINDCAST = model_analysis("climate-hindcast", Hindcast, climate_hindcast)
BACKTEST = model_analysis("climate-backtest", Backtest, climate_backtest)


@dataclass(frozen=True)
class Trials:
    hindcast: Hindcast
    backtest: Backtest | None  # None where the counts are too few


def _try(context: Context, _: Settings) -> Trials:
    hindcast = context.result(HINDCAST)
    with suppress(DataError):
        return Trials(hindcast, context.result(BACKTEST))
    return Trials(hindcast, None)


class LeadDisplay(Settings):
    lead: int = slider("Years ahead", 1, 1, LONGEST_LEAD, 1)

    def nearest(self, backtest: Backtest) -> tuple[str, LeadScore]:
        """The nearest lead that these counts can score, in words, and its score."""
        lead = min(backtest.leads, key=lambda lead: abs(lead - self.lead))
        return "one year ahead" if lead == 1 else f"{lead} years ahead", backtest.leads[lead]


def hindcast_answer(hindcast: Hindcast) -> str:
    return f"Run from the first count alone, its band holds {percent(hindcast.coverage_95)} of the rest."


def backtest_answer(backtest: Backtest, display: LeadDisplay) -> str:
    ahead, score = display.nearest(backtest)
    held = f"The 95% band of those forecasts held {percent(score.coverage_95)} of the {score.forecasts} counts."
    if score.skill is None:
        return f"{score.reasons['skill']} {held}"
    low, high = score.intervals["skill"]
    verdict = "Not clearly" if not excludes_zero((low, high)) else "Yes" if score.skill > 0 else "No"
    ratio = estimate(1 - score.skill, (None if high is None else 1 - high, None if low is None else 1 - low))
    return f"{verdict}: {ahead}, the model's error is {ratio} times that of assuming no change. {held}"


def _trials_answer(result: Trials, display: LeadDisplay) -> str:
    if result.backtest is None:
        return f"There are too few counts to forecast some from the others. {hindcast_answer(result.hindcast)}"
    return f"{backtest_answer(result.backtest, display)} {hindcast_answer(result.hindcast)}"


def hindcast_figure(hindcast: Hindcast) -> Figure:
    fan, observed = hindcast.fan, (hindcast.counted_years, hindcast.counts)
    traces = [*fan_bands(fan, BLUE), fan_median(fan, "", BLUE), *observed_traces(observed)]
    return figure(traces, axis("Year", tickformat="d"), count_axis([fan], observed, count_title(hindcast.basis)))


def backtest_figure(backtest: Backtest, display: LeadDisplay) -> Figure:
    _, score = display.nearest(backtest)
    error = whiskers(score.median, score.low, score.high, BLUE)
    traces = [
        points(score.years, score.median, "Forecast, 95%", BLUE, "square", 6, error_y=error),
        points(score.years, score.naive, "Same as last time", ORANGE, "x-thin-open", 6),
        points(score.years, score.counts, "Counted", INK),
    ]
    seen = max(score.counts.max(), score.naive.max())
    y = axis(count_title(backtest.basis), range=[0, 1.05 * max(seen, min(score.high.max(), 2.5 * seen))])
    return figure(traces, axis("Year", tickformat="d"), y)


def _trials_figure(result: Trials, display: LeadDisplay) -> Figure:
    retraced = hindcast_figure(result.hindcast)
    if result.backtest is None:
        return retraced
    ahead, _ = display.nearest(result.backtest)
    forecasts = backtest_figure(result.backtest, display)
    return panels([(f"Backtest, {ahead}", forecasts), ("Hindcast from the first count", retraced)])


def _hindcast_table(result: Trials) -> Table:
    return fan_table([], {(): result.hindcast.fan})


def _trials_table(result: Trials, display: LeadDisplay) -> Table:
    if result.backtest is None:
        return _hindcast_table(result)
    _, score = display.nearest(result.backtest)
    forecast = {"Forecast": score.median, "2.5%": score.low, "97.5%": score.high, "Same as last time": score.naive}
    return Table.of({"Year": score.years, "Counted": score.counts, **forecast})


def _scores(result: Trials) -> Table:
    return Table(
        ("Years ahead", "Forecasts", "Error in ln N", "Error of last count", "Skill", "In 95% band", "In 50% band"),
        [
            (lead, each.forecasts, each.error, each.naive_error, each.skill, each.coverage_95, each.coverage_50)
            for lead, each in (result.backtest.leads if result.backtest else {}).items()
        ],
    )


TRIALS: Card[Trials] = Card(
    "backtest",
    "Would its forecasts have beaten “same as last year”?",
    NEEDS,
    EXAMPLE,
    Analysis("climate-trials", Settings, Trials, _try, uses=(HINDCAST, BACKTEST), cached=False),
    _trials_answer,
    _trials_figure,
    _trials_table,
    Method(
        f"In the backtest, from each of the last {MOST_ORIGINS} counts with at least {FEWEST_TO_FIT} changes behind "
        "it, the model is fitted on the counts known by then and run on through the observed weather. Its median is "
        "scored by the mean absolute error in ln N, as is the count at the origin. The interval is a jackknife over "
        "blocks of origins. In the hindcast, the model of all the counts starts at the first and runs through the "
        "observed weather without seeing another. That is the easier test, since it was fitted to those counts.",
        ("skill = 1 − error of the model / error of the last count",),
        (GAMELON_2017,),
    ),
    caveats=lambda result: (result.backtest or result.hindcast).caveats,
    used=lambda result: used(result.hindcast.basis, (result.backtest or result.hindcast).model),
    downloads={"Scores at every lead": _scores, "Hindcast": _hindcast_table},
    wide=True,
    display=LeadDisplay,
    replaces=("hindcast",),
)
