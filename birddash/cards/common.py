"""Settings that many cards share."""

from collections.abc import Mapping
from typing import TypeVar

from birddash.analysis.rules import counted_in
from birddash.cards.settings import Options, Settings, number, select, text
from birddash.data import DataError, Series, Study
from birddash.data.years import parse_span, parse_years

T = TypeVar("T")

MORE = "More settings"


def pick(choices: Mapping[str, T], name: str | None, what: str) -> T:
    """The named choice, or the first when none is named."""
    if not choices:
        raise DataError(f"This study has no {what}.")
    if name is None:
        return next(iter(choices.values()))
    if name not in choices:
        some = ", ".join(list(choices)[:8]) + (", …" if len(choices) > 8 else "")
        raise DataError(f"There is no {what} called “{name}”. Choose from: {some}.")
    return choices[name]


def population_options(study: Study) -> Options:
    return {name: name for name in study.populations}


class Seeded(Settings):
    seed: int = number("Random seed", 1, 0, 2**31 - 1, group=MORE, help="The same seed repeats a result exactly.")


class YearSettings(Settings):
    years: str = text(
        "Years to use",
        placeholder="all, or 1979-2013",
        group="Years",
        of_bird=True,
        meaning=lambda _, settings: settings.span(),
    )
    exclude: str = text(
        "Years to leave out",
        placeholder="1987, 1990-1992",
        group="Years",
        of_bird=True,
        meaning=lambda _, settings: sorted(set(parse_years(settings.exclude))),
    )

    def span(self) -> tuple[int | None, int | None]:
        return parse_span(self.years) if self.years.strip() else (None, None)

    def narrowed(self, series: Series) -> Series:
        kept = series.within(*self.span(), excluding=parse_years(self.exclude))
        if series.years.size and not kept.years.size:
            raise DataError(f"{series.name} was not counted in the chosen years.{counted_in(series.years)}")
        return kept


class PopulationChoice(Settings):
    population: str | None = select(
        "Population",
        None,
        population_options,
        initial=lambda study, _: next(iter(study.populations), None),
        flag_help="Analyse only this population.",
        meaning=lambda study, settings: pick(study.populations, settings.population, "population").name,
        shown=lambda study, _: len(study.populations) > 1,
    )


class PopulationSettings(YearSettings, PopulationChoice):
    def series(self, study: Study) -> Series:
        return self.narrowed(pick(study.populations, self.population, "population"))
