"""The four model-selection tables of Sæther et al. (2011)."""

from birddash.analysis.rarity import Rarity
from birddash.analysis.rarity.tables import Model, ModelTable
from birddash.analysis.rarity.traits import TRAIT_TERMS
from birddash.cards.card import Card
from birddash.cards.table import Table
from birddash.data import DataError
from birddash.topics.rarity.analyses import SURVEY
from birddash.topics.rarity.wording import EXAMPLE, method, plural

_LABELS = {
    "log_size": "size",
    "last_count": "last count",
    "interaction": "a size effect for each species",
    "s": "trend",
    "sigma2_p": "variance",
    "body_mass": "body mass",
    "adult_survival": "adult survival",
    "clutch_size": "clutch size",
    "total_abundance": "total abundance",
}
_CLOSE = 2  # ΔAIC
_KEY = (
    "All models are fitted to the same plots. In the table, ↑ and ↓ give the direction of a term's effect, and × marks "
    "a term with several coefficients."
)


def _label(term: str) -> str:
    return _LABELS.get(term, term)


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _answer(table: ModelTable, explained: str) -> str:
    best, *others = table.models
    signs = {1: " (which raises it)", -1: " (which lowers it)"}
    terms = [_label(term) + signs.get(best.signs.get(term, 0), "") for term in best.terms] or ["none of these"]
    answer = f"{explained} is best explained by {_listed(terms)}."
    answer += f" That model has {best.weight:.0%} of the support (AIC weight)."
    if close := sum(model.delta_aic < _CLOSE for model in others):
        return (
            f"It is open, since {plural(close, 'other model')} {'is' if close == 1 else 'are'} nearly as good. {answer}"
        )
    return f"{answer} The next is {others[0].delta_aic:,.1f} AIC units behind." if others else answer


def _mark(model: Model, term: str) -> str:
    # Not plus and minus, which would start a spreadsheet formula.
    return {1: "↑", -1: "↓"}.get(model.signs.get(term, 0), "×") if term in model.terms else ""


def _table(table: ModelTable) -> Table:
    rows = [
        (rank, *(_mark(m, term) for term in table.terms), m.parameters, m.aic, m.delta_aic, m.weight)
        for rank, m in enumerate(table.models, 1)
    ]
    return Table(("Model", *map(_label, table.terms), "Parameters", "AIC", "ΔAIC", "Weight"), rows)


def _caveats(table: ModelTable, rarity: Rarity) -> list[str]:
    caveats = []
    if table.left_out:
        reasons = (f"{_label(term)} ({why})" for term, why in table.left_out.items())
        caveats.append(f"Not in the models: {', '.join(reasons)}.")
    if set(table.terms) & set(TRAIT_TERMS):
        caveats.append(
            f"A trait has one value for each of {table.species} species, but AIC counts every plot as independent, as "
            "in Sæther et al. (2011). That overstates the evidence for traits."
        )
    if "total_abundance" in table.terms and not rarity.total_abundance_given:
        caveats.append("Total abundance is the survey's own: the sum of the sites' mean counts.")
    if separated := sum(model.separated for model in table.models):
        caveats.append(
            f"In {plural(separated, 'model')} the terms divide some plots perfectly, as when a species vanished "
            "nowhere. Such coefficients have no estimate, but the likelihood has a limit, and AIC uses that."
        )
    return caveats


def _card(number: int, question: str, how: str) -> Card[Rarity]:
    def chosen(rarity: Rarity) -> ModelTable:
        if (key := f"table_{number}") not in rarity.tables:
            raise DataError(rarity.reasons[key])
        return rarity.tables[key]

    def used(rarity: Rarity) -> str:
        table = chosen(rarity)
        return f"As Table {number} of Sæther et al. (2011): {table.plots:,} plots of {table.species:,} species"

    return Card(
        id=f"rarity-table-{number}",
        question=question,
        needs=("survey",),
        example=EXAMPLE,
        analysis=SURVEY,
        answer=lambda rarity: _answer(chosen(rarity), "The variance" if number <= 2 else "The risk of a later zero"),
        figure=None,
        table=lambda rarity: _table(chosen(rarity)),
        method=method(f"{how} {_KEY}"),
        caveats=lambda rarity: _caveats(chosen(rarity), rarity),
        used=used,
        wide=True,
    )


MODEL_TABLES = (
    _card(
        1,
        "Does variance fall with size in the same way in all species?",
        "The log of σp² is regressed on the log of the mean count, on species and on their interaction. In Sæther et "
        "al. (2011), one slope with an intercept for each species was best.",
    ),
    _card(
        2,
        "Do traits explain the variance at a given size?",
        "The log of σp² is regressed on the log of the mean count and on every subset of the traits. Body mass and "
        "total abundance enter as logarithms. In Sæther et al. (2011), large and short-lived species varied most.",
    ),
    _card(
        3,
        "Does size protect all species alike?",
        "A zero in any later year is regressed, logistically, on the last count, on species and on their interaction. "
        "In Sæther et al. (2011), the last count alone was best.",
    ),
    _card(
        4,
        "Do trend, variance or traits add to the risk?",
        "A zero in any later year is regressed, logistically, on every subset of the last count, s, σp² and the "
        "traits. In Sæther et al. (2011), the best model had the last count, body mass, clutch size and adult "
        "survival.",
    ),
)
