"""The published files, against tables made from them independently."""

import pandas as pd
import pytest

from birddash.analysis import climate_models
from birddash.data import climate_of, read
from birddash.data.catalogue import ENTRIES, Downloads
from tests.catalogue.mirror import running_mirror


@pytest.fixture(scope="module")
def mirror(shared):
    with running_mirror(shared / "data/upstream") as started:
        yield started


@pytest.fixture
def opened(mirror, tmp_path):
    def study(slug):
        entry, downloads = ENTRIES[slug], Downloads(tmp_path, mirror.url)
        found = entry.study(downloads)
        assert entry.is_cached(downloads)
        assert set(found.datasets) == set(entry.kinds)
        assert all(entry.licence in dataset.source for dataset in found.datasets.values())
        return found

    return study


def test_the_dipper_comes_with_its_climate_and_prefers_the_ricker_interaction(opened, shared):
    study = opened("dipper")
    (series,) = study.populations.values()
    assert series.counts == pytest.approx(pd.read_csv(shared / "data/dipper.csv")["count"], abs=1e-3)
    assert climate_models(series, climate_of(study["climate"])).best == "ricker"


def test_oslos_months_give_the_reference_winters(opened, shared):
    winters = pd.read_csv(shared / "data/climate/observed.csv", index_col="year")["temp_oslo"].dropna()
    climate = climate_of(opened("oslo")["climate"])
    assert pd.Series(climate.values, climate.years)[winters.index].to_numpy() == pytest.approx(winters, abs=0.006)


def test_the_nao_follows_the_reference_index(opened, shared):
    winters = pd.read_csv(shared / "data/climate/observed.csv", index_col="year")["nao"]
    climate = climate_of(opened("nao")["climate"])
    assert pd.Series(climate.values, climate.years).corr(winters) == pytest.approx(0.84, abs=0.005)


def test_each_of_the_populations_comes_once_for_each_unit(opened):
    populations = opened("populations").populations
    assert len({name.split(" [")[0].removesuffix(" (not a direct count)") for name in populations}) == 85
    assert (len(populations), len({series.species for series in populations.values()})) == (88, 57)


def test_no_species_first_breeds_later_than_its_generation_length(opened):
    traits = opened("populations")["life_history"].table
    assert traits["age_at_maturity"].count() > 40
    assert not (traits["age_at_maturity"] > traits["generation_length"]).any()


@pytest.mark.parametrize(
    ("slug", "kind"), [("hoopoe", "captures"), ("red-backed-shrike", "m_array"), ("peregrine", "recoveries")]
)
def test_a_ringing_study_has_the_reference_records(opened, shared, slug, kind):
    ours, theirs = opened(slug), read(shared / "data/ringing" / slug.replace("-", "_"))
    assert [ours[each].digest for each in (kind, "breeding")] == [theirs[each].digest for each in (kind, "breeding")]


def test_the_penguins_have_the_reference_counts(opened, shared):
    ours, theirs = opened("african-penguin"), read(shared / "data/colonies/african_penguin.csv")
    assert {name: each.counts.tolist() for name, each in ours.populations.items()} == {
        name.replace(".", " "): each.counts.tolist() for name, each in theirs.populations.items()
    }


@pytest.mark.parametrize(("slug", "sites"), [("pennsylvania", 137), ("hubbard-brook", 371)])
def test_a_survey_has_the_reference_counts(opened, shared, slug, sites):
    study, folder = opened(slug), shared / "data/survey" / slug.replace("-", "_")
    ours, theirs = study["survey"].table, read(folder)["survey"].table
    theirs = theirs[theirs["species"] != "Cistothorus palustris"]  # found too seldom to be offered
    both = theirs.dropna(subset="count").merge(ours, on=["species", "site", "year"], how="left")
    assert len(study["sites"].table) == sites
    assert both["count_y"].tolist() == both["count_x"].tolist()


def test_the_command_writes_files_that_the_other_commands_read(cli, mirror, monkeypatch, tmp_path):
    monkeypatch.setenv("BIRDDASH_CATALOGUE_URL", mirror.url)
    assert cli("catalogue", "dipper", "--out", tmp_path, "--json").json["entries"]["dipper"]["cached"]
    assert "Gamelon" in (tmp_path / "dipper/README.md").read_text(encoding="utf-8")
    assert cli("climate", tmp_path / "dipper", "--paths", "100", "--json").json["source"] == "pathways"
