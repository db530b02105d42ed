"""The chosen rate models joined into a population model, once with the interaction and once without."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from birddash.analysis.age_structured.forms import FORMS, TERMS, crowding_and_slope, without_interaction
from birddash.analysis.age_structured.immigrants import UNIDENTIFIED, Arrivals
from birddash.analysis.age_structured.mixed import RateModel
from birddash.analysis.age_structured.rate_models import MODELLED, RateModels, best_of
from birddash.analysis.age_structured.rows import RATES
from birddash.analysis.age_structured.shrinkage import Link, steepened
from birddash.analysis.core.normals import square_root
from birddash.data.arrays import Floats
from birddash.data.errors import DataError

WITH, WITHOUT = "with_interaction", "without_interaction"
VARIANTS = {WITH: "With interaction", WITHOUT: "Without interaction"}
_LARGEST_LOG = 25.0


@dataclass(frozen=True)
class Choice:
    """The form of each rate's model in an age-structured projection.

    None is the best by AICc: once among the forms with an interaction of climate and density, and once among those
    without.

    Attributes
    ----------
    survival, recruitment
        A key of `RateModels.survival` or `RateModels.recruitment`, such as "additive", "ricker" or "beverton_holt".
    immigrants
        "constant", "climate", "local", "log_linear" or "logistic".

    Examples
    --------
    >>> from birddash.analysis import Choice
    >>> Choice(survival="ricker")
    Choice(survival='ricker', recruitment=None, immigrants=None)
    """

    survival: str | None = None
    recruitment: str | None = None
    immigrants: str | None = None


@dataclass(frozen=True, eq=False)
class Response:
    """A rate on its logit or log scale. Arrays end with an axis of parameter draws, which may be 1 long."""

    shape: str
    k: Floats  # (class or 1, 1)
    coefficients: Floats  # (term, class, draw); the last term is the change in k times the density slope

    @classmethod
    def of(cls, model: RateModel, classes: int, errors: Floats | None = None) -> Self:
        """With `errors` of the coefficients, a draw for each. Linearising in k keeps them near the data."""
        values = np.array([model.coefficients[term] for term in TERMS])[..., None]
        drawn = np.concatenate([values[:3], np.zeros_like(values[3:])])
        if errors is not None:
            drawn = drawn + errors.reshape(*values.shape[:2], -1)
            drawn[3] *= values[2]
        form, shared = FORMS[model.form], np.minimum(np.arange(classes), values.shape[1] - 1)
        return cls(form.shape, values[3, shared] if form.k == "by_age" else values[3, :1], drawn[:, shared])

    def __call__(self, density: Floats, climate: Floats) -> Floats:
        """Both arguments broadcast against (class, draw)."""
        intercept, on_climate, on_density, bend = self.coefficients
        if self.shape:
            g, slope = crowding_and_slope(self.shape, self.k, climate)
            on_density = on_density * g + bend * slope
        return intercept + on_climate * climate + on_density * density


@dataclass(frozen=True, eq=False)
class PopulationModel:
    forms: dict[str, str]
    links: dict[str, Link]  # by rate; without "immigrants" where no bird immigrates
    noise: Floats  # covariance of the yearly residuals: survivals, recruitments, immigrants

    @property
    def classes(self) -> int:
        return len(self.noise) // 2

    def rate(self, name: str, density: Floats, climate: Floats, noise: Floats | float = 0.0) -> Floats:
        """A survival, a recruitment, or the mean number of immigrants. Their density is of the local females."""
        if name not in self.links:
            return np.zeros(np.broadcast_shapes(np.shape(density), np.shape(climate)))
        raised = np.exp(np.minimum(self.links[name](density, climate) + noise, _LARGEST_LOG))
        return raised / (1 + raised) if name == "survival" else raised


def chosen_forms(models: RateModels, choice: Choice) -> dict[str, dict[str, str]]:
    """Each variant's form for each rate. A chosen form stands in both, less its interaction in the second.

    The logistic is the immigrants' interaction. Unless it is chosen, it needs a ceiling that the data identify.
    """
    forms: dict[str, dict[str, str]] = {WITH: {}, WITHOUT: {}}
    for rate in MODELLED if models.immigrants else RATES:
        fitted, wanted = models.projected(rate), getattr(choice, rate)
        plain = {name: _plain(rate, name) for name in fitted}
        if wanted is None:
            sound = [name for name in fitted if UNIDENTIFIED not in fitted[name].caveats]
            pools = [{name: fitted[name] for name in sound if (plain[name] == name) == flag} for flag in (False, True)]
            forms[WITH][rate], forms[WITHOUT][rate] = best_of(pools[0] or pools[1]), best_of(pools[1])
        elif wanted in fitted:
            forms[WITH][rate], forms[WITHOUT][rate] = wanted, plain[wanted]
        else:
            raise DataError(f"These data give no model of {rate} called “{wanted}”. Choose from: {', '.join(fitted)}.")
    return forms


def _plain(rate: str, form: str) -> str:
    return without_interaction(form) if rate in RATES else form.replace("logistic", "log_linear")


def population_models(models: RateModels, choice: Choice, draws: int = 0, seed: int = 1) -> dict[str, PopulationModel]:
    """Both variants, the leading one first: the one with a chosen interaction, or else the one that the test supports.

    AICc does not decide, since it ranks an interaction first in over a third of the studies that have none.

    With `draws`, the parameters are that many draws from their estimated distribution.
    """
    built = {name: build_model(models, forms, draws, seed) for name, forms in chosen_forms(models, choice).items()}
    asked = any(form and _plain(rate, form) != form for rate, form in vars(choice).items())
    order = (WITH, WITHOUT) if asked or any(test.found for test in models.interaction.values()) else (WITHOUT, WITH)
    return {name: built[name] for name in order}


def build_model(models: RateModels, forms: dict[str, str], draws: int, seed: int) -> PopulationModel:
    """The noise has the correlations of the residuals, to which an unknown one adds nothing."""
    classes, rng = models.rates.classes, np.random.default_rng([seed, 1])
    links: dict[str, Link] = {}
    residuals, variances = np.zeros((2 * classes + 1, models.rates.years.size)), np.zeros(2 * classes + 1)
    for at, (rate, form) in enumerate(forms.items()):
        fit, yearly, rows = models.projected(rate)[form], models.yearly(rate), slice(at * classes, (at + 1) * classes)
        errors = square_root(fit.covariance) @ rng.normal(size=(len(fit.covariance), draws)) if draws else None
        estimate, links[rate] = (
            Response.of(fit, classes, each) if rate in RATES else Arrivals(fit, each) for each in (None, errors)
        )
        used = np.flatnonzero(yearly.usable.any(axis=1))
        fitted = np.atleast_2d(estimate(yearly.density[used], yearly.climate[used]))
        if rate in RATES:
            found = yearly.links[used].T[np.minimum(np.arange(classes), yearly.links.shape[1] - 1)] - fitted
            residuals[rows, used], variances[rows] = np.nan_to_num(found), np.nanmean(found**2, axis=1)
        else:  # immigrants are counted at the end of the step that brought them
            residuals[-1, used - 1], variances[-1] = fit.year_effects, fit.year_sd**2
        if rate in models.shrinkage:
            doses = rng.uniform(0, 2, draws) if draws else 1
            links[rate], left = steepened(links[rate], fitted, models.shrinkage[rate], doses)
            variances[rows] = np.maximum(variances[rows], left)
    lengths = np.linalg.norm(residuals, axis=1, keepdims=True)
    directions = residuals / np.where(lengths > 0, lengths, 1)
    correlations = np.where(np.eye(len(residuals)), 1, directions @ directions.T)
    return PopulationModel(forms, links, correlations * np.sqrt(np.outer(variances, variances)))
