"""Whether there is density dependence at all."""

from birddash.analysis.variability import DensityDependence, Variability
from birddash.analysis.variability.density_dependence import LEVEL
from birddash.cards.card import Card, Method
from birddash.cards.common import YearSettings
from birddash.cards.papers import SAETHER_2016
from birddash.cards.table import Table
from birddash.cards.words import percent
from birddash.data import DataError
from birddash.topics.trend.wording import mending_links
from birddash.topics.variability.analyses import TEST
from birddash.topics.variability.figures.evidence import density_dependence_figure
from birddash.topics.variability.wording import other_caveats, p_value, planning_link, years_used


def _test(fit: Variability) -> DensityDependence:
    if fit.density_dependence is None:
        raise DataError(fit.reasons["density_dependence"])
    return fit.density_dependence


def _answer(fit: Variability) -> str:
    test = _test(fit)
    if warning := fit.stationarity.warning:
        return f"These counts cannot tell. {warning}"
    given = f", with {test.census_cv:.0%} counting error," if test.census_cv else ""
    if test.p > LEVEL:
        verdict = f"No evidence of it. Chance ups and downs{given} could have given these counts ({p_value(test.p)})"
    else:
        verdict = f"Yes: the counts are pulled back more than chance ups and downs{given} would be ({p_value(test.p)})"
    if test.tipping_point is not None:
        verdict += f". The evidence vanishes at a counting error of {percent(test.tipping_point)}"
    elif test.p <= LEVEL:
        verdict += ", whatever the counting error"
    return f"{verdict}."


def _caveats(fit: Variability) -> tuple[str, ...]:
    weak = "This does not show that there is no regulation: weak regulation takes many decades of counts to detect."
    test = _test(fit)
    paper = (
        f"The simpler test of Sæther et al. (2016), which is in the table, finds regulation in "
        f"{percent(test.paper_false_alarms)} of populations like this one that have none."
    )
    return (*other_caveats(fit), *test.caveats, *([weak] if test.p > LEVEL else []), paper)


def _table(fit: Variability) -> Table:
    test = _test(fit)
    rows = [
        ("p against a random walk", test.p, f"one-sided, from {test.replicates:,} walks"),
        ("Statistic (b − 1) / se", test.statistic, ""),
        ("Counting error allowed for (CV)", test.census_cv, ""),
        ("Tipping point (counting error)", test.tipping_point, test.reasons.get("tipping_point", "")),
        ("p of the paper's test", test.paper_p, "one-sided, ΔN on N"),
        ("False alarms of the paper's test", test.paper_false_alarms, "on the same walks; should be 0.05"),
    ]
    return Table(("Quantity", "Value", "Note"), rows)


DENSITY_DEPENDENCE = Card(
    id="density-dependence",
    question="Is there density dependence?",
    needs=("counts",),
    example="dipper",
    analysis=TEST,
    answer=_answer,
    figure=lambda fit: density_dependence_figure(_test(fit)),
    table=_table,
    method=Method(
        "The paper regresses the change in numbers on the count, but by chance alone high counts tend to be followed "
        "by falls. So the loglinear fit's statistic is compared with those of 2,000 random walks that have the same "
        "drift, variance, length and gaps. A counting error moves part of that variance from the walk into the counts. "
        "The tipping point is the counting error at which p passes 5%.",
        ("ln N(t+1) = a + b ln N(t) + ε", "statistic = (b − 1) / se(b)"),
        (SAETHER_2016,),
    ),
    caveats=_caveats,
    used=years_used,
    display=YearSettings,
    links=lambda fit, shown: mending_links(fit.stationarity, shown) | planning_link(fit),
    downloads={
        "p by census CV": lambda fit: Table.of({"census_cv": _test(fit).census_cvs, "p": _test(fit).p_by_census_cv})
    },
    wide=True,
)
