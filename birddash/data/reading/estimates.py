"""In a table of estimates: which column is the population's size, and which are its errors."""

import numpy as np
import pandas as pd

from birddash.data.reading.choices import Choices, listed, quoted
from birddash.data.reading.incidental import bounding, is_effort
from birddash.data.reading.meanings import numbers_the_rows
from birddash.data.reading.precision import error_role, owner, se_is_a_place
from birddash.data.reading.recognition import Clues
from birddash.data.reading.table import group_codes
from birddash.data.reading.words import SIZES, is_estimate, is_visit, meaning, smoothness, squeezed, words_of

_PARTS = frozenset("confirmed probable possible counted imputed estimated".split())
_LABELS = ("population", "species", "site")


def with_estimate(clues: Clues, roles: dict[str, str], has_errors: bool, choices: Choices) -> dict[str, str]:
    """`has_errors` says whether this kind of table keeps standard errors."""
    held = [each for each, role in roles.items() if role in ("count", "series")]
    if not clues.table.headed or clues.bird_survey or {"yearly", "monthly"} & set(roles.values()):
        return roles
    roles = {each: role for each, role in roles.items() if role != "se"}
    owners = _owners(clues, roles)
    kept = _chosen(clues, roles, _without_repeats(clues, held), set(owners.values()), choices) if held else []
    unnamed = len(kept) == 1 and (is_estimate(kept[0]) or kept[0] not in clues.unknown or roles.get(kept[0]) == "count")
    roles = {h: role for h, role in roles.items() if h not in held} | dict.fromkeys(
        kept, "count" if unnamed else "series"
    )
    given = {each for each in clues.table.columns if choices.given(f"column:{each}") in ("count", "series")}
    counted = given or {each for each, role in roles.items() if role in ("count", "series")}
    return roles | {each: error_role(each) for each, of in owners.items() if of in counted and has_errors}


def _owners(clues: Clues, roles: dict[str, str]) -> dict[str, str]:
    """For each column of errors, that of its estimates. These may be no counts, as in Pairs, Productivity, SE."""
    table = clues.table
    spare = [each for each, cells in table.columns.items() if cells.numeric and each not in clues.weather]
    errors = [each for each in spare if each not in roles and error_role(each)]
    errors = [each for each in errors if not (error_role(each) == "se" and se_is_a_place(table))]
    # With signs, +/- is the change since the year before.
    errors = [h for h in errors if error_role(h) != "margin" or not (table.columns[h].first_numbers < 0).any()]
    kinds = (*SIZES, "fledglings", "survival", "adult_survival", "clutch_size")
    estimates = [each for each in spare if each not in errors and meaning(each)[0] in kinds and not is_effort(each)]
    estimates = [each for each in estimates if roles.get(each, "count") in ("count", "series") and each != "column 1"]
    estimates = [each for each in estimates if each != "n"] or estimates
    return {each: found for each in errors if (found := owner(table, each, estimates))}


def _without_repeats(clues: Clues, held: list[str]) -> list[str]:
    """Without the peak of several visits, the least and most that a count could be, or the grades of a total."""
    if len(held) > 1 and all(_PARTS.intersection(words_of(each)) for each in held) and clues.numeric("total"):
        return clues.numeric("total")[:1]
    if sum(map(is_visit, held)) > 1:
        return [each for each in held if not is_estimate(each)]
    ends = [[each for each in held if squeezed(each) in words] for words in (("min", "minimum"), ("max", "maximum"))]
    limits = bounding(clues.table, ends, held)
    return [each for each in held if each not in limits]


def _chosen(clues: Clues, roles: dict[str, str], held: list[str], owning: set[str], choices: Choices) -> list[str]:
    """The columns to take as counts, in place of those that their headings alone suggest."""
    if len(held) > 1 and not all(map(is_estimate, held)):
        # Numbers without an error, beside “Estimate” and its error, are the estimate's by-products.
        sure = [each for each in held if each in owning]
        return sure if len(sure) == 1 and (is_estimate(sure[0]) or meaning(sure[0])[1] < 100) else held
    rivals = [] if len(held) > 1 or held[0] in owning else _rivals(clues, roles, held[0], owning)
    names = [each for each in rivals if each in clues.unknown and not is_estimate(each)]
    options = {each: [each] for each in sorted(rivals or held, key=smoothness) if len(names) < 2 or each not in names}
    options |= ({"others": names} if len(names) > 1 else {}) | ({held[0]: held} if rivals else {})
    if len(options) == 1 or any(choices.given(f"column:{each}") for each in (*held, *rivals)):
        return held
    # Beside an estimate with its error, n is by custom the size of the sample.
    first = next(iter(options))
    doubtful = bool(rivals) and not ((held == ["n"] or is_estimate(held[0])) and first in owning)
    labels = {key: listed([quoted(each) for each in headings]) for key, headings in options.items()}
    wording = f"Which gives the size of the population: {' or '.join(labels.values())}?"
    return options[choices.decide("counts-from", wording if doubtful else "Counts from", labels, first, ask=doubtful)]


def _rivals(clues: Clues, roles: dict[str, str], held: str, owning: set[str]) -> list[str]:
    """The columns that tell another story than `held`, and have as good a claim."""
    order = list(clues.table.columns)
    weak = held.lower() == "n" or (held in clues.unknown and not is_estimate(held))
    return [
        each
        for each in order
        if each not in roles
        and each not in clues.weather
        and clues.table.columns[each].numeric
        and not numbers_the_rows(clues.table.columns[each])
        and (
            (is_estimate(each) and (weak or each in owning))
            or (each in owning and clues.meanings[each][0] in SIZES and (weak or meaning(each)[0] == "count"))
            or (held == "n" and each in clues.unknown and order.index(each) < order.index(held))
        )
        and (is_estimate(held) or not _are_proportional(clues, roles, each, held))
    ]


def _are_proportional(clues: Clues, roles: dict[str, str], one: str, other: str) -> bool:
    """Within each series and but for rounding, as a density or index is to the counts that it was made from."""
    columns = clues.table.columns
    with np.errstate(all="ignore"):
        ratios = pd.Series(np.log(columns[one].first_numbers / columns[other].first_numbers))
    labels = [columns[each].codes[: len(ratios)] for each, role in roles.items() if role in _LABELS]
    series = group_codes(np.zeros(len(ratios), np.int64), *labels)
    ratios = ratios.where(np.isfinite(ratios))
    return not (ratios - ratios.groupby(series).transform("median")).abs().quantile(0.75) > 0.03
