"""Which columns count the birds, and which give their errors. Where that is a guess, it is asked."""

import numpy as np
import pandas as pd

from birddash.data.reading import vocabulary
from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.reading.harmless import PRECISION, is_suspect
from birddash.data.reading.meanings import Clues
from birddash.data.reading.precision import error_role, owner
from birddash.data.reading.roles import COLUMN
from birddash.data.reading.table import as_written, group_codes
from birddash.data.reading.words import (
    LABELS,
    SIZES,
    WEAK,
    is_estimate,
    is_name,
    is_summary,
    is_visit,
    says,
    unit_of,
    words_of,
)

_MOST_OFFERED = 8


def counted_roles(clues: Clues, choices: Choices) -> dict[str, str]:
    """A lone column is the `count` unless its heading is a name. Several are each a `series`."""
    held = clues.sizes or clues.having("count")[:1] or clues.numeric("fledglings")[:1]
    given = [each for each in clues.table.columns if choices.given(COLUMN + each) in ("count", "series")]
    owners = _owners(clues, held)
    kept = _chosen(clues, _without_by_products(clues, held, set(owners.values())), choices, bool(given))
    labelled = clues.has("species") and clues.has("site")
    single = len(kept) == 1 and (
        labelled or not clues.table.headed or clues.meanings[kept[0]][0] or _is_plain(clues, kept[0])
    )
    errors = {each: error_role(each) for each, of in owners.items() if of in (given or kept)}
    return dict.fromkeys(kept, "count" if single else "series") | errors


def _owners(clues: Clues, held: list[str]) -> dict[str, str]:
    """For each column of errors, that of its estimates. These may be no counts, as in Pairs, Productivity, SE."""
    table = clues.table
    errors = [each for each in table.columns if clues.harmless.get(each) == PRECISION and error_role(each)]
    # With signs, +/- is the change since the year before.
    errors = [h for h in errors if error_role(h) != "margin" or not (table.columns[h].first_numbers < 0).any()]
    rates = [h for h in clues.measured if h not in errors and is_suspect(h) and not table.columns[h].countable]
    estimates = [*held, *rates, *clues.numeric("fledglings", "survival", "adult_survival", "clutch_size")]
    estimates = [each for each in estimates if each != "n"] or estimates
    return {each: found for each in errors if (found := owner(table, each, estimates))}


def _is_plain(clues: Clues, heading: str) -> bool:
    """Whether a heading says only that these are birds, as Count, Total and Estimate do, and not which."""
    role, rank = clues.meanings[heading]
    plain = (
        (role in ("count", "index", "total", "value") and rank < WEAK) or is_estimate(heading) or is_summary(heading)
    )
    return (
        plain
        or says(vocabulary.WHOLE, heading)
        or (not role and " " not in heading and bool(unit_of(heading)) and len(clues.sizes) == 1)
    )


def _without_by_products(clues: Clues, held: list[str], owning: set[str]) -> list[str]:
    """Without the peak of several visits, the grades of a total, or what stands beside an estimate with its error."""
    if len(held) > 1 and all(vocabulary.GRADES.intersection(words_of(each)) for each in held) and clues.has("total"):
        return clues.having("total")[:1]
    if sum(map(is_visit, held)) > 1:
        return [each for each in held if not is_estimate(each)]
    plain = sorted(
        (each for each in held if _is_plain(clues, each)), key=lambda each: clues.meanings[each][0] != "count"
    )
    if len(owning & set(held)) == 1 and (sure := [each for each in plain if each in owning]):
        # Beside an estimate with its error, n is by custom the size of the sample.
        return [h for h in held if h in sure or is_name(h) or (h in plain and h != "n")]
    if not plain:
        return held
    varying = [
        each for each in held if each in plain or is_name(each) or len(set(clues.table.columns[each].sample)) > 1
    ]
    return [h for h in varying if h == plain[0] or h not in plain or not _are_proportional(clues, h, plain[0])]


def _chosen(clues: Clues, held: list[str], choices: Choices, settled: bool) -> list[str]:
    """`settled` says that the user has marked the columns."""
    versions = all(map(is_estimate, held))
    plain = [each for each in held if _is_plain(clues, each)]
    plain.sort(key=lambda each: _smoothness(each) if versions else clues.meanings[each][1])
    odd = [each for each in held if each not in plain and _is_odd(clues, each, held)]
    names = [each for each in held if each not in (*plain, *odd)]
    long_form = clues.has("species") and clues.has("site") and not all(map(is_visit, held))
    if len(set(map(as_written, held))) < 2 or not (plain or odd or long_form):
        return held
    if settled:
        return plain[:1] or names
    options = {each: [each] for each in plain} | ({"others": names} if 1 < len(names) < len(held) else {})
    options |= {each: [each] for each in (odd if "others" in options else names + odd)[:_MOST_OFFERED]}
    labels = {key: _named(headings) for key, headings in options.items()} | {"all": "All of them, each as a series"}
    wording = "Counts from" if versions else f"Which of {_named(held)} count the birds?"
    return options.get(choices.decide("counts-from", wording, labels, next(iter(options)), ask=not versions), held)


def _named(headings: list[str]) -> str:
    return listed([quoted(each) for each in headings], _MOST_OFFERED)


def _is_odd(clues: Clues, heading: str, among: list[str]) -> bool:
    """Whether its heading hints at something else, or it holds fractions where whole birds are expected."""
    columns = clues.table.columns
    expected = clues.has("species") or sum(columns[each].countable for each in among) >= len(among) / 2
    stray = clues.meanings[heading][0] not in (*SIZES, "mother", "father")
    return stray or is_suspect(heading) or (expected and not columns[heading].countable and not is_name(heading))


def _smoothness(heading: str) -> int:
    return max(
        (vocabulary.ESTIMATES.index(word) for word in words_of(heading) if word in vocabulary.ESTIMATES), default=0
    )


def _are_proportional(clues: Clues, one: str, other: str) -> bool:
    """Within each series and but for rounding, as a density or index is to the counts that it was made from."""
    columns = clues.table.columns
    with np.errstate(all="ignore"):
        ratios = pd.Series(np.log(columns[one].first_numbers / columns[other].first_numbers))
    labels = [columns[each].codes[: len(ratios)] for each in clues.having(*LABELS)]
    series = group_codes(np.zeros(len(ratios), np.int64), *labels)
    ratios = ratios.where(np.isfinite(ratios))
    spread = (ratios - ratios.groupby(series).transform("median")).abs().quantile(0.75)
    return not is_estimate(other) and len(ratios) > 2 * len(set(series)) and bool(spread <= 0.03)
