"""Process variance against population size: its slope, its split, and the counting-noise check."""

import math

from birddash.analysis.rarity import Rarity
from birddash.cards.card import Card
from birddash.cards.settings import Settings
from birddash.cards.table import Table
from birddash.cards.topics.rarity.analyses import FOCUS, SURVEY, Focus
from birddash.cards.topics.rarity.wording import (
    EXAMPLE,
    method,
    plot_link,
    plural,
    species_link,
    survey_used,
    two_decimals,
    with_ends,
)
from birddash.cards.words import estimate, figures
from birddash.figures.rarity.variance import noise_figure, split_figure, variance_figure

_FEW_BIRDS = 3  # below this mean count, a window without zeros is mostly ones and twos


def _species_table(rarity: Rarity, estimates: dict[str, str], noise: dict[str, str]) -> Table:
    """A row for each species. `estimates` have intervals; both map a field to its heading."""
    rows = [
        (
            *(name, each.plots),
            *(cell for key in estimates for cell in with_ends(getattr(each, key), each.intervals, key)),
            *(getattr(each, key) for key in noise),
            " ".join(dict.fromkeys(each.reasons[key] for key in estimates if key in each.reasons)),
        )
        for name, each in rarity.species.items()
    ]
    headings = [label + end for label in estimates.values() for end in ("", " low", " high")]
    columns = ("Species", "Plots", *headings, *noise.values(), "Notes")
    rows += [(name, 0, *[None] * (len(columns) - 3), reason) for name, reason in rarity.refused.items()]
    return Table(columns, rows, [*map(species_link, rarity.species), *[""] * len(rarity.refused)])


def _slope_answer(focus: Focus, _: Settings) -> str:
    own = focus.rarity.species[focus.species]
    if own.slope is None:
        answer = f"{focus.species} has {plural(own.plots, 'plot')}. {own.reasons['slope']}"
    else:
        low, high = own.intervals["slope"]
        verdict = "Yes" if (high or 0) < 0 else "No, they vary less" if (low or 0) > 0 else "Not clearly"
        slope = estimate(own.slope, own.intervals["slope"], two_decimals)
        answer = f"{verdict}: in {focus.species}, log variance changes with log size by a slope of {slope}."
    slopes = [(each.slope, each.intervals["slope"][1]) for each in focus.rarity.species.values() if each.slope]
    if len(slopes) < 2:
        return answer
    falling, clear = sum(slope < 0 for slope, _ in slopes), sum((high or 0) < 0 for _, high in slopes)
    return f"{answer} It falls in {falling} of {len(slopes)} species, clearly in {clear}."


def _small_counts(mean_size: float) -> list[str]:
    if mean_size >= _FEW_BIRDS:
        return []
    return [
        "With counts this small, a window without zeros holds mostly ones and twos. The variance must then rise with "
        "the mean, whatever the birds do."
    ]


def _focus_caveats(focus: Focus, noise: str) -> list[str]:
    return [*_small_counts(focus.rarity.species[focus.species].mean_size), noise, *focus.rarity.caveats]


def _slope_caveats(focus: Focus, _: Settings) -> list[str]:
    slope = focus.rarity.species[focus.species].noise_slope
    gives = "makes the variance depend on size too" if slope is None else f"gives a slope of {two_decimals(slope)} here"
    return _focus_caveats(focus, f"Counting noise alone {gives}, so a slope does not prove chance births and deaths.")


def _split_answer(focus: Focus, _: Settings) -> str:
    own = focus.rarity.species[focus.species]
    if own.slope is None:
        return f"{focus.species} has {plural(own.plots, 'plot')}. {own.reasons['slope']}"
    if own.sigma2_d is None:
        return f"In {focus.species} the variance does not fall with size, so no demographic part can be split off."
    demographic = f"The demographic variance σd² is {estimate(own.sigma2_d, own.intervals['sigma2_d'])}"
    if not own.sigma2_e:
        return f"{demographic}. The variance falls so steeply with size that no environmental part is seen."
    environmental = f"the environmental σe² is {estimate(own.sigma2_e, own.intervals['sigma2_e'])}"
    balance = f"The two are equal at about {figures(own.sigma2_d / own.sigma2_e)} birds"
    noisy = (own.intervals["sigma2_d"][0] or 0) <= (own.noise_sigma2_d or 0)
    return f"{demographic} and {environmental}. {balance}{', but counting noise could give that σd²' * noisy}."


