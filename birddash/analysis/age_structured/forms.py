"""The forms that a rate's dependence on age, climate E and density N can take."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from birddash.analysis.climate.least_squares import POLE_FLOOR, crowding
from birddash.data.arrays import Floats

Sharing = Literal["", "common", "by_age"]  # absent, one value for all classes, or one for each
TERMS = ("intercept", "climate", "density", "k")


@dataclass(frozen=True)
class Form:
    """intercept + climate·E + density·N·g(E; k), on the logit or log scale."""

    label: str
    intercept: Sharing
    climate: Sharing = ""
    density: Sharing = ""
    k: Sharing = ""
    shape: str = ""  # of g: "ricker", "beverton_holt", or "" for 1

    @property
    def sharing(self) -> tuple[Sharing, ...]:
        return self.intercept, self.climate, self.density, self.k

    def expansion(self, classes: int) -> Floats:
        """The matrix that takes the free parameters to a value of each of `TERMS` for each class."""
        blocks = {"": np.zeros((classes, 0)), "common": np.ones((classes, 1)), "by_age": np.eye(classes)}
        terms = np.eye(len(TERMS))
        return np.hstack([np.kron(terms[:, [at]], blocks[shared]) for at, shared in enumerate(self.sharing)])


def _interactions(shape: str, name: str) -> dict[str, Form]:
    return {
        f"{shape}_common": Form(f"{name}, common slopes", "by_age", "common", "common", "common", shape),
        shape: Form(f"{name}, slopes by age", "by_age", "by_age", "by_age", "common", shape),
        f"{shape}_k_by_age": Form(
            f"{name}, slopes and interaction by age", "by_age", "by_age", "by_age", "by_age", shape
        ),
    }


FORMS = {
    "constant": Form("Constant", "common"),
    "climate": Form("Climate", "common", "common"),
    "density": Form("Density", "common", "", "common"),
    "climate_density": Form("Climate + density", "common", "common", "common"),
    "age": Form("Age", "by_age"),
    "age_climate": Form("Age + climate", "by_age", "common"),
    "age_density": Form("Age + density", "by_age", "", "common"),
    "additive": Form("Age + climate + density", "by_age", "common", "common"),
    "climate_by_age": Form("Age × climate", "by_age", "by_age"),
    "density_by_age": Form("Age × density", "by_age", "", "by_age"),
    "additive_climate_by_age": Form("Age × climate + density", "by_age", "by_age", "common"),
    "additive_density_by_age": Form("Age × density + climate", "by_age", "common", "by_age"),
    "by_age": Form("Age × climate + age × density", "by_age", "by_age", "by_age"),
    **_interactions("ricker", "Ricker"),
    **_interactions("beverton_holt", "Beverton–Holt"),
}

IMMIGRANT_FORMS = {
    "constant": "Constant",
    "climate": "Climate",
    "local": "Local females",
    "log_linear": "Climate + local females",
    "logistic": "Logistic in climate and local females",
}


def form_label(rate: str, form: str) -> str:
    return IMMIGRANT_FORMS[form] if rate == "immigrants" else FORMS[form].label


def without_interaction(name: str) -> str:
    """The form that is left when k is 0."""
    if not FORMS[name].shape:
        return name
    return "additive" if FORMS[name].density == "common" else "by_age"


def crowding_and_slope(shape: str, k: Floats, climate: Floats) -> tuple[Floats, Floats]:
    """g(E) and its derivative in k."""
    g = crowding(shape, k, climate)
    if shape == "beverton_holt":
        return g, -climate * g**2 * (g < 1 / POLE_FLOOR)
    return g, -climate * g
