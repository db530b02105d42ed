"""The settings and analyses that the Compare page shares."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from birddash.analysis.compare import Comparison, Relation, Row, compare_populations, relate
from birddash.analysis.compare.columns import COLUMNS
from birddash.analysis.compare.lags import Lags, by_lag
from birddash.cards.address import link
from birddash.cards.card import Analysis, Context
from birddash.cards.common import Seeded
from birddash.cards.settings import Options, Settings, several, switch
from birddash.data import Study
from birddash.data.names import name_key
from birddash.data.tree import Tree

Axes = tuple[str, str, bool, bool]  # x, y, and whether each is on a log scale

BY_CHOICE = "Left out by choice."
_UNSTEADY = "The counts do not stay around one level."
_OUTSIDE_TERMS = "Too short, small or variable for the terms of Sæther et al. (2005)."
_YEARS_WITHOUT_A_JOB = 900  # counted years, which take about a second


def _names(study: Study) -> Options:
    species = [traits.species for traits in study.traits.values()]
    counted = {name_key(each.species or each.name) for each in study.populations.values()}
    names = [*study.populations, *study.life_histories, *(name for name in species if name_key(name) not in counted)]
    return {name: name for name in names}


def _counted(study: Study, _: Any) -> bool:
    return "counts" in study


class LeavingOut(Settings):
    leave_out: tuple[str, ...] = several("Leave out", _names, most=40, placeholder="none")


class RelationSettings(Seeded, LeavingOut):
    use_tree: bool = switch("Allow for shared ancestry", True, shown=lambda study, _: "tree" in study)
    steady_only: bool = switch(
        "Only counts that stay around one level",
        False,
        help="Leaves out those with a trend, a step or a wild count.",
        shown=_counted,
    )


class RegulationSettings(RelationSettings):
    bias_corrected: bool = switch("Remove the bias of short series", True, shown=_counted)
    paper_terms: bool = switch(
        "Only long, large and steady series",
        False,
        help="As in Sæther et al. (2005): over 15 years, a mean over 50, and a CV under 30%.",
        shown=_counted,
    )


@dataclass(frozen=True)
class Related:
    relations: dict[str, Relation]  # by `key_of`
    links: dict[str, dict[str, str]]  # for each relation, what a click on each point opens
    lags: tuple[Lags, ...]
    too_short: tuple[str, ...]
    outside_terms: tuple[str, ...]
    unsteady: tuple[str, ...]
    corrected: bool
    other_way: dict[str, float]  # by `key_of`: the ordinary correlation with the bias correction switched over
    doubts: dict[str, str]  # by name, of a looked-up adult survival

    def pick(self, axes: Sequence[Axes]) -> list[Relation]:
        return [self.relations[key_of(each)] for each in axes]

    def links_of(self, relation: Relation) -> dict[str, str]:
        return self.links[key_of(axes_of(relation))]


def axes_of(relation: Relation) -> Axes:
    return relation.x.key, relation.y.key, relation.x.log, relation.y.log


def key_of(axes: Axes) -> str:
    return "\n".join(map(str, axes))


def link_to(row: Row, *columns: str) -> str:
    """The page on which this population's estimates in these columns are made."""
    sources = {COLUMNS[key].source for key in columns if key in COLUMNS}
    if row.counted and "trend" in sources:
        return link("trend", population=row.name)
    if row.counted and not (row.rates and "rates" in sources and "variability" not in sources):
        return link("variability", population=row.name, tab="regulation" if "regulation" in sources else None)
    choice = f"rates:{row.rates}" if row.rates else f"traits:{name_key(row.species)}"
    return link("life-history", population=row.name if row.counted else "", life_history=choice)


def _estimate(context: Context, settings: Seeded) -> Comparison:
    return compare_populations(context.study, seed=settings.seed, progress=context.progress)


def _slow(study: Study, _: Seeded) -> bool:
    return sum(len(series.years) + 5 for series in study.populations.values()) > _YEARS_WITHOUT_A_JOB


ESTIMATES = Analysis("compare-estimates", Seeded, Comparison, _estimate, as_job=_slow)


def related(context: Context, settings: RelationSettings, wanted: Sequence[Axes]) -> Related:
    study, comparison = context.study, context.result(ESTIMATES)
    fitted = [row for row in comparison.rows if row.uncorrected]
    outside = tuple(row.name for row in fitted if not row.meets_terms)
    leave_out, corrected = dict.fromkeys(settings.leave_out, BY_CHOICE), True
    other = comparison.uncorrected()
    if isinstance(settings, RegulationSettings):
        corrected = settings.bias_corrected
        comparison, other = (comparison, other) if corrected else (other, comparison)
        leave_out = dict.fromkeys(outside if settings.paper_terms else (), _OUTSIDE_TERMS) | leave_out
    unsteady = tuple(row.name for row in comparison.rows if row.unsteady)
    leave_out = dict.fromkeys(unsteady if settings.steady_only else (), _UNSTEADY) | leave_out
    tree = Tree.of(study["tree"]) if settings.use_tree and "tree" in study else None
    rows = {row.name: row for row in comparison.rows}
    relations, links, other_way = {}, {}, {}
    for axes in wanted:
        x, y, log_x, log_y = axes
        found = relate(comparison, x, y, log_x=log_x, log_y=log_y, tree=tree, leave_out=leave_out, seed=settings.seed)
        relations[key_of(axes)] = found
        links[key_of(axes)] = {point.name: link_to(rows[point.name], x, y) for point in found.points}
        if found.uses_regulation and (
            fit := relate(other, x, y, log_x=log_x, log_y=log_y, leave_out=leave_out).regression
        ):
            other_way[key_of(axes)] = fit.ordinary.r
    lags = by_lag(row for row in comparison.rows if row.name not in leave_out)
    too_short = tuple(row.name for row in fitted if row.too_short)
    doubts = {row.name: row.doubt for row in comparison.rows if row.doubt}
    return Related(relations, links, lags, too_short, outside, unsteady, corrected, other_way, doubts)


def preset(name: str, settings: type[RelationSettings], wanted: Sequence[Axes]) -> Analysis[Any, Related]:
    return Analysis(name, settings, Related, partial(related, wanted=wanted), uses=(ESTIMATES,))
