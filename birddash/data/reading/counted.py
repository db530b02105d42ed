"""Which columns count the birds, and which give their errors. Where that is a guess, it is asked."""

import re
from functools import partial
from itertools import filterfalse

import numpy as np
import pandas as pd

from birddash.data.reading import harmless, vocabulary, words
from birddash.data.reading.choices import listed, quoted
from birddash.data.reading.dates import as_written
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.roles import COLUMN, LABELS, SIZES, TIMES
from birddash.data.reading.table import group_codes
from birddash.data.reading.words import WEAK, hint, is_estimate, rank, says

_SUSPECT = ("derived", "effort", "covariate", "se", "cv", "margin")
_COUNTABLE = (*SIZES, "mother", "father")
_SPECIES_CODE = re.compile("[A-Z]{4}|[A-Z]{6}")
_is_grade, _is_visit = partial(says, vocabulary.GRADES), partial(says, vocabulary.VISIT)


def assign_counts(mapped: Mapped) -> None:
    """A lone column is the `count` unless its heading is a name. Several are each a `series`."""
    held = mapped.sizes or mapped.having("count")[:1] or mapped.numeric("fledglings")[:1]
    given = [each for each in mapped.table.columns if mapped.choices.given(COLUMN + each) in ("count", "series")]
    owners = _owners(mapped, held)
    kept = _chosen(mapped, _without_by_products(mapped, held, set(owners.values())), settled=bool(given))
    unnamed = not mapped.table.headed or all(map(mapped.having, ("species", "site")))
    single = len(kept) == 1 and (unnamed or mapped.meanings[kept[0]] not in ("", "name") or _is_plain(mapped, kept[0]))
    mapped.assign("count" if single else "series", kept)
    mapped.roles |= {error: hint(error) for error, owner in owners.items() if owner in (given or kept)}


def _owners(mapped: Mapped, held: list[str]) -> dict[str, str]:
    """For each column of errors, that of its estimates. These may be no counts, as in Pairs, Productivity, SE."""
    table, errors = mapped.table, [h for h, why in mapped.harmless.items() if why == harmless.PRECISION]
    # With signs, +/- is the change since the year before.
    errors = [each for each in errors if hint(each) != "margin" or not (table[each].first_numbers < 0).any()]
    rates = [each for each in mapped.harmless if hint(each) == "derived" and not table[each].countable]
    estimates = [*held, *rates, *mapped.numeric("fledglings", "survival", "adult_survival", "clutch_size")]
    return harmless.error_owners(table, errors, [each for each in estimates if each != "n"] or estimates)


def _is_plain(mapped: Mapped, heading: str) -> bool:
    """Whether a heading says only that these are birds, as Count, Total and Estimate do, and not which."""
    said = mapped.meanings[heading]
    if said in ("count", "index", "total", "value") and (rank(heading) < WEAK or words.is_occupied(heading)):
        return True
    lone_unit = not said and " " not in heading and bool(words.unit_of(heading)) and len(mapped.sizes) == 1
    return lone_unit or is_estimate(heading) or words.is_summary(heading) or says(vocabulary.WHOLE, heading)


def _without_by_products(mapped: Mapped, held: list[str], with_errors: set[str]) -> list[str]:
    """Without the grades of a total, the peak of several visits, the size of a sample, or an index of the counts."""
    if len(held) > 1 and all(map(_is_grade, held)) and mapped.having("total"):
        return mapped.having("total")[:1]
    if sum(map(_is_visit, held)) > 1:
        return list(filterfalse(is_estimate, held))
    plain = sorted(filter(partial(_is_plain, mapped), held), key=lambda each: mapped.meanings[each] != "count")
    if with_errors & (set(plain) - {"n"}):  # beside an estimate with its error, n is by custom the size of the sample
        return [each for each in held if each != "n"]
    return [each for each in held if not plain or each == plain[0] or not _adds_nothing(mapped, each, plain)]


