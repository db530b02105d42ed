"""What the rarity cards share: links, phrases and the description of the plot model."""

from collections.abc import Mapping

from birddash.analysis.results import Interval
from birddash.cards.address import link
from birddash.cards.card import Method
from birddash.cards.papers import SAETHER_2011

EXAMPLE = "woodland-survey"

_PLOT_MODEL = (
    "Each plot's first window of consecutive counts above zero is fitted as a random walk of log size X, with trend s "
    "and process variance σp², whose log count Y has counting variance σy². The priors are flat on s and half-Normal "
    "on σp and σy, and the posterior is computed exactly on a grid."
)
_EQUATIONS = ("X(t+1) = X(t) + s + Normal(0, σp²)", "Y(t) = X(t) + Normal(0, σy²)")


def method(text: str, *equations: str) -> Method:
    return Method(f"{_PLOT_MODEL} {text}", (*_EQUATIONS, *equations), (SAETHER_2011,))


def plot_link(species: str, site: str) -> str:
    return link(tab="plot", species=species, site=site)


def species_link(species: str) -> str:
    return link(tab="variance", species=species)


def with_ends(value: float | None, intervals: Mapping[str, Interval], key: str) -> tuple[float | None, ...]:
    return value, *intervals.get(key, (None, None))
