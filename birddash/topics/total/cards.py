"""The total of a species' colonies, its change over three generations, its parts, and what was counted."""

from birddash.analysis.core.colonies import UNNAMED, site_in_words
from birddash.analysis.state_space.change import SHORTEST_PERIOD
from birddash.analysis.total.results import Part, Total
from birddash.cards.address import link
from birddash.cards.card import Action, Card, Method
from birddash.cards.table import Table
from birddash.cards.words import estimate, listed, percent, with_unit
from birddash.topics.shared.colonies import NEEDS
from birddash.topics.shared.course import change_sentence, change_table, signed
from birddash.topics.shared.red_list import red_list_figure
from birddash.topics.shared.saving import with_populations
from birddash.topics.total.analyses import TOTAL
from birddash.topics.total.figures import counted_figure, parts_figure, total_figure

EXAMPLE = "tern-colonies"
_NOTABLE_PART = 0.02  # of the total
_FAR = 100  # times the highest total
METHOD = Method(
    "The logarithm of a colony's size is a course that all colonies share, plus one of its own. Each course has a "
    "trend, a slope that changes, a random walk, rare steps and passing fluctuations. The colonies' variances come "
    "from common distributions, so one that was seldom counted borrows from the others. Joint draws of all colonies "
    "are added up as numbers of birds. The change is that of the level, without passing ups and downs, over three "
    "generations and at least 10 years. Declines of 30%, 50% and 80% are the Red List's thresholds, in criterion A2.",
    ("ln count(colony, year) = shared course(year) + own course(colony, year) + counting error",),
    ("Sherley et al. (2020), Ecology and Evolution 10: 8506.",),
)


def _about(size: float) -> str:
    return f"{float(f'{size:.2g}'):,.12g}" if size >= 0.005 else "0"


def _total_answer(total: Total) -> str:
    (first, then), *_, (last, now) = total.size.items()
    year, ahead = max(total.forecast), total.forecast[max(total.forecast)]
    held, earlier = f"The {len(total.colonies):,} colonies held", f"about {_about(then.q50)} in {first}"
    if not now.q975:
        return f"{held} no birds in {last}, against {earlier}."
    pace = estimate(total.yearly_change, total.intervals["yearly_change"], signed).replace(" (", " a year (", 1)
    is_runaway = ahead.q975 > _FAR * max(each.q50 for each in total.size.values())
    top = f"over {_FAR} times the highest total" if is_runaway else _about(ahead.q975)
    return (
        f"{held} about {with_unit(_about(now.q50), total.unit)} in {last} (95% interval {_about(now.q025)} to "
        f"{_about(now.q975)}), against {earlier} ({_about(then.q025)} to {_about(then.q975)}). Since "
        f"{max(last - SHORTEST_PERIOD, first)} the total has changed by {pace}. "
        f"Expect about {_about(ahead.q50)} in {year} ({_about(ahead.q025)} to {top})."
    )


def _total_table(total: Total) -> Table:
    past = [
        (year, "True total", total.counted.get(year), each.q025, None, each.q50, None, each.q975)
        for year, each in total.size.items()
    ]
    ahead = [(year, "Forecast", None, *vars(each).values()) for year, each in total.forecast.items()]
    return Table(("Year", "Quantiles of", "Sum of the counts", "2.5%", "25%", "Median", "75%", "97.5%"), past + ahead)


def _used(total: Total) -> str:
    why = f". No index is used, since {total.instead_of_index}" * bool(total.instead_of_index)
    bird = f"{total.species}: " * (total.species != UNNAMED)
    return f"{bird}{len(total.colonies):,} colonies, {min(total.size)}–{max(total.size)}{why}"


COURSE = Card(
    id="total",
    question="How many are there in all?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=TOTAL,
    answer=_total_answer,
    figure=total_figure,
    table=_total_table,
    method=METHOD,
    used=_used,
    actions=[
        Action[Total](
            "Use this total as a population",
            lambda study, total, _: with_populations(study, total.to_counts()),
            then=lambda total: link("trend", tab="course", population=total.population),
        )
    ],
    wide=True,
)

