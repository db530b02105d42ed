"""Life histories: density-dependent vital rates, and the plain traits of a species."""

import math
import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.kinds import CORRELATION_NAMES, RATE_NAMES
from birddash.data.names import name_key

TRAIT_WORDS = {  # the traits that can be looked up
    "adult_survival": "adult survival {}",
    "age_at_maturity": "first breeding at age {}",
    "generation_length": "generation length {} years",
    "clutch_size": "clutch size {}",
    "annual_clutches": "clutches a year {}",
    "body_mass_g": "body mass {} g",
}
TRAIT_LABELS = {
    "adult_survival": "Adult survival",
    "age_at_maturity": "Age at first breeding",
    "generation_length": "Generation length, years",
    "clutch_size": "Clutch size",
    "annual_clutches": "Clutches a year",
    "body_mass_g": "Body mass, g",
}
_SOURCE = re.compile(rf"({'|'.join(TRAIT_WORDS)})=(\d+(?:\.\d+)?) (measured|modelled): ([^\[]*)(?: \[(.*)\])?")
_STORED_DOUBT = re.compile(r"gives (0\.\d+) instead")  # in a stored study, beside a doubtful survival


@dataclass(frozen=True)
class Rate:
    """A vital rate on its link scale: intercept + slope · N/K + Normal(0, sd).

    The link is the logarithm for fledglings of both sexes per female, and the logit for a survival.

    Attributes
    ----------
    intercept, slope
        The value at zero density, and the change from there to K.
    sd
        The standard deviation between years.

    Examples
    --------
    >>> from birddash.data import Rate
    >>> survival = Rate(intercept=1.0, slope=-0.6, sd=0.2)
    >>> round(float(1 / (1 + np.exp(-survival.intercept - survival.slope))), 2)  # the median at K
    0.6
    """

    intercept: float
    slope: float
    sd: float


@dataclass(frozen=True)
class LifeHistory:
    """A population's vital rates, each with its dependence on density and its variation between years.

    Attributes
    ----------
    name
        The population.
    age_at_maturity
        The age of first breeding, in whole years.
    fecundity, juvenile, adult
        Fledglings per female, survival from fledging to maturity, and the yearly survival of adults.
    correlations
        Of the yearly noise: fecundity with juvenile survival, fecundity with adult survival, and the two survivals.
    assumed
        The parts that were assumed and not measured.
    intervals
        From a fit: each quantity's key, and its 95% limits.

    Examples
    --------
    >>> from birddash.analysis import growth_curves
    >>> from birddash.data import LifeHistory, Rate
    >>> life = LifeHistory("Tit", 1, Rate(2.1, 0, 0.2), juvenile=Rate(-1.2, -0.7, 0.3), adult=Rate(0.2, -0.4, 0.2))
    >>> round(growth_curves(life).estimates["lambda.k"], 1)
    1.0
    """

    name: str
    age_at_maturity: int
    fecundity: Rate
    juvenile: Rate
    adult: Rate
    correlations: tuple[float, float, float] = (0.0, 0.0, 0.0)
    assumed: tuple[str, ...] = ()
    intervals: tuple[tuple[str, float, float], ...] = ()

    def interval(self, key: str) -> tuple[float, float] | None:
        return next(((low, high) for name, low, high in self.intervals if name == key), None)

    def __post_init__(self) -> None:
        a, b, c = self.correlations
        if max(map(abs, self.correlations)) > 1 or 1 + 2 * a * b * c - a * a - b * b - c * c < -1e-9:
            raise DataError(f"{self.name}: no three rates can have the correlations {a:g}, {b:g} and {c:g} at once.")


@dataclass(frozen=True)
class TraitSource:
    """Where a looked-up trait came from.

    Attributes
    ----------
    trait
        The name of a field of `Traits`.
    value
        The published value.
    basis
        "measured" in this species, or "modelled" from its relatives and its size.
    source
        Who published it.

    Examples
    --------
    >>> str(TraitSource("adult_survival", 0.56, "modelled", "Bird et al. 2020"))
    'adult survival 0.56 (modelled: Bird et al. 2020)'
    """

    trait: str
    value: float
    basis: str
    source: str

    def __str__(self) -> str:
        return f"{TRAIT_WORDS[self.trait].format(f'{self.value:g}')} ({self.basis}: {self.source})"


