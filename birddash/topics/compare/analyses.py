"""The settings and analyses that the Compare page shares."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from birddash.analysis.compare import Comparison, Relation, Row, compare_populations, relate
from birddash.analysis.compare.columns import COLUMNS
from birddash.analysis.compare.lags import Lags, by_lag
from birddash.analysis.compare.table import with_population
from birddash.cards.address import link
from birddash.cards.card import Analysis, Context
from birddash.cards.common import Seeded
from birddash.cards.settings import Control, Options, Settings, several, switch
from birddash.data import DataError, Study
from birddash.data.names import name_key
from birddash.data.tree import Tree
from birddash.topics.shared.regulation import RegulationSettings

Axes = tuple[str, str, bool, bool]  # x, y, and whether each is on a log scale

BY_CHOICE = "Left out by choice."
_OUTSIDE_TERMS = "Too short, small or variable for the terms of Sæther et al. (2005)."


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
    use_tree: bool = switch(
        "Allow for shared ancestry", True, help="By the study's tree, or else by the species' families."
    )
    steady_only: bool = switch(
        "Only counts that stay around one level",
        True,
        help="Regulation and the models of fluctuation assume that they do.",
        shown=_counted,
    )


class SeriesSettings(RelationSettings):
    bias_corrected: bool = switch(
        "Remove bias and counting error",
        True,
        help="Without this, the estimates are as in Sæther et al. (2005).",
        shown=_counted,
    )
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
    corrected: bool
    typed: str  # the population that was estimated with the settings typed for it, if any
    lacks_traits: bool  # whether a population's age at maturity or adult survival is not known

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
    if row.counted and not (row.rates and "rates" in sources and not sources & {"level", "variability"}):
        return link("variability", population=row.name, tab="regulation" if "regulation" in sources else None)
    choice = f"rates:{row.rates}" if row.rates else f"traits:{name_key(row.species)}"
    return link("life-history", population=row.name if row.counted else "", life_history=choice)


def _estimate(context: Context, settings: Seeded) -> Comparison:
    return compare_populations(context.study, seed=settings.seed, progress=context.progress)


class TypedSettings(RegulationSettings):
    """What the user typed for a population on its own pages. Compare reads it, and has no controls for it."""

    @classmethod
    def controls(cls) -> dict[str, Control]:
        return {name: replace(each, shown=lambda *_: False) for name, each in super().controls().items()}


@dataclass(frozen=True)
class Estimates:
    comparison: Comparison
    typed: str = ""


def _as_typed(context: Context, settings: TypedSettings) -> Estimates:
    comparison = context.result(_AS_STORED)
    if settings.model_fields_set - {"population", "seed"}:
        with suppress(DataError):  # its own page gives the refusal
            series = settings.series(context.study)
            said = settings.given_cv(), settings.typed_pace(), settings.seed
            return Estimates(with_population(comparison, context.study, series, *said), series.name)
    return Estimates(comparison)


_AS_STORED = Analysis("compare-estimates", Seeded, Comparison, _estimate)
ESTIMATES = Analysis("compare-as-typed", TypedSettings, Estimates, _as_typed, uses=(_AS_STORED,))


def related(context: Context, settings: RelationSettings, wanted: Sequence[Axes]) -> Related:
    study, estimates = context.study, context.result(ESTIMATES)
    comparison, leave_out, corrected = estimates.comparison, dict.fromkeys(settings.leave_out, BY_CHOICE), True
    fitted = [row for row in comparison.rows if row.uncorrected]
    if isinstance(settings, SeriesSettings):
        corrected = settings.bias_corrected
        comparison = comparison if corrected else comparison.uncorrected()
        outside = [row.name for row in fitted if settings.paper_terms and not row.meets_terms]
        leave_out = dict.fromkeys(outside, _OUTSIDE_TERMS) | leave_out
    relate_with_choices = partial(
        relate,
        comparison,
        tree=Tree.of(study["tree"]) if "tree" in study else None,
        relatives=settings.use_tree,
        steady_only=settings.steady_only,
        leave_out=leave_out,
        seed=settings.seed,
    )
    rows, relations, links = {row.name: row for row in comparison.rows}, {}, {}
    for axes in wanted:
        x, y, log_x, log_y = axes
        relations[key_of(axes)] = found = relate_with_choices(x, y, log_x=log_x, log_y=log_y)
        links[key_of(axes)] = {point.name: link_to(rows[point.name], x, y) for point in found.points}
    kept = (row for row in comparison.rows if not (row.name in leave_out or (row.unsteady and settings.steady_only)))
    lacks_traits = any("generation_time" not in row.values for row in comparison.populations)
    return Related(relations, links, by_lag(kept), corrected, estimates.typed, lacks_traits)


def preset(name: str, settings: type[RelationSettings], wanted: Sequence[Axes]) -> Analysis[Any, Related]:
    return Analysis(name, settings, Related, partial(related, wanted=wanted), uses=(ESTIMATES,))
