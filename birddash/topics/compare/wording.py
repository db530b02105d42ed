"""Relations in sentences and tables."""

from collections.abc import Iterable, Mapping, Sequence

from birddash.analysis.compare import Relation
from birddash.analysis.compare.noise import NoiseCheck
from birddash.analysis.compare.published import Published, published
from birddash.analysis.regression import FEWEST_POINTS, Line, Regression
from birddash.cards.address import link
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures
from birddash.data import DataError
from birddash.topics.compare.analyses import Related, axes_of, key_of

ELSEWHERE = {
    "See thirteen example birds": link(study="example-all-species"),
    "Compare all my studies": link(study="all"),
}
_FROM_SURVIVAL = {"adult_survival", "generation_time"}
_ASSUMING_A_LEVEL = {"variability", "regulation"}
_MOST_REASONS = 6
_MARKED_CHANGE = 0.2  # in a correlation


def correlation(r: float) -> str:
    return f"{r:.{3 if 0 < abs(r) < 0.005 else 2}f}".replace("-", "−")


def some(names: Iterable[str], most: int = 5) -> str:
    listed = list(names)
    return ", ".join(listed[:most]) + (f" and {len(listed) - most} more" if len(listed) > most else "")


def opening(text: str) -> str:
    """As the start of a sentence. Symbols keep their case."""
    return text[0].upper() + text[1:] if text[0].isascii() and " " in text else text


def cited(paper: Published) -> str:
    return f"Sæther et al. ({paper.year})"


def best_line(relation: Relation) -> Line | None:
    return (relation.regression.phylogenetic or relation.regression.ordinary) if relation.regression else None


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
    return (
        f"{opening(relation.y.column.short)} {verb} with {relation.x.column.short}: "
        f"the correlation is {estimate(line.r, line.intervals['r'], correlation)}"
        f"{f', against {correlation(paper.r)} in {cited(paper)}' if paper else ''}."
    )


def findings(relations: Sequence[Relation]) -> str:
    return " ".join(finding(each) for each in [each for each in relations if each.regression] or relations[:1])


def checked(relation: Relation) -> NoiseCheck:
    if relation.noise_check is None:
        raise DataError("The check needs values above zero." if relation.regression else no_line(relation))
    return relation.noise_check


def noise(relation: Relation) -> str:
    check = checked(relation)
    low, high = (correlation(end or 0) for end in check.intervals["r"])
    return (
        f"{opening(relation.y.column.short)} is a yearly figure times generation time, so it follows generation time "
        f"by arithmetic alone. With the yearly figures shuffled among the populations, the correlation is still "
        f"{correlation(check.r)} ({low} to {high} in 95% of shuffles). The real {correlation(check.observed)}, taken "
        f"without a tree, is {_against_shuffles(check)}."
    )


def _against_shuffles(check: NoiseCheck) -> str:
    if check.observed < (check.intervals["r"][0] or 0):
        return "below that"
    return f"{'no ' * (check.p > 0.05)}higher than that (p = {figures(check.p)})"


def noise_answer(relation: Relation) -> str:
    check = checked(relation)
    if check.observed <= 0:
        return f"These populations show no rise to explain. {noise(relation)}"
    return f"{'Yes, it could.' if check.p > 0.05 else 'Not all of it.'} {noise(relation)}"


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
        f"{verdict} Without {names}, whose loss weakens it most, the correlation "
        f"{'without a tree ' * bool(fit.phylogenetic)}goes from {whole} to "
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


def caveats(result: Related, relations: Sequence[Relation]) -> list[str]:
    """What holds for all the relations is said once, and the rest under the relation's name."""
    lined = [each for each in relations if each.regression]
    own = [fitted(each).caveats for each in lined]
    notes = (
        _doubtful(result, relations)
        + _unsteady(result, relations)
        + _bias_matters(result, lined)
        + [
            caveat
            if all(caveat in others for others in own)
            else f"{name_of(relation)}: {caveat[0].lower()}{caveat[1:]}"
            for relation, said in zip(lined, own, strict=True)
            for caveat in said
        ]
    )
    notes += left_out({name: why for each in relations for name, why in each.left_out.items()})
    if any(each.uses_regulation for each in relations):
        notes += about_series(result, {point.name for each in relations for point in each.points})
    if any(point.x.interval for each in lined for point in each.points):
        notes.append("The line takes the values across as exact. Their error flattens it, and weakens the correlation.")
    return list(dict.fromkeys(notes))


