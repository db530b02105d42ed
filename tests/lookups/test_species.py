"""The published tables, against a table made from them independently."""

import pandas as pd
import pytest

from birddash.analysis import growth_curves
from birddash.analysis.growth.presets import seeded
from birddash.analysis.regulation.life import pace_of
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Dataset, Study, look_up_species, read
from birddash.data.catalogue import ENTRIES, Downloads
from birddash.data.export import to_text
from birddash.data.species.filling import fill_gaps, identify, regional_seabirds, with_region
from birddash.data.species.seabirds import SEABIRDS, region_of, seabirds
from birddash.data.species.tables import species_tables
from birddash.examples import example
from birddash.topics.regulation.analysis import REGULATION


@pytest.fixture
def fill(tables, species_downloads):
    def filled(study):
        outcome = fill_gaps(study, tables, seabirds(species_downloads))
        return study.with_datasets(*outcome.datasets), outcome

    return filled


def counts_of(*populations, **more):
    return Dataset.of("counts", {"population": populations, "year": 2000, "count": 10, **more})


def test_the_values_are_the_published_ones(tables, shared):
    reference = pd.read_csv(shared / "data/life_history.csv").merge(
        pd.read_csv(shared / "data/life_history_sources.csv")
    )
    assert len(tables) == 11_126
    for row in reference.itertuples():
        bird = tables.named(row.name_in_bird2020)
        replaced = f"in place of a doubtful {row.adult_survival:g} " in bird.source_of("adult_survival").source
        assert replaced or bird.adult_survival == pytest.approx(row.adult_survival, abs=0.006)
        assert bird.age_at_maturity == pytest.approx(row.age_at_maturity, abs=0.006)
        assert bird.generation_length == pytest.approx(row.generation_length_bird2020, abs=0.006)
        if row.species == row.name_in_bird2020 and row.clutch_size > 0:
            assert bird.clutch_size == pytest.approx(row.clutch_size, abs=0.011)
        if row.species != "Catharus ustulatus":  # a split: the tables hold both halves
            assert tables.named(row.species) == bird


def test_each_value_says_how_it_is_known_and_a_doubtful_one_is_not_used(tables):
    assert tables.named("Common Ostrich").source_of("adult_survival").basis == "modelled"
    stork = look_up_species("Wood Stork").source_of("adult_survival")
    assert (stork.value, stork.basis) == (pytest.approx(0.85, abs=0.005), "modelled")
    assert stork.source == "Bird et al. 2020, in place of a doubtful 0.2 from Poole 2008"
    for row, modelled in enumerate(tables.columns["modelled_survival"]):
        bird = tables.traits(row)
        assert abs(bird.adult_survival - modelled) <= 0.15
        assert bird.age_at_maturity <= bird.generation_length


def test_a_doubtful_survival_in_a_stored_study_is_not_used_either():
    sources = (
        "adult_survival=0.2 measured: Poole 2008, in Bird et al. 2020 [The published adult survival of 0.2 is "
        "doubtful: the model of Bird et al. 2020 gives 0.85 instead. Check it before you rely on anything.]"
    )
    stored = Dataset.of("life_history", {"species": ["Mycteria americana"], "adult_survival": 0.2, "sources": sources})
    assert Study.of("", [stored]).traits_for("Mycteria americana").adult_survival == 0.85


def test_a_birds_order_and_family_are_filled_in(fill):
    tit = fill(Study.of("", [counts_of("Great Tit")]))[0].traits_for("Great Tit")
    assert (tit.order, tit.family) == ("Passeriformes", "Paridae")


def test_a_seabirds_table_takes_the_studys_own_values(fill):
    own = Dataset.of("life_history", {"species": ["Uria aalge"], "adult_survival": 0.9, "fledglings": 0.3})
    (table,) = fill(Study.of("", [counts_of("Uria aalge"), own]))[0].age_tables.values()
    assert (table.adult.mean, table.productivity.mean, table.immature[0].mean) == (0.9, 0.3, 0.56)


@pytest.mark.parametrize(
    ("name", "species"),
    [
        (" PARUS_major ", "Parus major"),
        ("white throated dipper", "Cinclus cinclus"),
        ("Ruppell’s Vulture", "Gyps rueppelli"),
        ("Common Wood Pigeon", "Columba palumbus"),
        ("Gray Heron", "Ardea cinerea"),
        ("Common Guillemot", "Uria aalge"),
        ("Parus caeruleus", "Cyanistes caeruleus"),
        ("Carduelis cannabina", "Linaria cannabina"),
        ("Chen caerulescens caerulescens", "Anser caerulescens"),
        ("Motacilla alba yarrellii", "Motacilla alba"),
        ("Parus major (Wytham)", "Parus major"),
    ],
)
def test_a_name_is_found_however_it_is_written(tables, name, species):
    assert tables.find(name).species == species


@pytest.mark.parametrize(
    "name",
    [
        *("", "鳥", "Dipper", "Grate Tit", "Larus sp.", "Vulpes vulpes", "Porphyrio madagascariensis", "x" * 100_000),
        *("Larus argentatus x fuscus", "Larus argentatus/fuscus"),
    ],
    ids=lambda name: name[:30],
)
def test_what_might_be_another_bird_is_never_matched(tables, name):
    assert tables.find(name) is None


