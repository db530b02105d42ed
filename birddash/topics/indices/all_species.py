"""A whole scheme: the trend of each species, and the indicator of any set of them."""

import math
from collections import Counter

from birddash.analysis.indices.cautions import yearly_change
from birddash.analysis.indices.results import SpeciesIndex
from birddash.analysis.indices.species import LOST
from birddash.cards import words
from birddash.cards.address import link
from birddash.cards.card import Action, Card
from birddash.cards.table import Table
from birddash.data.reading.choices import listed
from birddash.topics.indices import wording
from birddash.topics.indices.analyses import INDICATOR, NEEDS, SCHEME, NamedIndicator, Scheme
from birddash.topics.indices.figures import every_year, indicator_figure
from birddash.topics.indices.one_species import EXAMPLE
from birddash.topics.indices.tables import TREND_COLUMNS, stacked_indices, trend_cells
from birddash.topics.shared.saving import with_populations

_OWN_COURSES = "sites differ"
_TALLY = {  # by the last word of the class, or the way that it turned
    LOST: "went unseen in the last counts",
    "decrease": "fell",
    "increase": "rose",
    "fallen": "turned to a fall in the last ten years",
    "risen": "turned to a rise in the last ten years",
    "stable": "stayed stable",
    "uncertain": "had an uncertain trend",
    "differ": "had no course that the sites share",
}


def _verdict(index: SpeciesIndex) -> str:
    return (index.class_ or "") if index.shares_course or index.lost_since else _OWN_COURSES


def _species_answer(scheme: Scheme) -> str:
    indices = scheme.indices.species
    trends = {name: trend for name, each in indices.items() if (trend := each.trend) and _verdict(each) == trend.class_}
    turns = {name: wording.turned(trend, indices[name].recent) for name, trend in trends.items()}
    turns |= {name: LOST for name, each in indices.items() if each.lost_since}
    tally = Counter(turns.get(name) or _verdict(each).split()[-1] for name, each in indices.items() if each.class_)
    if not tally:
        return "No species has a trend yet, which takes three years with an index."
    if len(scheme.names) == 1:
        (only,) = indices.values()
        return wording.index_answer(scheme.names[only.species], only)
    parts = [f"{tally[kind]} {said}" for kind, said in _TALLY.items() if tally[kind]]
    answer = f"Of {tally.total()} species, {words.listed(parts)}."
    ranked = sorted(trends, key=lambda name: trends[name].slope)
    for direction, verb, names in ((-1, "fall", ranked), (1, "rise", ranked[::-1])):
        if name := next((name for name in names if trends[name].direction == direction), None):
            answer += f" The steepest {verb} is {yearly_change(trends[name].slope)} a year ({scheme.names[name]})."
    return answer


def _note(index: SpeciesIndex) -> str:
    step = index.sudden_change
    notes = {
        f"{step.change} {step.when}" if step else "": step and not index.wild_count,
        "one count stands out": index.wild_count,
        f"not found since {index.years[-1]}": index.lost_since,
        "some years without birds": set(index.left_out.zero_years) - set(index.lost_since),
        "some sites and years left out": index.left_out.unlinked_years,
        "only two years": index.trend is None,
    }
    return "; ".join(note for note, applies in notes.items() if applies)


def _species_table(scheme: Scheme) -> Table:
    """The lost come first, and then the steepest fall."""
    ranked = sorted(scheme.indices.species.values(), key=lambda each: (not each.lost_since, each.slope or math.inf))
    indices = {each.species: each for each in ranked}
    refused = scheme.indices.refused
    found, blanks = list(indices.values()), [None] * len(refused)
    ends = [each.intervals.get("slope", (None, None)) for each in found]
    columns = {
        "Species": [scheme.names[name] for name in (*indices, *refused)],
        "Index": [*(every_year(each.index)[1] for each in found), *[[]] * len(refused)],
        "% a year": [*(_rounded(each.slope) for each in found), *blanks],
        "Low": [*(_rounded(low) for low, _ in ends), *blanks],
        "High": [*(_rounded(high) for _, high in ends), *blanks],
        "Class": [*map(_verdict, found), *["no index"] * len(refused)],
        "Last ten years": [*(_rounded(each.recent.slope if each.recent else None) for each in found), *blanks],
        "Sites": [*(each.sites for each in found), *blanks],
        "Notes": [*map(_note, found), *refused.values()],
    }
    links = [*(link(tab="index", species=name) for name in indices), *[""] * len(refused)]
    return Table.of(columns, links, [*indices, *refused])


