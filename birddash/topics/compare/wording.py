"""Relations in sentences and tables."""

from collections.abc import Iterable, Mapping, Sequence

from birddash.analysis.compare import Relation
from birddash.analysis.compare.noise import NoiseCheck
from birddash.analysis.compare.published import Published, published
from birddash.analysis.regression import FEWEST_POINTS, Line, Regression
from birddash.analysis.regression.fit import some
from birddash.cards.address import link
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures
from birddash.data import DataError
from birddash.topics.compare.analyses import Related

ELSEWHERE = {
    "See thirteen example birds": link(study="example-all-species"),
    "Compare all my studies": link(study="all"),
}
_MOST_REASONS = 6


def correlation(r: float) -> str:
    return f"{r:.{3 if 0 < abs(r) < 0.005 else 2}f}".replace("-", "−")


def opening(text: str) -> str:
    """As the start of a sentence. Symbols keep their case."""
    return text[0].upper() + text[1:] if text[0].isascii() and " " in text else text


def cited(paper: Published) -> str:
    return f"Sæther et al. ({paper.year})"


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
        f"{f', against {correlation(paper.r)} in {cited(paper)}' if paper else ''}."
        f"{_against_arithmetic(check) if check else ''}"
    )


def findings(relations: Sequence[Relation]) -> str:
    return " ".join(finding(each) for each in [each for each in relations if each.regression] or relations[:1])


def _against_arithmetic(check: NoiseCheck) -> str:
    return f" Multiplying by generation time alone gives {correlation(check.r)} (p = {figures(check.p)})."


def influence(relation: Relation) -> str:
    fit, paper = fitted(relation), published(relation)
    sign = 1 if fit.ordinary.r >= 0 else -1
    weakest = fit.without_pair or min(fit.leave_one_out, key=lambda each: -2 if each.r is None else sign * each.r)
    names, whole = " and ".join(weakest.names), correlation(fit.ordinary.r)
    if weakest.r is None or weakest.p is None:
        return f"Yes. The correlation of {whole} rests wholly on {names}: the other points do not vary."
    if fit.ordinary.p >= 0.05:
        verdict = "There is no clear correlation to carry."
    else:
        verdict = "No, it still stands." if weakest.p < 0.05 and sign * weakest.r > 0 else "Yes."
    said = (
        f"{verdict} Without {names}, whose loss weakens it most, the ordinary correlation "
        f"goes from {whole} to "
        f"{estimate(weakest.r, weakest.intervals['r'], correlation)}."
    )
    if paper and paper.without_seabirds is not None:
        before, after = correlation(paper.r), correlation(paper.without_seabirds)
        said += f" In {cited(paper)}, it went from {before} to {after} without their two seabirds."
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


def used(result: Related, relations: Sequence[Relation]) -> str:
    size = len({point.name for each in relations for point in each.points})
    said = [f"{size} point{'s' * (size != 1)}; a click on one opens it"]
    if any(each.uses_regulation for each in relations):
        said.append("Estimates without bias and counting error" if result.corrected else "Estimates as in the paper")
    lambdas = sorted(line.pagel_lambda for line in map(best_line, relations) if line and line.pagel_lambda is not None)
    if lambdas:
        span = " to ".join(dict.fromkeys(f"{each:.2f}" for each in (lambdas[0], lambdas[-1])))
        said.append(f"Correlations allow for shared ancestry (Pagel's λ {span})")
        said += ["The published ones do not"] * any(map(published, relations))
    return ". ".join(filter(None, [*said, as_typed(result.typed)]))


def as_typed(population: str) -> str:
    return population and f"{population} has the settings that you typed for it"


def elsewhere(relations: Sequence[Relation]) -> dict[str, str]:
    """Where to go when this study has too little to compare."""
    return {} if any(each.regression for each in relations) else ELSEWHERE


def points_table(result: Related, relations: Sequence[Relation]) -> Table:
    """A row for each population, whether drawn or left out."""
    values: dict[str, dict[str, float | None]] = {}
    links, reasons = dict[str, str](), dict[str, str]()
    for relation in relations:
        links |= result.links_of(relation)
        reasons |= relation.left_out
        for point in relation.points:
            for key, value in ((relation.x.key, point.x), (relation.y.key, point.y)):
                limits = dict(zip((f"{key}_low", f"{key}_high"), value.interval or (), strict=False))
                values.setdefault(point.name, {}).update({key: value.estimate} | limits)
    keys = dict.fromkeys(scale.key for each in relations for scale in (each.x, each.y))
    present = {key for row in values.values() for key in row}
    columns = [key + end for key in keys for end in ("", "_low", "_high") if not end or key + end in present]
    names = list(dict.fromkeys([*values, *reasons]))
    rows = [(name, *(values.get(name, {}).get(key) for key in columns), reasons.get(name, "")) for name in names]
    return Table(["population", *columns, "left_out"], rows, [links.get(name, "") for name in names])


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
