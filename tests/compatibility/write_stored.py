"""Wrote the files in stored/7aaff21, from simulated data. They are frozen: a later release adds a folder of its own.

    PYTHONPATH=CHECKOUT_OF_7aaff21 python tests/compatibility/write_stored.py FOLDER

It calls that commit's internals, and is not meant to run on any other. That commit's own copy wrote stored/2e40323.
"""

import io
import json
import shutil
import sqlite3
import sys
import tempfile
import zipfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
from sqlalchemy import update

from birddash.data import Dataset, Study
from birddash.data.kinds import KINDS
from birddash.examples import example
from birddash.report import make_report, report_bundle
from birddash.service import Account, Config, Shared, Visit, admin, open_services, schema
from birddash.service.access import Credentials
from birddash.service.jobs import runs
from birddash.service.packing import packed
from birddash.service.transfer.backup import write_backup

PASSWORD = "three small wrens"
FAR_AHEAD = 4e9  # so that nothing here expires
CARDS = ["stationary-cv", "return-time", "growth-rate", "elasticity", "synchrony-by-distance", "climate-models"]


def every_kind():
    found = {}
    for slug in ("woodland-survey", "ringing-study", "field-study", "dipper"):
        found |= example(slug).datasets
    ensemble = found["ensemble"].table
    first_members = ensemble["member"].isin(ensemble["member"].unique()[:2])
    found["ensemble"] = Dataset.of("ensemble", ensemble[first_members & (ensemble["year"] < 2035)])
    found["captures"] = Dataset.of("captures", found["captures"].table.head(200))
    counts = found["counts"].table
    gappy = counts.assign(count=counts["count"].mask(counts["year"] == 1990), se=np.sqrt(counts["count"]).round(1))
    found["counts"] = Dataset.of("counts", gappy, "Tellinger på Ærø.csv")
    years, rates = [2000, 2001], ["age_first_breeding", "productivity", "survival_0", "survival_adult"]
    tables = {
        "m_array": {"release_year": years, "2001": [9, 0], "2002": [2, 11], "never_seen": [19, 20]},
        "annual_rates": {"year": years, "age": 1, "survival": [0.5, np.nan], "recruitment": [0.25, 0.5]},
        "numbers": {"year": years, "total": [50, 60], "local": [30, 35], "immigrants": [20, 25]},
        "age_table": {"population": "Dipper", "rate": rates, "mean": [1, 2, 0.3, 0.5]},
    }
    found |= {kind: Dataset.of(kind, table) for kind, table in tables.items()}
    assert set(found) == set(KINDS)
    return Study.of("Every kind", found.values(), "Simulated, for Sæther's λ", simulated=True)


def wrens(*counts, name="Wrens"):
    table = {"population": "Wren", "year": range(2000, 2000 + len(counts)), "count": counts}
    return Study.of(name, [Dataset.of("counts", table)], simulated=True)


def large_survey():
    species, site, year = np.indices((6, 1000, 40)).reshape(3, -1)
    names = {"species": np.char.add("Species ", species.astype(str)), "site": np.char.add("Site ", site.astype(str))}
    table = names | {"year": 1980 + year, "count": species + (site == 7) * year}
    return Study.of("Large", [Dataset.of("survey", table)], simulated=True)


def described(study):
    tables = {
        kind: json.loads(each.table.to_json(orient="split", index=False)) for kind, each in study.datasets.items()
    }
    sources = {kind: each.source for kind, each in study.datasets.items()}
    digests = {"digests": {kind: each.digest for kind, each in study.datasets.items()}}
    return {"name": study.name, "description": study.description, "sources": sources, "tables": tables} | digests