RED_LIST = Card(
    id="total-red-list",
    question="Which Red List category does the total's change meet?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=TOTAL,
    answer=lambda total: change_sentence(total.change, max(total.size)),
    figure=lambda total: red_list_figure(total.change),
    table=lambda total: change_table(total.change),
    method=METHOD,
    caveats=lambda total: total.change.caveats,
    links=lambda total: (
        {}
        if total.change.generation_time
        else {"Look up the generation time": link("data", tab="study", ask="name-species")}
    ),
)


def _parts_answer(total: Total) -> str:
    parts = total.groups or total.colonies
    notable = {name: each.intervals["part"] for name, each in parts.items() if abs(each.part) >= _NOTABLE_PART}
    losses = [name for name, (_, high) in notable.items() if high < 0][:2]
    gains = [name for name, (low, _) in reversed(notable.items()) if low > 0][:2]
    said = [
        f"{listed(f'{site_in_words(name)} ({signed(parts[name].part)})' for name in names)} {verb} most."
        for names, verb in ((losses, "lost"), (gains, "gained"))
        if names
    ]
    if not said:
        name = max(parts, key=lambda each: abs(parts[each].part))
        part = estimate(parts[name].part, parts[name].intervals["part"], signed)
        earlier = f"the total {total.change.years} years before"
        return f"No part is sure. The largest is at {site_in_words(name)}: {part} of {earlier}."
    return f"As shares of the total {total.change.years} years before, {' '.join(said)}"


def _parts_table(parts: dict[str, Part], heading: str) -> Table:
    every = parts.values()
    return Table.of(
        {
            heading: list(parts),
            "Course": [each.sizes for each in every],
            "Size now": [each.size for each in every],
            "Own change (%)": [None if each.change is None else 100 * each.change for each in every],
            "Part in the change (points)": [100 * each.part for each in every],
            "Low": [100 * each.intervals["part"][0] for each in every],
            "High": [100 * each.intervals["part"][1] for each in every],
            "Last counted": [each.last_counted for each in every],
            "Share of the doubt (%)": [100 * each.doubt for each in every],
        }
    )


def _every_colony(total: Total) -> Table:
    rows = [(name, *cell) for name, each in total.colonies.items() for cell in zip(total.size, each.sizes, strict=True)]
    return Table(("Colony", "Year", "Estimated size"), rows)


PARTS = Card(
    id="total-parts",
    question="Which colonies made the change?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=TOTAL,
    answer=_parts_answer,
    figure=lambda total: parts_figure(total.groups or total.colonies),
    table=lambda total: _parts_table(total.groups or total.colonies, (total.grouping or "colony").capitalize()),
    method=METHOD,
    caveats=lambda _: (),
    downloads={"Every colony and year": _every_colony},
)


def _counted_answer(total: Total) -> str:
    shares, last, name = total.counted_share, max(total.size), total.count_next
    colony, usual = total.colonies[name], sum(shares.values()) / len(shares)
    held = (
        f"The colonies counted in {last} held {percent(shares[last])} of the total, and {percent(usual)} in the "
        "average year."
    )
    advice = (
        f"Count {site_in_words(name)} {'next' if colony.last_counted < last else 'more precisely'}: it was last "
        f"counted in {colony.last_counted}, and makes {percent(colony.doubt)} of the doubt about the colonies' sizes."
    )
    return f"{held} {advice}" if colony.doubt > 0 else held


COUNTED = Card(
    id="total-counted",
    question="How much was really counted, and what should be counted next?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=TOTAL,
    answer=_counted_answer,
    figure=counted_figure,
    table=lambda total: Table(
        ("Year", "Counted (% of the total)"), [(year, 100 * share) for year, share in total.counted_share.items()]
    ),
    method=METHOD,
    caveats=lambda _: (),
    wide=True,
)
CARDS = (COURSE, RED_LIST, PARTS, COUNTED)
