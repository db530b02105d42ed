"""The cards that the impact's sliders move."""

from collections.abc import Callable, Mapping

from birddash.analysis.impact import Assessment, Outcome
from birddash.cards.address import link
from birddash.cards.card import Card, Method
from birddash.cards.table import Table
from birddash.figures.frame import Figure
from birddash.topics.impact import choices, figures, wording
from birddash.topics.impact.analyses import WHAT_IF, WhatIf
from birddash.topics.impact.baseline import EXAMPLE, NEEDS, tuning_links
from birddash.topics.impact.settings import FOLDED, round_number

_MODEL = (
    "Both sexes are counted just after breeding, in each immature age and as adults. Each year every age survives by "
    "chance, added deaths are removed, and the pairs fledge chicks by chance. The population starts at the stable age "
    "structure of its mean rates. Runs with and without the impact share their good and bad years, and their luck."
)
_DENSITY = (
    "With density dependence, a life history follows its own slopes, and a table's productivity rises by a set share "
    "each time that numbers halve, to at most double. Without it, the rates stay as they are at carrying capacity."
)
_EQUATIONS = ("survivors ~ Binomial(birds, survival − drop)", "chicks ~ Poisson(pairs · (productivity − drop))")


def _answer(result: WhatIf) -> str:
    if result.unknown is None:
        return wording.impact_answer(result.assessment)
    return (
        f"What kind of bird is {result.unknown.name}? Counts alone do not tell what a death costs: that depends on "
        "how long it lives and how fast it breeds. Choose the nearest kind, and its rates will be marked as assumed."
    )


def _links(result: WhatIf) -> Mapping[str, str]:
    if result.found is None:
        kinds = {label: link(impact_rates=f"preset:{key}") for key, label in choices.KINDS_OF_BIRD.items()}
        return kinds | {"Or look up the species": link("data", tab="study", ask="name-species")}
    baseline, links = result.found.population, result.links
    if result.found.impacts[0].is_nothing:
        deaths = round_number(2 * baseline.pairs / 100)
        links = {
            f"Try {deaths:,.0f} more adult death{'s' * (deaths > 1)} a year": link(adult_deaths=int(deaths))
        } | links
    return tuning_links(baseline) | links


def _rows(result: Assessment) -> list[Outcome]:
    return [each for outcomes in wording.both_ways(result) for each in outcomes]


def _way(outcome: Outcome) -> str:
    return "with" if outcome.density_dependent else "without"


def by_year(outcomes: list[Outcome]) -> Table:
    rows = [
        (each.name, _way(each), *row)
        for each in outcomes
        for row in zip(
            each.baseline.years,
            *(values for fan in (each.baseline, each.impacted) for values in (fan.q50, fan.q025, fan.q975)),
            each.size_ratios[2],
            each.growth_ratios[2].round(5),
            strict=True,
        )
    ]
    fans = (f"{name}, {part}" for name in ("Baseline", "Impacted") for part in ("median", "2.5%", "97.5%"))
    return Table(("Scenario", "Density dependence", "Year", *fans, "Size ratio", "Growth ratio"), rows)


def _table(result: WhatIf) -> Table:
    if result.unknown:
        return Table.of({"Year": result.unknown.years, "Count": result.unknown.counts})
    return by_year(_rows(result.assessment))


def _ratios(result: Assessment) -> Table:
    rows = [
        (
            each.name,
            _way(each),
            each.size_ratio,
            *each.intervals.get("size_ratio", (None, None)),
            None if each.growth_ratio is None else 100 * (each.growth_ratio - 1),
            100 * each.centile,
        )
        for each in _rows(result)
    ]
    columns = "Size ratio", "2.5%", "97.5%", "Growth ratio less 1, %", "Baseline runs below the impacted median, %"
    return Table(("Scenario", "Density dependence", *columns), rows)


def _risks(result: Assessment) -> Table:
    rows = [
        (
            each.name,
            _way(each),
            *(
                getattr(risk, key)
                for key in ("below_threshold", "died_out")
                for risk in (each.baseline_risk, each.impacted_risk)
            ),
        )
        for each in _rows(result)
    ]
    risks = (
        f"{what}, {run}"
        for what in (f"Below {result.threshold:,.0f} pairs", "Died out")
        for run in ("baseline", "impacted")
    )
    return Table(("Scenario", "Density dependence", *risks), rows)


def _card(
    id: str,
    question: str,
    answer: Callable[[Assessment], str],
    figure: Callable[[Assessment], Figure],
    table: Callable[[Assessment], Table],
    method: Method,
) -> Card[WhatIf]:
    return Card(
        id,
        question,
        NEEDS,
        EXAMPLE,
        WHAT_IF,
        lambda result: answer(result.assessment),
        lambda result: figure(result.assessment),
        lambda result: table(result.assessment),
        method,
        caveats=lambda result: wording.footing(result.assessment.population),
    )


IMPACT: Card[WhatIf] = Card(
    "impact",
    "What would the impact do to the population?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=WHAT_IF,
    answer=_answer,
    figure=lambda result: (
        figures.counts_figure(result.unknown) if result.unknown else figures.impact_figure(result.assessment)
    ),
    table=_table,
    method=Method(f"{_MODEL} {_DENSITY} Lines are medians, and the shading holds 95% of the simulations.", _EQUATIONS),
    caveats=lambda result: result.found.caveats if result.found else (),
    used=lambda result: wording.used(result.found.population) if result.found else "",
    links=_links,
    folds=FOLDED,
    wide=True,
)
RATIOS = _card(
    "impact-ratios",
    "What are the ratios that regulators ask for?",
    wording.ratio_answer,
    figures.ratio_figure,
    _ratios,
    Method(
        "Each ratio is taken within a pair of runs, and the median is reported. They are also known as the "
        "counterfactuals of population size and of growth rate. Growth is the yearly mean since the impact began. "
        "A run that dies out stays in: if only the baseline does, it counts as one bird, and once both have, the ratio "
        "stays what it last was.",
        ("size ratio = impacted pairs / baseline pairs", "growth ratio = size ratio^(1 / years of impact)"),
    ),
)
RISK = _card(
    "impact-risk",
    "How likely is a fall to low numbers?",
    wording.risk_answer,
    figures.risk_figure,
    _risks,
    Method(
        "The risk is the share of all simulations that have fallen below the threshold in at least one year. The "
        "threshold is half of the pairs at the start, unless you set another. A population has died out when no "
        "adult is left."
    ),
)
