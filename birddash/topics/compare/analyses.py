"""The settings and analyses that the Compare page shares."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from birddash.analysis.compare import Comparison, Relation, Row, compare_populations, relate
from birddash.analysis.compare.lags import Lags, by_lag
from birddash.analysis.compare.table import row_of
from birddash.cards.address import link, state_of
from birddash.cards.card import Analysis, Context
from birddash.cards.common import Seeded
from birddash.cards.settings import Control, Options, Settings, several, switch
from birddash.data import DataError, Study
from birddash.data.names import name_key
from birddash.data.tree import Tree
from birddash.topics.shared.regulation import RegulationSettings

S = TypeVar("S", bound="RelationSettings")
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


class TypedSettings(RegulationSettings):
    """What the user typed for a population on its own pages. Compare reads it, and has no controls for it."""

    @classmethod
    def controls(cls) -> dict[str, Control]:
        return {name: replace(each, shown=lambda *_: False) for name, each in super().controls().items()}


_OF_ONE_BIRD = [name for name, control in TypedSettings.controls().items() if control.of_bird]


def _as_stored(context: Context, settings: Seeded) -> Comparison:
    return compare_populations(context.study, seed=settings.seed, progress=context.progress)


def _as_typed(context: Context, settings: TypedSettings) -> Comparison:
    comparison, study = context.result(_AS_STORED), context.study
    if typed := state_of(**settings.model_dump(include=set(_OF_ONE_BIRD), exclude_unset=True)):
        with suppress(DataError):  # its own page gives the refusal
            own = row_of(study, settings.series(study), settings.given_cv(), settings.typed_pace(), settings.seed)
            rows = (replace(own, typed=typed) if row.name == own.name else row for row in comparison.rows)
            return replace(comparison, rows=tuple(rows))
    return comparison


_AS_STORED = Analysis("compare-estimates", Seeded, Comparison, _as_stored)
ESTIMATES = Analysis("compare-as-typed", TypedSettings, Comparison, _as_typed, uses=(_AS_STORED,))


def link_to(row: Row, sources: Collection[str] = ()) -> str:
    """The page that makes this population's estimates from these sources, with the settings that its row has."""
    own = {"population": row.name} | dict.fromkeys(_OF_ONE_BIRD, "") | row.typed
    if row.counted and "trend" in sources:
        return link("trend", **own)
    if row.counted and not (row.rates and "rates" in sources and {"level", "variability"}.isdisjoint(sources)):
        return link("variability", **own, tab="regulation" if "regulation" in sources else None)
    choice = f"rates:{row.rates}" if row.rates else f"traits:{name_key(row.species)}"
    return link("life-history", population=row.name if row.counted else "", life_history=choice)


@dataclass(frozen=True)
class Related:
    relations: tuple[Relation, ...]
    links: dict[str, str]  # what a click on each point opens
    lags: tuple[Lags, ...]
    corrected: bool
    typed: tuple[str, ...]  # the population that was estimated with the settings typed for it, if any
    lacks_traits: bool  # whether a population's age at maturity or adult survival is not known


def relating(name: str, settings: type[S], axes: Callable[[Study, S], Sequence[Axes]]) -> Analysis[S, Related]:
    def run(context: Context, chosen: S) -> Related:
        study, comparison = context.study, context.result(ESTIMATES)
        leave_out, corrected = dict.fromkeys(chosen.leave_out, BY_CHOICE), getattr(chosen, "bias_corrected", True)
        if isinstance(chosen, SeriesSettings) and chosen.paper_terms:
            outside = [row.name for row in comparison.rows if row.uncorrected and not row.meets_terms]
            leave_out = dict.fromkeys(outside, _OUTSIDE_TERMS) | leave_out
        related = partial(
            relate,
            comparison if corrected else comparison.uncorrected(),
            tree=Tree.of(study["tree"]) if "tree" in study else None,
            relatives=chosen.use_tree,
            steady_only=chosen.steady_only,
            leave_out=leave_out,
            seed=chosen.seed,
        )
        relations = tuple(related(x, y, log_x=log_x, log_y=log_y) for x, y, log_x, log_y in axes(study, chosen))
        sources, rows = {scale.column.source for each in relations for scale in (each.x, each.y)}, comparison.rows
        return Related(
            relations,
            {row.name: link_to(row, sources) for row in rows},
            by_lag(row for row in rows if not (row.name in leave_out or (row.unsteady and chosen.steady_only))),
            corrected,
            tuple(row.name for row in rows if row.typed),
            any("generation_time" not in row.values for row in comparison.populations),
        )

    return Analysis(name, settings, Related, run, uses=(ESTIMATES,))
