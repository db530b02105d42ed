"""The questions backwards: how many deaths the population can bear, and what would halt its decline."""

from dataclasses import dataclass

from birddash.analysis.impact import Baseline, BearableDeaths, HaltingGains, Impact, bearable_deaths, halting_gains
from birddash.analysis.impact.limits import LEVEL, SEARCH_PATHS, STEADY
from birddash.analysis.impact.rates import RATE_LABELS
from birddash.cards.card import Analysis, Card, Context, Method
from birddash.cards.settings import Settings, number
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures, percent
from birddash.topics.impact import figures as drawn
from birddash.topics.impact import wording
from birddash.topics.impact.analyses import BASELINE
from birddash.topics.impact.baseline import baseline_card, tuning_links
from birddash.topics.impact.settings import FOLDED, HorizonSettings, TimingSettings
from birddash.topics.shared.course import signed

_NAMES = {
    "productivity": "Chicks per pair",
    "immature": "Immature survival, yearly",
    "adult": "Adult survival",
    "immigration": "Immigrants per adult",
}


class BearableSettings(TimingSettings, HorizonSettings):
    keep_ratio: float = number(
        "Share of the population to keep",
        LEVEL,
        0.05,
        0.99,
        0.01,
        help="0.9 accepts 10% fewer pairs than without the deaths.",
    )


@dataclass(frozen=True, eq=False)
class Bearable:
    baseline: Baseline
    like: Impact
    found: BearableDeaths


@dataclass(frozen=True, eq=False)
class Halting:
    baseline: Baseline
    found: HaltingGains


def _bearable(context: Context, settings: BearableSettings) -> Bearable:
    baseline, like = context.result(BASELINE), settings.impact()
    found = bearable_deaths(baseline, settings.keep_ratio, years=settings.impact_years, like=like, seed=settings.seed)
    return Bearable(baseline, like, found)


def _halting(context: Context, _: Settings) -> Halting:
    baseline = context.result(BASELINE)
    return Halting(baseline, halting_gains(baseline))


def _bearable_answer(result: Bearable) -> str:
    baseline, found = result.baseline, result.found
    first, second = ("with_density", "without_density")[:: 1 if baseline.density_leads else -1]
    lead, other = getattr(found, first), getattr(found, second)
    if lead is None:
        said = f"There is no such number. {found.reasons[first]}"
    else:
        what = "adult deaths a year" if found.victims == "adults" else "deaths a year among all ages"
        what += " at today's size" * result.like.proportional + wording.span(result.like)
        said = (
            f"About {figures(lead)} more {what} would leave the population {1 - found.level:.0%} smaller in "
            f"{wording.year_name(found.year)} than it would have been."
        )
    if other is not None:
        said += f" {wording.other_way(baseline)}, about {figures(other)}."
    return said


def _bearable_caveats(result: Bearable) -> list[str]:
    falling = result.baseline.yearly_change < -0.005 and not result.baseline.density_leads
    return [
        *["The population may well fall even without these deaths, and any more would hasten that."] * falling,
        "This is a median, and no safe limit: half of the simulations lose more. What loss is acceptable is your "
        "judgement.",
    ]


def _halting_answer(result: Halting) -> str:
    found, interval = result.found, result.found.intervals.get("yearly_change")
    change, most = (
        estimate(found.yearly_change, interval, signed),
        max(found.elasticity, key=found.elasticity.__getitem__),
    )
    named = {"immigration": "immigration, with whatever the rates miss", "immature": "survival in all years of youth"}
    name = named.get(most, RATE_LABELS[most])
    leverage = f"Growth depends most on {name}: 1% more of it adds {figures(found.elasticity[most])}%."
    if not found.gains:
        basis = "There is" if interval else "With these rates there is"
        return f"{basis} no ongoing decline to halt: the yearly change is {change}. {leverage}"
    low, high = (end or 0 for end in interval or (found.yearly_change,) * 2)
    if found.yearly_change < -STEADY:
        opening = "The" if high < 0 else "A decline is not certain: the"
        opening += " yearly change is now" if interval else " yearly change is"
        return f"{opening} {change}. It would stop with {_rises(result, steepest=False)}."
    return (
        f"The counts neither show a decline nor rule one out: the yearly change is {change}. {leverage} A fall of "
        f"{percent(-low)} would stop with {_rises(result, steepest=True)}."
    )


