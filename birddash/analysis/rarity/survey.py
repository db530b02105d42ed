"""Every plot of a survey, and what the plots show together."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.chunks import subtask
from birddash.analysis.core.intervals import wilson
from birddash.analysis.core.readable import Result
from birddash.analysis.rarity.counting_noise import CountingNoise
from birddash.analysis.rarity.disappearance import Disappearance, ReportCard, disappearance_by_count, report_card
from birddash.analysis.rarity.forecast import NO_POSTERIOR, PARAMETERS
from birddash.analysis.rarity.linear import gaussian, logistic
from birddash.analysis.rarity.model import PlotModel
from birddash.analysis.rarity.plots import FOLLOW_UP, Fits, Windows, fit_plots
from birddash.analysis.rarity.species import FEWEST_PLOTS, SpeciesRarity, common_slope, summarise_species
from birddash.analysis.rarity.tables import ModelTable, species_table, traits_table
from birddash.analysis.rarity.traits import Predictors, total_abundances
from birddash.analysis.results import Interval, Progress, bulk, no_progress
from birddash.analysis.rules import check_transitions
from birddash.data.arrays import Floats
from birddash.data.errors import DataError
from birddash.data.life_history import Traits
from birddash.data.names import name_key
from birddash.data.survey import SiteCounts

SURVEY_PATHS = 2_000
_MOST_STEPS = 2e10  # plots × paths × years: some minutes


@dataclass(frozen=True)
class PlotFit:
    """One species at one site.

    Attributes
    ----------
    first_year, mean_count, last_count
        The first year of the fitted window, and its mean and last count.
    s, sigma2_p, sigma2_y
        The posterior means of the yearly change in log size, the process variance and the counting variance.
    extinction_risk
        The chance of falling below the threshold within the horizon.
    disappeared
        Whether any later count was zero. None where none was, but the plot was not followed long enough to be sure.
    followed
        Whether it was followed long enough to enter the analyses of disappearance.
    intervals
        The 95% interval of each estimate, under its name. None is an open end.
    """

    first_year: int
    mean_count: float
    last_count: float
    s: float
    sigma2_p: float
    sigma2_y: float
    extinction_risk: float
    disappeared: bool | None
    followed: bool
    intervals: dict[str, Interval]


@dataclass(frozen=True)
class Rarity(Result):
    """The plots of a survey and what they show together, from `survey_rarity`.

    Attributes
    ----------
    model, paths
        The choices behind the forecasts, and the number of futures of each plot.
    eligible, fitted
        The number of plots that have a window, and of those that could be fitted.
    slope, noise_slope
        The slope of log process variance on log mean count within species, and what counting noise alone would give.
    total_abundance_given
        False where the survey's own totals stand in for the species' total abundances.
    report_card
        The predicted risks beside what happened.
    disappearance
        The chance of disappearing against the last count.
    tables
        The model-selection tables, from "table_1" to "table_4". `reasons` says why one is absent.
    species
        Each species' summary.
    plots
        Each plot's fit, by species and site.
    left_out, refused
        Why an eligible plot could not be fitted, by species and site, and why a species has no fitted plot.
    intervals
        The 95% interval of each estimate, under its name. None is an open end.
    reasons
        Why a field is None, under its name.
    caveats
        What to keep in mind when reading the result, as sentences.
    noise
        The process variance that the model finds in Poisson counts of a constant population.

    Examples
    --------
    >>> from birddash.analysis import survey_rarity
    >>> study = example("woodland-survey")
    >>> rarity = survey_rarity([study.survey.counts("Parus major")], study.traits, paths=200)
    >>> rarity.species["Parus major"].plots == len(rarity.plots["Parus major"])
    True
    """

    model: PlotModel
    paths: int
    eligible: int
    fitted: int
    slope: float | None
    noise_slope: float | None
    total_abundance_given: bool
    report_card: ReportCard | None
    disappearance: Disappearance | None
    tables: dict[str, ModelTable]
    species: dict[str, SpeciesRarity]
    plots: dict[str, dict[str, PlotFit]]
    left_out: dict[str, dict[str, str]]
    refused: dict[str, str]
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    noise: CountingNoise = bulk()


def survey_rarity(
    survey: Sequence[SiteCounts],
    traits: Mapping[str, Traits] | None = None,
    model: PlotModel | None = None,
    *,
    paths: int = SURVEY_PATHS,
    seed: int = 1,
    progress: Progress = no_progress,
) -> Rarity:
    """Forecast every plot of a survey, and relate variance and disappearance to size and traits (Sæther et al. 2011).

    Parameters
    ----------
    survey
        Each species' counts, from `study.survey.counts(species)`. A plot is one species at one site.
    traits
        Each species' traits, under its name in any case or spacing, such as `study.traits`.
    model
        The window, horizon, threshold and priors. The default is `PlotModel()`.
    paths
        The number of simulated futures of each plot.
    seed
        Seeds the simulations, so that the result repeats.
    progress
        Called now and then with the stage in words and the share of the work that is done.

    Returns
    -------
    Rarity
        Every plot's fit, each species' summary, the model tables, and the risks beside what happened.

    Raises
    ------
    DataError
        If no plot has a window of varying counts above zero.

    Examples
    --------
    >>> from birddash.analysis import survey_rarity
    >>> study = example("woodland-survey")
    >>> rarity = survey_rarity([study.survey.counts("Parus major")], study.traits, paths=200)
    >>> rarity.fitted, rarity.slope < 0
    (44, True)
    """
    model, rng = model or PlotModel(), np.random.default_rng(seed)
    eligible = Windows.of(survey, model)
    windows = eligible.where(eligible.fittable)
    _check(eligible, windows, model, paths)
    fits = fit_plots(windows.counts, model, paths, rng, subtask(progress, 0, 0.65))

    progress("Simulating counting noise", 0.65)
    size, names = windows.mean_count, [each.species for each in survey]
    noise = CountingNoise.over(size, model, rng)
    by_key = {name_key(name): each for name, each in (traits or {}).items()}
    known = [by_key.get(name_key(name)) or Traits(name) for name in names]
    totals, totals_given = total_abundances(survey, known, np.unique(windows.species))
    species = {}
    for index in np.unique(windows.species):
        own = slice(*np.searchsorted(windows.species, [index, index + 1]))
        species[names[index]] = summarise_species(
            windows.counts[own], fits.sigma2_p[own], fits.risk[own], totals[index], noise
        )
    slope, noise_slope = (
        common_slope(np.log(size), np.log(variance), windows.species) for variance in (fits.sigma2_p, noise.at(size))
    )

    tables, reasons = _tables(windows, fits, known, totals, progress)
    followed = np.isfinite(windows.disappeared)
    later = windows.where(followed)
    places = [survey[own].sites[site] for own, site in zip(later.species, later.site, strict=True)]
    sites = np.unique(places, return_inverse=True)[1]
    if not followed.any():
        reasons |= dict.fromkeys(("report_card", "disappearance", "table_3", "table_4"), _not_followed(model))
    if not slope:
        reasons |= dict.fromkeys(("slope", "noise_slope"), f"A line needs {FEWEST_PLOTS} plots that differ in size.")
    return Rarity(
        model=model,
        paths=paths,
        eligible=eligible.species.size,
        fitted=windows.species.size,
        slope=slope[0] if slope else None,
        noise_slope=noise_slope[0] if noise_slope else None,
        total_abundance_given=totals_given,
        report_card=(
            report_card(fits.risk[followed], later.disappeared_in_horizon, later.disappeared, sites)
            if followed.any()
            else None
        ),
        disappearance=(
            disappearance_by_count(later.counts[:, -1], later.disappeared, sites, later.species, names)
            if followed.any()
            else None
        ),
        tables=tables,
        species=species,
        plots=_plot_fits(survey, windows, fits, paths),
        left_out=_left_out(survey, eligible.where(~eligible.fittable)),
        refused={name: _no_plot(model) for name in names if name not in species},
        intervals={"slope": slope[1]} if slope else {},
        reasons=reasons,
        caveats=tuple(_caveats(survey, model, eligible.species.size - windows.species.size, len(names) - len(species))),
        noise=noise,
    )


def _no_plot(model: PlotModel) -> str:
    return f"No site has {model.window} consecutive years of varying counts above zero."


def _not_followed(model: PlotModel) -> str:
    if model.latest:
        return "A forecast from the latest years has no later counts to be tested on. Fit the first years."
    return f"No plot was counted in {max(FOLLOW_UP, model.horizon)} more years after those that were fitted."


def _check(eligible: Windows, windows: Windows, model: PlotModel, paths: int) -> None:
    if not eligible.species.size:
        raise DataError(f"{_no_plot(model)} Gaps are never bridged; a shorter window may find some.")
    if not windows.species.size:
        raise DataError(f"Every plot with {model.window} consecutive counts above zero {NO_POSTERIOR}.")
    if not 1 <= windows.species.size * paths * model.horizon <= _MOST_STEPS:
        most = int(_MOST_STEPS / windows.species.size / model.horizon)
        raise DataError(f"With {windows.species.size:,} plots and this horizon, choose 1 to {most:,} paths a plot.")


def _tables(
    windows: Windows, fits: Fits, traits: Sequence[Traits], totals: Floats, progress: Progress
) -> tuple[dict[str, ModelTable], dict[str, str]]:
    variance, size, species = np.log(fits.sigma2_p), np.log(windows.mean_count), windows.species
    followed = np.isfinite(windows.disappeared)
    later = windows.where(followed)
    gone, last = later.disappeared, later.counts[:, -1]
    own = {"last_count": last, "s": fits.means[0, followed], "sigma2_p": fits.sigma2_p[followed]}
    makers: dict[str, Callable[[], ModelTable]] = {
        "table_1": lambda: species_table(gaussian, variance, "log_size", size, species),
        "table_2": lambda: traits_table(
            gaussian, variance, {"log_size": size}, species, Predictors.of(traits, totals, species), ("log_size",)
        ),
        "table_3": lambda: species_table(logistic, gone, "last_count", last, later.species),
        "table_4": lambda: traits_table(
            logistic, gone, own, later.species, Predictors.of(traits, totals, later.species)
        ),
    }
    tables, reasons = {}, {}
    for index, (name, make) in enumerate(makers.items()):
        progress("Comparing models", 0.75 + 0.04 * index)
        try:
            tables[name] = make()
        except DataError as reason:
            reasons[name] = str(reason)
    return tables, reasons


def _plot_fits(survey: Sequence[SiteCounts], windows: Windows, fits: Fits, paths: int) -> dict[str, dict[str, PlotFit]]:
    plots: dict[str, dict[str, PlotFit]] = {}
    numbers = np.column_stack([windows.mean_count, windows.counts[:, -1], fits.means.T, fits.risk]).tolist()
    for row, (mean, last, s, sigma2_p, sigma2_y, risk) in enumerate(numbers):
        counts, followed = survey[windows.species[row]], bool(np.isfinite(windows.disappeared[row]))
        ends = zip(PARAMETERS, fits.intervals[:, row].tolist(), strict=True)
        intervals: dict[str, Interval] = {name: (low, high) for name, (low, high) in ends}
        intervals["extinction_risk"] = wilson(risk, paths)
        first_year = int(windows.first_year[row])
        zero = (counts.counts[windows.site[row], counts.years > first_year] == 0).any()
        disappeared = bool(zero) if followed or zero else None
        fit = PlotFit(first_year, mean, last, s, sigma2_p, sigma2_y, risk, disappeared, followed, intervals)
        plots.setdefault(counts.species, {})[counts.sites[windows.site[row]]] = fit
    return plots


def _left_out(survey: Sequence[SiteCounts], windows: Windows) -> dict[str, dict[str, str]]:
    plots: dict[str, dict[str, str]] = {}
    for species, site in zip(windows.species, windows.site, strict=True):
        plots.setdefault(survey[species].species, {})[survey[species].sites[site]] = f"The count {NO_POSTERIOR}."
    return plots


def _caveats(survey: Sequence[SiteCounts], model: PlotModel, unfitted: int, refused: int) -> Iterator[str]:
    if any(each.unit == "index" for each in survey):
        yield "The values are an index, so a risk is that of falling to the threshold, and not of extinction."
    if check_transitions(model.window - 1, "A plot"):
        yield f"Each plot has only {model.window - 1} annual changes, so its estimates are rough and lean on the prior."
    if unfitted:
        yield f"Plots left out because the count {NO_POSTERIOR}: {unfitted:,}."
    if refused:
        yield f"Species left out because no site has {model.window} consecutive counts above zero: {refused:,}."