def fill(services):
    def join(path, login):
        token = Account(services, Credentials("0" * 48)).accept(path.partition("#")[2], login, login.title(), PASSWORD)
        return Credentials("0" * 48, token)

    owner = join(admin.create_owner(services, "River project"), "owner")
    team = Visit(services, owner).workspace.id
    editor, viewer = (join(Account(services, owner).invite(team, role), role) for role in ("editor", "viewer"))
    invitation = Account(services, owner).invite(team, "editor", "Unused").partition("#")[2]

    whole = Visit(services, owner).create_study(every_kind(), "All at once")
    first = Visit(services, editor).create_study(wrens(10, 12, 9), "First season")
    second = Visit(services, owner).save(first, [wrens(10, 12, 9, 14)["counts"], example("dipper")["climate"]], "More")
    third = Visit(services, editor).remove_dataset(second, "climate", "Wrong station")
    deleted = Visit(services, owner).create_study(wrens(3, 4, name="Deleted"))
    Visit(services, owner).delete(deleted)
    large = Visit(services, Credentials("a" * 48)).create_study(large_survey())
    own = Visit(services, Credentials("b" * 48)).create_study(wrens(5, 6, name="A visitor's"))

    fixed = Shared((whole,), "variability", {"study": whole, "years": "1985-2020"}, ("stationary-cv",), label="Talk")
    opened = Shared((whole,), "rarity", {"study": whole}, ("risk-map",), True, True, True)
    fitted = Dataset.of("rates", example("dipper")["rates"].table.assign(population="Wren"))
    pins = {"fits": {second: [("Wren has the fitted rates.", packed([fitted]))]}}
    several = Shared((whole, second), "compare", {"study": "all"}, ("compare-populations",), pins=pins)
    links = {name: Visit(services, owner).share(view) for name, view in [("fixed", fixed), ("open", opened)]}
    links["several"] = Visit(services, editor).share(several)
    for_a_class = replace(fixed, audience="class", expires_at=FAR_AHEAD)
    links["class"] = Visit(services, editor).share(for_a_class)

    for key in ("finished", "waiting"):
        Visit(services, owner).start_job(key, wrens(1, 2), {})
    runs.claim(services.database, "finished").finish(b'{"draws":[1,2]}')

    refs = {"whole": whole, "first": first, "second": second, "third": third}
    studies = {name: described(Visit(services, viewer).study(ref)) for name, ref in refs.items()}
    with services.database.write() as connection:
        for table in (schema.logins, schema.invitations, schema.workspaces):
            connection.execute(update(table).where(table.c.expires_at.is_not(None)).values(expires_at=FAR_AHEAD))
        connection.execute(update(schema.studies).filter_by(name="Deleted").values(deleted_at=FAR_AHEAD))
    tokens = {"login": owner.login, "browser": "b" * 48, "invitation": invitation, "password": PASSWORD}
    refs |= {"deleted": deleted, "visitor's": own, "large": large}
    tokens["large digest"] = large_survey()["survey"].digest
    return owner, {**tokens, "links": links, "refs": refs, "studies": studies}


def write_bundle(path):
    """Without report.html, which birddash never opens again, and which holds all of Plotly."""
    kinds = ("counts", "rates", "life_history", "survey", "sites", "climate")
    study = Study.of("Dipper", [example("dipper")[kind] for kind in kinds], simulated=True)
    bundle = zipfile.ZipFile(io.BytesIO(report_bundle(make_report(study, {"years": "1985-2020", "seed": 3}, CARDS))))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as copy:
        for name in bundle.namelist():
            if name != "report.html":
                copy.writestr(name, bundle.read(name))


def main(out):
    with tempfile.TemporaryDirectory() as folder:
        with closing(open_services(Config(data_dir=folder, hosted=True, visitor_uploads=True))) as services:
            owner, expected = fill(services)
            with (out / "backup.zip").open("wb") as file:
                write_backup(services.database, file)
            with (out / "workspace.zip").open("wb") as file:
                Visit(services, owner).export_workspace(file)
        with closing(sqlite3.connect(Path(folder, "birddash.sqlite"))) as database:
            database.execute("VACUUM")
        shutil.copy(Path(folder, "birddash.sqlite"), out)
    (out / "expected.json").write_text(json.dumps(expected, ensure_ascii=False, separators=(",", ":")), "utf-8")
    write_bundle(out / "bundle.zip")
    lessons = Path(sys.modules["birddash"].__file__).with_name("teaching") / "lessons"
    (out / "lessons").mkdir(exist_ok=True)
    for lesson in lessons.glob("*.md"):
        shutil.copy(lesson, out / "lessons" / f"stored-{lesson.name}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
