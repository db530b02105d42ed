"""What Sæther et al. (2005) and (2016) found, to set beside the user's results."""

import math
from dataclasses import dataclass

from birddash.analysis.compare.relation import Relation

CV_RANGE = (0.077, 0.479)


@dataclass(frozen=True)
class Published:
    year: int
    r: float
    populations: int
    significant: bool  # at 5%
    line: tuple[float, float] | None = None  # intercept and slope
    indicative: bool = False  # the paper does not state the scale of x
    without_seabirds: float | None = None  # r without the southern fulmar and the snow petrel


def _in_2005(r: float, significant: bool, without_seabirds: float | None = None, populations: int = 23) -> Published:
    return Published(2005, r, populations, significant, without_seabirds=without_seabirds)


def _line(r_squared: float, significant: bool, intercept: float, slope: float, indicative: bool = False) -> Published:
    return Published(2016, round(math.sqrt(r_squared), 2), 13, significant, (intercept, slope), indicative)


# By x, y, and whether both are on log scales.
PUBLISHED = {
    ("generation_time", "gamma", False): _in_2005(-0.15, False),
    ("clutch_size", "gamma", False): _in_2005(0.40, False),
    ("adult_survival", "gamma", False): _in_2005(-0.09, False),
    ("generation_time", "D", False): _in_2005(0.92, True, 0.47),
    ("clutch_size", "D", False): _in_2005(-0.45, True, -0.20),
    ("adult_survival", "D", False): _in_2005(0.62, True, 0.57),
    ("generation_time", "return_generations", True): _in_2005(-0.73, True),
    ("generation_time", "sigma2_first_order", True): _in_2005(0.24, False),
    ("generation_time", "sigma2_generation", True): _in_2005(0.82, True, 0.56, 21),
    ("clutch_size", "sigma2_generation", True): _in_2005(-0.71, True, -0.25, 21),
    ("adult_survival", "sigma2_generation", True): _in_2005(0.70, True, 0.63, 21),
    ("juvenile_variance", "cv_k", False): _line(0.68, True, 0.16, 0.14, indicative=True),
    ("adult_variance", "cv_k", False): _line(0.41, True, 0.16, 0.14, indicative=True),
    ("fecundity_variance", "cv_k", False): _line(0.26, False, 0.22, 0.13, indicative=True),
    ("r", "cv_k", False): Published(2016, 0.004, 13, False),
    ("fecundity_variance", "juvenile_variance", False): Published(2016, 0.71, 13, True),
    ("adult_variance", "juvenile_variance", False): Published(2016, 0.61, 13, True),
    ("fecundity_variance", "adult_variance", False): Published(2016, 0.26, 13, False),
    ("juvenile_ratio", "lambda_ratio", False): _line(0.74, True, 0.30, 0.68),
    ("adult_ratio", "lambda_ratio", False): _line(0.81, True, -0.27, 1.22),
    ("fecundity_ratio", "lambda_ratio", False): _line(0.11, False, 0.46, 0.30),
}
_IN_THE_PAPERS = {"true_cv": "cv_k", "sigma2_lag_one": "sigma2_first_order"}  # their estimates of the same thing


def published(relation: Relation) -> Published | None:
    """The papers' result for the same columns on the same scales."""
    y = _IN_THE_PAPERS.get(relation.y.key, relation.y.key)
    return PUBLISHED.get((relation.x.key, y, relation.x.log)) if relation.x.log == relation.y.log else None
