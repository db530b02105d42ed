"""The analysis that all these cards show, and what they have in common."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from birddash.analysis.vital_rates import VitalRates, fit_vital_rates
from birddash.analysis.vital_rates.problem import pose
from birddash.analysis.vital_rates.records import rates_with_records
from birddash.cards.address import link
from birddash.cards.card import Analysis, Card, Context, Method, Part
from birddash.cards.common import MORE, PopulationSettings, Seeded
from birddash.cards.settings import Settings, number, select
from birddash.cards.table import Table
from birddash.data import DataError, Dataset, Study
from birddash.data.life_history import rates_dataset
from birddash.figures.frame import Figure
from birddash.topics.growth.settings import slider_settings
from birddash.topics.vital_rates import wording

_FIT = "The fit"
_SAMPLERS = {"auto": "Fast, then NUTS if it fails", "nuts": "NUTS (slow)", "laplace": "Laplace only (approximate)"}


def has_records(study: Study, _: object = None) -> bool:
    """Whether there is anything to fit. Other topics draw on the fit, and hide its settings where there is not."""
    return bool(rates_with_records(study))


def _assumed(rate: str, label: str, high: float, flag: str) -> Any:
    return number(
        label,
        None,
        0.001,
        high,
        0.01,
        group="Rates without records",
        help="The same in every year and at every density.",
        of_bird=True,
        flag=flag,
        flag_help=f"{label}, assumed where the study has no records of it.",
        shown=lambda study, _: has_records(study) and rate not in rates_with_records(study),
    )


class FitSettings(Seeded, PopulationSettings):
    K: float | None = number(
        "Carrying capacity K",
        None,
        1e-6,
        1e12,
        group=_FIT,
        placeholder="from the counts",
        of_bird=True,
        help="In the counts' unit.",
        shown=has_records,
    )
    age_at_maturity: int | None = number(
        "Age at maturity, years",
        None,
        1,
        50,
        group=_FIT,
        placeholder="from traits, or 1",
        of_bird=True,
        shown=has_records,
    )
    assumed_fecundity: float | None = _assumed("fecundity", "Fledglings per female", 100, "fecundity")
    assumed_juvenile: float | None = _assumed("juvenile", "Juvenile survival", 0.999, "juvenile-survival")
    assumed_adult: float | None = _assumed("adult", "Adult survival", 0.999, "adult-survival")
    sampler: str = select("Sampler", "auto", _SAMPLERS, group=MORE, shown=has_records)

    def inputs(self, study: Study) -> dict[str, Any]:
        given = {"fecundity": self.assumed_fecundity, "juvenile": self.assumed_juvenile, "adult": self.assumed_adult}
        assumed = {rate: value for rate, value in given.items() if value is not None}
        return {"series": self.series(study), "K": self.K, "age_at_maturity": self.age_at_maturity, "assumed": assumed}


def _run(context: Context, settings: FitSettings) -> VitalRates:
    return fit_vital_rates(
        context.study,
        **settings.inputs(context.study),
        sampler=settings.sampler,
        seed=settings.seed,
        progress=context.progress,
        preview=context.preview,
    )


def fitted_rates(fit: VitalRates) -> list[Dataset]:
    """The posterior means as a data set of vital rates, if they can be relied on."""
    if not (fit.convergence and fit.convergence.converged):
        return []
    limits = (fit.growth.intervals | fit.intervals).items()
    intervals = tuple((key, low, high) for key, (low, high) in limits if low is not None and high is not None)
    try:
        return [
            rates_dataset([replace(fit.life_history, intervals=intervals)], "Posterior means of a fit to field records")
        ]
    except DataError:  # beyond the bounds of any real bird
        return []


FIT = Analysis(
    "vital-rates",
    FitSettings,
    VitalRates,
    _run,
    as_job=lambda *_: True,
    start_label="Fit the vital rates",
    check=lambda study, settings: pose(study, **settings.inputs(study)),
    yields=fitted_rates,
)


def draws_table(fit: VitalRates) -> Table:
    return Table.of(fit.draws)


def rates_table(fit: VitalRates) -> Table:
    """The posterior means in the tidy form of vital rates, which can be uploaded again."""
    return Table.of({str(name): cells for name, cells in rates_dataset([fit.life_history]).table.items()})


def to_sliders(fit: VitalRates) -> dict[str, str]:
    sliders = slider_settings(fit.life_history)
    return {
        "Start the sliders from this fit": link(
            "life-history", tab="curves", population=fit.name, from_fit=" ".join(fit.rates), **sliders
        )
    }


def fit_card(
    id: str,
    question: str,
    answer: Callable[[VitalRates], str],
    figure: Part[VitalRates, Figure],
    table: Callable[[VitalRates], Table],
    method: Method,
    caveats: Callable[[VitalRates], Sequence[str]] = lambda _: (),
    display: type[Settings] | None = None,
    with_downloads: bool = False,
    **rest: Any,
) -> Card[VitalRates]:
    """A card whose answer says so when it rests on an approximation or on chains that disagree."""
    return Card(
        id,
        question,
        needs=("counts", "breeding|recruits|captures|m_array"),
        example="field-study",
        analysis=FIT,
        display=display,
        answer=lambda fit: wording.standing(fit) + answer(fit),
        figure=figure,
        table=table,
        method=method,
        caveats=caveats,
        used=wording.used,
        downloads={"Posterior draws": draws_table, "Fitted rates": rates_table} if with_downloads else {},
        **rest,
    )
