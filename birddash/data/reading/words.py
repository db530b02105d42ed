"""What a heading or a cell says, by the vocabulary."""

import re
import unicodedata
from functools import lru_cache

from birddash.data.reading import vocabulary

WEAK = 100  # the rank of a meaning that only one word of a heading gives
SIZES = ("", "value", "count", "index", "females", "total")  # the meanings of what may be numbers of birds
LABELS = ("species", "common_name", "site", "place", "population")
BINOMIAL = r"[A-Z][a-z]{2,}(?:[ _][a-z]{2,}(?:[aeiox]|[aeiouy]s|um|ns|o[nr]|er))(?:[ _][a-z]{3,})?"
_MEANING = {word: (role, at) for role, words in vocabulary.HEADINGS.items() for at, word in enumerate(words.split())}
_MEASURED = ("age", "age_at_maturity", "generation_length", "body_mass_g", "latitude", "longitude")
_NAMING = ("species", "site", "population", "individual", "scenario", "member")
_MONTH = {word: number for number, words in enumerate(vocabulary.MONTHS, 1) for word in words.split()}
# DJF is centred on January. So, by the convention of the ENSO indices, is DJ.
_RUNNING = {("jfmamjjasond" * 2)[first : first + n]: (first + 1) % 12 + 1 for first in range(12) for n in (2, 3)} | {
    vocabulary.MONTHS[month - 2][:3] + vocabulary.MONTHS[month - 1][:3]: month for month in range(1, 13)
}


def words_of(text: str) -> list[str]:
    """Lower case, without accents, split at everything but letters and digits."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:300])
    plain = unicodedata.normalize("NFKD", spaced.lower().replace("ø", "o").replace("æ", "ae"))
    return re.findall(r"[^\W_]+", "".join(sign for sign in plain if not unicodedata.combining(sign)))


def squeezed(text: str) -> str:
    return "".join(words_of(text))


def says(pattern: str, text: str) -> bool:
    return re.search(pattern, " ".join(words_of(text))) is not None


def first_said(patterns: dict[str, str], text: str) -> str:
    """The name of the first of these patterns that the text's words hold, or ""."""
    words = " ".join(words_of(text))
    return next((name for name, pattern in patterns.items() if re.search(pattern, words)), "")


def before_unit(heading: str) -> str:
    """Without what it adds in brackets."""
    return re.sub(r"[(\[].*", "", heading)


@lru_cache(maxsize=4096)
def meaning(heading: str) -> tuple[str, int]:
    """What a heading names, and how surely: the lower the rank, the surer."""
    bare = before_unit(heading[:300])
    if len(squeezed(bare)) == 1 and not bare.strip()[0].isalnum():
        return "", WEAK  # one letter among signs, such as $x$, is a name and no abbreviation
    if found := _MEANING.get(squeezed(heading)) or _MEANING.get(squeezed(bare)):
        return found
    words = words_of(bare.replace("/", " per "))
    if not words or is_name(bare):
        return "", WEAK
    unitless = _MEANING.get("".join(word for word in words if word not in vocabulary.UNIT_WORDS), ("", 0))[0]
    phrases = (role for pattern, role in vocabulary.PHRASES.items() if re.search(pattern, " ".join(words)))
    if role := unitless if unitless in _MEASURED else next(phrases, ""):
        return role, WEAK - 1 - ("fledg" in bare.lower())
    return "" if len(words) > 6 or is_climate(bare) else _meaning_within(words), WEAK


def _meaning_within(words: list[str]) -> str:
    named = [_MEANING.get(word, ("", 0))[0] for word in words if word not in vocabulary.FILLERS]
    if len(named) == 1 and named[0] in _NAMING and "count" not in words and words[:2] != ["number", "of"]:
        return named[0]
    words = words[: words.index("per")] if "per" in words else words  # broods per year are no year
    roles = {_MEANING.get(word.rstrip("0123456789"), ("", 0))[0] for word in set(words) - vocabulary.NOT_WITHIN}
    return next((role for role in vocabulary.WITHIN if role in roles), "")


