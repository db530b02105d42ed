"""The numbers behind the fit's cards."""

from birddash.analysis.vital_rates import VitalRates
from birddash.analysis.vital_rates.priors import prior_sd
from birddash.cards.table import Table
from birddash.data.life_history import rates_dataset


def draws_table(fit: VitalRates) -> Table:
    return Table.of(fit.draws)


def rates_table(fit: VitalRates) -> Table:
    """The posterior means in the tidy form of vital rates, which can be uploaded again."""
    return Table.of({str(name): cells for name, cells in rates_dataset([fit.life_history]).table.items()})


def parameter_table(fit: VitalRates) -> Table:
    rows = [
        (name, each.mean, each.sd, *each.interval, prior_sd(name), "no" if name in fit.unsettled else "yes")
        for name, each in fit.parameters.items()
    ]
    return Table(["parameter", "mean", "sd", "low", "high", "prior_sd", "settled"], rows)


def density_table(fit: VitalRates) -> Table:
    rows = [
        (rate, each.with_density, slope.mean, *slope.interval, each.p_falls, each.change.median, *each.change.interval)
        for rate, each in fit.rates.items()
        for slope in [each.slope]
    ]
    slopes, changes = ([name, f"{name}_low", f"{name}_high"] for name in ("slope", "change"))
    return Table(["rate", "with_density", *slopes, "p_falls", *changes], rows)


def year_table(fit: VitalRates) -> Table:
    rows = [
        (rate, *row)
        for rate, each in fit.rates.items()
        for row in zip(
            each.years, each.densities, each.raw, each.yearly.mean, each.yearly.low, each.yearly.high, strict=True
        )
    ]
    return Table(["rate", "year", "n", "raw", "fitted", "fitted_low", "fitted_high"], rows)


def lack_table(fit: VitalRates) -> Table:
    found = fit.lack.p_survival_regulates, fit.lack.p_adult_share_grows, fit.lack.p_both
    rows = zip(("Survival regulates", "Adult share grows", "Both"), found, strict=True)
    return Table(["statement", "probability"], [(claim, p) for claim, p in rows if p is not None])
