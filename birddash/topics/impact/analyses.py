"""The baseline, and the analyses that run on it."""

from dataclasses import dataclass, replace
from typing import cast

from birddash.analysis.impact import Assessment, Baseline, assess_impact, impact_baseline
from birddash.analysis.impact.baseline import Tune
from birddash.analysis.vital_rates import VitalRates
from birddash.cards.address import link
from birddash.cards.card import Analysis, Context
from birddash.cards.common import pick
from birddash.data import AgeTable, DataError, LifeHistory, Series
from birddash.topics.impact import choices, wording
from birddash.topics.impact.settings import BaselineSettings, ImpactSettings, ScenarioSettings, read_scenario
from birddash.topics.shared.birds import life_history
from birddash.topics.vital_rates.fit import FIT

DRAFT_PATHS = 300
UNKNOWN_BIRD = "First say what kind of bird this is, under “Rates from”."


def _baseline(context: Context, settings: BaselineSettings) -> Baseline:
    study, choice = context.study, settings.choice(context.study)
    rates: AgeTable | LifeHistory | VitalRates
    if choice is None:
        raise DataError(UNKNOWN_BIRD)
    if choice == choices.FIT:
        rates = context.result(FIT)
    elif choice.startswith(choices.TABLE):
        rates = pick(study.age_tables, choice.removeprefix(choices.TABLE), "table of ages")
    else:
        rates = life_history(study, choice)
    baseline = impact_baseline(
        rates,
        settings.series(study) if study.populations else None,
        pairs=settings.pairs,
        year=settings.start_year,
        tune=cast(Tune, settings.tune),
        capacity=settings.pairs_at_k,
        compensation=settings.compensation,
        census_cv=settings.given_cv(),
        source=choices.source(study, choice),
        seed=settings.seed,
    )
    doubts = (each.doubt for each in choices.looked_up(study, choice) if each.doubt)
    return replace(baseline, caveats=(*doubts, *baseline.caveats))


BASELINE = Analysis("impact-baseline", BaselineSettings, Baseline, _baseline, uses=(FIT,))


@dataclass(frozen=True, eq=False)
class WhatIf:
    """An assessment, or the question that must be answered before there can be one."""

    found: Assessment | None
    unknown: Series | None  # the counts of a bird whose kind is not known
    links: dict[str, str]  # that keep, change and remove scenarios

    @property
    def assessment(self) -> Assessment:
        if self.found is None:
            raise DataError(UNKNOWN_BIRD)
        return self.found


def _what_if(context: Context, settings: ImpactSettings) -> WhatIf:
    study = context.study
    if settings.choice(study) is None:
        return WhatIf(None, settings.series(study), {})
    baseline = context.result(BASELINE)
    found = assess_impact(
        baseline,
        *settings.impacts(),
        years=settings.impact_years,
        threshold=settings.pairs_threshold,
        paths=min(settings.impact_paths, DRAFT_PATHS) if settings.draft else settings.impact_paths,
        demographic_noise=settings.demographic_noise,
        seed=settings.seed,
    )
    return WhatIf(found, None, _scenario_links(settings))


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
