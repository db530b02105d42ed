"""What follows from the fans: the chance of a fall, and where their width comes from."""

from birddash.analysis.climate.projection import ClimateFans
from birddash.analysis.climate.uncertainty import UncertaintyShares
from birddash.figures.frame import Figure, axis, figure
from birddash.figures.marks import line
from birddash.figures.theme import BLUE, ORANGE, PURPLE
from birddash.topics.climate.figures.labels import SOURCE_LABELS
from birddash.topics.shared.fan_figures import scenario_styles

_SOURCE_STYLES = {"climate": (ORANGE, "solid"), "process": (BLUE, "dash"), "parameters": (PURPLE, "dot")}


def risk_figure(result: ClimateFans) -> Figure:
    styles = scenario_styles(list(result.scenarios))
    traces = [
        line(result.scenarios[name].years, result.below_threshold[name].by_year, result.scenarios[name].label, *style)
        for name, style in styles.items()
    ]
    top = max(0.05, *(1.1 * risk.chance for risk in result.below_threshold.values()))
    y = axis(f"Chance of a year below {result.threshold:,.4g}", range=[0, min(top, 1.02)], tickformat=".0%")
    return figure(traces, axis("By the year", tickformat="d"), y)


def shares_figure(result: UncertaintyShares) -> Figure:
    lone = {"mode": "markers"} if result.years.size == 1 else {}
    traces = [
        line(result.years, share, SOURCE_LABELS[source], *_SOURCE_STYLES[source]) | lone
        for source, share in result.shares.items()
    ]
    y = axis("Share of the fan's spread", range=[-0.02, 1.02], tickformat=".0%")
    return figure(traces, axis("Year", tickformat="d"), y)
