"""Relations in sentences and tables."""

from collections.abc import Iterable, Mapping, Sequence

from birddash.analysis.compare import Relation, Value
from birddash.analysis.compare.published import published
from birddash.analysis.core.intervals import excludes_zero
from birddash.analysis.regression import FEWEST_POINTS, Line, Regression
from birddash.analysis.regression.fit import some
from birddash.cards.address import link
from birddash.cards.table import Table
from birddash.cards.words import estimate, number_of, p_value
from birddash.data import DataError
from birddash.topics.compare.analyses import Related

ELSEWHERE = {
    "See thirteen example birds": link(study="example-all-species"),
    "Compare all my studies": link(study="all"),
}
AS_TYPED = "{} has the settings that you typed for it"
_MOST_REASONS = 6


def correlation(r: float) -> str:
    return f"{r:.{3 if 0 < abs(r) < 0.005 else 2}f}".replace("-", "−")


def opening(text: str) -> str:
    """As the start of a sentence. Symbols keep their case."""
    return text[0].upper() + text[1:] if text[0].isascii() and " " in text else text


def best_line(relation: Relation) -> Line | None:
    return relation.regression.line if relation.regression else None


def no_line(relation: Relation) -> str:
    size = len(relation.points)
    if size >= FEWEST_POINTS:
        return relation.reasons["regression"]
    return (
        f"A comparison needs at least {FEWEST_POINTS} populations with both {relation.y.column.short} and "
        f"{relation.x.column.short}, and this study has {size or 'none'}."
    )


def fitted(relation: Relation) -> Regression:
    if relation.regression is None:
        raise DataError(no_line(relation))
    return relation.regression


def finding(relation: Relation) -> str:
    """Clutch size falls with generation time: the correlation is −0.80 (95% interval −0.94 to −0.45)."""
    line, paper = best_line(relation), published(relation)
    if line is None:
        return no_line(relation)
    low, high = (end or 0 for end in line.intervals["r"])
    verb = "rises" if low > 0 else "falls" if high < 0 else "does not clearly change"
    check = relation.noise_check if low > 0 else None
    algebra = ", but only by arithmetic" if check and check.p > 0.05 else ""
    return (
        f"{opening(relation.y.column.short)} {verb} with {relation.x.column.short}{algebra}: "
        f"the correlation is {estimate(line.r, line.intervals['r'], correlation)}"
        f"{f', against {correlation(paper.r)} in Sæther et al. ({paper.year})' if paper else ''}."
    ) + (f" Multiplying by generation time alone gives {correlation(check.r)} ({p_value(check.p)})." if check else "")


def findings(relations: Sequence[Relation]) -> str:
    return " ".join(finding(each) for each in [each for each in relations if each.regression] or relations[:1])


def influence(relation: Relation) -> str:
    fit, paper = fitted(relation), published(relation)
    sign = 1 if fit.ordinary.r >= 0 else -1
    weakest = fit.without_pair or min(fit.leave_one_out, key=lambda each: -2 if each.r is None else sign * each.r)
    names, whole = " and ".join(weakest.names), correlation(fit.ordinary.r)
    if weakest.r is None or weakest.p is None:
        return f"Yes. The correlation of {whole} rests wholly on {names}: the other points do not vary."
    if fit.ordinary.p >= 0.05 or not excludes_zero(fit.line.intervals["r"]):
        verdict = "There is no clear correlation to carry."
    else:
        verdict = "No, it still stands." if weakest.p < 0.05 and sign * weakest.r > 0 else "Yes."
    said = (
        f"{verdict} Without {names}, whose loss works most against it, the ordinary correlation "
        f"goes from {whole} to "
        f"{estimate(weakest.r, weakest.intervals['r'], correlation)}."
    )
    if paper and paper.without_seabirds is not None:
        before, after = correlation(paper.r), correlation(paper.without_seabirds)
        said += f" In Sæther et al. ({paper.year}), it went from {before} to {after} without their two seabirds."
    return said