def _rounded(multiplier: float | None) -> float | None:
    return None if multiplier is None else round(100 * (multiplier - 1), 2)


def _trends_table(scheme: Scheme) -> Table:
    rows = [
        (name, period, *trend_cells(trend), each.sites, each.overdispersion, each.serial_correlation)
        for name, each in scheme.indices.species.items()
        for period, trend in (
            ("all years", each.trend),
            ("last ten years", each.recent),
            ("all, as in TRIM", each.trim),
        )
        if trend
    ]
    return Table(("Species", "Period", *TREND_COLUMNS, "Sites", "Overdispersion", "Serial correlation"), rows)


def _species_caveats(scheme: Scheme) -> list[str]:
    refused = listed([scheme.names[name] for name in scheme.indices.refused])
    return [f"There is no index for {refused}. The table says why."] * bool(refused)


def _used(scheme: Scheme) -> str:
    years = [year for each in scheme.indices.species.values() for year in each.index]
    return f"{len(scheme.indices.species)} species, {min(years)}–{max(years)}"


ALL_SPECIES = Card(
    id="index-all-species",
    question="Which species are rising, and which are falling?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=SCHEME,
    answer=_species_answer,
    figure=None,
    table=_species_table,
    method=wording.INDEX_METHOD,
    caveats=_species_caveats,
    used=_used,
    downloads={
        "Every species' index": lambda scheme: stacked_indices("Species", scheme.indices.species),
        "Every species' trends": _trends_table,
    },
    actions=[
        Action[Scheme](
            "Use all indices as populations, and compare them",
            lambda study, scheme, _: with_populations(study, scheme.indices.to_counts()),
            offered=lambda _, scheme: len(scheme.indices.species) > 1,
            then=lambda _: link("compare", tab="columns"),
        )
    ],
    wide=True,
)


def _indicator_answer(result: NamedIndicator) -> str:
    indicator = result.indicator
    subject = f"the mean index of {len(indicator.species)} species"
    if indicator.trend is None:
        first, last = (each.value for each in indicator.index.values())
        return f"There was {wording.change_in_all(last / first)} in {subject}. Two years make no trend."
    answer = wording.trend_sentences(indicator.trend, subject)
    if lately := wording.turn(indicator.trend, indicator.recent):
        return f"The indicator has {lately}. The whole period is classed as {answer}"
    return answer[0].upper() + answer[1:]


def _indicator_caveats(result: NamedIndicator) -> list[str]:
    refused = listed([result.names[name] for name in result.refused])
    return [*result.indicator.caveats, *[f"Left out, having no index: {refused}."] * bool(refused)]


def _indicator_table(result: NamedIndicator) -> Table:
    rows = zip(result.indicator.index.items(), result.indicator.species_counted.tolist(), strict=True)
    return Table(
        ("Year", "Index", "Standard error", "Low", "High", "Species"),
        [(year, each.value, each.se, each.low, each.high, species) for (year, each), species in rows],
    )


def _pulls_table(result: NamedIndicator) -> Table:
    """How far each species moves the indicator's trend, the strongest drag first."""
    pulls = sorted(result.indicator.influence.items(), key=lambda entry: entry[1])
    return Table(("Species", "Pull (% a year)"), [(result.names[name], 100 * (pull - 1)) for name, pull in pulls])


def _strongest_pulls(result: NamedIndicator) -> str:
    trend, influence = result.indicator.trend, result.indicator.influence
    if trend is None or len(influence) < 3:
        return ""
    ends = min(influence, key=influence.__getitem__), max(influence, key=influence.__getitem__)
    without = [f"{yearly_change(trend.slope / influence[name])} without {result.names[name]}" for name in ends]
    return f"{len(result.indicator.species)} species. The trend is {', and '.join(without)}"


MEAN_INDEX = Card(
    id="indicator",
    question="How have the species done together?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=INDICATOR,
    answer=_indicator_answer,
    figure=indicator_figure,
    table=_indicator_table,
    method=wording.INDICATOR_METHOD,
    caveats=_indicator_caveats,
    used=_strongest_pulls,
    downloads={"Each species' pull": _pulls_table},
    replaces=("indicator-influence",),
    wide=True,
)
