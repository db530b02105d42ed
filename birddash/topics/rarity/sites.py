"""Every plot's risk today, on a map and in a table."""

from dataclasses import dataclass

from birddash.analysis.rarity.today import RECENT_YEARS, RiskMap, RisksToday, risk_map, risks_today
from birddash.cards.card import Analysis, Card, Context, Method
from birddash.cards.settings import Settings, switch
from birddash.cards.surveys import common_name
from birddash.cards.table import Table
from birddash.cards.words import chance, number_of
from birddash.data.survey import SiteCounts
from birddash.topics.rarity.figures.disappearance import map_figure
from birddash.topics.rarity.settings import SpeciesSettings
from birddash.topics.rarity.wording import EXAMPLE, plot_link
from birddash.topics.shared.counting import PrecisionSettings

_HIGH_RISK = 0.2
_METHOD = Method(
    "Each plot's counts, zeros included, are fitted by the model of the Trend page, and run on from the last count. "
    "The risk is the share of paths whose true size falls below the threshold within the horizon. By default that is "
    "a tenth of the plot's mean count, within 0.05 to 0.5. A plot that is "
    f"gone, or was not counted in the survey's last {RECENT_YEARS} years, has none."
)


class TodaySettings(PrecisionSettings, SpeciesSettings):
    def risks(self, context: Context, survey: list[SiteCounts]) -> RisksToday:
        asked = self.extinction_threshold, self.horizon, self.given_cv()
        return risks_today(survey, *asked, seed=self.seed, progress=context.progress)


class TableSettings(TodaySettings):
    every_species: bool = switch("All species", False, shown=lambda study, _: len(study.survey.species) > 1)


@dataclass(frozen=True)
class NamedRisks:
    risks: RisksToday
    common_names: dict[str, str]


def _today(context: Context, settings: TodaySettings) -> RisksToday:
    return settings.risks(context, [settings.site_counts(context.study, settings.species_name(context.study))])


def _named(context: Context, settings: TableSettings) -> NamedRisks:
    study = context.study
    risks = (
        settings.risks(context, settings.all_site_counts(study)) if settings.every_species else context.result(TODAY)
    )
    return NamedRisks(risks, {name: common_name(study, name) for name in {plot.species for plot in risks.plots}})


TODAY = Analysis("risks-today", TodaySettings, RisksToday, _today)
_NAMED = Analysis("named-plots", TableSettings, NamedRisks, _named, uses=(TODAY,))
_MAP = Analysis(
    "risk-map",
    Settings,
    RiskMap,
    lambda context, _: risk_map(context.result(TODAY), context.study.positions),
    uses=(TODAY,),
    cached=False,
)


def _event(risks: RisksToday) -> str:
    event = f"falling below {risks.threshold:,g}" if risks.threshold else "all but vanishing"
    return f"{event} within {number_of(risks.horizon, 'year')}"


def _map_answer(result: RiskMap) -> str:
    worst = result.risks.plots[0]
    if worst.risk is None:
        return f"No site has a forecast for {worst.species}. The table says why."
    return f"At site {worst.site}, where the chance of {worst.species} {_event(result.risks)} is {chance(worst.risk)}."


def _map_table(result: RiskMap) -> Table:
    east, north = ("Longitude", "Latitude") if result.geographic else ("East (km)", "North (km)")
    plots = result.risks.plots
    columns = {"Site": [each.site for each in plots], east: result.east, north: result.north}
    columns |= {"Risk": [each.risk for each in plots], "Note": [each.reason for each in plots]}
    return Table.of(columns, [plot_link(each.species, each.site) for each in plots])


def _plots_answer(named: NamedRisks) -> str:
    plots = named.risks.plots
    risks, gone = [each.risk for each in plots if each.risk is not None], sum(bool(each.gone_since) for each in plots)
    if not risks:
        return f"No plot has a forecast.{f' The birds are already gone from {gone:,}.' if gone else ''}"
    whose = f" of {plots[0].species}" * (len(named.common_names) == 1)
    return (
        f"The chance of {_event(named.risks)} is {_HIGH_RISK:.0%} or more in "
        f"{sum(risk >= _HIGH_RISK for risk in risks) or 'none'} of the {number_of(len(risks), 'plot')}{whose} with a "
        f"forecast.{f' It is already gone from {gone:,} more.' if gone else ''}"
    )


def _plots_table(named: NamedRisks) -> Table:
    plots = named.risks.plots
    return Table(
        ("Species", "Site", "Risk", "Last counted", "Last count", "Note"),
        [(each.species, each.site, each.risk, each.last_year, each.last_count, each.reason) for each in plots],
        [plot_link(each.species, each.site) for each in plots],
        [named.common_names[each.species] for each in plots],
    )


MAP = Card(
    id="risk-map",
    question="Where is the risk highest?",
    needs=("survey", "sites"),
    example=EXAMPLE,
    analysis=_MAP,
    answer=_map_answer,
    figure=lambda result: map_figure(result, plot_link),
    table=_map_table,
    method=_METHOD,
    caveats=lambda result: (
        [f"Plots left off because the site table gives no position for them: {result.unplaced:,}."]
        * bool(result.unplaced)
    ),
    wide=True,
    reveals_sites=True,
)

PLOTS = Card(
    id="plots-by-risk",
    question="Which plots are most at risk?",
    needs=("survey",),
    example=EXAMPLE,
    analysis=_NAMED,
    answer=_plots_answer,
    figure=None,
    table=_plots_table,
    method=_METHOD,
    wide=True,
)
