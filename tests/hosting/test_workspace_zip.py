import io
import json
import random
import zipfile

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from birddash.data import DataError, Dataset, Study
from birddash.examples import EXAMPLES, example
from birddash.service import AccessError, OverLimit, start_worker
from tests.hosting.earlier_stores import LOGIN, SHARE, make_store
from tests.service.making import Browser, counted, counts, study


def exported(visitor):
    file = io.BytesIO()
    visitor().export_workspace(file)
    return io.BytesIO(file.getvalue())


def own(visitor):
    return [entry for entry in visitor().studies() if entry.group == "Your studies"]


def changed(file, **replaced):
    """The same zip with other contents for the files whose names, less their endings, are given."""
    result = io.BytesIO()
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, replaced.get(name.rpartition("/")[2].partition(".")[0], old.read(name)))
    return io.BytesIO(result.getvalue())


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_a_workspace_moves_with_its_history(new_store, database, cli, tmp_path):
    laptop = new_store()
    owner = Browser(laptop, laptop.personal_token())
    climate = Dataset.of("climate", {"year": [2000, 2001], "=winter": [-1.234, 0.1 + 0.2]}, "Oslo")
    ref = owner().create_study(Study.of("Wrens", [counts(1, 2), climate], "On an island", simulated=True), "First")
    owner().save(ref, [counts(1, 2, 3)], "This season")
    owner().create_study(study(5, 6, name="wrens"))
    owner().create_study(study(7, 8, name="../up"))
    owner().delete(owner().create_study(study(name="Deleted")))
    assert "3 studies of Personal" in cli("workspace", "export", tmp_path / "w.zip").err

    with zipfile.ZipFile(tmp_path / "w.zip") as archive:
        names = archive.namelist()
        (older,) = [name for name in names if name.endswith("history/1/counts.csv")]
        assert archive.read(older) == b"population,year,count\nWren,2000,1\nWren,2001,2\n"
    assert len({name.lower() for name in names}) == len(names) == 7
    assert not any(".." in name for name in names)

    server = new_store(database, lambda config: make_store(config, "0003"))
    assert "Team (team)" in cli("workspace", "import", tmp_path / "w.zip", "--workspace", "Teem").err
    assert "3 studies into Team" in cli("workspace", "import", tmp_path / "w.zip", "--workspace", "team").out
    member = Browser(server, login=LOGIN)
    refs = {entry.name: entry.ref for entry in own(member)}
    assert set(refs) == {"Team wrens", "Wrens", "wrens", "../up"}
    moved = member().study(refs["Wrens"])
    assert (moved.digest, moved.description, moved.simulated) == (owner().study(ref[:16]).digest, "On an island", True)
    assert moved["climate"].source == "Oslo"
    newest, first = member().history(refs["Wrens"])
    assert (newest.note, newest.changes, newest.author) == ("This season", "Changed counts", "(imported)")
    assert (first.time, counted(member().study(first.ref))) == (owner().history(ref)[1].time, [1, 2])


def test_every_example_comes_back_the_same(services):
    giver, taker = Browser(services), Browser(services)
    for slug in EXAMPLES:
        giver().create_study(example(slug))
    with start_worker(services.config):  # so large a zip is read by a job
        taker().import_workspace(exported(giver))
    taken = {entry.name: taker().study(entry.ref) for entry in own(taker)}
    for given_study in map(example, EXAMPLES):
        assert set(taken[given_study.name].datasets) == set(given_study.datasets)
        for kind, dataset in given_study.datasets.items():
            assert taken[given_study.name][kind].table.equals(dataset.table)


@pytest.fixture
def services(new_store):
    return new_store()


