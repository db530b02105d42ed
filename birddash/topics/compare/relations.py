"""The three kinds of card that show relations: the points and lines, the noise check, and leave-one-out."""

from collections.abc import Callable, Sequence
from typing import Any

from birddash.analysis.compare import Relation
from birddash.analysis.compare.noise import PRODUCTS, SHUFFLES
from birddash.analysis.compare.published import published
from birddash.cards.card import Analysis, Card, Method
from birddash.cards.papers import SAETHER_2005
from birddash.cards.table import Table
from birddash.data import DataError
from birddash.figures.frame import Figure
from birddash.topics.compare import figures as drawn
from birddash.topics.compare import wording
from birddash.topics.compare.analyses import Axes, Related

EXAMPLE = "all-species"
ANY_DATA = ("counts|rates|life_history",)
LINES = (
    "Whiskers are 95% intervals; one that reaches the edge of the plot goes further. Lines are least squares, with "
    "all points weighted alike, and the band is the line's 95% interval. With a tree, generalised least squares allows "
    "for shared ancestry, by as much as Pagel's λ, estimated by maximum likelihood from 0 (none) to 1, finds of it."
)
_NOISE = Method(
    f"The yearly quantity is shuffled among the populations {SHUFFLES:,} times, and multiplied by each one's "
    "generation time T. Any link between the quantity and the life history is then gone, so what correlation with T "
    "remains is algebra. p is the share of shuffles that reach the real correlation. The tree is not used here.",
    ("D = γ · T", "σ²T = σ² · T"),
    (SAETHER_2005,),
)
_INFLUENCE = Method(
    "The ordinary correlation is computed again without each point, and without the pair of points whose loss weakens "
    "it most. That pair is chosen after seeing the data, so its interval describes the remaining points and is no "
    f"test. The figure shows the {drawn.MOST_INFLUENTIAL} points that matter most, and the table all.",
    papers=(SAETHER_2005,),
)


def _picker(axes: Sequence[Axes]) -> Callable[[Related], list[Relation]]:
    """With no axes, whatever the analysis related."""
    return lambda result: result.pick(axes) if axes else list(result.relations.values())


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
    pick = _picker(axes)

    def figure(result: Related) -> Figure:
        relations = pick(result)
        if not any(each.points for each in relations):
            raise DataError(" ".join([wording.no_line(relations[0]), *wording.left_out(relations[0].left_out)[:2]]))
        links = [result.links_of(each) for each in relations]
        if len(relations) == 1:
            return drawn.relation_figure(relations[0], links[0], height=320 if axes else 440)
        return drawn.relation_panels(relations, links, 2 if len(relations) == 4 else 3)

    return Card(
        id,
        question,
        needs=needs,
        example=EXAMPLE,
        analysis=analysis,
        answer=lambda result: answer(pick(result)),
        figure=figure,
        table=lambda result: wording.points_table(result, pick(result)),
        method=Method(f"{method.text} {LINES}".strip(), method.equations, method.papers),
        caveats=lambda result: (*notes(pick(result)), *wording.caveats(result, pick(result))),
        used=lambda result: wording.used(result, pick(result)),
        links=lambda result: wording.elsewhere(pick(result)),
        downloads={"Lines and correlations": lambda result: wording.lines_table(pick(result))},
        **rest,
    )


def noise_notes(relations: Sequence[Relation]) -> list[str]:
    return [wording.noise(each) for each in relations if each.noise_check]


def noise_card(
    id: str, question: str, analysis: Analysis[Any, Related], axes: Axes, needs: Sequence[str]
) -> Card[Related]:
    def figure(result: Related) -> Figure:
        (relation,) = result.pick([axes])
        paper = published(relation)
        return drawn.noise_figure(wording.checked(relation), PRODUCTS[relation.y.key], paper.r if paper else None)

    def table(result: Related) -> Table:
        check = wording.checked(*result.pick([axes]))
        return Table.of({"correlation": check.bins, "share_of_shuffles": check.shares})

    return Card(
        id,
        question,
        needs=needs,
        example=EXAMPLE,
        analysis=analysis,
        answer=lambda result: wording.noise_answer(*result.pick([axes])),
        figure=figure,
        table=table,
        method=_NOISE,
    )


def influence_card(
    id: str, question: str, analysis: Analysis[Any, Related], axes: Sequence[Axes], needs: Sequence[str], **rest: Any
) -> Card[Related]:
    pick = _picker(axes)

    def figure(result: Related) -> Figure:
        (relation,) = pick(result)
        return drawn.influence_figure(wording.fitted(relation), result.links_of(relation))

    def table(result: Related) -> Table:
        fit = wording.fitted(*pick(result))
        cases = [*filter(None, [fit.without_pair]), *fit.leave_one_out]
        rows = [(" and ".join(each.names), each.r, *each.intervals.get("r", (None, None)), each.p) for each in cases]
        return Table(["without", "r", "r_low", "r_high", "p"], rows)

    return Card(
        id,
        question,
        needs=needs,
        example=EXAMPLE,
        analysis=analysis,
        answer=lambda result: wording.influence(*pick(result)),
        figure=figure,
        table=table,
        method=_INFLUENCE,
        **rest,
    )
