"""All forms of the three rates, over every climate variable, ranked by AICc (Gamelon et al. 2017, eqs 1–6)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from birddash.analysis.age_structured.demography import AnnualRates, Demography
from birddash.analysis.age_structured.forms import FORMS, IMMIGRANT_FORMS, without_interaction
from birddash.analysis.age_structured.immigrants import ImmigrantModel, fit_immigrants
from birddash.analysis.age_structured.interaction import InteractionTest, interaction_test
from birddash.analysis.age_structured.mixed import RateModel, fit_rate
from birddash.analysis.age_structured.rows import RATES, Rows, Yearly
from birddash.analysis.age_structured.shrinkage import Shrinkage, pooled, shrinkage_of
from birddash.analysis.climate.models import stationarity_given
from birddash.analysis.core.readable import Result
from birddash.analysis.core.selection import akaike_weights
from birddash.analysis.results import Progress, bulk, no_progress
from birddash.analysis.rules import FEWEST_TRANSITIONS, check_transitions
from birddash.analysis.sampling import warnings_of
from birddash.analysis.state_space import course_of
from birddash.data import Series
from birddash.data.arrays import Floats
from birddash.data.climate import Climate
from birddash.data.errors import DataError
from birddash.data.years import describe_years

MODELLED = (*RATES, "immigrants")


@dataclass(frozen=True)
class Ranked:
    """One form in a ranking.

    Attributes
    ----------
    variable, form
        The climate variable, or "" for a form without one, and the form.
    parameters
        Their number.
    aicc, delta_aicc, weight
        The AICc, its distance from the lowest, and the Akaike weight.
    """

    variable: str
    form: str
    parameters: int
    aicc: float
    delta_aicc: float
    weight: float


@dataclass(frozen=True, eq=False)
class RateModels(Result):
    """The models of the three rates for one climate variable, from `rate_models`.

    Attributes
    ----------
    name, variable
        The population and the climate variable.
    years, timing, baseline
        In words: the years fitted, which weather acts on which change, and the years on which the climate is
        standardised.
    best
        Each rate's form with the lowest AICc.
    survival, recruitment, immigrants
        Each rate's forms, fitted to the posterior means as in the paper. `immigrants` is empty if there were none.
    shrinkage, immigrants_on_draws
        What projections take instead: how far those means flatten the slopes of survival and recruitment, and the
        immigrants' forms fitted to posterior draws. Both are empty for rates from elsewhere.
    ranking
        For each rate, the forms of all the climate variables, best first.
    interaction
        For survival and recruitment, the test of whether climate and density interact.
    unsettled
        Why these models give no equilibrium and no long forecast, or "" where they do.
    caveats
        What to keep in mind when reading the result, as sentences.
    source_caveats
        The caveats that hold for all that follows from these models.
    rates
        What the models were fitted to.
    winters
        The standardised climate that acts on the change into each of the years, and into the one after.

    Examples
    --------
    >>> from birddash.analysis import Demography, fit_integrated_model, rate_models
    >>> from birddash.data import RingingData, climate_of
    >>> study = example("ringing-study")
    >>> records = RingingData.of(study.populations["Simulated dipper"], study["captures"], study["recruitment"])
    >>> climate = climate_of(study["climate"])
    >>> models = rate_models(Demography.of(fit_integrated_model(records)), [climate])
    >>> models.ranking["survival"][0].delta_aicc, list(models.interaction)
    (0.0, ['survival', 'recruitment'])
    """

    name: str
    variable: str
    years: str
    timing: str
    baseline: str
    best: dict[str, str]
    survival: dict[str, RateModel]
    recruitment: dict[str, RateModel]
    immigrants: dict[str, ImmigrantModel]
    shrinkage: dict[str, Shrinkage]
    immigrants_on_draws: dict[str, ImmigrantModel]
    ranking: dict[str, list[Ranked]]
    interaction: dict[str, InteractionTest]
    unsettled: str
    caveats: tuple[str, ...]
    source_caveats: tuple[str, ...]
    rates: AnnualRates = bulk()
    winters: Floats = bulk()

    @property
    def last_year(self) -> int:
        """The year that a forecast starts from."""
        return int(self.rates.years[np.isfinite(self.rates.total)][-1])

    @property
    def typical_size(self) -> float:
        return float(np.nanmean(self.rates.total))

    def check_level(self) -> None:
        """Refuse an equilibrium or a long forecast where the models would misstate it."""
        if self.unsettled:
            raise DataError(self.unsettled)

    def projected(self, rate: str) -> Mapping[str, Any]:
        """The fitted forms that projections take."""
        return (rate == "immigrants" and self.immigrants_on_draws) or getattr(self, rate)

    def yearly(self, rate: str) -> Yearly:
        return Yearly.of(self.rates, rate, self.winters)


def rate_models(demography: Demography, climates: Sequence[Climate], progress: Progress = no_progress) -> RateModels:
    """Model survival, recruitment and immigration on age, climate and density, and rank the forms by AICc.

    These are eqs 1–6 of Gamelon et al. (2017). Whether climate and density interact is decided by one test that is
    fixed in advance, since AICc finds an interaction too readily.

    Parameters
    ----------
    demography
        The yearly rates and numbers, from `Demography.of`.
    climates
        One or more climate variables. The first is modelled, and the others are ranked beside it on the same years.
    progress
        Called now and then with the stage in words and the share of the work that is done.

    Returns
    -------
    RateModels
        Every fitted form, the rankings and the tests. `age_forecast` and `age_hindcast` take it.

    Raises
    ------
    DataError
        If fewer than five years have rates, numbers and climate, or one of those does not vary.

    Examples
    --------
    >>> from birddash.analysis import Demography, fit_integrated_model, rate_models
    >>> from birddash.data import RingingData, climate_of
    >>> study = example("ringing-study")
    >>> records = RingingData.of(study.populations["Simulated dipper"], study["captures"], study["recruitment"])
    >>> climate = climate_of(study["climate"])
    >>> models = rate_models(Demography.of(fit_integrated_model(records)), [climate])
    >>> models.best["survival"] in models.survival
    True
    """
    rates, climate = demography.rates, climates[0]
    arrivals = np.append(rates.years, rates.years[-1] + 1)
    winters = climate.acting_on(arrivals)
    yearly = {rate: Yearly.of(rates, rate, winters) for rate in MODELLED}
    caveats = _check(yearly, rates, climate.name)
    needed = np.append(yearly["immigrants"].usable, False)
    needed[1:] |= np.any([yearly[rate].usable.any(axis=1) for rate in RATES], axis=0)
    fitted: dict[str, dict[str, Any]] = {rate: {} for rate in MODELLED}  # by rate, climate variable and form
    for done, each in enumerate(climates):
        progress(f"Fitting the models of {each.name}", done / len(climates))
        acting = np.where(needed, each.acting_on(arrivals), np.nan)
        if np.isnan(acting[needed]).any() or not np.ptp(acting[needed]):
            caveats.append(f"{each.name} is not ranked: it does not vary, or lacks some of these years.")
            continue
        for rate, fit in zip(MODELLED, (fit_forms, fit_forms, fit_immigrant_forms), strict=True):
            fitted[rate][each.name] = fit(Yearly.of(rates, rate, acting).rows)
    own, drawn = {rate: each[climate.name] for rate, each in fitted.items()}, demography.draws()
    draws = {rate: [Yearly.of(each, rate, winters) for each in drawn] for rate in MODELLED}
    ranking = {rate: _rank(each) for rate, each in fitted.items()}
    caveats += [
        f"{rows[0].variable} explains {rate} better than {climate.name} does."
        for rate, rows in ranking.items()
        if rows and rows[0].variable not in ("", climate.name)
    ]
    source: tuple[str, ...] = ("The annual rates are taken as exact, and all weigh alike.",)
    if demography.fit:
        source = tuple(f"The integrated model: {warning}" for warning in warnings_of(demography.fit.convergence))
    return RateModels(
        name=demography.name,
        variable=climate.name,
        years=describe_years(rates.years[yearly["survival"].usable.any(axis=1)].tolist()),
        timing=climate.timing(int(rates.years[-1])),
        baseline=describe_years(climate.baseline_years[[0, -1]].tolist()).replace(", ", "–"),
        best={rate: best_of(models) for rate, models in own.items() if models},
        **own,
        shrinkage={rate: shrinkage_of(yearly[rate], draws[rate]) for rate in RATES if drawn},
        immigrants_on_draws=fit_immigrant_forms(pooled(draws["immigrants"][::5])) if drawn else {},
        ranking=ranking,
        interaction={rate: test for rate in RATES if (test := interaction_test(own[rate], yearly[rate].rows))},
        unsettled=_unsettled(rates, climate),
        caveats=(*source, *caveats),
        source_caveats=source,
        rates=rates,
        winters=np.where(needed, winters, np.nan),
    )


def _unsettled(rates: AnnualRates, climate: Climate) -> str:
    """The models explain every change by density and weather, so a trend or a step with another cause misleads them."""
    known = np.isfinite(rates.total)
    series = Series.of(rates.years[known], rates.total[known])
    course = course_of(series)
    latest, step = course.latest, course.last_break
    if step and step.kind == "step" and not step.provisional:
        reason = f"Numbers {step.change} {step.when}"
    elif latest.direction == "level":
        return ""
    else:
        reason = f"Numbers {latest.direction} from {latest.first} to {latest.last}"
    if stationarity_given(series, climate, None).stationary:
        return ""
    return f"The model by age cannot tell. {reason}, and it needs one level to go by. Choose years that have one."


def best_of(models: Mapping[str, RateModel | ImmigrantModel]) -> str:
    return min(models, key=lambda name: models[name].aicc)


def _check(yearly: dict[str, Yearly], rates: AnnualRates, variable: str) -> list[str]:
    caveats: list[str] = []
    for rate in RATES:
        found = yearly[rate]
        rows, given = found.rows, np.isfinite(found.values)
        caveats += check_transitions(int(found.usable.any(axis=1).sum()), f"Paired with {variable} and density, {rate}")
        if (thin := np.flatnonzero(found.usable.sum(axis=0) < 2)).size:
            raise DataError(f"The {rate} of age class {thin[0] + 1} is usable in fewer than two years. Pool it.")
        if not any(np.ptp(rows.response[rows.age == age]) for age in range(rows.classes)):
            raise DataError(f"The {rate} is the same in every year, so there is nothing to explain.")
        if not np.ptp(rows.climate) or not np.ptp(rows.density):
            raise DataError(f"{variable} or the number of birds is the same in every year, so it can explain nothing.")
        if edges := int(np.sum(given & np.isnan(found.links))):
            ends = "0 or 1, which have no logit" if rate == "survival" else "0, which has no logarithm"
            caveats.append(f"Values of {rate} that are {ends}, are left out: {edges} in all. That biases the fit.")
        if (lacking := rates.years[given.any(axis=1) & np.isnan(found.density + found.climate)]).size:
            caveats.append(f"The rates of {describe_years(lacking.tolist())} lack a density or their weather.")
    if yearly["immigrants"].usable.sum() < FEWEST_TRANSITIONS:
        raise DataError(f"Immigrants and {variable} are both known in fewer than {FEWEST_TRANSITIONS} years.")
    return list(dict.fromkeys(caveats))


def fit_forms(rows: Rows) -> dict[str, RateModel]:
    """Each form that the rows allow. One with an interaction starts from the form nested in it."""
    models: dict[str, RateModel] = {}
    for name, form in FORMS.items():
        if rows.classes == 1 and (form.intercept == "common" or "by_age" in form.sharing[1:]):
            continue  # with one class these repeat other forms
        simpler = models.get(form.shape if form.k == "by_age" else without_interaction(name))
        if model := fit_rate(name, form, rows, simpler):
            models[name] = model
    return models


def fit_immigrant_forms(rows: Rows) -> dict[str, ImmigrantModel]:
    models: dict[str, ImmigrantModel] = {}
    for name in IMMIGRANT_FORMS if rows.response.any() else ():
        if model := fit_immigrants(name, rows, models.get("log_linear")):
            models[name] = model
    return models


def _rank(by_variable: Mapping[str, Mapping[str, RateModel | ImmigrantModel]]) -> list[Ranked]:
    """A form without climate is the same for every variable, and stands once."""
    entries = {
        (variable if "climate" in model.intervals or "climate_1" in model.intervals else "", name): model
        for variable, models in by_variable.items()
        for name, model in models.items()
    }
    ranked = akaike_weights({key: model.aicc for key, model in entries.items()})
    return [Ranked(*key, entries[key].parameters, entries[key].aicc, *standing) for key, standing in ranked.items()]
