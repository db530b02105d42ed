"""The card that shows relations: the points, their lines, and the offer to look up missing traits."""

from collections.abc import Callable, Sequence
from typing import Any

from birddash.analysis.compare import Relation
from birddash.analysis.compare.noise import PRODUCTS, SHUFFLES
from birddash.cards.card import Action, Analysis, Card, Method
from birddash.data import DataError, Dataset, Study
from birddash.data.catalogue.download import local_downloads
from birddash.data.species.filling import fill_gaps
from birddash.data.species.seabirds import seabirds
from birddash.data.species.tables import species_tables
from birddash.figures.frame import Figure
from birddash.topics.compare import figures as drawn
from birddash.topics.compare import wording
from birddash.topics.compare.analyses import Axes, Related

EXAMPLE = "all-species"
ANY_DATA = ("counts|rates|life_history",)
LINES = (
    "Whiskers are 95% intervals; one that reaches the edge of the plot goes further. The line and its 95% band allow "
    "for shared ancestry by generalised least squares, by as much as Pagel's λ, from 0 (none) to 1, finds of it. "
    "Without a tree, the species' orders, families and genera stand in for one. Where the values across are estimates, "
    "the line is fitted to their expected true values, so that their error does not flatten it."
)
_NOISE = (
    f"A yearly quantity times generation time T follows T by arithmetic alone. So it is shuffled among the populations "
    f"{SHUFFLES:,} times, which gives the dotted line, and p is the share of shuffles that reach the real correlation."
)


def relations_card(
    id: str,
    question: str,
    analysis: Analysis[Any, Related],
    axes: Sequence[Axes],
    method: Method,
    needs: Sequence[str],
    answer: Callable[[Sequence[Relation]], str] = wording.findings,
    notes: Callable[[Sequence[Relation]], Sequence[str]] = lambda _: (),
    **rest: Any,
) -> Card[Related]:
    """With no `axes`, it shows whatever the analysis related."""

    def pick(result: Related) -> list[Relation]:
        return result.pick(axes) if axes else list(result.relations.values())

    def said(result: Related) -> str:
        wanting = result.lacks_traits and any(each.uses_regulation and not each.regression for each in pick(result))
        return answer(pick(result)) + " It lacks the species' traits, which can be looked up." * wanting

    def figure(result: Related) -> Figure:
        relations = pick(result)
        if not any(each.points for each in relations):
            return drawn.NOTHING
        links = [result.links_of(each) for each in relations]
        if len(relations) == 1:
            return drawn.relation_figure(relations[0], links[0], height=400)
        return drawn.relation_panels(relations, links, 2 if len(relations) == 4 else 3)

    noise = f" {_NOISE}" if any(y in PRODUCTS for _, y, *_ in axes) else ""
    return Card(
        id,
        question,
        needs=needs,
        example=EXAMPLE,
        analysis=analysis,
        answer=said,
        figure=figure,
        table=lambda result: wording.points_table(result, pick(result)),
        method=Method(f"{method.text} {LINES}{noise}", method.equations, method.papers),
        caveats=lambda result: (*wording.caveats(pick(result)), *notes(pick(result))),
        used=lambda result: wording.used(result, pick(result)),
        links=lambda result: wording.elsewhere(pick(result)),
        downloads={"Lines and correlations": lambda result: wording.lines_table(pick(result))},
        actions=(FILL_THE_GAPS,),
        wide=True,
        **rest,
    )


def _filled(study: Study, *_: object) -> Sequence[Dataset]:
    downloads = local_downloads()
    if datasets := fill_gaps(study, species_tables(downloads), seabirds(downloads)).datasets:
        return datasets
    raise DataError("No name here matches a bird in the species tables. Say which birds they are on the Data page.")


def _has_gaps(study: Study, result: Related) -> bool:
    fits = [each.regression for each in result.relations.values()]
    lacking = (result.lacks_traits and not all(fits)) or any(fit.without_family for fit in fits if fit)
    return (
        lacking
        and not study.simulated
        and not any(traits.sources and traits.family for traits in study.traits.values())
    )


FILL_THE_GAPS = Action("Fill the gaps", _filled, offered=_has_gaps)
