"""Whether a study's counts are best told as a total of colonies, or as an index of sampled sites."""

from weakref import WeakKeyDictionary

from birddash.analysis.core.colonies import colonies_of, commonest_unit, species_with_colonies, units_of
from birddash.analysis.indices.species import fit_totals
from birddash.data import DataError, Study
from birddash.data.survey import SiteCounts

SEVERAL_COLONIES = 3
SAMPLE_OF_SITES = 20  # fewer cannot stand for a wider area
_LARGEST_CHECKED = 2000  # so many sites are a scheme
_verdicts: WeakKeyDictionary[Study, bool] = WeakKeyDictionary()  # a page asks several times


def why_not_an_index(counts: SiteCounts) -> str:
    """The reason to prefer the total, or "" where TRIM's index suits these counts."""
    if len(counts.sites) > _LARGEST_CHECKED:
        return ""
    try:
        if not fit_totals(counts, weighted=False)[0].shares_course:
            return "the colonies have courses of their own, and an index would take them to share one"
    except DataError:
        return "the colonies share too few years for an index"
    return "an index of so few sites would stand for no wider area" * (len(counts.sites) < SAMPLE_OF_SITES)


def opens_on_total(study: Study) -> bool:
    """Whether the study is a table of several colonies of one species, in one unit, and no sampling scheme."""
    if study not in _verdicts:
        _verdicts[study] = _is_of_colonies(study)
    return _verdicts[study]


def _is_of_colonies(study: Study) -> bool:
    if len(species_with_colonies(study)) != 1 or ("counts" in study and "survey" in study):
        return False
    counts = colonies_of(study)
    units = units_of(counts)
    if (unit := commonest_unit(units)) == "index" or units.count(unit) < SEVERAL_COLONIES:
        return False
    return "counts" in study or (counts.weights is None and bool(why_not_an_index(counts)))
