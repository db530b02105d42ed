"""The life-history sliders. Each is None until it is touched, and then overrides the chosen life history."""

from contextlib import suppress
from dataclasses import astuple, replace
from typing import Any, ClassVar

from birddash.analysis.drivers import records_every_rate
from birddash.analysis.growth.balance import rescaled
from birddash.cards.address import State
from birddash.cards.common import MORE, PopulationChoice
from birddash.cards.settings import select, several, slider, text
from birddash.cards.surveys import SpeciesChoice
from birddash.data import DataError, LifeHistory, Study
from birddash.data.kinds import CORRELATION_NAMES
from birddash.data.natural_rates import Natural, from_natural, to_natural
from birddash.topics.shared import birds

RATE_SLIDERS = {
    "fecundity": ("fledglings_low", "fledglings_k", "fledglings_cv"),
    "juvenile": ("juvenile_low", "juvenile_k", "juvenile_sd"),
    "adult": ("adult_low", "adult_k", "adult_sd"),
}
SLIDERS = ("maturity", *(name for names in RATE_SLIDERS.values() for name in names), *CORRELATION_NAMES)
# The sliders that must all be set before a part of a life history is no longer assumed.
_SETTLED_BY = {
    "age_at_maturity": ("maturity",),
    **{rate: (names[1],) for rate, names in RATE_SLIDERS.items()},
    "density_dependence": tuple(name for names in RATE_SLIDERS.values() for name in names[:2]),
    "variation": tuple(names[2] for names in RATE_SLIDERS.values()),
    "correlations": CORRELATION_NAMES,
}

_BIRD, _FLEDGLINGS, _JUVENILE, _ADULT = "Life history", "Fledglings per female", "Juvenile survival", "Adult survival"
_LOW, _AT_K, _SD = "At a quarter of K", "At K", "Between years (sd)"
_RESCALING = {"none": "Nothing", "juvenile": "Juvenile survival", "fecundity": "Fecundity", "adult": "Adult survival"}


def slider_settings(life: LifeHistory) -> dict[str, float]:
    """Where the sliders stand for this life history, within their bounds: `link(page, **slider_settings(life))`."""
    rates = [value for rate in RATE_SLIDERS for value in astuple(to_natural(rate, getattr(life, rate)))]
    found = {}
    for name, value in zip(SLIDERS, (life.age_at_maturity, *rates, *life.correlations), strict=True):
        low, high = _BOUNDS[name]
        found[name] = min(max(round(value, 4), low), high)
    return found


def _slider(name: str, label: str, low: float, high: float, step: float, group: str, help: str = "") -> Any:
    def initial(study: Study, settings: "LifeSettings") -> float | None:
        try:
            return slider_settings(birds.life_history(study, settings.choice(study)))[name]
        except DataError:  # the card says what is wrong
            return None

    return slider(label, None, low, high, step, group=group, help=help, initial=initial)


def _correlation(name: str, label: str) -> Any:
    return _slider(name, label, -1, 1, 0.05, MORE, "Of the yearly deviations, on the log and logit scales.")


class BirdSettings(SpeciesChoice, PopulationChoice):
    """Which bird it is. Another page than Life history takes the answer, but shows no control for it."""

    offers_birds: ClassVar[bool] = False
    life_history: str | None = select(
        "Start from",
        None,
        birds.options,
        group=_BIRD,
        initial=lambda study, settings: settings.bird(study),
        resets=(*SLIDERS, "rescale", "from_fit", "bird_name"),
        shown=lambda _, settings: settings.offers_birds,
        of_bird=True,
        any_bird=True,
    )

    def bird(self, study: Study) -> str | None:
        return self.life_history or birds.default_choice(study, self.population, self.species)

    def choice(self, study: Study) -> str:
        if (bird := self.bird(study)) is None:
            raise DataError(birds.UNKNOWN_BIRD)
        return bird

    @classmethod
    def lacks_bird(cls, study: Study, state: State) -> bool:
        with suppress(DataError):  # the card says what is wrong
            return cls.read(state).bird(study) is None
        return False


