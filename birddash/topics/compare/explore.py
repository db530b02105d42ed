"""Any column against any other."""

from collections.abc import Sequence

from birddash.analysis.compare import Relation, columns_of
from birddash.cards.card import Card, Method
from birddash.cards.papers import SAETHER_2005
from birddash.cards.settings import Options, Settings, select, switch
from birddash.cards.table import Table
from birddash.cards.words import estimate, two_decimals
from birddash.data import DataError, Study
from birddash.topics.compare import wording
from birddash.topics.compare.analyses import Axes, Related, SeriesSettings, relating
from birddash.topics.compare.figures import MOST_INFLUENTIAL, influence_figure
from birddash.topics.compare.relations import ANY_DATA, EXAMPLE, relations_card

_OPENING_PAIRS = (
    ("generation_time", "D"),
    ("yearly_noise", "yearly_change"),
    ("generation_time", "adult_elasticity"),
    ("body_mass_g", "adult_survival"),
    ("clutch_size", "adult_survival"),
)
_SCHEME_PAIRS = tuple((x, "yearly_change") for x in ("generation_time", "body_mass_g", "observed_cv"))


def _options(study: Study) -> Options:
    return {key: column.label for key, column in columns_of(study).items()}


def _opening_pair(study: Study) -> tuple[str, str]:
    keys = list(columns_of(study))
    if len(keys) < 2:
        raise DataError("A comparison needs two columns of numbers, and this study has fewer.")
    # A scheme's first question is which kinds of bird are falling.
    is_scheme = "survey" in study and all(each.unit == "index" for each in study.populations.values())
    pairs = (*(_SCHEME_PAIRS if is_scheme else ()), *_OPENING_PAIRS)
    return next((pair for pair in pairs if set(pair) <= set(keys)), (keys[0], keys[1]))


class ColumnChoice(Settings):
    compare_y: str | None = select("Up (y)", None, _options, initial=lambda study, _: _opening_pair(study)[1])
    log_y: bool = switch("Log scale for y", False)
    compare_x: str | None = select("Across (x)", None, _options, initial=lambda study, _: _opening_pair(study)[0])
    log_x: bool = switch("Log scale for x", False)


class ExploreSettings(SeriesSettings, ColumnChoice):
    pass


def _axes(study: Study, chosen: ExploreSettings) -> list[Axes]:
    x, y = chosen.compare_x or _opening_pair(study)[0], chosen.compare_y or _opening_pair(study)[1]
    return [(x, y, chosen.log_x, chosen.log_y)]


EXPLORE = relating("compare-columns", ExploreSettings, _axes)


def _answer(relations: Sequence[Relation]) -> str:
    (relation,) = relations
    line, said = wording.best_line(relation), wording.finding(relation)
    if line is None:
        return said
    logs = [name for name, scale in (("x", relation.x), ("y", relation.y)) if scale.log]
    said += f" The slope is {estimate(line.slope, line.intervals['slope'])}"
    said += f", with log10 of {' and '.join(logs)}." if logs else "."
    if line.pagel_lambda is None:
        return said
    pagel = estimate(line.pagel_lambda, line.intervals["pagel_lambda"], two_decimals)
    return f"{said} The likeness of relatives (Pagel's λ) is {pagel}."


ANY_COLUMNS = relations_card(
    "Does one thing go with another?",
    EXPLORE,
    Method(
        "Estimates from counts or vital rates give a point for each population. Two traits give one for each species. "
        "Among many pairs of columns, one in twenty shows a trend by chance.",
        ("y = a + b·x + ε", "cov(εᵢ, εⱼ) ∝ λ × the branch length that i and j share"),
    ),
    ANY_DATA,
    answer=_answer,
)


def _influence_table(result: Related) -> Table:
    fit = wording.fitted(*result.relations)
    cases = [*filter(None, [fit.without_pair]), *fit.leave_one_out]
    rows = [(" and ".join(each.names), each.r, *each.intervals.get("r", (None, None)), each.p) for each in cases]
    return Table(["without", "r", "r_low", "r_high", "p"], rows)


INFLUENCE = Card(
    "compare-columns-influence",
    "Do one or two points carry it?",
    needs=ANY_DATA,
    example=EXAMPLE,
    analysis=EXPLORE,
    answer=lambda result: wording.influence(*result.relations),
    figure=lambda result: influence_figure(wording.fitted(*result.relations), result.links),
    table=_influence_table,
    method=Method(
        "The ordinary correlation is computed again without each point, and without the pair of points whose loss "
        "weakens it most. That pair is chosen after seeing the data, so its interval describes the remaining points "
        f"and is no test. The figure shows the {MOST_INFLUENTIAL} points that matter most, and the table all.",
        papers=(SAETHER_2005,),
    ),
    wide=True,
    replaces=("compare-influence",),
)
