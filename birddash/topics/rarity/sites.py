"""Every plot of the survey, on a map and in a table."""

import numpy as np

from birddash.analysis.rarity import Rarity
from birddash.analysis.rarity.forecast import PARAMETERS
from birddash.analysis.rarity.risk_map import RiskMap
from birddash.cards.card import Card
from birddash.cards.table import Table
from birddash.topics.rarity.analyses import NAMED_PLOTS, RISK_MAP, NamedPlots
from birddash.topics.rarity.figures.disappearance import map_figure
from birddash.topics.rarity.wording import EXAMPLE, method, plot_link, plural, risk_words, survey_used

_HIGH_RISK = 0.2
_OWN_YEARS = (
    "Each risk runs from the end of the years fitted at that site, by default its first ten. For today's risk, choose "
    "“Last window” among the settings."
)
_METHOD = method("The risk is the share of a plot's simulated paths that fall below the threshold within the horizon.")


def _map_answer(result: RiskMap) -> str:
    worst, plots = int(np.nanargmax(result.risk)), int(np.isfinite(result.risk).sum())
    return (
        f"At site {result.sites[worst]}, where the risk that {result.species} dies out within "
        f"{plural(result.horizon, 'year')} of the fitted period is {risk_words(result.risk[worst])}. It reaches "
        f"{_HIGH_RISK:.0%} at {int((result.risk >= _HIGH_RISK).sum()) or 'none'} of {plural(plots, 'site')}."
    )


def _map_table(result: RiskMap) -> Table:
    east, north = ("Longitude", "Latitude") if result.geographic else ("East (km)", "North (km)")
    risks = [None if np.isnan(risk) else risk for risk in result.risk.tolist()]
    links = [plot_link(result.species, site) for site in result.sites]
    return Table.of({"Site": result.sites, east: result.east, north: result.north, "Risk": risks}, links)


def _map_caveats(result: RiskMap) -> list[str]:
    caveats = [_OWN_YEARS]
    if unfitted := int(np.isnan(result.risk).sum()):
        caveats.append(f"Sites left out for too many zeros or gaps, which may be the weakest: {unfitted:,}.")
    if result.unplaced:
        caveats.append(f"Plots left off because the site table gives no position for them: {result.unplaced:,}.")
    return caveats


def _plots_answer(rarity: Rarity) -> str:
    risks = np.array([plot.extinction_risk for plots in rarity.plots.values() for plot in plots.values()])
    return (
        f"{(risks >= _HIGH_RISK).sum():,} of {plural(risks.size, 'plot')} (a species at a site) have a risk of "
        f"{_HIGH_RISK:.0%} or more of dying out within {plural(rarity.model.horizon, 'year')}. The mean risk is "
        f"{risk_words(risks.mean())}."
    )


def _plots_table(named: NamedPlots) -> Table:
    """The plot at the highest risk comes first."""
    rarity = named.rarity
    plots = [(species, site, plot) for species, sites in rarity.plots.items() for site, plot in sites.items()]
    plots.sort(key=lambda entry: -entry[2].extinction_risk)
    rows = [
        (
            *(species, site, plot.extinction_risk, plot.disappeared, plot.first_year),
            *(plot.mean_count, plot.last_count, plot.s, plot.sigma2_p, plot.sigma2_y),
        )
        for species, site, plot in plots
    ]
    columns = (
        "Species",
        "Site",
        "Risk",
        "Later zero",
        "First year",
        "Mean count",
        "Last count",
        "Trend s",
        "Variance σp²",
        "Counting error σy²",
    )
    links = [plot_link(species, site) for species, site, _ in plots]
    return Table(columns, rows, links, [named.common_names[species] for species, _, _ in plots])


def _intervals_table(rarity: Rarity) -> Table:
    keys = (*PARAMETERS, "extinction_risk")
    rows: list[tuple[object, ...]] = [
        (species, site, *(cell for key in keys for cell in (getattr(plot, key), *plot.intervals[key])), "")
        for species, sites in rarity.plots.items()
        for site, plot in sites.items()
    ]
    for species, reasons in rarity.left_out.items():
        rows += [(species, site, *[None] * 3 * len(keys), reason) for site, reason in reasons.items()]
    return Table(("species", "site", *(key + end for key in keys for end in ("", "_low", "_high")), "left_out"), rows)


MAP = Card(
    id="risk-map",
    question="Where is the risk highest?",
    needs=("survey", "sites"),
    example=EXAMPLE,
    analysis=RISK_MAP,
    answer=_map_answer,
    figure=lambda result: map_figure(result, plot_link),
    table=_map_table,
    method=_METHOD,
    caveats=_map_caveats,
    wide=True,
    reveals_sites=True,
)

PLOTS = Card(
    id="plots-by-risk",
    question="Which plots are most at risk?",
    needs=("survey",),
    example=EXAMPLE,
    analysis=NAMED_PLOTS,
    answer=lambda named: _plots_answer(named.rarity),
    figure=None,
    table=_plots_table,
    method=_METHOD,
    caveats=lambda named: [_OWN_YEARS, *named.rarity.caveats],
    used=lambda named: survey_used(named.rarity),
    downloads={"With intervals": lambda named: _intervals_table(named.rarity)},
    wide=True,
)
