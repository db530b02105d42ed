"""What can be compared."""

from dataclasses import dataclass, replace
from typing import Literal

from birddash.data import Study

Source = Literal["traits", "trend", "variability", "regulation", "rates", "loglinear"]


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
    **_from("trend", yearly_change=("Change in numbers, % a year", "the yearly change in numbers")),
    **_from(
        "variability",
        cv_k=("Stationary CV, sd over K", "the size of the fluctuations (CV)"),
        cv=("Stationary CV, sd over the mean", "the CV around the mean"),
        cv_discrete=("Stationary CV, annual model", "the annual model's CV"),
        cv_loglinear=("Stationary CV, loglinear model", "the loglinear CV"),
        observed_cv=("CV of the counts", "the CV of the counts"),
        r=("1/return time (logistic r), per year", "the speed of return (r)"),
        K=("Carrying capacity K, as counted", "the carrying capacity (K)"),
        sigma2_e=("Environmental variance σe², per year", "the environmental variance"),
        mean_count=("Mean count", "the mean count"),
        transitions=("Changes from year to year", "the length of the series"),
    ),
    **_from(
        "regulation",
        D=("Regulation D, per generation", "regulation per generation (D)"),
        gamma=("Regulation γ, per year", "regulation per year (γ)"),
        return_time=("Return time 1/γ, years", "the return time"),
        return_generations=("Return time 1/D, generations", "the return time in generations"),
        sigma2_N=("Stationary variance σ²N", "the stationary variance"),
        sigma2_first_order=("Noise σ², per year", "noise per year (σ²)"),
        sigma2_generation=("Noise σ²T, per generation", "noise per generation (σ²T)"),
        sigma2_lag_one=("Residual variance by lag-1 correlation", "noise by the lag-1 correlation"),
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
    filled = {"variability": "counts" in study, "regulation": "counts" in study and paced, "rates": "rates" in study}
    filled["trend"] = "counts" in study
    filled["loglinear"] = "counts" in study and "rates" in study
    found = {
        key: column
        for key, column in COLUMNS.items()
        if key in given or filled.get(column.source) or (paced and key in PACE)
    }
    return found | {key: given_column(key) for key in given}


def given_column(key: str) -> Column:
    return replace(COLUMNS[key], source="traits") if key in COLUMNS else Column(key, key, "traits")
