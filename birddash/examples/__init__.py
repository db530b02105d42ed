"""Simulated studies, each made from a fixed seed when it is first asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from birddash.data import Dataset, Study
from birddash.examples import (
    birds,
    dipper,
    falling_study,
    farmland,
    field_study,
    many_sites,
    ringing,
    seabirds,
    woodland,
    wren,
)


@dataclass(frozen=True)
class Example:
    name: str
    description: str
    kinds: tuple[str, ...]
    simulate: Callable[[], list[Dataset]]


OPENING = "dipper"
EXAMPLES: dict[str, Example] = {
    "dipper": Example(
        "Dipper",
        "A river bird whose survival follows the winters: 45 years of counts, 40 neighbouring rivers, three futures.",
        ("counts", "rates", "life_history", "survey", "sites", "climate", "ensemble"),
        dipper.simulate,
    ),
    "all-species": Example(
        "Thirteen birds",
        "All the single birds together, from tit to albatross, with an invented tree: made for the Compare page.",
        ("counts", "rates", "life_history", "tree"),
        birds.all_species,
    ),
    **{
        slug: Example(bird.name, bird.description, ("counts", "rates", "life_history"), bird.simulate)
        for slug, bird in birds.BIRDS.items()
    },
    "seabird-colony": Example(
        "Kittiwake colonies",
        "A seabird colony in decline, counted with error and gaps, and a neighbour counted roughly: made for Trend "
        "and What if.",
        ("counts", "life_history", "age_table"),
        seabirds.simulate,
    ),
    "tern-colonies": Example(
        "Tern colonies",
        "Fourteen colonies in two regions, each counted in about half of 36 years: made for their total.",
        ("counts", "sites", "life_history"),
        many_sites.tern_colonies,
    ),
    "fenced-meadows": Example(
        "Fenced meadows",
        "Lapwings in 18 meadows, of which eight were fenced in 2015: made for asking whether management worked.",
        ("survey", "sites", "life_history"),
        many_sites.fenced_meadows,
    ),
    "woodland-survey": Example(
        "Woodland survey",
        "Fourteen species, common and rare, counted in 48 woods for 32 years: made for Rarity and Synchrony.",
        ("survey", "sites", "life_history", "tree"),
        woodland.simulate,
    ),
    "farmland": Example(
        "Farmland bird scheme",
        "Twelve species in 90 squares over 30 years, with many visits missing: made for indices and trends.",
        ("survey", "sites", "life_history"),
        farmland.simulate,
    ),
    "wren": Example(
        "Wren",
        "45 years of counts with monthly temperature and rain: made for finding which weather matters, and when.",
        ("counts", "climate"),
        wren.simulate,
    ),
    "field-study": Example(
        "Nest-box field study",
        "A hole-nester that fills new boxes: 30 years of counts, broods, ringed young and recaptured adults.",
        ("counts", "breeding", "recruits", "captures", "life_history"),
        field_study.simulate,
    ),
    "falling-study": Example(
        "Little owls",
        "A population that turned and fell: 24 years of counts, broods and ringed birds. Made for the Why page.",
        ("counts", "breeding", "captures", "life_history"),
        falling_study.simulate,
    ),
    "ringing-study": Example(
        "Ringed dippers",
        "36 years of counts, ringed females and their daughters, already fitted: made for the age-structured model.",
        ("counts", "captures", "recruitment", "climate", "ensemble"),
        ringing.ringing_study,
    ),
}


@cache
def example(slug: str) -> Study:
    """Make one of the simulated studies that the dashboard shows. Each comes from a fixed seed.

    Parameters
    ----------
    slug
        "dipper" (counts, rates, climate and neighbouring rivers), "all-species" (thirteen birds and a tree),
        "woodland-survey", "field-study", "ringing-study", or whatever else follows `study=example-` in a page's
        address.

    Returns
    -------
    Study
        The simulated data.

    Examples
    --------
    >>> from birddash.examples import example
    >>> study = example("dipper")
    >>> list(study.populations), study.simulated
    (['Dipper'], True)
    """
    entry = EXAMPLES[slug]
    return Study.of(entry.name, entry.simulate(), entry.description, simulated=True)
