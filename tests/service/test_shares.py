import re

import pytest

import layouts
from birddash.cards.evaluation import Evaluation
from birddash.data import Dataset
from birddash.data.merge import with_rows
from birddash.examples import example
from birddash.figures.standalone import dumps
from birddash.service import AccessError
from birddash.serving.sharing import share_view, view_link
from birddash.topics.registry import CARDS
from tests.service.making import Team, client_of, counts, page_request, services_of, study

CARD = "stationary-cv"
MAP = next(card.id for card in CARDS.values() if card.reveals_sites)
COUNTS = (40, 52, 47, 61, 55, 43, 50, 58, 49, 45, 53, 57)


@pytest.fixture(scope="module")
def app(build_app):
    return build_app(hosted=True)


@pytest.fixture(scope="module")
def team(app):
    return Team(services_of(app))


@pytest.fixture
def ref(team):
    return team.owner().create_study(study(*COUNTS))


@pytest.fixture
def share(team):
    def make(ref, cards=(CARD,), by=team.owner, state=None, **options):
        try:
            return share_view(by(), "variability", {"study": ref, **(state or {})}, cards, **options).partition("=")[2]
        except AccessError:
            return 403

    return make


@pytest.fixture
def get(app):
    return lambda path, token, **state: client_of(app).get(f"/api/{path}", query_string={"share": token, **state})


def test_a_link_keeps_its_version_and_its_settings(team, ref, share, get):
    token = share(ref.partition(".")[0], state={"exclude": "2003"})
    before = get(f"cards/{CARD}", token).json
    assert before["cards"][CARD]["answer"]
    newer = team.editor().save(ref, [counts(*(9 * count for count in COUNTS))])
    assert get(f"cards/{CARD}", token, study=newer, exclude="").json == before


def test_an_adjustable_link_frees_the_settings_but_not_the_study(team, ref, share, get):
    token = share(ref, adjustable=True)
    other = team.owner().create_study(study(*COUNTS[::-1]))
    before = get(f"cards/{CARD}", token).json
    assert get(f"cards/{CARD}", token, study=ref, exclude="2003").json != before
    assert [get(f"cards/{CARD}", token, study=asked).json for asked in (other, "all")] == [before, before]


def test_a_link_opens_only_its_cards_and_downloads_only_if_included(ref, share, get):
    plain, generous = share(ref), share(ref, downloads=True)
    paths = (
        f"tables/{CARD}",
        f"csv/{CARD}/0",
        f"csv/{CARD}/1",
        "cards/growth-rate",
        "tables/growth-rate",
        "jobs/synchrony",
        "report/zip",
    )
    assert [get(path, plain).status_code for path in paths] == [200] + [403] * 6
    assert [get(path, generous).status_code for path in paths] == [200] * 3 + [403] * 4


def test_a_link_shows_the_same_cards_on_whichever_page_it_is_put(app, ref, share):
    token = share(ref, adjustable=True)
    for path in layouts.PAGES:
        page = client_of(app).post("/_dash-update-component", json=page_request(path, share=token, study=ref)).text
        assert re.findall(r'"data-card":"([^"]+)"', page) == [CARD]


def test_a_link_holds_only_what_its_view_shows(app, team, share):
    other = Dataset.of("counts", {"population": "Avocet", "year": [2000, 2001], "count": [3, 4]})
    ref = team.owner().create_study(with_rows(study(*COUNTS), other))
    elsewhere = {"species": "Gyrfalcon", "site": "North crag", "scenarios": "Quarry"}
    state = {"population": "Wren", "exclude": "2003", **elsewhere}
    request = page_request("variability", share=share(ref, state=state))
    page = client_of(app).post("/_dash-update-component", json=request).text
    assert "Wren" in page and "2003" in page
    assert [secret for secret in ("Avocet", *elsewhere.values()) if secret in page] == []
    assert view_link("variability", state, [CARD]) == "variability?population=Wren&exclude=2003"


def test_only_an_owner_includes_coordinates_or_downloads(team, ref, share):
    assert [share(ref, by=team.editor, **{extra: True}) for extra in ("coordinates", "downloads")] == [403, 403]
    assert len(share(ref, by=team.editor)) == 48


def test_the_map_is_withheld_unless_included(app, team, share, get):
    ref = team.owner().create_study(example("dipper"))
    for included in (False, True):
        token = share(ref, [CARD, MAP], coordinates=included)
        page = client_of(app).post("/_dash-update-component", json=page_request("rarity", share=token)).text
        assert (f'"{MAP}"' in page, "leaves out" in page) == (included, not included)
        assert get(f"cards/{MAP}", token).status_code == (200 if included else 403)


def test_only_cards_marked_as_revealing_sites_show_a_position():
    source = example("dipper")
    names = sorted(set(source["survey"].table["site"]))[:14]
    survey = source["survey"].table.loc[lambda rows: rows["site"].isin(names)]
    east = [123.4567 + 0.02 * number for number in range(len(names))]
    sites = {"site": names, "latitude": [-71.2345] * len(names), "longitude": east}
    evaluation = Evaluation(source.with_datasets(Dataset.of("sites", sites), Dataset.of("survey", survey)), {})
    telling = set()
    for card in CARDS.values():
        if {"survey", "sites"} & set(card.needs) and not card.lacking(evaluation.study):
            try:
                result = evaluation.result(card.analysis)
                tables = [evaluation.table(card), *(download(result) for download in card.downloads.values())]
                shown = str(dumps(vars(evaluation.show(card)))) + "".join(table.to_csv() for table in tables)
            except ValueError:  # a card that has nothing to say about one species
                continue
            if re.search(r"[-−]71\.234|123\.4567", shown):
                telling.add(card.id)
    assert MAP in telling
    assert [card_id for card_id in telling if not CARDS[card_id].reveals_sites] == []


def test_a_link_to_all_studies_pins_each_and_gains_no_new_one(app, share, get):
    team = Team(services_of(app), "coast")

    def named(population):
        table = counts(*COUNTS).table.assign(population=population)
        return team.owner().create_study(study(name=population).with_datasets(Dataset.of("counts", table)))

    named("Eider")
    shag = named("Shag")
    token = share("all", by=team.owner, adjustable=True)
    named("Tern")
    page = client_of(app).post("/_dash-update-component", json=page_request("variability", share=token)).text
    assert [name in page for name in ("Eider", "Shag", "Tern")] == [True, True, False]
    team.owner().delete(shag)
    assert get(f"cards/{CARD}", token).status_code == 403
