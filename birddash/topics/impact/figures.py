"""Fans with and without an impact, the ratios and risks by year, and the questions backwards."""

from collections.abc import Callable, Sequence

import numpy as np

from birddash.analysis.core.fans import Fan
from birddash.analysis.impact import Assessment, Baseline, BearableDeaths, HaltingGains, Outcome
from birddash.analysis.impact.counts import CountCheck
from birddash.analysis.impact.rates import RATE_LABELS
from birddash.data.arrays import Floats, Ints
from birddash.figures import theme
from birddash.figures.frame import Axis, Figure, Guide, axis, figure, panels
from birddash.figures.marks import Trace, band, bars, line, points, whiskers
from birddash.figures.ticks import log_ticks
from birddash.topics.impact.wording import both_ways, capitalised, other_way, way

_COLOURS = (theme.ORANGE, theme.GREEN, theme.PURPLE, theme.RED, theme.GOLD, theme.SKY, theme.INK, theme.MUTED)
_RECENT_YEARS = 10  # of counts beside a fan, which older ones would crowd out
_LOG_FROM = 30  # times the start: beyond this a linear axis would flatten the first years
Counts = tuple[Ints, Floats]


def fans_figure(
    ways: Sequence[Sequence[Outcome]], counts: Counts, unit: str, baseline: Baseline | None = None
) -> Figure:
    """A panel for each way of treating density. They share a scale, unless one would flatten the other."""
    tops = [_top(outcomes, counts) for outcomes in ways]
    if max(tops) < 3 * min(tops):
        tops = [max(tops)] * len(tops)
    plots = []
    for outcomes, top in zip(ways, tops, strict=True):
        first = outcomes[0]
        unchanged = len(outcomes) == 1 and np.array_equal(first.baseline.q975, first.impacted.q975)
        unchanged &= np.array_equal(first.baseline.q50, first.impacted.q50)
        traces = [
            *_fan(first.baseline, "Without the impact", theme.BLUE),
            *([] if unchanged else _fan(first.impacted, first.name, _COLOURS[0], theme.dash(1))),
            *(
                _median(each.impacted, each.name, _COLOURS[at], theme.dash(at + 1))
                for at, each in enumerate(outcomes)
                if at
            ),
            *([points(*counts, "Counts", theme.INK, size=5)] if counts[0].size else []),
        ]
        title = capitalised(way(first.density_dependent, baseline))
        plots.append((title, figure(traces, _years(first.baseline.years), _numbers(unit, first.baseline.q50[0], top))))
    return panels(plots)


def impact_figure(result: Assessment) -> Figure:
    baseline = result.population
    ago = baseline.year - baseline.counted_years
    recent = (ago >= 0) & (ago <= max(result.baseline.years.size / 3, _RECENT_YEARS))
    counts = baseline.counted_years[recent], baseline.counted_pairs[recent]
    return fans_figure(both_ways(result), counts, "Breeding pairs", baseline)


def _fan(fan: Fan, name: str, colour: str, dash: str = "solid") -> list[Trace]:
    return [band(fan.years, fan.q025, fan.q975, colour=colour, opacity=0.16), _median(fan, name, colour, dash)]


def _median(fan: Fan, name: str, colour: str, dash: str) -> Trace:
    return line(fan.years, fan.q50, name, colour, dash, hovertemplate="%{x}: median %{y:,.3~r}")


def _top(outcomes: Sequence[Outcome], counts: Counts) -> float:
    """A runaway upper band is cut off, or the medians would lie flat on the floor."""
    fans = outcomes[0].baseline, *(each.impacted for each in outcomes)
    typical = max(counts[1].max(initial=1), *(fan.q50.max() for fan in fans))
    return 1.05 * float(min(max(typical, *(fan.q975.max() for fan in fans[:2])), 2.5 * typical))


def _numbers(title: str, start: float, top: float) -> Axis:
    if top < _LOG_FROM * max(start, 100):
        return axis(title, range=[0, top])
    return axis(title, log=True, range=np.log10([start / 10, top]).tolist(), **log_ticks(start / 10, top))


def _years(years: Ints) -> Axis:
    return axis("Year" if years.max(initial=0) >= 1000 else "Years ahead", tickformat="d")