@dataclass(frozen=True)
class Traits:
    """What is known of a species. A number that is not known is None.

    Attributes
    ----------
    species, common_name
        Its scientific and its English name.
    age_at_maturity
        The age at first breeding, in years.
    adult_survival
        From one year to the next.
    clutch_size
        Eggs in one clutch.
    body_mass_g
        An adult's mass in grams.
    migration
        Such as "resident" or "migrant".
    total_abundance
        The number of birds in its whole range.
    generation_length
        The mean age of parents in years, as Red List assessments use it.
    annual_clutches
        Clutches a year: under 1 for a bird that does not breed every year.
    fledglings
        Young of both sexes that a pair fledges in a year.
    first_year_survival, juvenile_survival
        From fledging to age 1, and from fledging to first breeding.
    order, family
        Where it stands among the birds, or "".
    sources
        One for each value that was looked up. The user's own values have none.

    Examples
    --------
    >>> Traits("Parus major", "Great Tit", age_at_maturity=1, adult_survival=0.5).source_of("adult_survival") is None
    True
    """

    species: str
    common_name: str = ""
    age_at_maturity: float | None = None
    adult_survival: float | None = None
    clutch_size: float | None = None
    body_mass_g: float | None = None
    migration: str = ""
    total_abundance: float | None = None
    generation_length: float | None = None
    annual_clutches: float | None = None
    sources: tuple[TraitSource, ...] = ()
    fledglings: float | None = None
    first_year_survival: float | None = None
    juvenile_survival: float | None = None
    order: str = ""
    family: str = ""

    def source_of(self, trait: str) -> TraitSource | None:
        """Where this value was looked up, or None if it is the study's own."""
        return next((source for source in self.sources if source.trait == trait), None)


def life_histories_of(rates: Dataset) -> dict[str, LifeHistory]:
    found = {}
    for row in rates.table.to_dict("records"):
        fecundity, juvenile, adult = (
            Rate(row[f"{r}_intercept"], row[f"{r}_slope"], row[f"{r}_sd"]) for r in RATE_NAMES
        )
        first, second, third = (row[name] for name in CORRELATION_NAMES)
        name, assumed = row["population"], tuple(row.get("assumed", "").split())
        intervals = _intervals(name, row.get("intervals", ""))
        found[name] = LifeHistory(
            name, row["age_at_maturity"], fecundity, juvenile, adult, (first, second, third), assumed, intervals
        )
    return found


def _intervals(name: str, text: str) -> tuple[tuple[str, float, float], ...]:
    try:
        found = tuple((key, float(low), float(high)) for key, low, high in (part.split(":") for part in text.split()))
        if all(-1e50 < low <= high < 1e50 for _, low, high in found):
            return found
    except ValueError:
        pass
    raise DataError(f"{name}: write each of the intervals as KEY:LOW:HIGH, such as adult_sd:0.1:0.4.")


def rates_dataset(life_histories: Iterable[LifeHistory], source: str = "") -> Dataset:
    rows = [
        {"population": life.name, "age_at_maturity": life.age_at_maturity, "assumed": " ".join(life.assumed)}
        | {f"{rate}_{part}": value for rate in RATE_NAMES for part, value in asdict(getattr(life, rate)).items()}
        | dict(zip(CORRELATION_NAMES, life.correlations, strict=True))
        | (
            {"intervals": " ".join("{}:{:.5g}:{:.5g}".format(*each) for each in life.intervals)}
            if life.intervals
            else {}
        )
        for life in life_histories
    ]
    return Dataset.of("rates", pd.DataFrame(rows), source)


def traits_of(life_history: Dataset) -> dict[str, Traits]:
    """Each species' traits, under the `name_key` of its scientific name."""
    columns = [field.name for field in fields(Traits) if field.name in life_history.table]
    rows = life_history.table[columns].replace({np.nan: None}).to_dict("records")
    return {name_key(row["species"]): _traits({str(key): value for key, value in row.items()}) for row in rows}


def traits_dataset(species: Iterable[Traits]) -> Dataset:
    table = pd.DataFrame([vars(traits) | {"sources": sources_text(traits.sources)} for traits in species])
    return Dataset.of("life_history", table.mask(table == "").dropna(how="all", axis=1))


def sources_text(sources: Iterable[TraitSource]) -> str:
    """The cell of the `sources` column: TRAIT=VALUE BASIS: SOURCE for each, with bars between."""
    return " | ".join(f"{each.trait}={each.value:g} {each.basis}: {each.source}" for each in sources)


def in_place_of(doubtful: TraitSource, modelled: float) -> TraitSource:
    """The modelled value that stands in for a measurement which is hard to believe."""
    study, _, compilation = doubtful.source.rpartition(", in ")
    source = f"{compilation}, in place of a doubtful {doubtful.value:g} from {study}"
    return TraitSource(doubtful.trait, modelled, "modelled", source)


def _traits(row: dict[str, Any]) -> Traits:
    """A value that was edited since it was looked up is the user's own, and has lost its source."""
    sources = []
    for part in (row.get("sources") or "").split("|"):
        if found := _SOURCE.fullmatch(part.strip()):
            source, doubt = TraitSource(found[1], float(found[2]), found[3], found[4]), found[5] or ""
            if math.isclose(row.get(source.trait) or 0, source.value, rel_tol=1e-5):
                modelled = _STORED_DOUBT.search(doubt)
                sources.append(in_place_of(source, float(modelled[1])) if modelled else source)
    row |= {each.trait: each.value for each in sources} | {"sources": tuple(sources)}
    return Traits(**{name: value for name, value in row.items() if value is not None})
