"""The four model-selection tables of Sæther et al. (2011). Within a table, all models are fitted to the same rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import scipy

from birddash.analysis.core.least_squares import Design
from birddash.analysis.core.selection import akaike_weights
from birddash.analysis.rarity.linear import Fit, gaussian
from birddash.analysis.rarity.traits import Predictors
from birddash.data.arrays import Floats, Ints
from birddash.data.errors import DataError

FEWEST_PLOTS = 10
Fitter = Callable[[Design, Floats], Fit]


@dataclass(frozen=True)
class Model:
    """One row of a model-selection table.

    Attributes
    ----------
    terms, parameters
        Its predictors, and its number of parameters.
    aic, delta_aic, weight
        Its AIC, the distance from the lowest, and its Akaike weight.
    separated
        Whether the predictors divide the outcomes perfectly, so that some coefficients have no bound.
    signs
        The sign of the coefficient, for the terms that have just one.
    """

    terms: tuple[str, ...]
    parameters: int
    aic: float
    delta_aic: float
    weight: float
    separated: bool
    signs: dict[str, int]


@dataclass(frozen=True)
class ModelTable:
    """Models of one response, all fitted to the same plots.

    Attributes
    ----------
    terms
        The predictors that were tried.
    plots, species
        How many the models were fitted to.
    models
        The best comes first.
    left_out
        The terms that could not be used, and why.
    """

    terms: tuple[str, ...]
    plots: int
    species: int
    models: tuple[Model, ...]
    left_out: dict[str, str]

    def support(self, term: str) -> float:
        """The summed weight of the models that hold a term."""
        return sum(model.weight for model in self.models if term in model.terms)


def species_table(fitter: Fitter, y: Floats, size_term: str, size: Floats, species: Ints) -> ModelTable:
    """Tables 1 and 3: size, species and their interaction."""
    _check(fitter, y)
    names, groups = np.unique(species, return_inverse=True)
    one, x = np.ones((y.size, 1)), _standard(size[:, None])
    designs: dict[tuple[str, ...], Design] = {(): one, (size_term,): np.hstack([one, x])}
    if names.size > 1:
        each = scipy.sparse.csr_array((np.ones(y.size), (np.arange(y.size), groups)))
        within = x - (np.bincount(groups, x[:, 0]) / np.bincount(groups))[groups, None]
        within[np.abs(within) < 1e-12] = 0
        designs["species",] = each
        designs[size_term, "species"] = scipy.sparse.hstack([each, within], format="csr")
        designs[size_term, "species", "interaction"] = scipy.sparse.hstack([each, each * within], format="csr")
    fits = {terms: fitter(design, y) for terms, design in designs.items()}
    signs = {
        terms: {size_term: int(np.sign(fit.coefficients[-1]))}
        for terms, fit in fits.items()
        if size_term in terms and "interaction" not in terms
    }
    models = _ranked(fits, signs, y.size)
    left_out = {} if names.size > 1 else {"species": "there is only one"}
    return ModelTable(max(designs, key=len), y.size, names.size, models, left_out)


def traits_table(
    fitter: Fitter, y: Floats, own: dict[str, Floats], species: Ints, traits: Predictors, always: tuple[str, ...] = ()
) -> ModelTable:
    """Tables 2 and 4: all subsets of the plots' `own` terms and the traits, each with the terms in `always`."""
    rows = traits.complete[species]
    y, species = y[rows], species[rows]
    _check(fitter, y)
    columns = {term: _standard(values[rows, None]) for term, values in own.items()}
    columns |= {term: _standard(values[species]) for term, values in traits.columns.items()}
    fits, signs = {}, {}
    for terms in _subsets(list(columns), always):
        fits[terms] = fitter(np.hstack([np.ones((y.size, 1)), *(columns[term] for term in terms)]), y)
        ends = np.cumsum([columns[term].shape[1] for term in terms], dtype=int)
        signs[terms] = {
            term: int(np.sign(fits[terms].coefficients[end]))
            for term, end in zip(terms, ends, strict=True)
            if term != "migration"
        }
    return ModelTable(tuple(columns), y.size, np.unique(species).size, _ranked(fits, signs, y.size), traits.left_out)


def _check(fitter: Fitter, y: Floats) -> None:
    if y.size < FEWEST_PLOTS:
        raise DataError(f"Comparing models needs {FEWEST_PLOTS} plots, and there are {y.size}.")
    if np.ptp(y) == 0:
        alike = "All plots have the same process variance"
        if fitter is not gaussian:
            alike = f"The species disappeared from {'all' if y[0] else 'none'} of the {y.size:,} plots followed"
        raise DataError(f"{alike}, so there is nothing to explain.")


def _standard(columns: Floats) -> Floats:
    """Centred and scaled, which changes no likelihood and keeps the equations well conditioned."""
    return (columns - columns.mean(axis=0)) / np.where(np.ptp(columns, axis=0) > 0, np.ptp(columns, axis=0), np.inf)


def _subsets(terms: list[str], always: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    optional = [term for term in terms if term not in always]
    for size in range(len(optional) + 1):
        for chosen in combinations(optional, size):
            yield *always, *chosen


def _ranked(
    fits: dict[tuple[str, ...], Fit], signs: dict[tuple[str, ...], dict[str, int]], rows: int
) -> tuple[Model, ...]:
    """A model with as many parameters as rows fits them exactly, and is left out."""
    aic = {terms: 2 * fit.parameters - 2 * fit.log_likelihood for terms, fit in fits.items() if fit.parameters < rows}
    return tuple(
        Model(terms, fits[terms].parameters, aic[terms], delta, weight, fits[terms].separated, signs.get(terms, {}))
        for terms, (delta, weight) in akaike_weights(aic).items()
    )