def _rises(result: Halting, steepest: bool) -> str:
    """What would stop the estimated decline, or the steepest within its interval."""
    adults, ways = 2 * result.baseline.pairs, []
    for rate in ("adult", "productivity", "immature", "immigration"):
        gain = result.found.gains.get(rate)
        if gain and (needed := gain.intervals.get("needed", (None, None))[1] if steepest else gain.needed):
            ways.append(
                {
                    "adult": f"adult survival from {gain.now:.3f} to {needed:.3f}, which is "
                    f"{figures(adults * (needed - gain.now))} fewer deaths a year",
                    "productivity": f"chicks per pair from {gain.now:.2f} to {needed:.2f}",
                    "immature": f"yearly immature survival from {gain.now:.3f} to {needed:.3f}",
                    "immigration": f"immigrants from {figures(adults * gain.now)} to {figures(adults * needed)} a year",
                }[rate]
            )
    return f"a rise in {'; or in '.join(ways)}" if ways else "a rise in several rates, but not in any one alone"


def _halting_table(result: Halting) -> Table:
    means, gains = result.baseline.rates.means, result.found.gains
    rows = [
        (
            name,
            getattr(means, rate),
            result.found.elasticity.get(rate),
            *((gain.needed, *gain.intervals.get("needed", (None, None))) if (gain := gains.get(rate)) else (None,) * 3),
        )
        for rate, name in _NAMES.items()
        if rate != "immigration" or means.immigration
    ]
    return Table(("Rate", "Now", "Elasticity", "Needed", "Low", "High"), rows)


BEARABLE: Card[Bearable] = baseline_card(
    "bearable-deaths",
    "How many more deaths can the population bear?",
    analysis=Analysis("bearable-deaths", BearableSettings, Bearable, _bearable, uses=(BASELINE,)),
    answer=_bearable_answer,
    figure=lambda result: drawn.bearable_figure(result.found, result.baseline),
    table=lambda result: Table.of(
        {
            "Deaths a year": result.found.deaths,
            "Size ratio without density dependence": result.found.ratios_without,
            "Size ratio with it": result.found.ratios_with,
        }
    ),
    method=Method(
        f"The same {SEARCH_PATHS:,} futures are run again with more or fewer deaths, until the median size ratio in "
        "the last year equals the share to keep."
    ),
    caveats=_bearable_caveats,
    used=lambda result: wording.used(result.baseline),
    links=lambda result: tuning_links(result.baseline),
    folds=FOLDED,
)
HALTING: Card[Halting] = baseline_card(
    "halting-gains",
    "What would halt a decline, or help most?",
    analysis=Analysis("halting-gains", Settings, Halting, _halting, uses=(BASELINE,)),
    answer=lambda result: wording.qualified(_halting_answer(result), result.baseline),
    figure=lambda result: drawn.halting_figure(result.found),
    table=_halting_table,
    method=Method(
        "Each rate in turn is raised until the long-run growth is zero, without density dependence. That growth is a "
        "little below that of the mean rates, because good and bad years do not cancel. Where the baseline is tuned, "
        "the whiskers follow from the 95% interval of the trend. An elasticity is the relative change of λ for a small "
        "relative change of one rate. First-year survival has that of productivity, and all sum to 1.",
        (
            "long-run growth ≈ ln λ − var(λ) / (2λ²)",
            "λ^α = (adult survival + immigration)·λ^(α−1) + recruits per adult",
        ),
    ),
    caveats=lambda _: ["This says what would be enough, not what caused a decline or what is easiest to change."],
    links=lambda result: tuning_links(result.baseline),
    used=lambda result: wording.used(result.baseline),
)
