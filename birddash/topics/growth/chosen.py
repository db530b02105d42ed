"""The analysis behind the curve cards: the life history under the sliders, and any others beside it."""

from dataclasses import dataclass, replace

from birddash.analysis.growth import Growth, growth_curves
from birddash.analysis.growth.natural import to_natural
from birddash.analysis.growth.presets import EVERYTHING
from birddash.analysis.growth.quadrature import LARGEST_SD
from birddash.cards.card import Analysis, Context
from birddash.data import LifeHistory, Study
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


def _run(context: Context, settings: CurveSettings) -> Chosen:
    study, life = context.study, settings.life(context.study)
    changed = settings.touched() or settings.rescale != "none"
    beside = [choice for choice in dict.fromkeys(settings.other_lives) if changed or choice != settings.choice(study)]
    lives = {f"{life.name}, changed" if changed and beside else life.name: life}
    for choice in beside:
        other = choices.life_history(study, choice)
        lives[choices.options(study).get(choice, choice) if other.name in lives else other.name] = other
    results = tuple(growth_curves(replace(each, name=name)) for name, each in lives.items())
    return Chosen(results, describe(study, settings, life), provenance(study, settings, life))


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
    series = study.populations.get(settings.population or "") or next(iter(study.populations.values()), None)
    guessed = settings.life_history is None and settings.choice(study).startswith("rates:")
    if guessed and series and not study.rates_for(series):
        notes.append(f"No rates are named after {series.name}, so these are the first in the study, of {life.name}.")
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
