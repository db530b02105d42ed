"""The analysis behind the curve cards: the life history under the sliders, and any others beside it."""

from dataclasses import dataclass, replace

import pandas as pd

from birddash.analysis.growth import Growth, growth_curves
from birddash.analysis.growth.presets import EVERYTHING
from birddash.cards.address import State, link
from birddash.cards.card import Action, Analysis, Context
from birddash.data import Dataset, LifeHistory, Study
from birddash.data.logit_normal import LARGEST_SD
from birddash.data.natural_rates import to_natural
from birddash.topics.growth import choices
from birddash.topics.growth.settings import CurveSettings, LifeSettings

_PARTS = {
    "age_at_maturity": "age at maturity",
    "juvenile": "juvenile survival",
    "adult": "adult survival",
    "density_dependence": "the effect of density",
    "variation": "the variation between years",
    "correlations": "the correlations",
}


@dataclass(frozen=True)
class Chosen:
    lives: tuple[Growth, ...]  # the first is under the sliders
    used: str
    caveats: tuple[str, ...]  # on where the first comes from
    pairing: tuple[str, str] | None = None  # a population of no named species, and the bird that the user chose for it


def _run(context: Context, settings: CurveSettings) -> Chosen:
    study, life = context.study, settings.life(context.study)
    changed = settings.touched() or settings.rescale != "none"
    beside = [choice for choice in dict.fromkeys(settings.other_lives) if changed or choice != settings.choice(study)]
    lives = {f"{life.name}, changed" if changed and beside else life.name: life}
    for choice in beside:
        other = choices.life_history(study, choice)
        lives[choices.options(study).get(choice, choice) if other.name in lives else other.name] = other
    results = tuple(growth_curves(replace(each, name=name)) for name, each in lives.items())
    return Chosen(
        results, describe(study, settings, life), provenance(study, settings, life), _pairing(study, settings)
    )


def _pairing(study: Study, settings: LifeSettings) -> tuple[str, str] | None:
    series = study.populations.get(settings.population or "") or next(iter(study.populations.values()), None)
    source, _, name = settings.choice(study).partition(":")
    if not series or series.species or settings.choice(study) == choices.default_choice(study, settings.population):
        return None
    if source not in ("traits", "rates") or study.rates_for(series) or study.traits_for(series.name):
        return None  # a name of its own would prevail
    return series.name, study.traits[name].species if source == "traits" else name


def _paired(study: Study, chosen: Chosen, _: State) -> list[Dataset]:
    assert chosen.pairing
    (population, species), counts = chosen.pairing, study["counts"]
    named = counts.table.get("species", pd.Series("", counts.table.index))
    table = counts.table.assign(species=named.mask(counts.table["population"] == population, species))
    return [Dataset.of("counts", table, counts.source)]


REMEMBER = Action(
    "Always use this bird for this population",
    _paired,
    offered=lambda _, chosen: chosen.pairing is not None,
    then=lambda _: link(life_history=""),
)


def describe(study: Study, settings: LifeSettings, life: LifeHistory) -> str:
    changed = ", changed by the sliders" if settings.touched() else ""
    return f"{life.name}: {choices.origin(study, settings.choice(study))}{changed}"


def provenance(study: Study, settings: LifeSettings, life: LifeHistory) -> tuple[str, ...]:
    """What is assumed, and where the life history is not what was asked for."""
    notes = []
    if set(EVERYTHING) <= set(life.assumed):
        notes.append("No data stand behind these rates. Set the sliders to your bird, or upload its rates or traits.")
    elif life.assumed:
        notes.append(f"Assumed, not measured: {', '.join(_PARTS.get(part, part) for part in life.assumed)}.")
    if (traits := choices.traits_behind(study, settings.choice(study))) and traits.sources:
        used = [each for each in traits.sources if each.trait in ("adult_survival", "age_at_maturity", "clutch_size")]
        notes += [each.doubt for each in used if each.doubt]
        notes += [f"For the species, not for your population: {'; '.join(map(str, used))}."] if used else []
    series = study.populations.get(settings.population or "") or next(iter(study.populations.values()), None)
    guessed = settings.life_history is None and settings.choice(study).startswith("rates:")
    if guessed and series and not study.rates_for(series):
        notes.append(f"No rates are named after {series.name}, so these are the first in the study, of {life.name}.")
    if (
        series
        and settings.life_history is None
        and settings.choice(study).startswith("traits:")
        and not study.traits_of(series)
    ):
        notes.append(f"The counts are of {series.species}, but the study's only traits, used here, are of {life.name}.")
    for rate in ("juvenile", "adult"):
        if getattr(life, rate).sd == LARGEST_SD:
            most = to_natural(rate, getattr(life, rate)).variation
            notes.append(f"With this mean, {_PARTS[rate]} can vary by an sd of about {most:.2g} at most, as drawn.")
    if settings.rescale != "none":
        at_k = to_natural(settings.rescale, getattr(life, settings.rescale)).at_k
        label = _PARTS.get(settings.rescale, "the number of fledglings")
        notes.append(f"Rescaled so that λ(K) = 1: {label} at K is {at_k:.3g}, whatever its slider shows.")
    return tuple(notes)


CURVES = Analysis("growth", CurveSettings, Chosen, _run, cached=False)