def _split_caveats(focus: Focus, _: Settings) -> list[str]:
    noise = focus.rarity.species[focus.species].noise_sigma2_d
    size = f"Poisson counts of a constant population give σd² = {figures(noise)}" if noise else "so is counting noise"
    return _focus_caveats(focus, f"Both parts are too large when windows are short, and counting noise adds: {size}.")


def _focus_used(focus: Focus, _: Settings) -> str:
    return f"{focus.species}: {plural(focus.rarity.species[focus.species].plots, 'plot')}"


def _noise_answer(rarity: Rarity, _: Settings) -> str:
    species = rarity.species.values()
    ratio = math.exp(sum(each.plots * math.log(each.noise_ratio) for each in species) / rarity.fitted)
    clear = sum((each.intervals.get("noise_ratio", (0,))[0] or 0) > 1 for each in species)
    answer = (
        f"A typical plot has {figures(ratio)} times the variance that counting noise alone gives, and "
        f"{clear} of {len(species)} species have clearly more."
    )
    if rarity.slope is None or rarity.noise_slope is None:
        return answer
    slope = estimate(rarity.slope, rarity.intervals["slope"], two_decimals)
    return f"{answer} The slope within species is {slope}; noise alone gives {two_decimals(rarity.noise_slope)}."


def _noise_caveats(rarity: Rarity, _: Settings) -> list[str]:
    mean_size = sum(each.plots * each.mean_size for each in rarity.species.values()) / rarity.fitted
    poisson = "Point and route counts are at least as noisy as Poisson. Territory mapping can be much less so."
    return [*_small_counts(mean_size), poisson, *rarity.caveats]


BY_SIZE = Card(
    id="variance-by-size",
    question="Do small populations fluctuate more?",
    needs=("survey",),
    example=EXAMPLE,
    analysis=FOCUS,
    display=Settings,
    answer=_slope_answer,
    figure=lambda focus, _: variance_figure(focus.rarity, focus.species, plot_link),
    table=lambda focus, _: _species_table(focus.rarity, {"slope": "Slope"}, {"noise_slope": "Slope from noise"}),
    method=method(
        "The log of each plot's posterior mean σp² is regressed on the log of its mean count, with an interval that "
        "allows for uneven scatter. Chance births and deaths alone give a slope of −1, and the environment alone 0. "
        "In the paper's British birds the slope was negative in 31 of 36 species, and clearly so in 14."
    ),
    caveats=_slope_caveats,
    used=_focus_used,
)

SPLIT = Card(
    id="variance-split",
    question="Is it chance or the environment?",
    needs=("survey",),
    example=EXAMPLE,
    analysis=FOCUS,
    display=Settings,
    answer=_split_answer,
    figure=lambda focus, _: split_figure(focus.rarity, focus.species, plot_link),
    table=lambda focus, _: _species_table(
        focus.rarity, {"sigma2_e": "σe²", "sigma2_d": "σd²"}, {"noise_sigma2_d": "σd² from noise"}
    ),
    method=method(
        "The plots' σp² are regressed on 1/N, where N is the mean count. A variance scatters in proportion to its "
        "size, so each plot is weighted by its fitted value to the power −2.",
        "σp² = σe² + σd² / N",
    ),
    caveats=_split_caveats,
    used=_focus_used,
)

NOISE = Card(
    id="counting-noise",
    question="Could counting noise alone give that?",
    needs=("survey",),
    example=EXAMPLE,
    analysis=SURVEY,
    display=Settings,
    answer=_noise_answer,
    figure=lambda rarity, _: noise_figure(rarity, plot_link),
    table=lambda rarity, _: _species_table(
        rarity, {"noise_ratio": "Times noise", "slope": "Slope"}, {"noise_slope": "Slope from noise"}
    ),
    method=method(
        "The same model is fitted to 4,000 windows of Poisson counts, all above zero, of populations that never "
        "change. Whatever process variance it finds in them is an artefact, and that too falls as 1/N."
    ),
    caveats=_noise_caveats,
    used=survey_used,
    wide=True,
)
