"""A tree from the species' orders, families and genera, for studies that have none of their own."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from birddash.data.catalogue.download import local_downloads
from birddash.data.life_history import Traits
from birddash.data.names import name_key
from birddash.data.species.tables import is_downloaded, species_tables
from birddash.data.tree import Tree

Lineage = tuple[str, str]  # order and family; "" where it is not known
# The share of their history that two species have in common, by the ranks that they share: none, order, family, genus.
_SHARED = (0.0, 0.5, 0.75, 0.9)


def lineage_of(species: str, traits: Traits | None = None) -> Lineage:
    """From the study's own traits, or else from the species tables if they are on this computer. Nothing is fetched."""
    if not (traits and traits.family) and is_downloaded(downloads := local_downloads()):
        traits = species_tables(downloads, fetch=False).find(species)
    return (traits.order, traits.family) if traits else ("", "")


def taxonomic_tree(species: Sequence[str], lineages: Mapping[str, Lineage]) -> Tree:
    """The first word of a name stands for its genus. A rank that is not known is shared only within the rank below."""
    paths = {}
    for name in species:
        (order, family), genus = lineages.get(name, ("", "")), name.replace("_", " ").casefold().partition(" ")[0]
        paths[name_key(name)] = order or family or genus, family or genus, genus
    tips = sorted(paths, key=paths.__getitem__)
    ranks = [np.cumprod(np.equal(paths[one], paths[other])).sum() for one, other in pairwise(tips)]
    return Tree(
        {tip: at for at, tip in enumerate(tips)}, np.ones(len(tips)), np.array([_SHARED[n] for n in ranks]), True
    )
