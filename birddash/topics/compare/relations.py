"""The card that shows relations: the points, their lines, and the offer to look up missing traits."""

from collections.abc import Callable, Sequence
from typing import Any

from birddash.analysis.compare import Relation
from birddash.cards.card import Action, Analysis, Card, Method
from birddash.data import DataError, Dataset, Study
from birddash.data.catalogue.download import local_downloads
from birddash.data.species.filling import fill_gaps
from birddash.data.species.seabirds import seabirds
from birddash.data.species.tables import species_tables
from birddash.figures.frame import Figure, panels
from birddash.topics.compare import wording
from birddash.topics.compare.analyses import Related
from birddash.topics.compare.figures import NOTHING, relation_figure, title_of

EXAMPLE = "all-species"
ANY_DATA = ("counts|rates|life_history",)
_LINES = (
    "Whiskers are 95% intervals; one that reaches the edge of the plot goes further. The line and its 95% band allow "
    "for shared ancestry by generalised least squares, by as much as Pagel's λ, from 0 (none) to 1, finds of it. "
    "Without a tree, the species' orders, families and genera stand in for one, and the band widens for the kinship "
    "that they may hide. Where the values across are estimates, the line is fitted to their expected true values, so "
    "that their error does not flatten it."
)


def _figure(result: Related) -> Figure:
    relations = result.relations
    if not any(each.points for each in relations):
        return NOTHING
    if len(relations) == 1:
        return relation_figure(relations[0], result.links, height=400)
    return panels([(title_of(each), relation_figure(each, result.links)) for each in relations], 3)


def relations_card(
    question: str,
    analysis: Analysis[Any, Related],
    method: Method,
    needs: Sequence[str],
    answer: Callable[[Sequence[Relation]], str] = wording.findings,
    notes: Sequence[str] = (),
    replaces: Sequence[str] = (),
) -> Card[Related]:
    """Its id is the analysis's name."""

    def said(result: Related) -> str:
        wanting = result.lacks_traits and any(each.uses_regulation and not each.regression for each in result.relations)
        return answer(result.relations) + " It lacks the species' traits, which can be looked up." * wanting

    return Card(
        analysis.name,
        question,
        needs=needs,
        example=EXAMPLE,
        analysis=analysis,
        answer=said,
        figure=_figure,
        table=wording.points_table,
        method=Method(f"{method.text} {_LINES}", method.equations, method.papers),
        caveats=lambda result: (*wording.caveats(result.relations), *notes),
        used=wording.used,
        links=lambda result: {} if any(each.regression for each in result.relations) else wording.ELSEWHERE,
        downloads={"Lines and correlations": lambda result: wording.lines_table(result.relations)},
        actions=(Action("Fill the gaps", _filled, offered=_has_gaps),),
        wide=True,
        replaces=replaces,
    )


def _filled(study: Study, *_: object) -> Sequence[Dataset]:
    downloads = local_downloads()
    if datasets := fill_gaps(study, species_tables(downloads), seabirds(downloads)).datasets:
        return datasets
    raise DataError("No name here matches a bird in the species tables. Say which birds they are on the Data page.")


def _has_gaps(study: Study, result: Related) -> bool:
    fits = [each.regression for each in result.relations]
    lacking = (result.lacks_traits and not all(fits)) or any(fit.without_family for fit in fits if fit)
    looked_up = any(traits.sources and traits.family for traits in study.traits.values())
    return lacking and not (study.simulated or looked_up)