def _both_ways(result: Assessment, curve: Callable[[Outcome], Floats]) -> list[Trace]:
    """Each scenario in its colour: solid for the leading way of treating density, and dotted for the other."""
    leading, others = both_ways(result)
    other = other_way(result.population)
    years, traces = result.baseline.years, []
    for at, (one, two) in enumerate(zip(leading, others, strict=True)):
        traces.append(line(years, curve(one), one.name, _COLOURS[at]))
        traces.append(line(years, curve(two), other, _COLOURS[at], "dot", 1.6, showlegend=not at))
    return traces


def ratio_figure(result: Assessment) -> Figure:
    years, ratios = result.baseline.years, result.size_ratios
    medians = [each.size_ratios[2] for each in (*result.with_density, *result.without_density)]
    top = 1.06 * float(np.nanmax(medians, initial=1))
    traces = [
        band(years, ratios[0], ratios[-1], colour=_COLOURS[0]),
        *_both_ways(result, lambda each: each.size_ratios[2]),
    ]
    return figure(traces, _years(years), axis("Pairs, with over without", range=[0, top]), [Guide(y=1)])


def risk_figure(result: Assessment) -> Figure:
    years, other = result.baseline.years, both_ways(result)[1][0]
    traces = [
        line(years, result.baseline_risk.below_by_year, "Without the impact"),
        line(years, other.baseline_risk.below_by_year, dash="dot", width=1.6),
        *_both_ways(result, lambda each: each.impacted_risk.below_by_year),
    ]
    title = f"Chance of under {result.threshold:,.0f} pairs"
    return figure(traces, _years(years), axis(title, range=[-0.02, 1.02], tickformat=".0%"))


def check_figure(given: CountCheck, tuned: CountCheck | None) -> Figure:
    traces = [
        *_fan(given.fan, "The rates as given", theme.BLUE),
        *(_fan(tuned.fan, "Tuned", theme.GREEN, "dash") if tuned else []),
        points(given.years, given.pairs, "Counts", theme.INK, size=6),
    ]
    most = float(given.pairs.max())
    top = 1.05 * min(max(most, float(given.fan.q975.max())), 3 * most)
    return figure(traces, _years(given.years), axis("Breeding pairs", range=[0, top]))


def bearable_figure(result: BearableDeaths, baseline: Baseline | None = None) -> Figure:
    traces = [
        line(result.deaths, result.ratios_without, capitalised(way(False, baseline)), theme.ORANGE),
        line(result.deaths, result.ratios_with, capitalised(way(True, baseline)), theme.GREEN, "dash"),
    ]
    found = [each for each in (result.without_density, result.with_density) if each is not None]
    traces.append(points(found, [result.level] * len(found), colour=theme.INK))
    x = axis("More adult deaths a year" if result.victims == "adults" else "More deaths a year", rangemode="tozero")
    return figure(
        traces, x, axis("Pairs, with over without", tickformat=".0%"), [Guide(f"{result.level:.0%}", y=result.level)]
    )


def halting_figure(result: HaltingGains) -> Figure:
    """Each gain as a share of the rate's present value, above the elasticities."""
    labels = [RATE_LABELS[rate].capitalize() for rate in result.elasticity]
    shares = bars(list(result.elasticity.values()), labels, colour=theme.BLUE, orientation="h")
    elasticities = figure([shares], axis("Elasticity of λ"), axis())
    if not result.gains:
        return elasticities
    names, rises = [], []
    for rate, gain in result.gains.items():
        names.append(RATE_LABELS[rate].capitalize() + " (not enough)" * (gain.needed is None))
        ends = gain.needed, *gain.intervals.get("needed", (None, None))
        rises.append([np.nan if end is None else end / gain.now - 1 for end in ends])
    centre, low, high = np.reshape(rises, (-1, 3)).T
    trace = bars(centre, names, colour=theme.GREEN, orientation="h", error_x=whiskers(centre, low, high, theme.INK))
    needed = figure([trace], axis("Rise needed", tickformat=".0%", rangemode="tozero"), axis())
    return panels([("To halt the decline", needed), ("Effect on growth", elasticities)], columns=1)
