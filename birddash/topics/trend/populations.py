"""The trends of all the populations of a study."""

from birddash.cards.address import link
from birddash.cards.card import Card
from birddash.cards.table import Table
from birddash.topics.trend.analyses import ALL_TRENDS, AllTrends
from birddash.topics.trend.cards import NEEDS, method
from birddash.topics.trend.wording import signed


def _answer(result: AllTrends) -> str:
    rows = result.populations
    if len(rows) == 1:
        ((name, row),) = rows.items()
        return f"{name} is the only population here with enough counts: {row.course.lower()}."
    fell, rose = ([name for name, row in rows.items() if row.course == word] for word in ("Fell", "Rose"))
    level = sum(row.course == "No clear trend" for row in rows.values())
    answer = (
        f"Of {len(rows):,} populations, {len(fell):,} fell, {len(rose):,} rose and {level:,} showed no clear trend."
    )
    if others := len(rows) - len(fell) - len(rose) - level:
        answer += f" The other{f' {others:,}' if others > 1 else ''} changed course or had a wild count."
    if fell:
        fastest = min(fell, key=lambda name: rows[name].yearly_change)
        answer += f" The steepest steady fall is in {fastest}: {signed(rows[fastest].yearly_change)} a year."
    return answer


def _percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 1)


def _table(result: AllTrends) -> Table:
    names = sorted(result.populations, key=lambda name: result.populations[name].yearly_change)
    rows = [result.populations[name] for name in names]
    columns = {
        "Population": names,
        "True size": [row.sizes for row in rows],
        "Course": [row.course for row in rows],
        "Yearly change, %": [_percent(row.yearly_change) for row in rows],
        "Underlying trend, %": [_percent(row.underlying) for row in rows],
        "95% low": [_percent(row.low) for row in rows],
        "95% high": [_percent(row.high) for row in rows],
        "First year": [row.first for row in rows],
        "Last year": [row.last for row in rows],
        "Recent period, years": [row.change_years for row in rows],
        "Change in it, %": [_percent(row.change) for row in rows],
        "Chance past −30%, %": [_percent(row.over_30) for row in rows],
        "Chance regulated, %": [_percent(row.probability_regulated) for row in rows],
    }
    opening = [link("trend", population=name, years="", exclude="") for name in names]
    return Table.of(columns, opening, [row.species for row in rows])


def _caveats(result: AllTrends) -> list[str]:
    caveats = [
        "The interval is that of the underlying trend, which allows for runs of good and bad years.",
        "The recent period is three generations, or 10 years where the generation time is unknown. The chance of "
        "regulation is blank where the counts do not stay around one level.",
    ]
    caveats += [f"Left out: {reason}" for reason in list(result.refused.values())[:5]]
    return caveats + [f"{len(result.refused) - 5:,} more are left out."] * (len(result.refused) > 5)


ALL_POPULATIONS = Card(
    id="all-trends",
    question="Which populations are falling?",
    needs=NEEDS,
    example="all-species",
    analysis=ALL_TRENDS,
    answer=_answer,
    figure=None,
    table=_table,
    method=method("Each population is fitted on all its years, with the counting error that the study holds for it."),
    caveats=_caveats,
    used=lambda _: "All the years of each population; click a name to open it",
    downloads={"Left out": lambda result: Table(("Population", "Why"), list(result.refused.items()))},
    wide=True,
)
