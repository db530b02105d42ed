"""Synchrony against population size, for every species of a survey."""

from birddash.analysis.synchrony import SurveySynchrony, Synchrony
from birddash.analysis.synchrony.results import ENOUGH_PAIRS
from birddash.cards.address import link
from birddash.cards.card import Card
from birddash.cards.settings import Settings, select
from birddash.cards.table import Table
from birddash.data import DataError
from birddash.figures.frame import Figure
from birddash.topics.synchrony.analyses import ALL_SPECIES, METHOD, NEEDS
from birddash.topics.synchrony.figures import slopes_figure, species_figure


def _compared(result: SurveySynchrony) -> list[Synchrony]:
    """The species with enough pairs, as in the paper, or all where none has."""
    sloped = [each for each in result.species.values() if each.slope is not None]
    if not sloped:
        raise DataError("No species has enough pairs of sites at two size thresholds, so none has a slope.")
    return [each for each in sloped if each.pairs[0] >= ENOUGH_PAIRS] or sloped


def _links(result: SurveySynchrony) -> dict[str, str]:
    return {name: link(tab="species", species=name) for name in result.species}


def _answer(result: SurveySynchrony) -> str:
    species = _compared(result)
    beyond, trends = sum(bool(each.beyond_noise) and each.trend > 0 for each in species), [e.trend for e in species]
    return (
        f"In {beyond or 'none'} of {len(species)} species, larger populations are more in step by more than counting "
        f"noise gives. Synchrony rises with size in {sum((each.slope or 0) > 0 for each in species)}, clearly so in "
        f"{trends.count(1)}, and clearly falls in {trends.count(-1)}. In the British birds of Sæther et al. (2011) it "
        "rose in 9 of 11."
    )


def _caveats(result: SurveySynchrony) -> list[str]:
    compared = _compared(result)
    caveats = ["With many species, about one in twenty intervals misses zero by chance."] if len(compared) > 5 else []
    if compared[0].pairs[0] < ENOUGH_PAIRS:
        caveats.append(
            f"No species has {ENOUGH_PAIRS} pairs of sites, the least in Sæther et al. (2011), so all are rough."
        )
    if thin := len(result.species) - len(compared):
        caveats.append(f"Species in the table only, with under {ENOUGH_PAIRS} pairs of sites or no slope: {thin}.")
    if result.refused:
        caveats.append(f"Species that could not be analysed, with the reasons in the table: {len(result.refused)}.")
    return caveats


def _curves_table(result: SurveySynchrony) -> Table:
    rows, links = [], _links(result)
    for name, each in result.species.items():
        assert each.intervals
        for limit, pairs, rho0, ends, flags in zip(
            each.thresholds, each.pairs, each.rho0, each.intervals.rho0, each.flags, strict=True
        ):
            rows.append((name, limit, pairs, rho0, *(ends or (None, None)), "; ".join(flags)))
    refused = [(name, *[None] * 5, reason) for name, reason in result.refused.items()]
    columns = ("Species", "Threshold", "Pairs", "ρ₀", "Low", "High", "Notes")
    return Table(columns, [*rows, *refused], [links.get(str(row[0]), "") for row in [*rows, *refused]])


def _slopes_table(result: SurveySynchrony) -> Table:
    rows: list[tuple[object, ...]] = []
    for name, each in result.species.items():
        assert each.intervals
        slope = (each.slope, *(each.intervals.slope or (None, None)))
        rise = (each.rise, *(each.intervals.rise or (None, None)), each.noise_check and each.noise_check.rise)
        rows.append((name, each.sites, each.pairs[0], each.scale_km, *slope, *rise, "; ".join(each.flags[0])))
    rows += [(name, *[None] * 10, reason) for name, reason in result.refused.items()]
    columns = ["Species", "Sites", "Pairs", "Scale (km)", "Slope per bird", "Slope low", "Slope high"]
    columns += ["Rise", "Rise low", "Rise high", "Rise from noise", "Notes"]
    return Table(columns, rows, [*_links(result).values(), *[""] * len(result.refused)])


def _used(result: SurveySynchrony) -> str:
    firsts, lasts = zip(*(each.years for each in result.species.values()), strict=True)
    return f"{len(_compared(result))} species, {min(firsts)}–{max(lasts)}"


class PlotChoice(Settings):
    synchrony_plot: str = select("Plot", "rises", {"rises": "Each rise beside counting noise", "curves": "Each curve"})


def _figure(result: SurveySynchrony, shown: PlotChoice) -> Figure:
    draw = slopes_figure if shown.synchrony_plot == "rises" else species_figure
    return draw(_compared(result), _links(result))


EVERY_SPECIES = Card(
    id="synchrony-all-species",
    question="Does synchrony rise with size in every species?",
    needs=NEEDS,
    example="woodland-survey",
    analysis=ALL_SPECIES,
    display=PlotChoice,
    answer=_answer,
    figure=_figure,
    table=_slopes_table,
    method=METHOD,
    caveats=_caveats,
    used=_used,
    downloads={"By threshold": _curves_table},
    wide=True,
    replaces=("synchrony-slopes",),
)
