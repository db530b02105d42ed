"""The four model-selection tables of Sæther et al. (2011)."""

from birddash.analysis.rarity import Rarity
from birddash.analysis.rarity.tables import Model, ModelTable
from birddash.analysis.rarity.traits import TRAIT_TERMS
from birddash.cards.card import Card
from birddash.cards.settings import Settings, select
from birddash.cards.table import Table
from birddash.cards.words import listed, number_of
from birddash.data import DataError
from birddash.topics.rarity.analyses import SURVEY
from birddash.topics.rarity.wording import EXAMPLE, method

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


def _answer(table: ModelTable, explained: str) -> str:
    best, *others = table.models
    signs = {1: " (which raises it)", -1: " (which lowers it)"}
    terms = [_label(term) + signs.get(best.signs.get(term, 0), "") for term in best.terms] or ["none of these"]
    answer = f"{explained} is best explained by {listed(terms)}."
    answer += f" That model has {best.weight:.0%} of the support (AIC weight)."
    if close := sum(model.delta_aic < _CLOSE for model in others):
        return f"It is open, with {number_of(close, 'other model')} nearly as good. {answer}"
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
            f"In {number_of(separated, 'model')} the terms divide some plots perfectly, as when a species vanished "
            "nowhere. Such coefficients have no estimate, but the likelihood has a limit, and AIC uses that."
        )
    return caveats


class TableChoice(Settings):
    rarity_table: str = select(
        "Table",
        "1",
        {
            "1": "1: variance by size and species",
            "2": "2: variance by size and traits",
            "3": "3: disappearance by size and species",
            "4": "4: disappearance by trend, variance and traits",
        },
    )

    def of(self, rarity: Rarity) -> ModelTable:
        if (key := f"table_{self.rarity_table}") not in rarity.tables:
            raise DataError(rarity.reasons[key])
        return rarity.tables[key]


def _used(rarity: Rarity, shown: TableChoice) -> str:
    table = shown.of(rarity)
    return f"As Table {shown.rarity_table} of Sæther et al. (2011): {table.plots:,} plots of {table.species:,} species"


def _all_tables(rarity: Rarity) -> Table:
    rows = [
        (name, listed(map(_label, each.terms)), each.parameters, each.aic, each.delta_aic, each.weight)
        for name, table in rarity.tables.items()
        for each in table.models
    ]
    return Table(("table", "terms", "parameters", "aic", "delta_aic", "weight"), rows)


MODEL_TABLES = Card(
    id="rarity-tables",
    question="Which models best explain variance and disappearance?",
    needs=("survey",),
    example=EXAMPLE,
    analysis=SURVEY,
    display=TableChoice,
    answer=lambda rarity, shown: _answer(
        shown.of(rarity), "The fitted variance" if shown.rarity_table in ("1", "2") else "The risk of a later zero"
    ),
    figure=None,
    table=lambda rarity, shown: _table(shown.of(rarity)),
    method=method(
        "Tables 1 and 2 regress the log of σp² on the log of the mean count. Tables 3 and 4 regress a zero in a later "
        "year, logistically, on the last count. Tables 1 and 3 add species and its interaction with size. Tables 2 and "
        "4 add every subset of the traits, and Table 4 also s and σp². Body mass and total abundance enter as "
        f"logarithms. {_KEY} In Sæther et al. (2011), the best models had (1) one slope, with an intercept for each "
        "species; (2) more variance in large and short-lived species; (3) the last count alone; and (4) the last "
        "count, body mass, clutch size and adult survival."
    ),
    caveats=lambda rarity, shown: _caveats(shown.of(rarity), rarity),
    used=_used,
    downloads={"All four tables": _all_tables},
    wide=True,
    replaces=tuple(f"rarity-table-{number}" for number in range(1, 5)),
)
