"""Finished fits join "All my studies". Their results are put in the store as a worker would leave them."""

from contextlib import closing
from dataclasses import replace

import pytest
from sqlalchemy import insert, update

from birddash.analysis import fit_vital_rates
from birddash.analysis.compare import compare_populations
from birddash.analysis.results import to_stored
from birddash.data import Study
from birddash.data.life_history import rates_dataset
from birddash.examples import example
from birddash.service import Config, open_services
from birddash.service.schema import job_files, jobs
from birddash.serving.evaluation import result_key
from birddash.serving.studies import open_study
from birddash.topics.shared.vital_rates_fit import FIT
from tests.growth.lives import GULL
from tests.service.making import Browser

FIELD = Study.of("Boxes", [*example("field-study").datasets.values(), rates_dataset([GULL])])


@pytest.fixture(scope="module")
def fit():
    return fit_vital_rates(FIELD)


@pytest.fixture
def services(tmp_path):
    with closing(open_services(Config(data_dir=tmp_path, database_url="", redis_url=""))) as opened:
        yield opened


def finish(browser, state, fit, at):
    key = result_key(FIT, FIELD, state)
    browser().start_job(key, FIELD, {})
    browser().note_job(key, browser().own_refs()[0], FIT.name, state)
    with browser.services.database.write() as connection:
        connection.execute(update(jobs).filter_by(key=key).values(state="done", touched_at=at))
        connection.execute(insert(job_files), {"key": key, "name": "result", "data": to_stored(fit)})


def lives(browser):
    return open_study(browser(), {"study": "all"}).life_histories


def test_the_newest_own_fit_joins_whatever_its_settings(services, fit):
    owner, stranger = Browser(services), Browser(services)
    for browser in (owner, stranger):
        browser().create_study(FIELD)
    assert list(lives(owner)) == ["Gull"]

    finish(owner, {"K": "70"}, fit, 1)
    assert lives(owner).keys() == {"Gull", fit.name}
    finish(owner, {"age_at_maturity": "2"}, replace(fit, life_history=replace(fit.life_history, age_at_maturity=2)), 2)
    assert lives(owner)[fit.name].age_at_maturity == 2
    assert list(lives(stranger)) == ["Gull"]

    finish(stranger, {}, fit, 3)
    assert (lives(owner)[fit.name].age_at_maturity, lives(stranger)[fit.name].age_at_maturity) == (2, 1)


def test_a_fitted_population_carries_its_credible_intervals(services, fit):
    owner = Browser(services)
    owner().create_study(FIELD)
    finish(owner, {}, fit, 1)
    fitted, given = compare_populations(open_study(owner(), {"study": "all"})).rows
    low, high = fit.life_history.interval("adult_sd")
    assert fitted.values["adult_variance"].interval == pytest.approx((low**2, high**2), rel=1e-3)
    assert fitted.values["lambda_ratio"].interval == pytest.approx(fit.growth.intervals["ratio.lambda"], rel=1e-3)
    assert given.values["lambda_ratio"].interval is None
