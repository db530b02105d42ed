"""Tables in blocks behave as whole ones do, and large files are read by a job. Here "large" is made small."""

import gzip
import hashlib
import io
import itertools
import traceback
import zipfile

import numpy as np
import orjson
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import func, select

from birddash.data import DataError, Dataset, Study, stored
from birddash.data.editing import Edit, edited, matching_rows, rows_as_text
from birddash.data.export import to_text
from birddash.data.large_tables import edited_in_blocks, edits_by_block, page_of_rows
from birddash.service import OverLimit, schema, start_worker
from birddash.service.packing import packed, unpacked
from birddash.service.transfer.backup import write_backup
from birddash.topics.registry import CARDS, TOPICS
from birddash.view import upload_reading
from tests.servers import wait_for
from tests.service.making import Browser, Team, all_stored, client_of, on_both, page_request, services_of

SPECIES = ["Robin", "Wren", "Wren babbler", "Ōkārito kiwi"]


@pytest.fixture(autouse=True, scope="module")
def small_blocks():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stored, "BLOCK_CELLS", 4 * 7)
        yield


def survey(species=SPECIES, sites="ABCDE", years=range(2000, 2004)):
    table = pd.DataFrame(itertools.product(species, sites, years), columns=["species", "site", "year"])
    return Dataset.of("survey", table.assign(count=np.arange(len(table)) % 11 * (table["species"] == "Wren") + 0.0))


def row(species, site, year, count):
    return {"species": species, "site": site, "year": str(year), "count": str(count)}


@given(st.lists(st.floats(0, 1e300) | st.sampled_from([None, 0.1, 2.0**24 + 1]), min_size=1, max_size=40), st.text())
def test_any_table_comes_back_exactly_with_the_digest_that_it_always_had(counts, name):
    names = [f"{number // 3}{name}" for number in range(len(counts))]
    dataset = Dataset.of("counts", {"population": names, "year": np.arange(len(counts)), "count": counts}, name)
    (back,) = unpacked(packed([dataset]))
    assert (back.table.equals(dataset.table), back.source, to_text(back)) == (True, name, to_text(dataset))
    columns = [(name, str(cells.dtype), cells.tolist()) for name, cells in dataset.table.items()]
    assert back.digest == dataset.digest == hashlib.sha256(orjson.dumps(["counts", columns])).hexdigest()


def test_one_species_is_read_without_the_blocks_of_the_others():
    whole, kept = survey(), stored.stored(survey())
    view = Study.of("", [kept]).survey
    assert (view.species, view.sites, view.best_recorded) == (SPECIES, list("ABCDE"), "Wren")
    for name in [*SPECIES, "Auk", "Wren b", "Ø"]:
        assert rows_as_text(kept.rows_of(name)) == rows_as_text(whole.table[whole.table["species"] == name])
    for block in kept.index:
        if block.first[0] > "Wren":
            kept.packed[block.name] = b"unreadable"
    assert view.counts("Wren").counts.sum() == whole.table["count"].sum()


