"""Models and annual rates with known parameters."""

import numpy as np
from scipy.special import expit

from birddash.analysis.age_structured.demography import AnnualRates
from birddash.analysis.age_structured.immigrants import Arrivals, ImmigrantModel
from birddash.analysis.age_structured.population import PopulationModel, Response
from birddash.data import Dataset, Study


def response(intercepts, climate=0.0, density=0.0, k=0.0, shape="ricker"):
    terms = np.array([np.broadcast_to(each, len(intercepts)) for each in (intercepts, climate, density, 0.0)])
    return Response(shape, np.full((1, 1), k), terms[..., None].astype(float))


def arrivals(intercept, climate=0.0, local=0.0, ceiling=None):
    unused = dict.fromkeys(ImmigrantModel.__dataclass_fields__)
    fit = ImmigrantModel(**unused | {"intercept": intercept, "climate": climate, "local": local, "U": ceiling})
    return Arrivals(fit)


def population(survival, recruitment, immigrants=None, noise=None):
    size = 2 * survival.coefficients.shape[1] + 1
    links = {"survival": survival, "recruitment": recruitment} | ({"immigrants": immigrants} if immigrants else {})
    return PopulationModel({}, links, np.zeros((size, size)) if noise is None else noise)


def annual_study(classes=4, years=35, k=0.3, size=100.0, noise=0.1, seed=1, immigration=0.3):
    """Rates from a Ricker form, and numbers that follow from them."""
    rng = np.random.default_rng(seed)
    winters = rng.normal(size=years + 1)
    winters = (winters - winters.mean()) / winters.std(ddof=1)
    ages, birds = np.linspace(0, 0.3, classes), np.full(classes, size / classes)
    rows, arrived = [], immigration * size
    for winter in winters[1:]:
        shift = 0.1 * winter - birds.sum() / size * np.exp(-k * winter) + 1
        errors = noise * (rng.normal(size=(2, 1)) + rng.normal(size=(2, classes)))
        survival = expit(ages + shift + errors[0])
        recruitment = (0.48 - immigration) * np.exp(ages + shift + errors[1])
        rows.append((survival, recruitment, birds.sum(), birds.sum() - arrived, arrived))
        survivors, recruits = birds * survival, birds @ recruitment
        crowding = (survivors.sum() + recruits) / size - 0.7
        arrived = float(rng.poisson(immigration * size * np.exp(0.2 * winter - crowding + noise * rng.normal())))
        birds = np.append(recruits + arrived, survivors[:-1])
        birds[-1] += survivors[-1]
    rates = AnnualRates(1980 + np.arange(years), *map(np.array, zip(*rows, strict=True)))
    climate = Dataset.of("climate", {"year": 1980 + np.arange(years + 1), "temperature": winters})
    return Study.of("Made", [*rates.datasets(), climate])
