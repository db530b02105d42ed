"""The index of one species: its course, the visits behind it, and its groups of sites."""

import numpy as np

from birddash.analysis.effect.design import is_about_management
from birddash.analysis.indices.cautions import yearly_change
from birddash.analysis.indices.groups import GroupIndices
from birddash.analysis.indices.species import FilledTable
from birddash.cards.address import link
from birddash.cards.card import Action, Card
from birddash.cards.table import Table
from birddash.cards.words import figures, listed, p_value, percent
from birddash.topics.indices import wording
from birddash.topics.indices.analyses import CELLS, GROUPS, INDEX, NEEDS, NamedIndex
from birddash.topics.indices.figures import (
    MOST_ROWS,
    cells_figure,
    group_name,
    groups_figure,
    index_figure,
)
from birddash.topics.indices.tables import TREND_COLUMNS, index_table, stacked_indices, trend_cells
from birddash.topics.shared.saving import with_populations

EXAMPLE = "farmland"
SIGNIFICANCE = 0.05


def _used(result: NamedIndex) -> str:
    index = result.index
    parts = [f"{index.counts:,} counts at {index.sites:,} {'weighted ' * index.weighted}sites"]
    parts.append(f"{min(index.index)}–{max(index.index)}")
    if index.overdispersion is not None:
        parts.append(f"overdispersion {figures(index.overdispersion)}")
    if index.serial_correlation is not None:
        parts.append(f"serial correlation {index.serial_correlation:.2f}".replace("-", "−"))
    return ", ".join(parts)


def _trends_table(result: NamedIndex) -> Table:
    index = result.index
    trends = {"All years": index.trend, "Last ten years": index.recent, "All years, with TRIM's own error": index.trim}
    return Table(("Trend", *TREND_COLUMNS), [(name, *trend_cells(trend)) for name, trend in trends.items() if trend])


def _to_total(result: NamedIndex) -> dict[str, str]:
    index = result.index
    return {} if index.shares_course else {"See the total": link("trend", tab="total", species=index.species)}


SPECIES_INDEX = Card(
    id="survey-index",
    question="How has this species done across all the sites?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=INDEX,
    answer=lambda result: wording.index_answer(result.name, result.index),
    figure=lambda result: index_figure(result.index),
    table=lambda result: index_table(result.index),
    method=wording.INDEX_METHOD,
    caveats=lambda result: result.index.caveats,
    used=_used,
    links=_to_total,
    downloads={"The trends": _trends_table},
    replaces=("index-recent",),
    actions=[
        Action[NamedIndex](
            "Use this index as a population",
            lambda study, result, _: with_populations(study, result.index.to_counts()),
            then=lambda result: link("trend", population=result.index.population),
        )
    ],
    wide=True,
)


def _cells_answer(table: FilledTable) -> str:
    missing, worst = np.isnan(table.counts), int(table.filled_share.argmax())
    if not missing.any():
        return f"None. All {len(table.sites):,} sites were counted in each of the {table.years.size} years."
    return (
        f"Of {missing.size:,} site-years, {missing.sum():,} ({percent(missing.mean())}) were not counted, and are "
        f"filled in from the site's level and the other sites' changes. That is at most "
        f"{percent(table.filled_share[worst])} of a year's total, in {table.years[worst]}."
    )


def _every_cell(table: FilledTable) -> Table:
    sites, years = np.repeat(table.sites, table.years.size).tolist(), np.tile(table.years, len(table.sites)).tolist()
    counts, expected = table.counts.ravel(), table.expected.ravel()
    filled = np.where(np.isnan(counts), expected, counts)
    return Table.of({"Site": sites, "Year": years, "Count": counts, "Expected": expected, "Count or expected": filled})


COVERAGE = Card(
    id="index-visits",
    question="How much was filled in?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=CELLS,
    answer=_cells_answer,
    figure=cells_figure,
    table=lambda table: Table.of(
        {
            "Site": table.sites,
            "Share of the total (%)": 100 * table.shares,
            "Years counted": np.isfinite(table.counts).sum(axis=1),
            "Mean count": np.nanmean(table.counts, axis=1),
        }
    ),
    method=wording.INDEX_METHOD,
    used=lambda table: f"The largest {MOST_ROWS} of {len(table.sites):,} sites" * (len(table.sites) > MOST_ROWS),
    downloads={"Every site and year": _every_cell},
    wide=True,
)


def _groups_answer(result: GroupIndices) -> str:
    groups = {group_name(result, name): each for name, each in result.groups.items()}
    absent = [f"{name} after {each.years[-1]}" for name, each in groups.items() if each.lost_since]
    absent += [f"{name} before {each.years[0]}" for name, each in groups.items() if min(each.index) < each.years[0]]
    return f"None was found in {listed(absent[:4], 'or')}. " * bool(absent) + _test_of_groups(result, bool(absent))


def _test_of_groups(result: GroupIndices, with_absences: bool) -> str:
    if result.p_value is None or result.tested_years is None:
        return f"It cannot be told. {result.reasons['p_value']}"
    ranked = sorted(result.tested, key=result.tested.__getitem__)
    worst, best = (
        f"{yearly_change(np.exp(result.tested[name]))} a year for {group_name(result, name)}"
        for name in (ranked[0], ranked[-1])
    )
    verdict = "Yes, the trend differs" if result.p_value < SIGNIFICANCE else "No evidence that the trend differs"
    changes = f"was {worst} and {best}" if len(ranked) == 2 else f"ran from {worst} to {best}"
    first, last = result.tested_years
    verdict += f" by {result.grouping}" + " in the years with birds" * with_absences
    return f"{verdict} ({p_value(result.p_value)}). In {first}–{last} the change {changes}."


def _groups_caveats(result: GroupIndices) -> list[str]:
    caveats = list(result.caveats)
    if is_about_management(result.grouping):
        caveats.insert(0, "Trends that differ may always have done so. This does not test whether management worked.")
    if result.combined and result.p_value is not None and result.p_value < SIGNIFICANCE:
        caveats.append(
            "The index of all sites takes them to share one trend. With each site's gaps filled in from its own "
            f"{result.grouping}, their trend is {wording.yearly(result.combined)}."
        )
    return caveats


BY_GROUP = Card(
    id="index-groups",
    question="Does the trend differ between regions or habitats?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=GROUPS,
    answer=_groups_answer,
    figure=groups_figure,
    table=lambda result: Table(
        (result.grouping.capitalize(), "Sites", *TREND_COLUMNS),
        [(name, each.sites, *trend_cells(each.trend)) for name, each in result.groups.items()],
    ),
    method=wording.GROUP_METHOD,
    caveats=_groups_caveats,
    links=lambda result: {"Did managing one group work?": link("trend", tab="effect", species=result.species)},
    used=lambda result: f"{result.species}, {sum(each.sites for each in result.groups.values()):,} sites",
    downloads={"Each group's index": lambda result: stacked_indices(result.grouping.capitalize(), result.groups)},
    wide=True,
)
