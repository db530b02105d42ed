"""Finding a species from the name that someone typed."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

LONGEST_NAME = 120
_LIKE_ENOUGH = 72  # of 100, in RapidFuzz's ratio
_PUNCTUATION = re.compile(r"[^a-z0-9]+")
_GENDER = re.compile(r"(us|um|a|is|ys|e|ii|i)$")

# Names in wide use that neither published table has: British and North American ones, and moves to another genus.
OTHER_NAMES = {
    "Common Guillemot": "Uria aalge",
    "Brünnich's Guillemot": "Uria lomvia",
    "Arctic Skua": "Stercorarius parasiticus",
    "Parasitic Jaeger": "Stercorarius parasiticus",
    "Long-tailed Skua": "Stercorarius longicaudus",
    "Pomarine Skua": "Stercorarius pomarinus",
    "Great Northern Diver": "Gavia immer",
    "Red-throated Diver": "Gavia stellata",
    "Black-throated Diver": "Gavia arctica",
    "Slavonian Grebe": "Podiceps auritus",
    "Common Gull": "Larus canus",
    "Sand Martin": "Riparia riparia",
    "Bank Swallow": "Riparia riparia",
    "Common Merganser": "Mergus merganser",
    "Dovekie": "Alle alle",
    "Bearded Tit": "Panurus biarmicus",
    "European Starling": "Sturnus vulgaris",
    "Ring-necked Pheasant": "Phasianus colchicus",
    "Rock Pigeon": "Columba livia",
}
RELATED_GENERA = (  # each line was once one genus, or is in another checklist
    "accipiter astur tachyspiza",
    "ammodramus centronyx passerculus",
    "anas mareca sibirionetta spatula",
    "carduelis acanthis chloris linaria spinus",
    "charadrius anarhynchus eudromias thinornis",
    "corvus coloeus",
    "dendrocopos dendrocoptes dryobates leiopicus",
    "emberiza miliaria",
    "hippolais iduna",
    "hirundo cecropis",
    "parus cyanistes lophophanes periparus poecile",
    "philomachus calidris limicola",
    "puffinus ardenna",
    "regulus corthylio",
    "setophaga dendroica parula",
    "sterna hydroprogne onychoprion sternula thalasseus",
    "sylvia curruca",
    "tetrao lyrurus",
)


def search_key(name: str) -> str:
    """A name without its case, accents and punctuation, and with grey spelt one way."""
    plain = unicodedata.normalize("NFKD", name[:LONGEST_NAME].casefold().replace("'", ""))
    return _PUNCTUATION.sub(" ", plain.encode("ascii", "ignore").decode()).strip().replace("gray", "grey")


def epithet_stem(epithet: str) -> str:
    """An epithet without the ending that changes with the gender of its genus."""
    return _GENDER.sub("", epithet)


@dataclass(frozen=True, eq=False)
class Names:
    """Every name of every species, each leading to the species' row."""

    rows: Mapping[str, int]  # by search_key
    by_stem: Mapping[str, int]  # by present genus and `epithet_stem`
    kin: Mapping[str, Sequence[str]]  # of each genus, present or former: those that its species are known to move to
    studied: Sequence[int]  # for each row, the number of its sources: of like names, the well-known bird comes first

    def find(self, name: str) -> int | None:
        """The row of the one species that this name must mean. It never guesses at a typo or at part of a name."""
        key = search_key(name)
        for form in (key, search_key(re.sub(r"[(,\[].*", "", name[:LONGEST_NAME]))):
            if (row := self._run_together.get(form.replace(" ", ""))) is not None:
                return row
        words = key.split()
        if not 2 <= len(words) <= 3 or "/" in name or words[0] not in self.kin:
            return None
        # A subspecies that the tables hold as a species of its own, or else its species.
        for epithet in reversed(words[1:]):
            if (row := self.rows.get(f"{words[0]} {epithet}")) is not None:
                return row
        # Not the whole family: Porphyrio madagascariensis is no Rallus madagascariensis.
        genera = self.kin[words[0]]
        moved = {self.by_stem.get(f"{genus} {epithet_stem(words[1])}") for genus in genera} - {None}
        return moved.pop() if len(moved) == 1 else None

    def search(self, text: str, most: int) -> list[int]:
        """The species itself, then names with words that start as those typed do, or else names spelt nearly so."""
        key = search_key(text)
        if not key:
            return []
        exact = self.find(text)
        found = [] if exact is None else [exact]
        found += self._starting_with(key) or ([] if found else self._spelt_like(key, most))
        return list(dict.fromkeys(found))[:most]

    def _starting_with(self, key: str) -> list[int]:
        names = self._spaced
        for word in key.split():
            start = f" {word}"
            names = [name for name in names if start in name]
        usual = {f" {word} {key}" for word in ("common", "eurasian", "european")}
        ranked = sorted(
            names,
            key=lambda name: (name not in usual, not name.endswith(f" {key}"), -self.studied[self.rows[name[1:]]]),
        )
        return [self.rows[name[1:]] for name in ranked]

    def _spelt_like(self, key: str, most: int) -> list[int]:
        from rapidfuzz import fuzz, process

        # People leave off "Eurasian" or "White-throated", so the ends of the names are tried beside the whole.
        length = len(key.split())
        names = list(self.rows)
        scores: dict[int, float] = {}
        for forms in (names, [" ".join(name.split()[-length:]) for name in names]):
            for _, score, place in process.extract(key, forms, scorer=fuzz.ratio, limit=200, score_cutoff=_LIKE_ENOUGH):
                row = self.rows[names[place]]
                scores[row] = max(score, scores.get(row, 0))
        return sorted(scores, key=lambda row: (-scores[row], -self.studied[row]))[:most]

    @cached_property
    def _spaced(self) -> list[str]:
        return [f" {name}" for name in self.rows]

    @cached_property
    def _run_together(self) -> dict[str, int]:
        """Wood Pigeon is Woodpigeon. A present name comes before a former one."""
        return {name.replace(" ", ""): row for name, row in reversed(list(self.rows.items()))}