@pytest.mark.parametrize("find", ["", "wren", "2001 c", "nothing"])
def test_pages_are_those_of_the_whole_table(find):
    found, kept = matching_rows(survey().table, find), stored.stored(survey())
    pages = max(1, -(-len(found) // 6))
    for page in range(-1, pages):
        rows, number, count = page_of_rows(kept, find, page, 6)
        assert (rows_as_text(rows), count) == (rows_as_text(found.iloc[number * 6 : number * 6 + 6]), len(found))
        assert (number, list(rows)) == (page % pages, list(found))


NEW_ROWS = st.builds(
    row, st.sampled_from(["Auk", "wren ", *SPECIES]), st.sampled_from("AEZ"), st.just(2004), st.just(1)
)


@given(st.lists(st.tuples(st.none() | st.integers(1, 79), st.none() | NEW_ROWS), max_size=6), st.booleans())
def test_edits_by_block_give_what_edits_of_the_whole_give(changes, empties_a_block):
    whole, kept = survey(), stored.stored(survey())
    rows = [row(*cells) for cells in rows_as_text(whole.table)]
    gone = dict.fromkeys(range(kept.index[0].rows * empties_a_block)) | {was: now for was, now in changes if was}
    edits = [Edit(rows[was], now) for was, now in gone.items()] + [
        Edit(None, now) for was, now in changes if not was and now
    ]

    def outcome(work):
        try:
            return rows_as_text(work().table)
        except DataError as refusal:
            return "two rows" in str(refusal) or str(refusal)

    assert outcome(lambda: edited_in_blocks(kept, edits_by_block(kept, edits))) == outcome(lambda: edited(whole, edits))


@on_both
def test_a_new_version_stores_only_the_block_that_changed(services):
    def blobs():
        with services.database.read() as connection:
            return connection.scalar(select(func.count()).select_from(schema.blobs))

    owner = Browser(services)
    first = owner().create_study(Study.of("Survey", [survey()]))
    before, kept = blobs(), owner().study(first)["survey"]
    edits = [Edit(None, row("Wren", "B", 2004, 9))]
    second = owner().save(first, [edited_in_blocks(kept, edits_by_block(kept, edits))])
    assert (before > 10, blobs() - before) == (True, 2), "a header and a block"
    changed = owner().study(second)["survey"]
    assert (changed.digest, changed.fingerprint != kept.fingerprint) == (edited(survey(), edits).digest, True)
    assert owner().study(first)["survey"].digest == survey().digest


def test_a_visitors_room_is_counted_in_cells_however_well_they_compress(open_with):
    services = open_with(hosted=True, visitor_uploads=True, visitor_cells=330)
    visitor, large = Browser(services), Study.of("Survey", [survey()])
    ref = visitor().create_study(large)
    with pytest.raises(OverLimit, match="would hold 340 cells"):
        visitor().save(ref, [Dataset.of("sites", {"site": list("ABCDEFGHIJ"), "x": 1})])
    assert Team(services).editor().create_study(Study.of("Survey", [survey(sites="ABCDEF")]))


@pytest.fixture(scope="module")
def app(build_app):
    app = build_app(hosted=True, visitor_uploads=True, visitor_cells=400, job_niceness=0)
    with start_worker(services_of(app).config):
        yield app


def wide(sites):
    table = survey(sites=sites).table.pivot_table("count", ["site", "year"], "species")
    return gzip.compress(table.assign(observer="Kari Nordmann").to_csv().encode())


def ask(client, step, ids, **more):
    """The last reply, and whether a job was waited for."""
    replies = []

    def answered():
        replies.append(client.post(f"/api/uploads/{step}", json={"ids": ids, **more}))
        return replies[-1].status_code != 202

    wait_for(answered, 180)
    return replies[-1], len(replies) > 1


def test_a_table_of_many_cells_is_read_by_a_job_as_a_request_would_and_leaves_no_trace(app, monkeypatch):
    services = services_of(app)
    editor = Team(services).editor
    client = client_of(app, editor)
    ids = [client.post("/api/uploads?name=Woods.csv.gz", data=wide("ABCDE")).json["id"]]
    in_request, waited = ask(client, "preview", ids)
    assert (in_request.json["ready"], waited) == (True, False)

    monkeypatch.setattr(upload_reading, "IN_REQUEST_ROWS", 50)  # more than its rows, and fewer than its counts
    in_job, waited = ask(client, "preview", ids)
    assert (in_job.json, waited) == (in_request.json, True)
    assert ask(client_of(app, Browser(services)), "preview", ids)[0].status_code == 403
    write_backup(services.database, backup := io.BytesIO())
    with zipfile.ZipFile(backup) as archive:
        assert not any(b"Kari Nordmann" in archive.read(name) for name in archive.namelist())
    assert "Kari Nordmann" in all_stored(services)

    saved, waited = ask(client, "save", ids)
    (entry,) = (each for each in editor().studies() if each.editable)
    assert (entry.ref in saved.json["link"], waited) == (True, False), "the preview's reading is used again"
    assert editor().study(entry.ref)["survey"].digest == survey().digest
    assert "Kari Nordmann" not in all_stored(services)


def test_no_page_card_or_route_unpacks_a_whole_survey(build_app, monkeypatch):
    app = build_app(hosted=True, request_seconds=0.05)
    owner = Team(services_of(app)).owner
    places = Dataset.of("sites", {"site": list("ABCDE"), "x": range(5), "y": 0})
    ref = owner().create_study(Study.of("Survey", [survey(years=range(2000, 2012)), places]))
    whole, unpacked_by = stored.StoredDataset.table.fget, []

    def watched(dataset):
        unpacked_by.extend(traceback.format_stack()[-2:-1] if dataset.kind == "survey" else ())
        return whole(dataset)

    monkeypatch.setattr(stored.StoredDataset, "table", property(watched))
    monkeypatch.setattr("callbacks.studies.KEPT_CELLS", 100)
    client, cards = client_of(app, owner), [card.id for card in CARDS.values() if not card.lacking(owner().study(ref))]
    views = [(topic.page.path, tab.id) for topic in TOPICS for tab in topic.tabs] + [("data", "study")]
    entry = {"entry": row("Wren", "B", 2012, 3)}
    replies = [
        *(client.post("/_dash-update-component", json=page_request(path, study=ref, tab=tab)) for path, tab in views),
        *(client.get(f"/api/cards/{card}?study={ref}") for card in cards),
        *(client.get(f"/api/studies/{ref}/{route}/survey?find=wren") for route in ("rows", "plot", "download")),
        client.post(f"/api/studies/{ref}/count/survey", json=entry),
        client.post("/api/workspace/export"),
    ]
    assert ({reply.status_code for reply in replies}, set(unpacked_by), len(cards) > 10) == ({200}, set(), True)


def test_a_visitors_small_zip_of_many_cells_is_refused_in_its_preview(app):
    client = client_of(app, Browser(services_of(app)))
    ids = [client.post("/api/uploads?name=Woods.csv.gz", data=wide("ABCDEFG")).json["id"]]
    assert "limit of 100 rows" in ask(client, "preview", ids)[0].text


def test_a_reading_past_the_cap_on_memory_says_so_and_can_be_tried_again(open_with):
    services = open_with(upload_job_mb=1)
    visit = Browser(services)()
    job = visit.upload_job([visit.stage("a.csv", io.BytesIO(b"1"))], {"task": "reading"})
    with start_worker(services.config), pytest.raises(DataError, match=r"stopped at 1 MB of memory.* Split the file"):
        wait_for(lambda: isinstance(job.outcome(Study.of("", ())), bytes))
    assert not job.started


def test_a_workspace_remembers_its_newest_answers_and_no_other_sees_them(services):
    team, other = Team(services), Team(services, "other")
    team.editor().remember_answers({f"table {number}": {"repeats": "max"} for number in range(200)})
    team.owner().remember_answers({"table 0": {"repeats": "sum"}, "newest": {"zeros": "yes"}})
    kept = team.editor().remembered_answers()
    assert (len(kept), kept["table 0"], "table 1" in kept) == (200, {"repeats": "sum"}, False)
    assert other.owner().remembered_answers() == {}
