"""The analysis behind the curve cards: the life history under the sliders, and any others beside it."""

from dataclasses import dataclass, replace

from birddash.analysis.growth import Growth, growth_curves
from birddash.analysis.growth.presets import EVERYTHING
from birddash.cards.address import State, link
from birddash.cards.card import Action, Analysis, Context
from birddash.data import Dataset, LifeHistory, Study
from birddash.data.life_history import rates_dataset
from birddash.data.logit_normal import LARGEST_SD
from birddash.data.merge import with_rows
from birddash.data.natural_rates import to_natural
from birddash.topics.shared import birds
from birddash.topics.shared.life_settings import SLIDERS, CurveSettings, LifeSettings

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
    save_as: str = ""  # for a bird that was changed or named


def _run(context: Context, settings: CurveSettings) -> Chosen:
    study, life = context.study, settings.life(context.study)
    life = replace(life, name=settings.named() or life.name)
    changed = settings.touched() or settings.rescale != "none"
    beside = [choice for choice in dict.fromkeys(settings.other_lives) if changed or choice != settings.choice(study)]
    lives = {
        f"{life.name}, changed"
        if changed and beside and not (settings.from_fit or settings.named())
        else life.name: life
    }
    for choice in beside:
        other = birds.life_history(study, choice)
        lives[birds.options(study).get(choice, choice) if other.name in lives else other.name] = other
    results = tuple(growth_curves(replace(each, name=name)) for name, each in lives.items())
    return Chosen(
        results,
        describe(study, settings, life),
        provenance(settings, life),
        _name_to_save(study, settings) if changed or settings.named() else "",
    )


def _name_to_save(study: Study, settings: CurveSettings) -> str:
    """Under its population's name a bird becomes the default. Only a typed name replaces rates that the study has."""
    name = settings.population or next(iter(study.populations), "Your bird")
    return settings.named() or (f"{name}, changed" if name in study.life_histories else name)


def _saved(study: Study, chosen: Chosen, state: State) -> list[Dataset]:
    life = replace(LifeSettings.read(state).life(study), name=chosen.save_as)
    return [with_rows(study, rates_dataset([life]))["rates"]]


SAVE = Action(
    "Save this bird in the study",
    _saved,
    offered=lambda _, chosen: bool(chosen.save_as),
    then=lambda chosen: link(life_history=f"rates:{chosen.save_as}"),
)


def describe(study: Study, settings: LifeSettings, life: LifeHistory) -> str:
    if settings.from_fit and settings.touched():
        return f"{life.name}: started from the fit to your field records"
    if all(getattr(settings, name) is not None for name in SLIDERS):
        return f"{life.name}: set by hand"
    changed = ", changed by the sliders" if settings.touched() else ""
    return f"{life.name}: {birds.origin(study, settings.choice(study))}{changed}"


def provenance(settings: LifeSettings, life: LifeHistory) -> tuple[str, ...]:
    """Where the curves differ from the sliders, and what is assumed."""
    notes = list(_adjustments(settings, life))
    if set(EVERYTHING) <= set(life.assumed):
        notes.append("No data stand behind these rates. Set the sliders to your bird, or upload its rates or traits.")
    elif life.assumed:
        notes.append(f"Assumed, not measured: {', '.join(_PARTS.get(part, part) for part in life.assumed)}.")
    if settings.from_fit and settings.touched():
        notes.append("These are the fit's means, without its uncertainty.")
    return tuple(notes)


def _adjustments(settings: LifeSettings, life: LifeHistory) -> tuple[str, ...]:
    """Where the life history is not what its sliders show."""
    notes = []
    for rate in ("juvenile", "adult"):
        if getattr(life, rate).sd == LARGEST_SD:
            most = to_natural(rate, getattr(life, rate)).variation
            notes.append(f"With this mean, {_PARTS[rate]} can vary by an sd of about {most:.2g} at most, as drawn.")
    if settings.rescale != "none":
        at_k = to_natural(settings.rescale, getattr(life, settings.rescale)).at_k
        label = _PARTS.get(settings.rescale, "the number of fledglings")
        notes.append(f"Rescaled so that numbers hold at K: {label} at K is {at_k:.3g}, whatever its slider shows.")
    return tuple(notes)


CURVES = Analysis("growth", CurveSettings, Chosen, _run, cached=False)
