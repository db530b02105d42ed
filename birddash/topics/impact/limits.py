"""The questions backwards: how many deaths the population can bear, and what would halt its decline."""

from dataclasses import dataclass

from birddash.analysis.impact import Baseline, BearableDeaths, HaltingGains, Impact, bearable_deaths, halting_gains
from birddash.analysis.impact.limits import LEVEL, SEARCH_PATHS
from birddash.analysis.impact.rates import RATE_LABELS
from birddash.cards.card import Analysis, Card, Context, Method
from birddash.cards.settings import Settings, number
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures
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
    return Bearable(
        baseline,
        like,
        bearable_deaths(baseline, settings.keep_ratio, years=settings.impact_years, like=like, seed=settings.seed),
    )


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
        *["The population falls even without these deaths, and any more hasten that."] * falling,
        "This is a median, and no safe limit: half of the simulations lose more. What loss is acceptable is your "
        "judgement.",
    ]


def _halting_answer(result: Halting) -> str:
    found, baseline = result.found, result.baseline
    change = estimate(found.yearly_change, found.intervals.get("yearly_change"), signed)
    if not found.gains:
        return f"There is no decline to halt: the yearly change is {change}. {_greatest_elasticity(found)}"
    ways = []
    if (adult := found.gains["adult"]).needed is not None:
        ways.append(
            f"adult survival from {adult.now:.3f} to {adult.needed:.3f}, which is {figures(found.adults_saved or 0)} "
            "fewer deaths a year"
        )
    if (chicks := found.gains["productivity"]).needed is not None:
        ways.append(f"chicks per pair from {chicks.now:.2f} to {chicks.needed:.2f}")
    if (young := found.gains["immature"]).needed is not None:
        ways.append(f"yearly immature survival from {young.now:.3f} to {young.needed:.3f}")
    if (arriving := found.gains.get("immigration")) and arriving.needed is not None:
        adults = 2 * baseline.pairs
        ways.append(f"immigrants from {figures(adults * arriving.now)} to {figures(adults * arriving.needed)} a year")
    halted = f"It would stop with a rise in {'; or in '.join(ways)}." if ways else "No one rate can stop it."
    sure = (found.intervals.get("yearly_change", (0, -1))[1] or 0) < 0
    return f"{'The' if sure else 'A decline is not certain: the'} yearly change is {change}. {halted}"


def _greatest_elasticity(found: HaltingGains) -> str:
    rate = max(found.elasticity, key=lambda rate: found.elasticity[rate])
    name = "immigration, with whatever the rates miss" if rate == "immigration" else RATE_LABELS[rate]
    return f"Growth depends most on {name}: 1% more of it adds {figures(found.elasticity[rate])}%."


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