def _doubtful(result: Related, relations: Sequence[Relation]) -> list[str]:
    on_survival = [each for each in relations if each.uses_regulation or {each.x.key, each.y.key} & _FROM_SURVIVAL]
    drawn = {point.name for each in on_survival for point in each.points}
    return doubts({name: doubt for name, doubt in result.doubts.items() if name in drawn})


def doubts(by_name: Mapping[str, str]) -> list[str]:
    notes, rest = [f"{name}: {doubt}" for name, doubt in by_name.items()], list(by_name)[_MOST_REASONS:]
    return notes[:_MOST_REASONS] + [f"The published adult survival is also doubtful in {some(rest)}."] * bool(rest)


def _unsteady(result: Related, relations: Sequence[Relation]) -> list[str]:
    from_counts = [each for each in relations if {each.x.column.source, each.y.column.source} & _ASSUMING_A_LEVEL]
    drawn = {point.name for each in from_counts for point in each.points}
    names = [name for name in result.unsteady if name in drawn]
    return [
        f"The counts trend, step or have a wild count in {some(names)}, so those points describe no equilibrium. "
        "A switch among the settings leaves them out."
    ] * bool(names)


def _bias_matters(result: Related, relations: Sequence[Relation]) -> list[str]:
    """Short series overstate regulation, and more so in birds that mature late: that alone can make a trend."""
    changes = [
        f"{name_of(each)} goes from {correlation(r)} to {correlation(other)}"
        for each in relations
        if (other := result.other_way.get(key_of(axes_of(each)))) is not None
        and abs(other - (r := fitted(each).ordinary.r)) >= _MARKED_CHANGE
    ]
    switched = "Leaving the bias of short series in" if result.corrected else "Removing the bias of short series"
    return [f"{switched} changes the correlation without a tree. {'. '.join(changes)}."] if changes else []


def about_series(result: Related, drawn: set[str]) -> list[str]:
    notes = []
    if short := [name for name in result.too_short if name in drawn]:
        notes.append(f"The series is short for its age at maturity in {some(short)}.")
    if outside := [name for name in result.outside_terms if name in drawn]:
        notes.append(
            f"Sæther et al. (2005) would have left these out as too short, small or variable: {some(outside)}."
        )
    return notes


def name_of(relation: Relation) -> str:
    return f"{opening(relation.y.column.short)} against {relation.x.column.short}"


def used(result: Related, relations: Sequence[Relation]) -> str:
    size = len({point.name for each in relations for point in each.points})
    said = [f"{size} point{'s' * (size != 1)}; a click on one opens it"]
    if any(each.uses_regulation for each in relations):
        said.append("Estimates with their bias removed" if result.corrected else "Estimates not corrected for bias")
    lambdas = sorted(line.pagel_lambda for line in map(best_line, relations) if line and line.pagel_lambda is not None)
    if lambdas:
        span = " to ".join(dict.fromkeys(f"{each:.2f}" for each in (lambdas[0], lambdas[-1])))
        said.append(f"Correlations allow for shared ancestry (Pagel's λ {span})")
        said += ["The published ones do not"] * any(map(published, relations))
    return ". ".join(said)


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
        for method, line in (("least squares", fit and fit.ordinary), ("with the tree", fit and fit.phylogenetic)):
            if line:
                slope, r = (line.slope, *line.intervals["slope"]), (line.r, *line.intervals["r"])
                rows.append((*axes, method, line.points, line.intercept, *slope, *r, line.p, line.pagel_lambda))
        if paper:
            given = paper.populations, *(paper.line or (None, None)), None, None, paper.r
            rows.append((*axes, f"published {paper.year}", *given, *[None] * 4))
    return Table(["y", "x", "line", *numbers], rows)
