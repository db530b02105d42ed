"""For each kind of data set, the reader that makes its tidy form from any of the shapes in which it arrives."""

from collections.abc import Callable

from birddash.data.reading.mapped import Found, Mapped
from birddash.data.reading.shapes import climate, counts, field_records, histories, ringing, sites, traits

READERS: dict[str, Callable[[Mapped], Found]] = {
    "counts": counts.read_counts,
    "survey": counts.read_survey,
    "sites": sites.read_sites,
    "life_history": traits.read_traits,
    "rates": traits.read_rates,
    "age_table": traits.read_age_table,
    "captures": ringing.read_ringing,
    "recoveries": ringing.read_ringing,
    "m_array": histories.read_m_array,
    "breeding": field_records.read_breeding,
    "recruits": field_records.read_recruits,
    "recruitment": field_records.read_recruitment,
    "climate": climate.read_climate,
    "ensemble": climate.read_ensemble,
    "annual_rates": field_records.read_annual_rates,
    "numbers": field_records.read_numbers,
    "tree": traits.read_tree,
}