def is_bird(text: str) -> bool:
    *first, last = words_of(before_unit(text)) or [""]
    return not vocabulary.BIRDS.isdisjoint({last, last.removesuffix("s")}) and vocabulary.DERIVED.isdisjoint(first)


def is_name(text: str) -> bool:
    """Whether this is surely the name of a bird or a place."""
    *first, last = words_of(before_unit(text)) or [""]
    return is_bird(text) or (last in vocabulary.PLACES and not {*vocabulary.FILLERS, "per"}.issuperset(first))


def is_climate(text: str) -> bool:
    return "°C" in text or (says(vocabulary.CLIMATE, text) and not is_bird(text))


def is_estimate(heading: str) -> bool:
    """Such as “Estimate” or “Mean count”, which name no bird or place."""
    words = [word for word in words_of(before_unit(heading)) if word not in vocabulary.BESIDE_ESTIMATES]
    said = [word in vocabulary.ESTIMATES or meaning(word)[0] == "index" for word in words]
    return any(said) and all(
        yes or meaning(word)[0] in (*SIZES[1:], "population") for word, yes in zip(words, said, strict=True)
    )


def is_visit(heading: str) -> bool:
    """Such as “Visit 1”, “Count 2” or “Second round”."""
    ordinal = r"(early|late|first|second|third|\d(st|nd|rd|th)?)"
    return says(rf"^({vocabulary.VISIT} ?\d\d?|{ordinal} {vocabulary.VISIT})$", heading)


def is_summary(text: str) -> bool:
    """Whether a row or column so labelled claims to be the total or mean of the others."""
    words = [word for word in words_of(text) if word not in ("grand", "annual", "all", "sites", "years", "species")]
    leads = bool(words) and (words[0] in (*vocabulary.MEANS, "subtotal") or meaning(words[0])[0] == "total")
    return leads and not is_name(text) and all(word.isdigit() or meaning(word)[0] for word in words[1:])


def site_design_role(heading: str) -> str:
    """Gives weight or group where a heading beside sites may weight or group them."""
    words = words_of(heading)
    if "".join(words) in vocabulary.SITE_WEIGHTS:
        return "weight"
    return "group" if words and words[0] in vocabulary.SITE_GROUPS and "size" not in words else ""


def month_of(text: str) -> int:
    return _MONTH.get(squeezed(text), 0) if len(text) < 15 else 0


def centre_month(text: str) -> int:
    """The middle month of a running season such as DJF, or 0."""
    return _RUNNING.get(squeezed(text), 0) if len(text) < 9 else 0


def unit_of(text: str) -> str:
    return first_said(vocabulary.UNITS, text)


def stage_of(text: str) -> str:
    """What was counted: a unit, or chicks, eggs or males. Nests, pairs and territories are all pairs."""
    return "pairs" if says("^nests? ", text) else first_said(vocabulary.STAGES, text) or unit_of(text)


def log_base(text: str) -> str:
    """Gives ln, log10 or log where a heading or unit says that the values are logarithms."""
    return first_said({"log10": r"\blog ?10\b", "ln": r"\b(ln|log ?e)\b", "log": r"\blog\b"}, text)


def fate_of(text: str) -> str:
    """Gives dead or alive where a ringing record's status says so."""
    return first_said(vocabulary.FATES, text)


def age_in_words(text: str) -> float | None:
    """Years for “nestling” or “2cy”, NaN for an adult of unknown age, and None for a word that is no age."""
    word = squeezed(text)
    return vocabulary.AGES.get(word, vocabulary.AGES.get(word.removesuffix("s")))


def age_named_in(title: str) -> str:
    """Gives nestling or adult where a title names just one of them."""
    ages = {age_in_words(word) for word in words_of(title) if len(word) > 2 or word == "ad"} - {None}
    return "" if len(ages) != 1 else "nestling" if ages == {0} else "adult"
