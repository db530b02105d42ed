"""What can be compared."""

from dataclasses import dataclass, replace
from typing import Literal

from birddash.data import Study

Source = Literal["traits", "trend", "counts", "level", "variability", "regulation", "rates", "loglinear"]


@dataclass(frozen=True)
class Column:
    """A quantity that can be compared.

    Attributes
    ----------
    label, short
        Its name for an axis, with the unit, and for a sentence.
    source
        What it comes from.
    """

    label: str
    short: str
    source: Source

    @property
    def assumes_a_level(self) -> bool:
        return self.source in ("level", "variability", "regulation", "loglinear")


def _from(source: Source, **columns: tuple[str, str]) -> dict[str, Column]:
    return {key: Column(label, short, source) for key, (label, short) in columns.items()}


COLUMNS = {
    **_from(
        "traits",
        generation_time=("Generation time T, years", "generation time"),
        age_at_maturity=("Age at maturity, years", "age at maturity"),
        adult_survival=("Adult survival, per year", "adult survival"),
        clutch_size=("Clutch size, eggs", "clutch size"),
        body_mass_g=("Body mass, g", "body mass"),
        total_abundance=("Total abundance, birds", "total abundance"),
    ),
    **_from("trend", yearly_change=("Latest change in numbers, % a year", "the yearly change in numbers")),
    **_from(
        "counts",
        observed_cv=("CV of the counts", "the CV of the counts"),
        mean_count=("Mean count", "the mean count"),
        transitions=("Changes from year to year", "the length of the series"),
        yearly_noise=("Real yearly noise, sd of ln size", "the real yearly noise"),
    ),
    **_from(
        "level", true_cv=("CV of the true size", "the size of the fluctuations (CV)"), level=("Level", "the level")
    ),
    **_from(
        "regulation",
        D=("Regulation D, per generation", "regulation per generation (D)"),
        gamma=("Regulation γ, per year", "regulation per year (γ)"),
        return_time=("Return time 1/γ, years", "the return time"),
        return_generations=("Return time 1/D, generations", "the return time in generations"),
        sigma2_lag_one=("Noise σ², per year", "noise per year (σ²)"),
        sigma2_generation=("Noise σ²T, per generation", "noise per generation (σ²T)"),
        sigma2_N=("Variance σ²N, as in the paper", "the paper's stationary variance"),
        sigma2_first_order=("Noise from b1, as in the paper", "the paper's noise per year"),
    ),
    **_from(
        "variability",
        cv_k=("CV, sd over K, as in the paper", "the paper's CV"),
        cv=("CV, sd over the mean, logistic", "the logistic CV around the mean"),
        cv_discrete=("CV, annual logistic model", "the annual model's CV"),
        cv_loglinear=("CV, loglinear model", "the loglinear CV"),
        r=("Logistic r, as in the paper", "the speed of return (r)"),
        K=("Logistic K, as in the paper", "the carrying capacity (K)"),
        sigma2_e=("Logistic σe², as in the paper", "the environmental variance"),
    ),
    **_from(
        "rates",
        juvenile_variance=("Juvenile survival: logit variance", "the variance of juvenile survival"),
        adult_variance=("Adult survival: logit variance", "the variance of adult survival"),
        fecundity_variance=("Fecundity: log variance", "the variance of fecundity"),
        lambda_ratio=("Growth rate, K over K/4", "the change in the growth rate (λ)"),
        juvenile_ratio=("Juvenile survival, K over K/4", "the change in juvenile survival"),
        adult_ratio=("Adult survival, K over K/4", "the change in adult survival"),
        fecundity_ratio=("Fecundity, K over K/4", "the change in fecundity"),
        lambda_k=("λ at K, per year", "the growth rate at K"),
        dlambda_dn=("Slope of λ on N/K, at K", "the slope of the growth rate"),
        adult_elasticity=("Elasticity to adult survival, at K", "the elasticity to adult survival"),
        fecundity_elasticity=("Elasticity to fecundity, at K", "the elasticity to fecundity"),
        juvenile_share=("Juvenile survival's share of var λ, at K", "juvenile survival's share"),
        adult_share=("Adult survival's share of var λ, at K", "adult survival's share"),
        fecundity_share=("Fecundity's share of var λ, at K", "fecundity's share"),
    ),
    **_from(
        "loglinear",
        lambda_ratio_loglinear=("Growth, K over K/4, loglinear", "the loglinear change in the growth rate"),
        juvenile_ratio_loglinear=(
            "Juveniles, K over K/4, loglinear",
            "the loglinear change in juvenile survival",
        ),
        adult_ratio_loglinear=("Adults, K over K/4, loglinear", "the loglinear change in adult survival"),
        fecundity_ratio_loglinear=("Fecundity, K over K/4, loglinear", "the loglinear change in fecundity"),
    ),
}
PACE = ("generation_time", "age_at_maturity", "adult_survival")  # vital rates give these too


def given_columns(study: Study) -> list[str]:
    """The columns of numbers in the study's table of traits."""
    if "life_history" not in study:
        return []
    numbers = study["life_history"].table.select_dtypes("number")
    return [str(name) for name in numbers if numbers[name].notna().any()]


def columns_of(study: Study) -> dict[str, Column]:
    """The columns that this study's data can fill. One that the user gives replaces an estimate of its name."""
    given = given_columns(study)
    paced = "rates" in study or {"age_at_maturity", "adult_survival"} <= set(given)
    filled = dict.fromkeys(("trend", "counts", "level", "variability"), "counts" in study)
    filled |= {"regulation": "counts" in study and paced, "rates": "rates" in study}
    filled["loglinear"] = "counts" in study and "rates" in study
    found = {
        key: column
        for key, column in COLUMNS.items()
        if key in given or filled.get(column.source) or (paced and key in PACE)
    }
    return found | {key: given_column(key) for key in given}


def given_column(key: str) -> Column:
    return replace(COLUMNS[key], source="traits") if key in COLUMNS else Column(key, key, "traits")