awkward = st.sampled_from(["NA", "007", "1e3", "=1+1", "'=x", "-", 'a,"b"', "nan", "\ufeffx", "#x", "Blåmeis"])
names = (awkward | st.text(st.characters(exclude_categories=["Cs", "Cc"]), min_size=1, max_size=6)).filter(str.strip)


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(names, st.lists(st.floats(0, 1e300) | st.none(), min_size=1, max_size=5))
def test_any_name_and_number_comes_back_the_same(services, name, values):
    giver, taker = Browser(services), Browser(services)
    table = {"population": name, "species": "", "year": range(len(values)), "count": values}
    saved = Study.of(name, [Dataset.of("counts", table)])
    giver().create_study(saved)
    taker().import_workspace(exported(giver))
    assert taker().study(own(taker)[0].ref).digest == saved.digest


def listing(kind="counts", path="Wrens/counts.csv", time=1, **more):
    version = {"time": time, "files": {kind: {"path": path}}}
    return json.dumps({"format": 1, "name": "W", "studies": [{"name": "W", "versions": [version]}]} | more)


@pytest.mark.parametrize(
    ("replaced", "reason"),
    [
        ({"counts": "population,year,count\nWren,2000,-1\n"}, "counts.csv: Row 1, column count: “-1” is below 0"),
        ({"counts": "population,year,count\nWren,2000,1,5\n"}, "more cells"),
        ({"counts": "population,year,count,count\nWren,2000,1,5\n"}, "Duplicate"),
        ({"counts": "population,year,count\nWren,200,1\nWren,2000,1\n"}, "1,000 years"),
        ({"counts": "population;year;count\nWren;2000;1\n"}, "no column population"),
        ({"counts": b"\xff\xfe\x00"}, "counts.csv"),
        ({"counts": ""}, "counts.csv"),
        ({"counts": "\n" * 2_000_000}, "Unpacked, this is larger than 1 MB"),
        ({"counts": "population,year,count\n" + "Wren,2000,1\n" * 101}, "100 rows"),
        ({"workspace": "[]"}, "damaged"),
        ({"workspace": listing(format=2)}, "newer birddash"),
        ({"workspace": listing(kind="eggs")}, "no kind of data set"),
        ({"workspace": listing(path="../counts.csv")}, "damaged or incomplete"),
        ({"workspace": listing(time=1e300)}, "studies.0.versions.0.time"),
    ],
)
def test_a_bad_zip_gets_a_reason_and_adds_nothing(new_store, replaced, reason):
    services = new_store(max_unpacked_mb=1, max_rows=100)
    giver, taker = Browser(services), Browser(services)
    giver().create_study(study())
    with pytest.raises(DataError, match=reason):
        taker().import_workspace(changed(exported(giver), **replaced))
    assert own(taker) == []


def test_damage_anywhere_is_refused_or_harmless(services):
    giver, taker = Browser(services), Browser(services)
    giver().create_study(study(3, 4))
    content, refused = exported(giver).getvalue(), 0
    for place in [*random.Random(1).sample(range(len(content)), 40), *range(len(content) - 22, len(content))]:
        try:
            taker().import_workspace(
                io.BytesIO(content[:place] + bytes([content[place] ^ 0x7F]) + content[place + 1 :])
            )
        except DataError:
            refused += 1
    assert refused > 10
    assert all(counted(taker().study(entry.ref)) == [3, 4] for entry in own(taker))


def test_an_import_over_the_quota_adds_nothing(new_store):
    services = new_store(max_studies=2)
    visitor = Browser(services)
    visitor().create_study(study(name="A"))
    visitor().create_study(study(name="B"))
    taker = Browser(services)
    taker().create_study(study(name="C"))
    with pytest.raises(OverLimit):
        taker().import_workspace(exported(visitor))
    assert [entry.name for entry in own(taker)] == ["C"]


def test_a_share_link_or_an_outsider_moves_nothing(new_store):
    services = new_store("sqlite", lambda config: make_store(config, "0003"), hosted=True)
    file = exported(Browser(services, login=LOGIN))
    for stranger in (Browser(services), Browser(services, share=SHARE)):
        with pytest.raises(AccessError):
            exported(stranger)
        with pytest.raises(AccessError):
            stranger().import_workspace(file)