def left_out(reasons: Mapping[str, str]) -> list[str]:
    names: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        names.setdefault(reason, []).append(name)
    notes = [f"Left out: {some(each)}. {reason}" for reason, each in names.items()]
    if len(notes) <= _MOST_REASONS:
        return notes
    rest = [name for each in list(names.values())[_MOST_REASONS:] for name in each]
    return [*notes[:_MOST_REASONS], f"Also left out: {some(rest)}. The table gives the reasons."]


def caveats(relations: Sequence[Relation]) -> list[str]:
    """What holds for all the relations is said once, and the rest under the relation's name."""
    lined = [each for each in relations if each.regression]
    own = [fitted(each).caveats for each in lined]
    notes = [
        caveat if all(caveat in others for others in own) else f"{name_of(relation)}: {caveat[0].lower()}{caveat[1:]}"
        for relation, said in zip(lined, own, strict=True)
        for caveat in said
    ]
    notes.sort(key=lambda note: not all(note in others for others in own))
    notes += left_out({name: why for each in relations for name, why in each.left_out.items()})
    return list(dict.fromkeys(notes))


def name_of(relation: Relation) -> str:
    return f"{opening(relation.y.column.short)} against {relation.x.column.short}"


def used(result: Related) -> str:
    relations = result.relations
    size = len({point.name for each in relations for point in each.points})
    said = [f"{number_of(size, 'point')}; a click on one opens it"]
    if any(each.uses_regulation for each in relations):
        said.append("Estimates without bias and counting error" if result.corrected else "Estimates as in the paper")
    lambdas = sorted(line.pagel_lambda for line in map(best_line, relations) if line and line.pagel_lambda is not None)
    if lambdas:
        span = " to ".join(dict.fromkeys(f"{each:.2f}" for each in (lambdas[0], lambdas[-1])))
        said.append(f"Correlations allow for shared ancestry (Pagel's λ {span})")
        said += ["The published ones do not"] * any(map(published, relations))
    return ". ".join([*said, *map(AS_TYPED.format, result.typed)])


def value_columns(rows: Sequence[Mapping[str, Value]], keys: Iterable[str]) -> dict[str, list[object]]:
    """Under the names that `birddash compare` takes, with the ends of any intervals."""
    columns: dict[str, list[object]] = {}
    for key in keys:
        values = [row.get(key) for row in rows]
        columns[key] = [value and value.estimate for value in values]
        for index, end in enumerate(("low", "high") if any(value and value.interval for value in values) else ()):
            columns[f"{key}_{end}"] = [value and value.interval and value.interval[index] for value in values]
    return columns


def points_table(result: Related) -> Table:
    """A row for each population, whether drawn or left out."""
    values, reasons = dict[str, dict[str, Value]](), dict[str, str]()
    for relation in result.relations:
        reasons |= relation.left_out
        for point in relation.points:
            values.setdefault(point.name, {}).update({relation.x.key: point.x, relation.y.key: point.y})
    names, keys = [*(values | reasons)], [scale.key for each in result.relations for scale in (each.x, each.y)]
    columns = value_columns([values.get(name, {}) for name in names], keys)
    why = [reasons.get(name, "") for name in names]
    return Table.of({"population": names, **columns, "left_out": why}, [result.links[name] for name in names])


def lines_table(relations: Iterable[Relation]) -> Table:
    """A row for each fitted line, and each published one."""
    numbers = ("points", "intercept", "slope", "slope_low", "slope_high", "r", "r_low", "r_high", "p", "pagel_lambda")
    rows: list[tuple[object, ...]] = []
    for relation in relations:
        axes = [f"log10 {scale.key}" if scale.log else scale.key for scale in (relation.y, relation.x)]
        fit, paper = relation.regression, published(relation)
        for method, line in (("fitted", fit and fit.line), ("least squares, as in the papers", fit and fit.ordinary)):
            if line:
                slope, r = (line.slope, *line.intervals["slope"]), (line.r, *line.intervals["r"])
                rows.append((*axes, method, line.points, line.intercept, *slope, *r, line.p, line.pagel_lambda))
        if paper:
            given = paper.populations, *(paper.line or (None, None)), None, None, paper.r
            rows.append((*axes, f"published {paper.year}", *given, *[None] * 4))
    return Table(["y", "x", "line", *numbers], rows)
