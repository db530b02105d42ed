"""Today against the future: one hard winter, and the three claims of Gamelon et al. (2017)."""

from collections.abc import Callable
from dataclasses import dataclass

from birddash.analysis.age_structured.estimates import Curve
from birddash.analysis.age_structured.hard_winter import (
    CHANGE,
    FOLLOWED_YEARS,
    FUTURE,
    NOW,
    HardWinter,
    hard_winter,
)
from birddash.analysis.age_structured.population import VARIANTS
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.cards.card import Context, Method
from birddash.cards.papers import GAMELON_2017
from birddash.cards.settings import slider
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures, listed, number_of, percent
from birddash.topics.age_structured.common import (
    BANDS,
    BOTH_VARIANTS,
    briefly,
    curve_table,
    model_card,
    stated,
    the_other,
    weather,
)
from birddash.topics.age_structured.figures.regulation import hard_winter_figure
from birddash.topics.shared.rate_models import FutureSettings, from_models

_QUANTITIES = {
    "size": "Females before",
    "immigrant_share": "Share of immigrants",
    "drop": "Share lost",
    "years_to_recover": "Years to recover",
}


class WinterSettings(FutureSettings):
    hard_winter: float = slider("The extreme year, in standard deviations", -2.0, -4, 4, 0.1, group="Future")


def _run(context: Context, models: RateModels, settings: WinterSettings) -> HardWinter:
    future = settings.future(context.study, models)
    return hard_winter(models, settings.choice(), *future, settings.hard_winter, settings.seed)


WINTER = from_models("hard-winter", WinterSettings, HardWinter, _run)


def _years(years: float) -> str:
    return f"{FOLLOWED_YEARS} years or more" if years >= FOLLOWED_YEARS else number_of(round(years), "year")


def _winter_answer(result: HardWinter) -> str:
    front, other = (result.variants[name] for name in (result.basis.leading, result.basis.other))
    verb, sign = ("takes", 1) if front.drop.value[NOW] >= 0 else ("adds", -1)
    drop, other_drop = (
        each.drop if sign > 0 else Curve(-each.drop.value, -each.drop.high, -each.drop.low) for each in (front, other)
    )
    now, later = (briefly(front.years_to_recover, era, _years) for era in (NOW, FUTURE))
    return (
        f"A year with {weather(result.basis.variable, result.winter)} {verb} {stated(drop, NOW, percent)} of the "
        f"females now and {stated(drop, FUTURE, percent)} in {result.year}, under “{result.scenario}”. Numbers are "
        f"back within 5% after {now} now, and after {later} then."
    ) + the_other(result.basis, f"it {verb} {' and '.join(briefly(other_drop, era, percent) for era in (NOW, FUTURE))}")


def _winter_table(result: HardWinter) -> Table:
    curves = {
        (name, label): getattr(variant, quantity)
        for name, variant in result.variants.items()
        for quantity, label in _QUANTITIES.items()
    }
    return curve_table("Climate", ("Now", f"In {result.year}", "Change"), curves)


HARD_WINTER = model_card(
    "hard-winter",
    "What does one extreme year do, now and in the future?",
    WINTER,
    _winter_answer,
    hard_winter_figure,
    _winter_table,
    Method(
        "The population rests at the equilibrium of its usual climate: the mean of the last 30 years, or the "
        "scenario's trend at its last year. One extreme year strikes, and the usual ones return. It has recovered once "
        f"it is within 5% of its former size. {BOTH_VARIANTS} {BANDS}",
        papers=(GAMELON_2017,),
    ),
)


@dataclass(frozen=True)
class _Claim:
    words: str
    quantity: str
    sign: int  # of the change that it claims
    show: Callable[[float], str]

    def verdict(self, change: Curve) -> str:
        ends = [self.sign * end for end in change.interval(CHANGE) or (0, 0) if end is not None]
        return "yes" if min(ends) > 1e-6 else "no, the opposite" if max(ends) < -1e-6 else "not shown"


_CLAIMS = (
    _Claim("More females", "size", 1, figures),
    _Claim("A smaller share of immigrants", "immigrant_share", -1, percent),
    _Claim("A larger loss in an extreme year", "drop", 1, percent),
)
_VERDICTS = {
    "yes": "The models expect",
    "no, the opposite": "The models expect the opposite of",
    "not shown": "The data do not clearly point to",
}


def _claims_answer(result: HardWinter) -> str:
    front = result.variants[result.basis.leading]
    verdicts = {claim.words.lower(): claim.verdict(getattr(front, claim.quantity)) for claim in _CLAIMS}
    held = sum(verdict == "yes" for verdict in verdicts.values())
    sentences = [
        f"{opening} {listed(claims)}."
        for verdict, opening in _VERDICTS.items()
        if (claims := [words for words, found in verdicts.items() if found == verdict])
    ]
    change = estimate(float(front.size.value[CHANGE]), front.size.interval(CHANGE))
    return (
        f"{'Yes' if held == len(_CLAIMS) else 'In part' if held else 'Not as far as the data show'}, by {result.year} "
        f"under “{result.scenario}”. {' '.join(sentences)} The usual number of females changes by {change}."
    )


def _claims_table(result: HardWinter) -> Table:
    rows = []
    for claim in _CLAIMS:
        for name, variant in result.variants.items():
            curve = getattr(variant, claim.quantity)
            eras = (briefly(curve, era, claim.show) for era in (NOW, FUTURE))
            rows.append((claim.words, VARIANTS[name], *eras, stated(curve, CHANGE, claim.show), claim.verdict(curve)))
    return Table(("Claim", "Model", "Now", f"In {result.year}", "Change", "Holds"), rows)


CLAIMS = model_card(
    "three-claims",
    "Will there be more birds, fewer immigrants and harder falls?",
    WINTER,
    _claims_answer,
    None,
    _claims_table,
    Method(
        "Gamelon et al. (2017) expect these of warming for their dippers. Each is the change at equilibrium "
        "from today's climate to the scenario's last year, and holds when the change's 95% interval lies wholly on "
        f"the claimed side of zero. {BOTH_VARIANTS} {BANDS}",
        papers=(GAMELON_2017,),
    ),
    caveats=lambda result: (
        "All three can hold without any interaction: compare the two models' rows to see what it adds.",
        *result.caveats,
    ),
)
