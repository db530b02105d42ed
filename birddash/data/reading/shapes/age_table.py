"""A table of survival by age: a row for each rate, with its mean and its sd between years."""

import numpy as np

from birddash.data.age_table import age_tables_of
from birddash.data.arrays import Flags, Floats
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.reading.mapped import Found, Mapped, Summary
from birddash.data.reading.numbers import numbers, proportions
from birddash.data.reading.rate_names import rate_name
from birddash.data.reading.table import group_codes


def read_age_table(mapped: Mapped) -> Found:
    mapped = mapped.without_totals("rate")
    mapped = mapped.leave_out(mapped.field("rate").cells.blank & ~mapped.has_numbers("mean"), "having no rate")
    mapped = mapped.named("population")
    labels, names = mapped.field("rate"), mapped.label("population").renamed(lambda name: name or mapped.title)
    rates = labels.cells.renamed(rate_name)
    labels.refuse(
        rates.blank, "A rate is age_first_breeding, productivity, survival_0, survival_1 and so on, or survival_adult"
    )
    groups = group_codes(names.codes, rates.codes)
    labels.refuse(np.bincount(groups)[groups] > 1, "A rate has more than one row")
    means, sds = np.full((2, len(rates)), np.nan)
    survival = rates.map(lambda rate: rate.startswith("survival"))
    if not survival.any() or survival.all():
        raise DataError("A table of survival by age needs rows for age_first_breeding, productivity and survival.")
    survivals, others = mapped.keep(survival), mapped.keep(~survival)
    means[survival] = proportions(survivals, survivals.field("mean"))
    means[~survival] = numbers(others, others.field("mean"), below=100)
    mapped.field("mean").refuse(np.isnan(means), "A value is needed")
    if "sd" in mapped:
        sds = _sds(mapped, survival & (numbers(mapped, mapped.field("mean"), below=100) > means))
    if (deaths := labels.cells.map(lambda label: "mortality" in label.lower())).any():
        mapped.choices.note("Each survival is 1 less the mortality that the table gives.")
        means = np.where(deaths, (1 - means).round(14), means)
    if np.isnan(sds[rates.map(lambda rate: rate != "age_first_breeding")]).any():
        mapped.choices.note("A rate without an sd is taken to be the same in every year.")
    table = {"population": names.categorical(), "rate": rates.categorical(), "mean": means, "sd": sds}
    dataset = Dataset.of("age_table", table | {"source": mapped.label("source").categorical()}, mapped.source)
    return [dataset], Summary(series=len(age_tables_of(dataset)))


def _sds(mapped: Mapped, mean_in_percent: Flags) -> Floats:
    """An sd is in the unit of its mean, unless it has a percent sign itself."""
    field = mapped.field("sd")
    sds, signed = numbers(mapped, field, below=100), field.cells.map(lambda text: text.endswith("%"))
    field.refuse(sds < 0, "An sd cannot be negative")
    if (doubtful := mean_in_percent & ~signed & (sds > 0)).any() and sds[doubtful].max() < 0.5:
        wording = f"Survival is in percent, but its sd may not be: {field.name_cells(doubtful)}."
        options = {"proportion": "An sd of 0.05 is 5 percentage points", "percent": "The sds are in percent too"}
        mean_in_percent = mean_in_percent & (mapped.choices.ask("sd-percent", wording, options) == "percent")
    return np.where(mean_in_percent | signed, (sds / 100).round(14), sds)
