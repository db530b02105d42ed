"""Figures 2 and 4 of Sæther et al. (2016): the curves of all life histories together."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from birddash.analysis.growth import Growth, growth_curves
from birddash.analysis.regression.fit import some
from birddash.cards.card import Analysis, Card, Context, Method
from birddash.data import DataError
from birddash.figures.frame import Axis, axis
from birddash.figures.theme import RATE_LABELS
from birddash.topics.compare import wording
from birddash.topics.compare.analyses import BY_CHOICE, LeavingOut
from birddash.topics.compare.relations import EXAMPLE
from birddash.topics.shared.growth_figures import GROWTH_RATE, SLOPE, many_lives_panels
from birddash.topics.shared.growth_wording import (
    COINCIDE,
    ELASTICITY_METHOD,
    GROWTH_METHOD,
    VARIANCE_METHOD,
    curve_table,
)

MOST_DRAWN = 42  # every pairing of a colour and a dash
_AS_NUMBERS_RISE = "As numbers rise from a quarter of the carrying capacity to all of it"


@dataclass(frozen=True)
class Curves:
    lives: tuple[Growth, ...]
    caveats: tuple[str, ...]

    def changing(self, key: str, direction: int) -> str:
        """How many of the curves rise (1) or fall (−1) between a quarter of K and K."""
        ends = [(life.estimates[f"{key}.low"], life.estimates[f"{key}.k"]) for life in self.lives]
        changes = [at_k - low for low, at_k in ends if low is not None and at_k is not None]
        return f"{sum(direction * change > 1e-9 for change in changes)} of {len(changes)}"


def _run(context: Context, settings: LeavingOut) -> Curves:
    study = context.study
    paired = (study.rates_for(study.populations[name]) for name in settings.leave_out if name in study.populations)
    unwanted = {*settings.leave_out, *(life.name for life in paired if life)}
    lives = [life for name, life in study.life_histories.items() if name not in unwanted]
    if not lives:
        raise DataError("All the life histories are left out.")
    reasons = {name: BY_CHOICE for name in study.life_histories if name in unwanted}
    lacking = [name for name, series in study.populations.items() if not study.rates_for(series)]
    notes = wording.left_out(reasons | dict.fromkeys(lacking, "There are no vital rates under this name."))
    if assumed := [life.name for life in lives if life.assumed]:
        notes.append(f"Some rates are assumed, not measured, in {some(assumed)}.")
    if len(lives) > MOST_DRAWN:
        notes.append(f"The figure shows the first {MOST_DRAWN} of {len(lives)}. The sentence and the table cover all.")
    return Curves(tuple(map(growth_curves, lives)), tuple(notes))


CURVES = Analysis("compare-curves", LeavingOut, Curves, _run)


def _growth_answer(result: Curves) -> str:
    return (
        f"{_AS_NUMBERS_RISE}, the growth rate (λ) falls in {result.changing('lambda', -1)} birds, and its curve "
        f"bends upward in {result.changing('dlambda_dn', 1)}. Growth comes to depend less on fecundity in "
        f"{result.changing('elasticity.fecundity', -1)}. In Sæther et al. (2016), growth fell in 12 of 13, and came to "
        "depend less on fecundity in 11."
    )


def _variance_answer(result: Curves) -> str:
    return (
        f"{_AS_NUMBERS_RISE}, adult survival causes more of the ups and downs of growth in "
        f"{result.changing('variance_share.adult', 1)} birds. Fecundity causes less in "
        f"{result.changing('variance_share.fecundity', -1)}, and juvenile survival less in "
        f"{result.changing('variance_share.juvenile', -1)}. Sæther et al. (2016) found 11, 12 and 11 of 13."
    )


def _card(
    id: str, question: str, answer: Callable[[Curves], str], plots: Mapping[str, tuple[str, Axis]], method: Method
) -> Card[Curves]:
    return Card(
        id,
        question,
        needs=("rates",),
        example=EXAMPLE,
        analysis=CURVES,
        answer=answer,
        figure=lambda result: many_lives_panels(result.lives[:MOST_DRAWN], plots),
        table=lambda result: curve_table(result.lives, *dict.fromkeys(key.partition(".")[0] for key in plots)),
        method=method,
        links=lambda result: wording.ELSEWHERE if len(result.lives) == 1 else {},
        wide=True,
    )


_ELASTICITY, _SHARE = axis("Elasticity of λ", range=[0, 1]), axis("Share of var λ", tickformat=".0%")

GROWTH = _card(
    "compare-growth",
    "How does growth, and what it depends on, change with crowding?",
    _growth_answer,
    {
        "lambda": ("Growth rate", axis(GROWTH_RATE)),
        "dlambda_dn": ("Density dependence", axis(SLOPE)),
        "elasticity.fecundity": ("Fecundity = juvenile survival", _ELASTICITY),
        "elasticity.adult": ("Adult survival", _ELASTICITY),
    },
    Method(
        f"Figure 2 of Sæther et al. (2016). {GROWTH_METHOD.text} {ELASTICITY_METHOD.text} {COINCIDE}",
        (GROWTH_METHOD.equations[0], *ELASTICITY_METHOD.equations),
        GROWTH_METHOD.papers,
    ),
)
VARIANCE_SHARES = _card(
    "compare-variance-shares",
    "Does adult survival matter more in a crowded population?",
    _variance_answer,
    {f"variance_share.{rate}": (label, _SHARE) for rate, label in RATE_LABELS.items()},
    replace(VARIANCE_METHOD, text=f"Figure 4 of Sæther et al. (2016). {VARIANCE_METHOD.text}"),
)
