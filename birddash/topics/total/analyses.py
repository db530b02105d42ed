"""The settings and the computation behind the total's cards."""

from dataclasses import replace

from birddash.analysis.core.colonies import colonies_of
from birddash.analysis.state_space.generation import generation_time_of
from birddash.analysis.total import Total, fit_total
from birddash.cards.card import Analysis, Context
from birddash.cards.common import Seeded
from birddash.cards.settings import Options, select, several
from birddash.data import Study
from birddash.topics.shared.colonies import MOST_NAMED, ColonySettings, each_name, of_chosen_species, site_options
from birddash.topics.shared.counting import AheadSettings, GenerationSettings, PrecisionSettings


def _groupings(study: Study) -> Options:
    return {"": "Nothing"} | {name: name.capitalize() for name in colonies_of(study).groups}


class TotalSettings(Seeded, PrecisionSettings, AheadSettings, GenerationSettings, ColonySettings):
    without: tuple[str, ...] = several(
        "Colonies to leave out",
        site_options,
        MOST_NAMED,
        placeholder="none",
        offered=of_chosen_species(lambda counts: counts.sites),
        flag_help="Colonies to leave out, with commas between them.",
    )
    colony_groups: str | None = select(
        "Group the colonies by",
        None,
        _groupings,
        flag="group-by",
        shown=lambda study, _: len(_groupings(study)) > 1,
        flag_help="Also give each group's part in the change, by this column: region.",
    )

    def known_generation_time(self, study: Study) -> float | None:
        counts = self.colonies(study)
        return generation_time_of(study, counts.series(counts.sites[0]))


def _total(context: Context, settings: TotalSettings) -> Total:
    counts = settings.colonies(context.study)
    return fit_total(
        replace(counts, se=None) if settings.precision == "unknown" else counts,
        generation_time=settings.generation_time or settings.known_generation_time(context.study),
        census_cv=settings.given_cv(),
        ahead=settings.ahead,
        without=each_name(settings.without, counts),
        group_by=settings.colony_groups,
        seed=settings.seed,
    )


TOTAL = Analysis("colony-total", TotalSettings, Total, _total)
