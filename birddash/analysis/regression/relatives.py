"""The species' orders, families and genera, as a tree that is only partly known."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from birddash.data.arrays import Floats, Ints
from birddash.data.catalogue.download import local_downloads
from birddash.data.life_history import Traits
from birddash.data.names import name_key
from birddash.data.species.tables import is_downloaded, species_tables

Lineage = tuple[str, str]  # order and family; "" where it is not known
_BRANCHES = np.array([0.5, 0.25, 0.15, 0.1])  # that lead to an order, a family, a genus and a species
_UNRESOLVED = 1 / 12  # the variance of the share of their branches that two sister groups have in common, if uniform


def lineage_of(species: str, traits: Traits | None = None) -> Lineage:
    """From the study's own traits, or else from the species tables if they are on this computer. Nothing is fetched."""
    if not (traits and traits.family) and is_downloaded(downloads := local_downloads()):
        traits = species_tables(downloads, fetch=False).find(species)
    return (traits.order, traits.family) if traits else ("", "")


@dataclass(frozen=True)
class Taxonomy:
    """The arrays have a row for each rank at which the points differ, and a column for each point."""

    groups: Ints
    parents: Ints  # the smallest known group above, within which nothing says who is closest to whom
    branches: Floats  # one for each rank; they sum to 1

    @classmethod
    def of(cls, species: Sequence[str], lineages: Mapping[str, Lineage]) -> Self:
        """The first of several words stands for the genus. A rank that is not known is shared only within the next."""
        groups, parents = [], []
        for name in species:
            genus, _, epithet = name.replace("_", " ").casefold().partition(" ")
            path = (*lineages[name], genus if epithet else "", name_key(name))
            parents += ["/".join(filter(None, path[:rank])) for rank in range(len(path))]
            groups += [f"{above}/{next(filter(None, path[rank:]), '')}" for rank, above in enumerate(parents[-4:])]
        own, above = (np.unique(each, return_inverse=True)[1].reshape(-1, 4).T for each in (groups, parents))
        differ = np.ptp(own, axis=1) > 0
        return cls(own[differ], above[differ], _BRANCHES[differ] / _BRANCHES[differ].sum())

    @property
    def covariance(self) -> Floats:
        return np.tensordot(self.branches, self.groups[:, :, None] == self.groups[:, None], 1)

    def effective_contrasts(self, pagel: Floats, rotation: Floats, variances: Floats) -> Floats:
        """At each λ, how many independent contrasts the points are worth. `variances` are λ × the rotated points.

        Kinship that the ranks do not show makes x and y stray together. Dutilleul's effective number of contrasts
        allows for that. Here it is averaged over the kinship that each group may hide, which grows with the square
        of the contrasts within the group. So with no families at all, any number of species is worth about twelve.
        """
        ones, precision, contrasts = rotation.sum(axis=0), 1 / variances.T, len(rotation) - 1
        within = np.zeros((self.parents.max() + 1, pagel.size))
        for groups, parents, branch in zip(self.groups, self.parents, self.branches, strict=True):
            _, first, group = np.unique(groups, return_index=True, return_inverse=True)
            members = scipy.sparse.coo_array((np.ones(group.size), (group, np.arange(group.size)))) @ rotation
            own = members**2 @ precision - (members * ones @ precision) ** 2 / (ones**2 @ precision)
            np.add.at(within, parents[first], branch * pagel * own)
        return contrasts**2 / (contrasts + _UNRESOLVED * (within**2).sum(axis=0))
