"""Process variance against population size: its slope, its split, and the counting-noise check."""

from birddash.analysis.rarity import Rarity, SpeciesRarity
from birddash.cards.card import Card
from birddash.cards.table import Table
from birddash.cards.words import amount, estimate, figures, number_of, two_decimals
from birddash.data import DataError
from birddash.topics.rarity.analyses import FOCUS, Focus
from birddash.topics.rarity.figures.variance import split_figure, variance_figure
from birddash.topics.rarity.settings import WINDOWS
from birddash.topics.rarity.wording import EXAMPLE, method, plot_link, species_link, with_ends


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


def _with_line(focus: Focus) -> SpeciesRarity:
    own = focus.rarity.species[focus.species]
    if own.slope is None:
        raise DataError(f"{focus.species} has {number_of(own.plots, 'plot')}. {own.reasons['slope']}")
    return own


def _is_clear(own: SpeciesRarity, key: str) -> bool:
    return bool(getattr(own, key) and own.intervals[key][0])


def _part(own: SpeciesRarity, key: str, label: str) -> str:
    value, interval = getattr(own, key), own.intervals.get(key)
    limit = f" (at most {figures(interval[1])})" if interval and interval[1] else ""
    return f"no {label} is seen{limit}" if value is None else f"the {label} is {estimate(value, interval)}"


def _split_answer(focus: Focus) -> str:
    own = _with_line(focus)
    if not _is_clear(own, "sigma2_d"):
        verdict = "No evidence of it, once counting error is taken out."
    elif own.sigma2_d and own.sigma2_e and _is_clear(own, "sigma2_e"):
        verdict = f"Yes: below about {amount(own.sigma2_d / own.sigma2_e)} birds, chance outweighs the environment."
    else:
        verdict = "Yes: chance births and deaths show clearly."
    parts = _part(own, "sigma2_d", "demographic variance"), _part(own, "sigma2_e", "environmental variance")
    answer = f"{verdict} In {focus.species} {parts[0]}, and {parts[1]}."
    clear = [_is_clear(each, "sigma2_d") for each in focus.rarity.species.values() if each.slope is not None]
    return f"{answer} It is clear in {sum(clear)} of {len(clear)} species." if len(clear) > 1 else answer


def _split_caveats(focus: Focus) -> list[str]:
    return [
        "The model has no density dependence. It takes a quick return to the usual numbers for counting error, which "
        "lowers both parts.",
        *focus.rarity.caveats,
    ]


def _slope_answer(focus: Focus) -> str:
    own, every = _with_line(focus), [each.slope for each in focus.rarity.species.values() if each.slope is not None]
    answer = (
        f"In {focus.species}, the fitted variance changes with size by a slope of {two_decimals(own.slope or 0)} on "
        f"log scales, where counting noise alone gives {two_decimals(own.noise_slope or 0)}. A typical plot has "
        f"{figures(own.noise_ratio)} times the variance of that noise."
    )
    falling = f" The slope is negative in {sum(slope < 0 for slope in every)} of {len(every)} species."
    return answer + falling * (len(every) > 1)


def _focus_used(focus: Focus) -> str:
    return f"{focus.species}: {number_of(focus.rarity.species[focus.species].plots, 'plot')}"


BY_SIZE = Card(
    id="variance-by-size",
    question="Do small populations fluctuate more?",
    needs=("survey",),
    example=EXAMPLE,
    analysis=FOCUS,
    answer=_split_answer,
    figure=lambda focus: split_figure(_with_line(focus)),
    table=lambda focus: _species_table(focus.rarity, {"sigma2_e": "σe²", "sigma2_d": "σd²"}, {}),
    method=method(
        "Posterior means of σp² keep some counting error, so each plot's unbiased quadratic estimate (Rao's MINQUE) is "
        "used, which can be below zero. These are regressed on 1/N, where N is the mean count, with less weight at the "
        "sizes whose changes vary most. Small populations fluctuate more if the demographic variance σd² is clearly "
        "above zero.",
        "σp² = σe² + σd² / N",
    ),
    caveats=_split_caveats,
    used=_focus_used,
    folds=(WINDOWS,),
    wide=True,
    replaces=("variance-split",),
)

NOISE = Card(
    id="counting-noise",
    question="How does the fitted variance fall with size?",
    needs=("survey",),
    example=EXAMPLE,
    analysis=FOCUS,
    answer=_slope_answer,
    figure=lambda focus: variance_figure(focus.rarity, focus.species, plot_link),
    table=lambda focus: _species_table(
        focus.rarity, {"slope": "Slope", "noise_ratio": "Times noise"}, {"noise_slope": "Slope from noise"}
    ),
    method=method(
        "As in Figure 1 of Sæther et al. (2011), the log of each plot's posterior mean σp² is regressed on the log of "
        "its mean count. Their slope was negative in 31 of 36 species. Those means keep some counting error, which "
        "also falls as 1/N, so the same model is fitted to 4,000 windows of Poisson counts of populations that never "
        "change."
    ),
    caveats=lambda focus: focus.rarity.caveats,
    used=_focus_used,
    wide=True,
)
