"""The chosen rate models joined into a population model, once with the interaction and once without."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from birddash.analysis.age_structured.forms import (
    FORMS,
    IMMIGRANT_FORMS,
    TERMS,
    crowding_and_slope,
    without_interaction,
)
from birddash.analysis.age_structured.immigrants import UNIDENTIFIED, Arrivals, ImmigrantModel
from birddash.analysis.age_structured.mixed import RateModel
from birddash.analysis.age_structured.rate_models import RateModels, best_of
from birddash.analysis.age_structured.rows import RATES, following, linked, usable_arrivals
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
    def of(cls, model: RateModel, classes: int, normals: Floats | None = None) -> Self:
        """With `normals`, draws from the estimates' distribution. Linearising in k keeps them near the data."""
        values = np.array([model.coefficients[term] for term in TERMS])[..., None]
        drawn = np.concatenate([values[:3], np.zeros_like(values[3:])])
        if normals is not None:
            errors = (square_root(model.covariance) @ normals[: values.size]).reshape(*values.shape[:2], -1)
            errors[3] *= values[2]
            drawn = drawn + errors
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
    survival: Response
    recruitment: Response
    arrivals: Arrivals | None  # None where no bird immigrates
    noise: Floats  # covariance of the yearly residuals: survivals, recruitments, immigrants

    @property
    def classes(self) -> int:
        return self.survival.coefficients.shape[1]

    def survivals(self, density: Floats, climate: Floats, noise: Floats | float = 0.0) -> Floats:
        return 1 / (1 + np.exp(np.minimum(-(self.survival(density, climate) + noise), _LARGEST_LOG)))

    def recruitments(self, density: Floats, climate: Floats, noise: Floats | float = 0.0) -> Floats:
        return np.exp(np.minimum(self.recruitment(density, climate) + noise, _LARGEST_LOG))

    def immigrants(self, local: Floats, climate: Floats, noise: Floats | float = 0.0) -> Floats:
        if self.arrivals is None:
            return np.zeros(np.broadcast_shapes(np.shape(local), np.shape(climate)))
        return np.exp(np.minimum(self.arrivals(local, climate) + noise, _LARGEST_LOG))


def square_root(covariance: Floats) -> Floats:
    """A matrix that turns standard normals into draws with this covariance, which may be singular."""
    scale = np.sqrt(np.diag(covariance))
    safe = np.where(scale > 0, scale, 1)
    variances, directions = np.linalg.eigh(covariance / np.outer(safe, safe))
    return scale[:, None] * (directions * np.sqrt(variances.clip(0))) @ directions.T


def chosen_forms(models: RateModels, choice: Choice) -> dict[str, dict[str, str]]:
    """Each variant's form for each rate. A chosen form stands in both, less its interaction in the second.

    The logistic is the immigrants' interaction. Unless it is chosen, it needs a ceiling that the data identify.
    """
    forms: dict[str, dict[str, str]] = {WITH: {}, WITHOUT: {}}
    for rate in (*RATES, "immigrants") if models.immigrants else RATES:
        fitted, wanted = getattr(models, rate), getattr(choice, rate)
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


def form_label(rate: str, form: str) -> str:
    return FORMS[form].label if rate in RATES else IMMIGRANT_FORMS[form]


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
    classes, rng = models.rates.classes, np.random.default_rng([seed, 1])
    fits = [models.of(rate)[forms[rate]] for rate in RATES]
    arrivals = models.immigrants.get(forms.get("immigrants", ""))
    model = PopulationModel(
        forms,
        Response.of(fits[0], classes),
        Response.of(fits[1], classes),
        Arrivals(arrivals, np.zeros((4, 1))) if arrivals else None,
        _residual_covariance(models, fits, arrivals),
    )
    if not draws:
        return model
    survival, recruitment = (Response.of(fit, classes, rng.normal(size=(len(TERMS) * classes, draws))) for fit in fits)
    drawn = Arrivals(arrivals, square_root(arrivals.covariance) @ rng.normal(size=(4, draws))) if arrivals else None
    return replace(model, survival=survival, recruitment=recruitment, arrivals=drawn)


def _residual_covariance(models: RateModels, fits: list[RateModel], arrivals: ImmigrantModel | None) -> Floats:
    """Over the steps from one year to the next. An unknown residual adds nothing to a correlation."""
    rates, columns = models.rates, []
    for rate, fit in zip(RATES, fits, strict=True):
        shared = np.minimum(np.arange(rates.classes), getattr(rates, rate).shape[1] - 1)
        expected = Response.of(fit, rates.classes)(rates.total, following(models.winters))
        columns += list(linked(rates, rate).T[shared] - expected)
    effects = np.full(rates.years.size + 1, np.nan)
    if arrivals:
        effects[:-1][usable_arrivals(rates, models.winters)] = arrivals.year_effects
    residuals = np.array([*columns, effects[1:]])
    known, residuals = np.isfinite(residuals).sum(axis=1), np.nan_to_num(residuals)
    lengths = np.linalg.norm(residuals, axis=1)
    sds = lengths / np.sqrt(np.maximum(known, 1))
    sds[-1] = arrivals.year_sd if arrivals else 0  # the likeliest year effects are shrunk
    scaled = residuals * (sds / np.where(lengths > 0, lengths, 1))[:, None]
    return scaled @ scaled.T
