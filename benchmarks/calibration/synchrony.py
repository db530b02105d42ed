"""Coverage and false alarms of the synchrony intervals: python -m benchmarks.calibration.synchrony [STUDIES]"""

import sys

import numpy as np

from benchmarks.measure import covers, print_table, rate
from benchmarks.surveys import FAR, NEAR, SCALE_KM, simulated_species
from birddash.analysis.synchrony import estimate_synchrony

SITES, YEARS = 40, (10, 15, 30, 60)
SD = 0.3  # of true log size
CENSUS_SD = 0.15
MIDWAY = 27  # the point of the fitted curve at about half the longest distance


def study(rng, years, census_sd):
    """Synchrony is the same at every size, so a slope that is found is a false alarm."""
    counts, positions = simulated_species(rng, SITES, years, SD, census_sd=census_sd)
    census_cv = np.sqrt(np.expm1(census_sd**2))
    found = estimate_synchrony(counts, positions, census_cv=census_cv, noise_check=False, seed=rng.integers(2**31))
    seen = SD**2 / (SD**2 + 2 * census_sd**2)  # census error lowers every correlation of changes by this factor
    km = positions.distances(counts.sites)[np.tril_indices(SITES, -1)]
    truth = seen * (FAR + (NEAR - FAR) * np.exp(-km / SCALE_KM))
    intervals, bins = found.intervals, found.by_distance
    return (
        covers(intervals.true_rho0, NEAR),
        covers(intervals.rho0[0], seen * NEAR),
        covers(intervals.rho0[-2], seen * NEAR),
        covers(intervals.rho_inf[0], seen * FAR),
        covers(intervals.mean_correlation[0], truth.mean()),
        covers(bins.band[:, 0], truth[np.argsort(km)[: int(bins.pairs[0])]].mean()),
        covers(bins.curve_band[:, MIDWAY], seen * (FAR + (NEAR - FAR) * np.exp(-bins.curve_km[MIDWAY] / SCALE_KM))),
        covers(intervals.scale_km, SCALE_KM),
        found.trend != 0,
    )


def noise_alarm(rng, years):
    """Poisson counts make ρ0 rise with size, and the noise check should not call that more than noise."""
    counts, positions = simulated_species(rng, 30, years, SD, poisson=True)
    return bool(estimate_synchrony(counts, positions, seed=rng.integers(2**31)).beyond_noise)


def coverage_row(years, census_sd, studies):
    rng = np.random.default_rng([2011, years, bool(census_sd)])
    return [years, census_sd, *map(rate, np.transpose([study(rng, years, census_sd) for _ in range(studies)]))]


def noise_row(years, studies):
    rng = np.random.default_rng([2011, years])
    return [years, rate([noise_alarm(rng, years) for _ in range(studies)])]


def main(studies=1000):
    headings = ["Years", "Census SD", "True ρ0", "ρ0, all pairs", "ρ0, largest quarter", "ρ∞", "Mean correlation"]
    rows = (coverage_row(years, census_sd, studies) for years in YEARS for census_sd in (0, CENSUS_SD))
    print_table([*headings, "Nearest bin", "Curve", "Scale", "Slope alarms"], rows)
    print_table(["Years", "Rise called more than noise (nominal 2.5)"], (noise_row(years, studies) for years in YEARS))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