def _adds_nothing(mapped: Mapped, heading: str, plain: list[str]) -> bool:
    """Whether it never changes, or but for rounding is in proportion to the counts within each series."""
    table = mapped.table
    if heading not in plain:
        return mapped.meanings[heading] != "name" and len(set(table[heading].sample)) < 2
    with np.errstate(all="ignore"):
        ratios = pd.Series(np.log(table[heading].first_numbers / table[plain[0]].first_numbers))
    labels = [table[each].codes[: len(ratios)] for each in mapped.having(*LABELS)]
    series, ratios = group_codes(np.zeros(len(ratios), int), *labels), ratios.where(np.isfinite(ratios))
    spread = (ratios - ratios.groupby(series).transform("median")).abs().quantile(0.75)
    return not is_estimate(plain[0]) and len(ratios) > 2 * len(set(series)) and bool(spread <= 0.03)


def _chosen(mapped: Mapped, held: list[str], settled: bool) -> list[str]:
    """`settled` says that the user has marked the columns."""
    versions = all(map(is_estimate, held))
    plain = sorted(filter(partial(_is_plain, mapped), held), key=_smoothness if versions else rank)
    odd = [each for each in _odd_ones(mapped, held) if each not in plain]
    unlike = [each for each in _unlike_names(held) if mapped.meanings[each] != "name" and each not in plain + odd]
    names = [each for each in held if each not in plain + odd + unlike]
    labelled = all(map(mapped.having, ("species", "site"))) and not all(map(_is_visit, held))
    # Unknown headings are names only in a table that has one row for each place and time.
    keys = mapped.having(*LABELS, *TIMES, "visit") + mapped.spare_texts()
    unknown = all(mapped.meanings[each] != "name" and not _SPECIES_CODE.fullmatch(each) for each in held)
    labelled |= unknown and bool(mapped.having("site")) and mapped.table.distinct(*keys) < len(mapped.table)
    if len(set(map(as_written, held))) < 2 or (names == held and not labelled):
        return held
    if settled:
        return plain[:1] or names
    sets = {"others": names, "likely": [each for each in held if each not in plain + odd] * bool(unlike)}
    sets = {key: each for key, each in sets.items() if 1 < len(each) < len(held)}
    others = odd + unlike + names if "others" in sets else names + odd + unlike
    singles = {each: [each] for each in plain + others[:8]}
    options = (
        sets | singles if sum(map(words.is_bird, names)) > 1 else {each: [each] for each in plain} | sets | singles
    )
    return _asked(mapped, held, options | {"all": held}, ask=not versions)


def _asked(mapped: Mapped, held: list[str], options: dict[str, list[str]], ask: bool) -> list[str]:
    def label(kept: list[str]) -> str:
        left = [quoted(each) for each in held if each not in kept]
        return f"All but {listed(left, 8)}" if 0 < len(left) < len(kept) else listed(list(map(quoted, kept)), 8)

    wording = f"Which of {label(held)} count the birds?" if ask else "Counts from"
    labels = {key: label(kept) for key, kept in options.items()} | {"all": "All of them, each as a series"}
    return options[mapped.choices.decide("counts-from", wording, labels, next(iter(options)), ask=ask)]


def _odd_ones(mapped: Mapped, among: list[str]) -> list[str]:
    """Those whose heading or values hint at something else."""
    table, unnamed = mapped.table, [each for each in among if mapped.meanings[each] != "name"]
    odd = [each for each in unnamed if mapped.meanings[each] not in _COUNTABLE or hint(each) in _SUSPECT]
    fractions = [each for each in among if not table[each].countable]
    if mapped.having("species") or len(fractions) <= len(among) / 2:
        odd += fractions
    elif any((table[each].first_numbers > 2).any() for each in among):  # rates, beside estimates of numbers
        odd += [each for each in fractions if not (table[each].first_numbers > 1).any()]
    return [each for each in unnamed if each in odd]


def _unlike_names(headings: list[str]) -> list[str]:
    """Among the names or codes of birds, a heading that is neither may be the habitat or the weather."""
    others = [each for each in headings if not words.is_bird(each.split(", ")[0]) and not _SPECIES_CODE.fullmatch(each)]
    return others if 2 * len(others) <= len(headings) - len(others) else []


def _smoothness(heading: str) -> int:
    return max((at for at, word in enumerate(vocabulary.ESTIMATES) if word in words.words_of(heading)), default=0)