@pytest.mark.parametrize(
    ("typed", "first"),
    [
        ("dipper", "Cinclus cinclus"),
        ("blue t", "Cyanistes caeruleus"),
        ("robin", "Erithacus rubecula"),
        ("grate tit", "Parus major"),
        ("pufin", "Fratercula arctica"),
        ("Cinclus cinculs", "Cinclus cinclus"),
    ],
)
def test_part_of_a_name_or_a_typo_suggests_the_bird(tables, typed, first):
    assert first in [bird.species for bird in tables.search(typed)][: 8 if typed == "blue t" else 1]


def test_any_bird_gives_a_life_history_that_replaces_itself_at_k(tables):
    for row in range(0, len(tables), 97):
        bird = tables.traits(row)
        growth = growth_curves(seeded(bird), [1])
        assert growth.lambda_[0] == pytest.approx(1, abs=1e-6)
        assert growth.rates["adult"][0] == pytest.approx(bird.adult_survival, abs=1e-6)
        assert {"juvenile", "density_dependence"} <= set(growth.assumed)


def test_nothing_is_downloaded_unless_that_is_asked_for(tmp_path):
    with pytest.raises(DataError, match="have not been downloaded"):
        species_tables(Downloads(tmp_path, "not an address"), fetch=False)


def test_the_catalogues_populations_all_get_a_pace_of_life(fill, shared):
    before = ENTRIES["populations"].study(Downloads(shared / "data/upstream", "not an address"))
    after, outcome = fill(before)
    assert outcome.unmatched == ()
    assert outcome.renamed["Phalacrocorax aristotelis"].species == "Gulosus aristotelis"
    for series in after.populations.values():
        assert len(pace_of(after, series).looked_up) >= 1
        assert pace_of(after, series).age_at_maturity > 0
        assert after.traits_for(series.species).generation_length > 1
    assert fill(after)[1].datasets == ()
    shag = next(name for name in after.populations if name.startswith("Phalacrocorax aristotelis"))
    caveats = Evaluation(after, {"population": shag}).result(REGULATION).caveats
    assert any("For the species, not for this population: adult survival" in caveat for caveat in caveats)


def test_the_users_own_values_stay_and_the_unmatched_are_listed(fill, tables, species_downloads):
    own = Dataset.of("life_history", {"species": ["Parus major"], "adult_survival": [0.41], "wing": [75]}, "mine.csv")
    study, outcome = fill(Study.of("", [counts_of("parus_major", "Atlantic Puffin", "Plot 7"), own]))
    tit = study.traits_for("Parus major")
    assert (tit.adult_survival, tit.source_of("adult_survival"), tit.age_at_maturity) == (0.41, None, 1)
    assert study.traits_for("Atlantic Puffin").species == "Fratercula arctica"
    assert study["life_history"].table["wing"].dropna().tolist() == [75]
    assert study["life_history"].source.startswith("mine.csv Survival")
    assert outcome.unmatched == ("Plot 7",)
    dipper = identify(study, ["Plot 7"], tables.named("Cinclus cinclus"), seabirds(species_downloads))
    named = study.with_datasets(*dipper.datasets)
    assert [series.species for series in named.populations.values()] == ["", "Cinclus cinclus", ""]
    assert pace_of(named, named.populations["Plot 7"]).adult_survival == 0.56


def test_a_populations_own_rates_come_before_the_species(fill):
    dipper = example("dipper")
    without_traits = Study.of("", [dipper["counts"], dipper["rates"]])
    filled, outcome = fill(without_traits)
    assert outcome.values_added > 0
    series = filled.populations["Dipper"]
    assert pace_of(filled, series) == pace_of(without_traits, series)


def test_sources_survive_a_file_and_an_edited_value_loses_its_source(fill, tables, tmp_path):
    study, _ = fill(Study.of("", [counts_of("Mycteria americana")]))
    path = tmp_path / "traits.csv"
    path.write_text(to_text(study["life_history"]), encoding="utf-8")
    assert read(path).traits_for("Wood Stork") == tables.named("Wood Stork")
    edited = Study.of("", [Dataset.of("life_history", study["life_history"].table.assign(adult_survival=0.9))])
    assert edited.traits_for("Wood Stork").source_of("adult_survival") is None
    assert edited.traits_for("Wood Stork").source_of("age_at_maturity") is not None


def test_british_seabirds_get_survival_by_age_and_their_regions_productivity(fill, tables, species_downloads):
    study, _ = fill(Study.of("", [counts_of("Common Murre", "Parus major")]))
    published, name = seabirds(species_downloads), "Common Murre"
    study = study.with_datasets(with_region(study, name, tables, published, "Wales"))
    assert regional_seabirds(study, tables) == {name: tables.named(name)}
    assert region_of(study.age_tables[name].productivity) == "Wales"
    (table,) = study.age_tables.values()
    assert [rate.mean for rate in table.immature] == [0.56, 0.792, 0.917, 0.938, 0.94, 0.94]
    wales = published.productivity.query("Species == 'Common Guillemot' and Region == 'Wales'")["BS.mean"].item()
    assert table.productivity.mean == pytest.approx(wales, abs=0.001)
    assert fill(study)[1].datasets == ()
    for species in SEABIRDS:
        assert published.age_table(species, "", published.regions(species)[-1]).adult.mean >= 0.8
    assert "impossible" in published.age_table("Thalasseus sandvicensis", "").immature[0].source
