"""Whether a management worked, and whether chance could have done the same."""

from birddash.analysis.effect.results import Effect, Ratio
from birddash.cards.card import Card, Method
from birddash.cards.table import Table
from birddash.cards.words import amount, figures, number_of
from birddash.data.years import describe_years
from birddash.topics.effect.analyses import EFFECT
from birddash.topics.effect.figures import checks_figure, effect_figure
from birddash.topics.shared.colonies import NEEDS

EXAMPLE = "fenced-meadows"
_VERDICTS = {1: "A gain", -1: "A loss", 0: "No clear effect"}
METHOD = Method(
    "What would have been is each site's own earlier trend, carried on, plus what happened at the other sites. Where "
    "that trend was bending, or was a steep rise, its latest slope is carried on, with doubt about what came next. The "
    "effect is a jump and then a line, which bends where it must. It is fitted by generalised least squares on "
    "the log scale, with errors that persist from year to year, and with small counts as Poisson counts. Sites are "
    "the replicates: the interval comes from how far they disagree. The ratio is that of the typical managed site. "
    "With no other sites, each count is compared with the forecast of the course model from the years before.",
    ("ln size = site's level + site's trend × year + year's effect + effect(years since the start) + error",),
)


def _times(ratio: float) -> str:
    return "under 0.01" if ratio < 0.01 else "over 100" if ratio > 100 else figures(ratio)


def _answer(effect: Effect) -> str:
    if not effect.direction and (year := effect.clearest_year):
        then, (low, high) = effect.by_year[year], map(_times, effect.intervals["ratio"])
        return (
            f"{_VERDICTS[then.direction]}, at least for a time: {_held(effect, year)}. For {effect.last_year} "
            f"the counts cannot tell: {_times(effect.ratio)} times ({low} to {high})."
        )
    answer, (least, most) = (
        f"{_VERDICTS[effect.direction]}: {_held(effect, effect.last_year)}.",
        effect.intervals["ratio"],
    )
    real, would = effect.happened[-1], effect.expected[-1]
    if not (effect.others and len(effect.managed) > 1 and real) or least * would <= real <= most * would:
        return answer
    return f"{answer} The sites differ: together they held {amount(real)}, against about {amount(would)}."


def _held(effect: Effect, year: int) -> str:
    (first, *rest), found = effect.managed, effect.by_year[year]
    subject = f"the typical {effect.label} site" if effect.others else f"the {effect.label} sites"
    birds = "birds" if effect.unit in ("", "index") else effect.unit
    would = "it would have" if effect.others else "the years before foretold"
    low, high = map(_times, found.intervals["ratio"])
    times = f"{'about ' * (0.01 <= found.ratio <= 100)}{_times(found.ratio)} times"
    interval = f" (95% interval {low} to {high})" * (low != high)
    return f"in {year} {subject if rest else first} held {times} as many {birds} as {would}{interval}"


def _cells(each: Ratio | None) -> tuple[float | None, ...]:
    return (each.ratio, *each.intervals["ratio"]) if each else (None,) * 3


def _table(effect: Effect) -> Table:
    years = zip(effect.years.tolist(), effect.happened.tolist(), effect.expected.tolist(), strict=True)
    rows = [(year, real, would, *_cells(effect.by_year.get(year))) for year, real, would in years]
    return Table(("Year", "What happened", "What would have", "Ratio at the typical site", "95% low", "95% high"), rows)


def _used(effect: Effect) -> str:
    starts = describe_years(sorted(set(effect.managed.values())))
    sites = number_of(len(effect.managed), f"{effect.label} site"), number_of(len(effect.others), "other site")
    return f"{sites[0]} from {starts}, and {sites[1]}; {effect.years[0]}–{effect.last_year}"


WORKED = Card(
    id="effect",
    question="Did the management work, or was harm done?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=EFFECT,
    answer=_answer,
    figure=effect_figure,
    table=_table,
    method=METHOD,
    used=_used,
    wide=True,
)


def _checks_answer(effect: Effect) -> str:
    pretended, said = effect.pretended_starts, ["There are too few years before the start to pretend an earlier one."]
    if pretended:
        alarms = [year for year, each in pretended.items() if each.direction]
        shown = f"an effect shows for {describe_years(alarms)}" if alarms else "no effect shows"
        said = [f"With a pretended start in {describe_years(list(pretended))}, {shown}."]
    if effect.rank:
        sites = len(effect.others) + 1
        said.append(f"By how far it left its expected course, the managed site is number {effect.rank} of {sites}.")
    elif effect.others:
        way = 1 if effect.ratio > 1 else -1
        beyond = sum(way * (effect.by_site[site] - effect.ratio) >= 0 for site in effect.others)
        said.append(
            f"Pretending that each other site was managed, {beyond} of {len(effect.others)} did as "
            f"{'well' if way > 0 else 'badly'} as the typical managed one."
        )
    return " ".join(said)


def _checks_table(effect: Effect) -> Table:
    starts = [(f"As if from {year}", *_cells(each)) for year, each in effect.pretended_starts.items()]
    sites = [
        (f"{site}{'' if site in effect.managed else ', as if managed'}", ratio, None, None)
        for site, ratio in effect.by_site.items()
    ]
    return Table(("Estimate", "Ratio", "95% low", "95% high"), [("The real start", *_cells(effect)), *starts, *sites])


CHECKS = Card(
    id="effect-checks",
    question="Would a pretended management have shown as much?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=EFFECT,
    answer=_checks_answer,
    figure=checks_figure,
    table=_checks_table,
    method=METHOD,
    caveats=lambda _: (),
    wide=True,
)
CARDS = (WORKED, CHECKS)
