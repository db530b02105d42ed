"""The settings and the computation behind the cards of a management's effect."""

import re

from birddash.analysis.core.colonies import Colonies, colonies_of
from birddash.analysis.effect import Effect, estimate_effect
from birddash.analysis.effect.design import group_choices, offered_managed, starts_of, stated_starts
from birddash.cards.card import Analysis, Context
from birddash.cards.common import MORE, Seeded
from birddash.cards.settings import Options, number, several, text
from birddash.data import DataError, Study
from birddash.topics.shared.colonies import MOST_NAMED, ColonySettings, each_name, of_chosen_species, site_options


def _choices(study: Study) -> Options:
    return {name: name for name in group_choices(colonies_of(study))} | dict(site_options(study))


def _stated_start(study: Study, settings: ColonySettings) -> int | None:
    years = set(stated_starts(settings.colonies(study)).values())
    return years.pop() if len(years) == 1 else None


class EffectSettings(Seeded, ColonySettings):
    managed: tuple[str, ...] = several(
        "Managed or harmed sites",
        _choices,
        MOST_NAMED,
        placeholder="choose sites, or a group",
        initial=lambda study, settings: offered_managed(settings.colonies(study)),
        offered=of_chosen_species(lambda counts: (*group_choices(counts), *counts.sites)),
        flag_help="The managed sites, with commas between them, or a group such as fenced. Default: from a column "
        "such as treatment.",
    )
    managed_from: int | None = number(
        "From the year",
        None,
        0,
        3000,
        flag="from",
        initial=_stated_start,
        help="The first year in which it could affect the counts.",
    )
    other_starts: str = text(
        "Sites that started in another year",
        placeholder="North field 2017, South field 2019",
        group=MORE,
    )

    def starts(self, counts: Colonies) -> dict[str, int] | None:
        """Each managed site's year, where the user gave some their own."""
        if not self.other_starts.strip():
            return None
        found = [re.fullmatch(r"\s*(.+?)[\s:=]+(\d{1,4})\s*", each) for each in self.other_starts.split(",")]
        if not all(found):
            raise DataError("Write each site with its year, and commas between: North field 2017, South field 2019.")
        own = {each[1]: int(each[2]) for each in found if each}
        rest = [name for name in each_name(self.managed, counts) or offered_managed(counts) if name not in own]
        return (starts_of(counts, rest, self.managed_from)[0] if rest else {}) | own


def _effect(context: Context, settings: EffectSettings) -> Effect:
    counts = settings.colonies(context.study)
    managed = settings.starts(counts) or each_name(settings.managed, counts)
    return estimate_effect(counts, managed, settings.managed_from, seed=settings.seed)


EFFECT = Analysis("management-effect", EffectSettings, Effect, _effect)
