"""Whether the weather moves the population, and how the model does on years that have already happened."""

import numpy as np

from birddash.analysis.climate.backtest import FEWEST_TO_FIT, LONGEST_LEAD, MOST_ORIGINS, Backtest, climate_backtest
from birddash.analysis.climate.effect import ClimateEffect, ShiftedYears, climate_effect
from birddash.analysis.climate.hindcast import Hindcast
from birddash.analysis.core.intervals import excludes_zero, transformed
from birddash.cards.card import Analysis, Card, Context, Method
from birddash.cards.papers import GAMELON_2017
from birddash.cards.settings import Settings, slider
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures, percent
from birddash.figures.frame import Figure, Guide, axis, figure, panels
from birddash.figures.marks import histogram, points, record, whiskers
from birddash.figures.theme import BLUE, INK, MUTED, ORANGE, RED
from birddash.topics.climate.common import EXAMPLE, NEEDS, EffectSettings, count_title, fan_table, model_analysis, used
from birddash.topics.shared.climate_page import effect_on_numbers, measured
from birddash.topics.shared.fan_figures import count_axis, fan_bands, fan_median


def _effect(context: Context, settings: EffectSettings) -> ClimateEffect:
    study = context.study
    return climate_effect(settings.series(study), settings.climate(study), settings.given_cv(), settings.seed)


def _effect_answer(result: ClimateEffect) -> str:
    basis, interval, check = result.basis, result.intervals["effect"], result.noise_check
    answer = (
        f"{'Yes' if result.clear else 'Not clearly'}. A year with {basis.variable} one standard deviation "
        f"({measured(figures(basis.sd), basis.variable)}) higher changes the numbers by "
        f"{effect_on_numbers(result.effect, interval)}."
    )
    if check is None:
        return answer
    trials = f"{check.as_strong or 'none'} of {check.shifted} trials"
    return f"{answer} With the weather of the wrong years, {trials} did as well."


def _effect_figure(result: ClimateEffect) -> Figure:
    x, y = axis("Change in numbers for one sd more", tickformat=".0%"), axis("Probability", tickformat=".0%")
    plausible = figure([histogram(np.expm1(result.draws))], x | {"rangemode": "tozero"}, y, [Guide("no effect", x=0)])
    if result.noise_check is None:
        return plausible
    return panels([("The effect", plausible), ("Against the wrong years", _shifted(result.noise_check))])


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
        "shifted by every number of years, its ends joined, and without steps and wild counts. "
        "A shifted record keeps its runs of like years, but cannot "
        "have moved the birds. It does as well if its effect lies at least as many standard errors from zero. The "
        "answer is yes if the interval leaves out zero, and at most a tenth of the shifted records do as well."
    ),
    used=lambda result: used(result.basis),
    wide=True,
    replaces=("climate-noise",),
)


class LeadDisplay(Settings):
    lead: int = slider("Years ahead", 1, 1, LONGEST_LEAD, 1)

    def nearest(self, backtest: Backtest) -> int:
        """The nearest lead that these counts can score."""
        return min(backtest.leads, key=lambda lead: abs(lead - self.lead))


def _ahead(lead: int) -> str:
    return "one year ahead" if lead == 1 else f"{lead} years ahead"


def hindcast_answer(result: Hindcast) -> str:
    return f"Run from the first count alone, its band holds {percent(result.coverage_95)} of the rest."


def hindcast_figure(result: Hindcast) -> Figure:
    fan, observed = result.fan, (result.counted_years, result.counts)
    traces = [*fan_bands(fan, BLUE), fan_median(fan, "", BLUE), record(*observed)]
    return figure(traces, axis("Year", tickformat="d"), count_axis([fan], observed, count_title(result.basis)))


def _trials_answer(result: Backtest, display: LeadDisplay) -> str:
    retraced = hindcast_answer(result.hindcast)
    if not result.leads:
        return f"There are too few counts to forecast some from the others. {retraced}"
    score = result.leads[lead := display.nearest(result)]
    held = f"The 95% band of those forecasts held {percent(score.coverage_95)} of the {score.forecasts} counts."
    if score.skill is None:
        return f"The counts did not change, so “same as last time” made no error. {held} {retraced}"
    interval = score.intervals["skill"]
    verdict = "Not clearly" if not excludes_zero(interval) else "Yes" if score.skill > 0 else "No"
    ratio = estimate(1 - score.skill, transformed(lambda skill: 1 - skill, interval)[::-1])
    return (
        f"{verdict}: {_ahead(lead)}, the model's error is {ratio} times that of assuming no change. {held} {retraced}"
    )


def _trials_figure(result: Backtest, display: LeadDisplay) -> Figure:
    retraced, observed = hindcast_figure(result.hindcast), (result.hindcast.counted_years, result.hindcast.counts)
    if not result.leads:
        return retraced
    score = result.leads[lead := display.nearest(result)]
    fan, error = score.fan, whiskers(score.fan.q50, score.fan.q025, score.fan.q975, BLUE)
    traces = [
        points(fan.years, fan.q50, "Forecast, 95%", BLUE, "square", 6, error_y=error),
        points(fan.years, score.naive, "Same as last time", ORANGE, "x-thin-open", 6),
        points(fan.years, score.counts, "Counted", INK),
    ]
    forecasts = figure(traces, axis("Year", tickformat="d"), count_axis([fan], observed, count_title(result.basis)))
    return panels([(f"Backtest, {_ahead(lead)}", forecasts), ("Hindcast from the first count", retraced)])


def _hindcast_table(result: Backtest) -> Table:
    return fan_table([], {(): result.hindcast.fan})


def _trials_table(result: Backtest, display: LeadDisplay) -> Table:
    if not result.leads:
        return _hindcast_table(result)
    score = result.leads[display.nearest(result)]
    forecast = {"Forecast": score.fan.q50, "2.5%": score.fan.q025, "97.5%": score.fan.q975}
    return Table.of({"Year": score.fan.years, "Counted": score.counts, **forecast, "Same as last time": score.naive})


def _scores(result: Backtest) -> Table:
    return Table(
        ("Years ahead", "Forecasts", "Error in ln N", "Error of last count", "Skill", "In 95% band", "In 50% band"),
        [
            (lead, each.forecasts, each.error, each.naive_error, each.skill, each.coverage_95, each.coverage_50)
            for lead, each in result.leads.items()
        ],
    )


TRIALS: Card[Backtest] = Card(
    "backtest",
    "Would its forecasts have beaten “same as last year”?",
    NEEDS,
    EXAMPLE,
    model_analysis("climate-backtest", Backtest, climate_backtest),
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
    used=lambda result: used(result.basis, result.model),
    downloads={"Scores at every lead": _scores, "Hindcast": _hindcast_table},
    wide=True,
    display=LeadDisplay,
    replaces=("hindcast",),
)
