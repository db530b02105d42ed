"""Species' traits as predictors, on rows that every model can share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.life_history import Traits
from birddash.data.survey import SiteCounts

TRAIT_TERMS = ("body_mass", "adult_survival", "clutch_size", "total_abundance", "migration")


def total_abundances(survey: Sequence[SiteCounts], traits: Sequence[Traits], fitted: Ints) -> tuple[Floats, bool]:
    """The user's totals if half of the `fitted` species have one, else the survey's own; and whether the user's.

    The two are never mixed, since they are on different scales. NaN is a total that is not known.
    """
    given = np.array([each.total_abundance or np.nan for each in traits])
    if np.isfinite(given[fitted]).mean() >= 0.5:
        return given, True
    years_counted = (np.maximum(np.isfinite(each.counts).sum(axis=1), 1) for each in survey)
    own = [(np.nansum(each.counts, axis=1) / years).sum() for each, years in zip(survey, years_counted, strict=True)]
    return np.array([total or np.nan for total in own]), False


@dataclass(frozen=True)
class Predictors:
    columns: dict[str, Floats]  # for each trait, a row for each species
    complete: Flags  # the species that have them all
    left_out: dict[str, str]

    @classmethod
    def of(cls, traits: Sequence[Traits], totals: Floats, species: Ints) -> Self:
        """Traits join, the best known first, while half of `species` have them all and outnumber the parameters."""
        candidates = _candidates(traits, totals)
        present = np.isin(np.arange(len(traits)), species)
        complete, columns, left_out = present, dict[str, Floats](), {}
        for name in sorted(candidates, key=lambda name: np.isnan(candidates[name][present, 0]).sum()):
            known = present & np.isfinite(candidates[name][:, 0])
            kept = complete & known
            trial = np.hstack([np.ones((len(traits), 1)), *columns.values(), candidates[name]])[kept]
            if not known.any():
                left_out[name] = "not given"
            elif kept.sum() < present.sum() / 2:
                left_out[name] = "given for too few species"
            elif not np.ptp(candidates[name][kept], axis=0).any():
                left_out[name] = "the same in all species"
            elif np.linalg.matrix_rank(trial) >= kept.sum():
                left_out[name] = "too few species for another trait"
            else:
                complete, columns[name] = kept, candidates[name]
        return cls({name: columns[name] for name in TRAIT_TERMS if name in columns}, complete, left_out)


def _candidates(traits: Sequence[Traits], totals: Floats) -> dict[str, Floats]:
    numbers = np.array([(t.body_mass_g or None, t.adult_survival, t.clutch_size) for t in traits], dtype=float)
    habits = np.array([each.migration.casefold() for each in traits])
    kinds = np.unique(habits[habits != ""])
    migration = np.where((habits == "")[:, None], np.nan, habits[:, None] == (kinds[1:] if kinds.size > 1 else ""))
    columns = np.log(numbers[:, :1]), numbers[:, 1:2], numbers[:, 2:], np.log(totals[:, None]), migration
    return dict(zip(TRAIT_TERMS, columns, strict=True))
