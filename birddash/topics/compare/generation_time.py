"""Figures 1 to 3 of Sæther et al. (2005), for the user's populations."""

from birddash.analysis.compare.noise import SHUFFLES
from birddash.cards.card import Card, Method
from birddash.cards.papers import SAETHER_2005
from birddash.cards.table import Table
from birddash.cards.words import figures
from birddash.data import DataError
from birddash.topics.compare import wording
from birddash.topics.compare.analyses import Related, SeriesSettings, relating
from birddash.topics.compare.figures import lags_figure
from birddash.topics.compare.relations import EXAMPLE, relations_card

_NEEDS = ("counts",)
_FIGURE_2 = [(x, y, False, False) for y in ("gamma", "D") for x in ("generation_time", "clutch_size", "adult_survival")]
_FIGURE_3 = [("generation_time", y, True, True) for y in ("sigma2_lag_one", "sigma2_generation")]
_BY_LIFE_HISTORY = relating("compare-regulation", SeriesSettings, lambda *_: _FIGURE_2)
_SHUFFLED = (
    "A yearly quantity times generation time T follows T by arithmetic alone. So it is shuffled among the populations "
    f"{SHUFFLES:,} times, which gives the dotted line, and p is the share of shuffles that reach the real correlation."
)


def _lags_answer(result: Related) -> str:
    if not result.lags:
        raise DataError(
            "No population here has counts that can be fitted, with its age at maturity and adult survival."
        )
    late = [group for group in result.lags if group.youngest > 1]
    if not late:
        return "No population here has counts and matures after its first year, so there are no later lags to compare."
    size = sum(group.populations[0] for group in late)
    first, second = (sum(group.mean[lag] * group.populations[lag] for group in late) / size for lag in (0, 1))
    who = f"the {size} populations that mature" if size > 1 else "the one population that matures"
    return (
        f"In {who} at two or later, the mean weight is {figures(first)} for the count one year back, and "
        f"{figures(second)} for that two years back. In Sæther et al. (2005), last year's count weighed most."
    )


def _lags_table(result: Related) -> Table:
    rows = [
        (group.label, lag, *numbers)
        for group in result.lags
        for lag, numbers in enumerate(zip(group.populations, group.mean, group.sd, strict=True), 1)
    ]
    return Table(["group", "lag", "populations", "mean_b", "sd"], rows)


REGULATION = relations_card(
    "Are long-lived birds more strongly regulated?",
    _BY_LIFE_HISTORY,
    Method(
        "Figure 2 of Sæther et al. (2005). Each population's counts give an autoregression with one lag for each year "
        "to maturity α. With adult survival s, it gives the density dependence per generation, D, and per year, γ. "
        f"{_SHUFFLED}",
        ("T = α + s/(1 − s)", "D = (1 − Σb)/(1 − s)", "γ = D/T"),
        (SAETHER_2005,),
    ),
    _NEEDS,
    lambda relations: wording.findings([each for each in relations if each.x.key == "generation_time"]),
    replaces=("compare-noise-check",),
)
NOISE = relations_card(
    "Do long-lived birds meet more random ups and downs?",
    relating("compare-residual-variance", SeriesSettings, lambda *_: _FIGURE_3),
    Method(
        "Figure 3 of Sæther et al. (2005), on log axes. σ² is the yearly noise of a first-order process with the same "
        "stationary variance σ²N as the counts, relative to their mean, and σ²T is its sum over a generation. The "
        f"paper has b1 for the lag-1 autocorrelation ρ1, which is the same only if birds mature at one. {_SHUFFLED}",
        ("σ² = σ²N · (1 − ρ1²)",),
        (SAETHER_2005,),
    ),
    _NEEDS,
    replaces=("compare-variance-noise-check",),
)
LAGS = Card(
    "compare-lags",
    "How far back do earlier years count?",
    needs=_NEEDS,
    example=EXAMPLE,
    analysis=_BY_LIFE_HISTORY,
    answer=_lags_answer,
    figure=lambda result: lags_figure(result.lags),
    table=_lags_table,
    method=Method(
        "Figure 1 of Sæther et al. (2005): the mean and sd of each autoregression coefficient, among populations with "
        "the same age at maturity α. The coefficients mix survival with density dependence, so they do not by "
        "themselves show delayed density dependence.",
        ("x(t) = b1·x(t − 1) + … + bα·x(t − α) + noise",),
        (SAETHER_2005,),
    ),
    wide=True,
    caveats=lambda result: wording.left_out(result.relations[0].left_out),
)
