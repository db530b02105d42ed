"""Any column against any other."""

from collections.abc import Sequence

from birddash.analysis.compare import Relation, columns_of
from birddash.cards.card import Analysis, Context, Method
from birddash.cards.settings import Options, Settings, select, switch
from birddash.cards.words import estimate
from birddash.data import DataError, Study
from birddash.topics.compare import wording
from birddash.topics.compare.analyses import ESTIMATES, RegulationSettings, Related, related
from birddash.topics.compare.relations import ANY_DATA, influence_card, noise_notes, relations_card

_OPENING_PAIRS = (
    ("generation_time", "D"),
    ("r", "cv_k"),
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


class Axes(Settings):
    compare_y: str | None = select("Up (y)", None, _options, initial=lambda study, _: _opening_pair(study)[1])
    log_y: bool = switch("Log scale for y", False)
    compare_x: str | None = select("Across (x)", None, _options, initial=lambda study, _: _opening_pair(study)[0])
    log_x: bool = switch("Log scale for x", False)


class ExploreSettings(RegulationSettings, Axes):
    pass


def _run(context: Context, settings: ExploreSettings) -> Related:
    x = settings.compare_x or _opening_pair(context.study)[0]
    y = settings.compare_y or _opening_pair(context.study)[1]
    return related(context, settings, [(x, y, settings.log_x, settings.log_y)])


EXPLORE = Analysis("compare-columns", ExploreSettings, Related, _run, uses=(ESTIMATES,))


def _answer(relations: Sequence[Relation]) -> str:
    (relation,) = relations
    line, said = wording.best_line(relation), wording.finding(relation)
    if line is None or relation.regression is None:
        return said
    logs = [name for name, scale in (("x", relation.x), ("y", relation.y)) if scale.log]
    said += f" The slope is {estimate(line.slope, line.intervals['slope'])}"
    said += f", with log10 of {' and '.join(logs)}." if logs else "."
    if line.pagel_lambda is None:
        return said
    pagel = estimate(line.pagel_lambda, line.intervals["pagel_lambda"], lambda value: f"{value:.2f}")
    ordinary = wording.correlation(relation.regression.ordinary.r)
    return f"{said} Without the tree the correlation is {ordinary}. The likeness of relatives (Pagel's λ) is {pagel}."


ANY_COLUMNS = relations_card(
    "compare-columns",
    "Does one thing go with another?",
    EXPLORE,
    (),
    Method(
        "Estimates from counts or vital rates give a point for each population. Two traits give one for each species. "
        "Among many pairs of columns, one in twenty shows a trend by chance.",
        ("y = a + b·x + ε", "cov(εᵢ, εⱼ) ∝ λ × the branch length that i and j share"),
    ),
    ANY_DATA,
    answer=_answer,
    notes=noise_notes,
    wide=True,
)
INFLUENCE = influence_card(
    "compare-columns-influence", "Do one or two points carry it?", EXPLORE, (), ANY_DATA, wide=True
)
CARDS = (ANY_COLUMNS, INFLUENCE)