class LifeSettings(BirdSettings):
    offers_birds: ClassVar[bool] = True
    maturity: int | None = _slider("maturity", "Age at maturity, years", 1, 15, 1, _BIRD)
    fledglings_low: float | None = _slider(
        "fledglings_low", _LOW, 0.05, 16, 0.05, _FLEDGLINGS, "Young of both sexes, over all of a year's broods."
    )
    fledglings_k: float | None = _slider("fledglings_k", _AT_K, 0.05, 16, 0.05, _FLEDGLINGS)
    fledglings_cv: float | None = _slider("fledglings_cv", "Between years (CV)", 0, 1.5, 0.01, _FLEDGLINGS)
    juvenile_low: float | None = _slider(
        "juvenile_low", _LOW, 0.005, 0.995, 0.005, _JUVENILE, "From fledging to the first breeding season."
    )
    juvenile_k: float | None = _slider("juvenile_k", _AT_K, 0.005, 0.995, 0.005, _JUVENILE)
    juvenile_sd: float | None = _slider("juvenile_sd", _SD, 0, 0.3, 0.005, _JUVENILE, "At K.")
    adult_low: float | None = _slider("adult_low", _LOW, 0.005, 0.995, 0.005, _ADULT, "From one year to the next.")
    adult_k: float | None = _slider("adult_k", _AT_K, 0.005, 0.995, 0.005, _ADULT)
    adult_sd: float | None = _slider("adult_sd", _SD, 0, 0.3, 0.005, _ADULT, "At K.")
    corr_fecundity_juvenile: float | None = _correlation(CORRELATION_NAMES[0], "Correlation: fecundity, juvenile")
    corr_fecundity_adult: float | None = _correlation(CORRELATION_NAMES[1], "Correlation: fecundity, adult")
    corr_juvenile_adult: float | None = _correlation(CORRELATION_NAMES[2], "Correlation: juvenile, adult")
    rescale: str = select("Make numbers hold at K by changing", "none", _RESCALING, group=MORE)
    # The rates that had field records, where the sliders were started from a fit.
    from_fit: str = text("Started from a fit of", shown=lambda *_: False, of_bird=True)

    def bird(self, study: Study) -> str | None:
        """Sliders that were set with no bird to start from stand on a middling one."""
        return super().bird(study) or ("preset:thrush" if self.touched() else None)

    @classmethod
    def gives_way_to_records(cls, study: Study, state: State) -> bool:
        """Whether the study measured every rate in the field, and neither it nor the user names other rates."""
        given = study.life_histories or study.age_tables or any(map(state.get, ("life_history", *SLIDERS)))
        return not given and len(study.populations) == 1 and records_every_rate(study)

    def touched(self) -> bool:
        return any(getattr(self, name) is not None for name in SLIDERS)

    def life(self, study: Study) -> LifeHistory:
        """The chosen life history under the sliders. A rate whose sliders are untouched stays exactly as it was."""
        life = birds.life_history(study, self.choice(study))
        if self.touched():
            changes: dict[str, Any] = {"correlations": self._over(life.correlations, CORRELATION_NAMES)}
            for rate, names in RATE_SLIDERS.items():
                natural = to_natural(rate, getattr(life, rate))
                wanted = Natural(*self._over((natural.low, natural.at_k, natural.variation), names))
                if wanted != natural:
                    changes[rate] = from_natural(rate, wanted)
            life = replace(life, age_at_maturity=self.maturity or life.age_at_maturity, intervals=(), **changes)
            life = self._relabelled(life, study)
        return life if self.rescale == "none" else rescaled(life, self.rescale)

    def _relabelled(self, life: LifeHistory, study: Study) -> LifeHistory:
        """What the user set is no longer assumed, and a bird that keeps nothing of its start loses that name."""
        if self.from_fit:
            unfitted = tuple(rate for rate in RATE_SLIDERS if rate not in self.from_fit.split())
            return replace(life, name=self.population or next(iter(study.populations), "Your bird"), assumed=unfitted)
        left = tuple(
            part for part in life.assumed if any(getattr(self, name) is None for name in _SETTLED_BY.get(part, SLIDERS))
        )
        own = not left and self.choice(study).startswith("preset:")
        return replace(life, name="Your bird" if own else life.name, assumed=left)

    def _over(self, values: tuple[float, ...], names: tuple[str, ...]) -> tuple[float, ...]:
        sliders = (getattr(self, name) for name in names)
        return tuple(value if set_to is None else set_to for value, set_to in zip(values, sliders, strict=True))


class CurveSettings(LifeSettings):
    other_lives: tuple[str, ...] = several("Beside it", birds.options, most=6, group=_BIRD, placeholder="other birds")
    bird_name: str = text("Name your bird", placeholder="to save it under", group=_BIRD, of_bird=True)

    def named(self) -> str:
        return " ".join(self.bird_name.split())


_BOUNDS = {name: (control.low or 0, control.high or 0) for name, control in LifeSettings.controls().items()}
