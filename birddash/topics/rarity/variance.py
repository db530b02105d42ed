"""Process variance against population size: its slope, its split, and the counting-noise check."""

import math

from birddash.analysis.rarity import Rarity, SpeciesRarity
from birddash.cards.card import Card
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures
from birddash.data import DataError
from birddash.topics.rarity.analyses import FOCUS, SURVEY, Focus
from birddash.topics.rarity.figures.variance import noise_figure, split_figure, variance_figure
from birddash.topics.rarity.wording import (
    EXAMPLE,
    method,
    plot_link,
    plural,
    species_link,
    survey_used,
    two_decimals,
    with_ends,
)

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


def _slope_answer(focus: Focus) -> str:
    own = focus.rarity.species[focus.species]
    if own.slope is None:
        answer = f"{focus.species} has {plural(own.plots, 'plot')}. {own.reasons['slope']}"
    else:
        low, high = own.intervals["slope"]
        verdict = "Yes" if (high or 0) < 0 else "No, they vary less" if (low or 0) > 0 else "Not clearly"
        if (low or 0) > 0 and own.mean_size < _FEW_BIRDS:
            verdict = "These counts are too small to tell, since ones and twos can hardly vary"
        slope = estimate(own.slope, own.intervals["slope"], two_decimals)
        answer = (
            f"{verdict}. In {focus.species}, a site with twice the birds has {figures(2**own.slope)} times the "
            f"variance from year to year: on log scales, a slope of {slope}."
        )
    slopes = [(each.slope, each.intervals["slope"][1]) for each in focus.rarity.species.values() if each.slope]
    if len(slopes) < 2:
        return answer
    falling, clear = sum(slope < 0 for slope, _ in slopes), sum((high or 0) < 0 for _, high in slopes)
    return f"{answer} The variance falls with size in {falling} of {len(slopes)} species, clearly in {clear}."


def _small_counts(mean_size: float) -> list[str]:
    if mean_size >= _FEW_BIRDS:
        return []
    return [
        "With counts this small, a window without zeros holds mostly ones and twos. The variance must then rise with "
        "the mean, whatever the birds do."
    ]


def _slope_caveats(focus: Focus) -> list[str]:
    own = focus.rarity.species[focus.species]
    slope = own.noise_slope
    gives = "makes the variance depend on size too" if slope is None else f"gives a slope of {two_decimals(slope)} here"
    return [
        *_small_counts(own.mean_size),
        f"Counting noise alone {gives}, so a slope does not prove chance births and deaths.",
        "Part of any counting error is taken for real fluctuation, so the interval may miss the slope of the true "
        "variances.",
        *focus.rarity.caveats,
    ]


def _split(focus: Focus) -> SpeciesRarity:
    own = focus.rarity.species[focus.species]
    if own.slope is None:
        raise DataError(f"{focus.species} has {plural(own.plots, 'plot')}. {own.reasons['slope']}")
    return own


def _split_answer(focus: Focus) -> str:
    own = _split(focus)
    parts = {"sigma2_d": "demographic variance", "sigma2_e": "environmental variance"}
    said = []
    for key, label in parts.items():
        value, interval = getattr(own, key), own.intervals.get(key)
        limit = f" (at most {figures(interval[1])})" if interval and interval[1] else ""
        said.append(f"no {label} is seen{limit}" if value is None else f"the {label} is {estimate(value, interval)}")
    chance, environment = (bool(getattr(own, key) and own.intervals[key][0]) for key in parts)
    if own.sigma2_d and own.sigma2_e and chance and environment:
        verdict = f"Both: chance outweighs the environment below about {figures(own.sigma2_d / own.sigma2_e)} birds."
    elif chance or environment:
        verdict = f"Only {'chance births and deaths show' if chance else 'the environment shows'} clearly."
    else:
        verdict = "These counts cannot tell."
    return f"{verdict} In {focus.species} {said[0]}, and {said[1]}."


def _split_caveats(focus: Focus) -> list[str]:
    return [
        *_small_counts(_split(focus).mean_size),
        "These estimates are free of counting error, so they lie below the variances on the other cards.",
        "The model has no density dependence. It takes a quick return to the usual numbers for counting error, which "
        "lowers both parts.",
    ]


def _focus_used(focus: Focus) -> str:
    return f"{focus.species}: {plural(focus.rarity.species[focus.species].plots, 'plot')}"


def _noise_answer(rarity: Rarity) -> str:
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
    noise = two_decimals(rarity.noise_slope)
    return f"{answer} Within species, variance changes with size by a slope of {slope}, and noise alone gives {noise}."


def _noise_caveats(rarity: Rarity) -> list[str]:
    mean_size = sum(each.plots * each.mean_size for each in rarity.species.values()) / rarity.fitted
    poisson = "Point and route counts are at least as noisy as this check assumes. Territory mapping may be less so."
    return [*_small_counts(mean_size), poisson, *rarity.caveats]


BY_SIZE = Card(
    id="variance-by-size",
    question="Do small populations fluctuate more?",
    needs=("survey",),
    example=EXAMPLE,
    analysis=FOCUS,
    answer=_slope_answer,
    figure=lambda focus: variance_figure(focus.rarity, focus.species, plot_link),
    table=lambda focus: _species_table(focus.rarity, {"slope": "Slope"}, {"noise_slope": "Slope from noise"}),
    method=method(
        "The log of each plot's posterior mean σp² is regressed on the log of its mean count, with an interval that "
        "allows for uneven scatter. Chance births and deaths alone give a slope of −1, and the environment alone 0. "
        "In the British birds of Sæther et al. (2011) the slope was negative in 31 of 36 species, and clearly so in 14."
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
    answer=_split_answer,
    figure=lambda focus: split_figure(_split(focus)),
    table=lambda focus: _species_table(focus.rarity, {"sigma2_e": "σe²", "sigma2_d": "σd²"}, {}),
    method=method(
        "Posterior means of σp² keep some counting error, so the split uses each plot's unbiased quadratic estimate "
        "(Rao's MINQUE), which can be below zero. These are regressed on 1/N, where N is the mean count, with less "
        "weight at the sizes whose changes vary most.",
        "σp² = σe² + σd² / N",
    ),
    caveats=_split_caveats,
    used=_focus_used,
)

NOISE = Card(
    id="counting-noise",
    question="Could chance errors in small counts alone give that pattern?",
    needs=("survey",),
    example=EXAMPLE,
    analysis=SURVEY,
    answer=_noise_answer,
    figure=lambda rarity: noise_figure(rarity, plot_link),
    table=lambda rarity: _species_table(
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
