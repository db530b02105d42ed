"""The baseline, and the analyses that run on it."""

from dataclasses import dataclass
from typing import cast

from birddash.analysis.impact import Assessment, Baseline, assess_impact, impact_baseline
from birddash.analysis.impact.sources import Source, Tune
from birddash.cards.address import link
from birddash.cards.card import Analysis, Context
from birddash.cards.common import pick
from birddash.topics.impact import choices, wording
from birddash.topics.impact.settings import BaselineSettings, ImpactSettings, ScenarioSettings, read_scenario
from birddash.topics.shared.birds import TABLE, life_history
from birddash.topics.shared.drivers_fit import DRIVERS
from birddash.topics.shared.vital_rates_fit import FIT

DRAFT_PATHS = 300
EXAMPLE = "seabird-colony"
NEEDS = ("counts|age_table|rates|life_history",)


def _rates(context: Context, choice: str) -> Source:
    if choice == choices.DRIVERS:
        return context.result(DRIVERS)
    if choice == choices.FIT:
        return context.result(FIT)
    if choice.startswith(TABLE):
        return pick(context.study.age_tables, choice.removeprefix(TABLE), "table of ages")
    return life_history(context.study, choice)


def _baseline(context: Context, settings: BaselineSettings) -> Baseline:
    study, choice = context.study, settings.choice(context.study)
    return impact_baseline(
        _rates(context, choice),
        settings.series(study) if study.populations else None,
        pairs=settings.pairs,
        year=settings.start_year,
        tune=cast(Tune, settings.tune),
        immigrants=settings.immigrants,
        capacity=settings.pairs_at_k,
        compensation=settings.compensation,
        census_cv=settings.given_cv(),
        source=choices.source(study, choice),
        seed=settings.seed,
    )


BASELINE = Analysis("impact-baseline", BaselineSettings, Baseline, _baseline, uses=(DRIVERS, FIT))


@dataclass(frozen=True, eq=False)
class WhatIf:
    assessment: Assessment
    links: dict[str, str]  # that keep, change and remove scenarios


def _what_if(context: Context, settings: ImpactSettings) -> WhatIf:
    found = assess_impact(
        context.result(BASELINE),
        *settings.impacts(),
        years=settings.impact_years,
        threshold=settings.pairs_threshold,
        paths=min(settings.impact_paths, DRAFT_PATHS) if settings.draft else settings.impact_paths,
        demographic_noise=settings.demographic_noise,
        seed=settings.seed,
    )
    return WhatIf(found, _scenario_links(settings))


def _scenario_links(settings: ImpactSettings) -> dict[str, str]:
    kept, links = settings.kept_scenarios, {}
    room = ImpactSettings.controls()["kept_scenarios"].high or 0
    if not settings.impact().is_nothing and len(kept) < room:
        written = settings.written(wording.capitalised(wording.described(settings.impact())))
        cleared = dict.fromkeys(ScenarioSettings.model_fields, "")
        links["Keep this scenario, and try another"] = link(**cleared, kept_scenarios=[*kept, written])
    for at, each in enumerate(kept):
        name = read_scenario(each).impact(f"Scenario {at + 1}").name
        links[f"Remove “{name}”"] = link(kept_scenarios=[*kept[:at], *kept[at + 1 :]])
    return links


WHAT_IF = Analysis("impact", ImpactSettings, WhatIf, _what_if, uses=(BASELINE,))
