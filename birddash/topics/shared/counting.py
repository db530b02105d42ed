"""How precise the counts are, which every analysis of counts may ask, and what its course is asked besides."""

from dataclasses import replace

from birddash.analysis.counting_error import USUAL_CVS, typical_census_cv
from birddash.analysis.state_space.fit import AHEAD, FURTHEST_AHEAD
from birddash.analysis.state_space.generation import generation_time_of
from birddash.cards.address import State
from birddash.cards.common import MORE, PopulationSettings, Seeded
from birddash.cards.settings import Settings, number, select, slider, switch
from birddash.data import Series, Study

_GROUP = "Counting error"
PRECISIONS = {
    "study": "As the study says",
    "census": f"A full census ({USUAL_CVS['census']:.0%})",
    "careful": f"A careful survey ({USUAL_CVS['careful']:.0%})",
    "rough": f"A rough survey ({USUAL_CVS['rough']:.0%})",
    "number": "I have a number",
    "unknown": "Unknown",
}


def _has_own_error(study: Study, population: str | None) -> bool:
    series = study.populations.get(population or next(iter(study.populations), ""))
    return series is not None and typical_census_cv(series) is not None


def _offered_precisions(study: Study, state: State) -> list[str]:
    return [name for name in PRECISIONS if name != "study" or _has_own_error(study, state.get("population"))]


def _shown_precision(study: Study, settings: "PrecisionSettings") -> str:
    if settings.census_cv is not None:
        return "number"
    return "study" if _has_own_error(study, getattr(settings, "population", None)) else "unknown"


class PrecisionSettings(Settings):
    precision: str | None = select(
        "How precise are the counts?",
        None,
        PRECISIONS,
        group=_GROUP,
        help="How far a count typically lies from the true number. The study knows this from standard errors in its "
        "file, or from an answer that was kept.",
        flag_help="How precise the counts are: census (2%), careful (10%), rough (25%) or unknown.",
        initial=_shown_precision,
        offered=_offered_precisions,
        resets=("census_cv",),
        of_bird=True,
    )
    census_cv: float | None = slider(
        "Counting error (CV)",
        None,
        0,
        1,
        0.01,
        group=_GROUP,
        help="The sd of the counting error, as a share of the count: 0.1 is 10%.",
        flag_help="The sd of the counting error, as a share of the count: 0.1 is 10%. Default: from an se column.",
        initial=lambda _, settings: settings.given_cv(),
        shown=lambda _, settings: settings.precision == "number" or settings.census_cv is not None,
        of_bird=True,
    )

    def given_cv(self) -> float | None:
        if self.census_cv is not None:
            return self.census_cv
        return USUAL_CVS.get("careful" if self.precision == "number" else self.precision or "")

    def as_known(self, series: Series) -> Series:
        return replace(series, se=None) if self.precision == "unknown" else series


class CountingSettings(PrecisionSettings, PopulationSettings):
    def narrowed(self, series: Series) -> Series:
        return self.as_known(super().narrowed(series))


class FitSettings(Seeded, CountingSettings):
    pass


class AxisDisplay(Settings):
    log_counts: bool = switch("Logarithmic axis", False, group=MORE)


class ThresholdSettings(Settings):
    threshold: float | None = number(
        "Chance of falling below",
        None,
        0,
        1e15,
        placeholder="half the last size",
        flag_help="Give the chance of falling below this size. Default: half the last.",
        of_bird=True,
    )


class AheadSettings(Settings):
    ahead: int = slider("Years ahead", AHEAD, 1, FURTHEST_AHEAD, 1)


class GenerationSettings(Settings):
    generation_time: float | None = number(
        "Generation time (years)",
        None,
        0.1,
        100,
        0.1,
        placeholder="unknown",
        help="The mean age of the parents of the young. It starts from the species' traits, if the study has them.",
        initial=lambda study, settings: settings.known_generation_time(study),
        of_bird=True,
    )

    def known_generation_time(self, study: Study) -> float | None:
        series = study.populations.get(getattr(self, "population", None) or next(iter(study.populations), ""))
        known = generation_time_of(study, series) if series else None
        return None if known is None else round(known, 1)
