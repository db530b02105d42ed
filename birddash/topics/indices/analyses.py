"""The settings and computations behind the index cards."""

from dataclasses import dataclass
from typing import Any

from birddash.analysis.indices import fit_index, index_by_group, multi_species_indicator, survey_indices
from birddash.analysis.indices.groups import GroupIndices
from birddash.analysis.indices.indicator import Indicator, with_zeros_raised
from birddash.analysis.indices.results import SpeciesIndex
from birddash.analysis.indices.scheme import SurveyIndices
from birddash.analysis.indices.species import FilledTable, filled_table
from birddash.cards.card import Analysis, Context
from birddash.cards.settings import Options, Settings, number, select, several, switch
from birddash.cards.surveys import SpeciesChoice, SurveyYears, common_name, species_options
from birddash.data import DataError, Study
from birddash.data.years import parse_years

NEEDS = ("survey",)
MOST_SPECIES = 2000  # in a chosen set


class SchemeYears(SurveyYears):
    weighted: bool = switch(
        "Weight the sites",
        True,
        help="Multiply each site's counts by its weight.",
        shown=lambda study, _: "survey" in study and study.survey.has_weights,
    )


class SchemeSettings(SchemeYears):
    base_year: int | None = number(
        "Base year", None, 0, 3000, placeholder="the first", flag="base", help="Its index is 1."
    )


class CellSettings(SchemeYears, SpeciesChoice):
    pass


class IndexSettings(SchemeSettings, SpeciesChoice):
    pass


def _groupings(study: Study) -> Options:
    return {name: name.capitalize() for name in study.survey.groupings} if "survey" in study else {}


def _several_groupings(study: Study, _: Any) -> bool:
    return len(_groupings(study)) > 1


class GroupSettings(IndexSettings):
    group_by: str | None = select(
        "Group the sites by",
        None,
        _groupings,
        initial=lambda study, _: next(iter(_groupings(study)), None),
        shown=_several_groupings,
        flag_help="Also give an index for each group of sites, by this column: region, habitat.",
    )


class IndicatorSettings(Settings):
    indicator: tuple[str, ...] = several(
        "Species in the indicator",
        species_options,
        MOST_SPECIES,
        placeholder="all",
        flag_help="A species to put in the indicator. Repeatable. By default all.",
    )


class ChosenSet(SchemeSettings, IndicatorSettings):
    pass


@dataclass(frozen=True)
class NamedIndex:
    name: str  # the common name, where the study has one
    index: SpeciesIndex


@dataclass(frozen=True)
class Scheme:
    names: dict[str, str]  # each species' common name, or its own
    indices: SurveyIndices


@dataclass(frozen=True)
class NamedIndicator:
    names: dict[str, str]
    indicator: Indicator
    members: dict[str, tuple[list[int], list[float]]]  # each species' years and index, with its zeros raised
    refused: dict[str, str]


def as_named(result: object) -> object:
    """An index from Python in the form that its cards take. Any other result stays as it is."""
    if isinstance(result, SpeciesIndex):
        return NamedIndex(result.species, result)
    if isinstance(result, Indicator):
        return NamedIndicator({name: name for name in result.species}, result, {}, {})
    if isinstance(result, SurveyIndices):
        return Scheme({name: name for name in (*result.species, *result.refused)}, result)
    return result


def _index(context: Context, settings: IndexSettings) -> NamedIndex:
    species = settings.species_name(context.study)
    index = fit_index(settings.site_counts(context.study, species), base=settings.base_year, weighted=settings.weighted)
    return NamedIndex(common_name(context.study, species), index)


def _cells(context: Context, settings: CellSettings) -> FilledTable:
    return filled_table(settings.site_counts(context.study, settings.species_name(context.study)), settings.weighted)


def _groups(context: Context, settings: GroupSettings) -> GroupIndices:
    counts = settings.site_counts(context.study, settings.species_name(context.study))
    return index_by_group(counts, settings.group_by, base=settings.base_year, weighted=settings.weighted)


def _scheme(context: Context, settings: SchemeSettings) -> Scheme:
    survey = context.study.survey
    indices = survey_indices(
        survey,
        years=settings.span(),
        exclude=parse_years(settings.exclude),
        base=settings.base_year,
        weighted=settings.weighted,
        progress=context.progress,
    )
    return Scheme({name: common_name(context.study, name) for name in survey.species}, indices)


def _indicator(context: Context, settings: ChosenSet) -> NamedIndicator:
    scheme, survey = context.result(SCHEME), context.study.survey
    chosen = list(dict.fromkeys(map(survey.name_of, settings.indicator))) or survey.species
    if len(survey.species) == 1:
        raise DataError("This survey has one species, and an indicator combines two or more.")
    members = [scheme.indices.species[name] for name in chosen if name in scheme.indices.species]
    return NamedIndicator(
        scheme.names,
        multi_species_indicator(members, base=settings.base_year),
        {each.species: (list(each.index), with_zeros_raised(each).tolist()) for each in members},
        {name: why for name, why in scheme.indices.refused.items() if name in chosen},
    )


INDEX = Analysis("survey-index", IndexSettings, NamedIndex, _index)
CELLS = Analysis("survey-cells", CellSettings, FilledTable, _cells)
GROUPS = Analysis("survey-groups", GroupSettings, GroupIndices, _groups)
SCHEME = Analysis("survey-indices", SchemeSettings, Scheme, _scheme)
INDICATOR = Analysis("survey-indicator", ChosenSet, NamedIndicator, _indicator, uses=(SCHEME,))
