import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from birddash.data import DataError
from birddash.service import AccessError, OverLimit, Shared, admin
from birddash.service.config import DAY
from tests.service.making import PASSWORD, Browser, Team, all_stored, join, on_both, study, token_of


@pytest.fixture
def services(open_with):
    return open_with(hosted=True)


def logged_in(services, login, password=PASSWORD, address="192.0.2.1"):
    return Browser(services, login=Browser(services, address=address).account.log_in(login, password))


@on_both
def test_an_invitation_admits_one_person_however_many_try_at_once(services):
    path = admin.create_owner(services, "River")

    def attempt(number):
        try:
            return join(services, path, f"person{number}")
        except AccessError:
            return None

    with ThreadPoolExecutor(4) as pool:
        (admitted,) = filter(None, pool.map(attempt, range(4)))
    assert [each.role for each in admitted.account.members(admitted().workspace.id)] == ["owner"]
    assert admin.everyone(services)[1] == []


def test_a_mistake_does_not_use_up_an_invitation_but_time_does(services, monkeypatch):
    team = Team(services)
    token = token_of(team.owner.account.invite(team.id, "viewer"))
    mistakes = {
        "is taken": ("River-Owner", "Name", PASSWORD),
        "without spaces": ("two words", "Name", PASSWORD),
        "Give your name": ("newcomer", " \x00", PASSWORD),
        "10 to 500": ("newcomer", "Name", "short"),
        "too easy": ("newcomer", "Name", "aaaaaaaaaaaa"),
    }
    for message, given in mistakes.items():
        with pytest.raises(DataError, match=message):
            Browser(services).account.accept(token, *given)
    assert Browser(services).account.invitation(token).workspace == "river"
    next_week = time.time() + 7.1 * DAY
    monkeypatch.setattr(time, "time", lambda: next_week)
    with pytest.raises(AccessError, match="expired"):
        Browser(services).account.accept(token, "newcomer", "Name", PASSWORD)


def test_someone_in_two_workspaces_has_a_role_in_each(services):
    river, coast = Team(services), Team(services, "coast")
    ref = coast.owner().create_study(study())
    both = Browser(services, login=river.owner.account.accept(token_of(coast.owner.account.invite(coast.id, "viewer"))))
    assert (both().workspace.name, both().can_edit, both().studies()[0].ref) == ("coast", False, ref)
    both.account.choose(river.id)
    assert (both().workspace.role, both().may_edit(ref)) == ("owner", False)
    again = both.account.accept(token_of(both.account.invite(river.id, "viewer")))
    assert Browser(services, login=again)().workspace.role == "owner"


@on_both
@pytest.mark.parametrize("by_admin", [False, True])
def test_removal_ends_access_and_the_links_of_whoever_was_removed(services, by_admin):
    team = Team(services)
    leaver = team.editor().person.id
    team.owner.account.set_role(team.id, leaver, "owner")
    ref = team.editor().create_study(study())
    guest = Browser(services, share=team.editor().share(Shared((ref,), "variability", {"study": ref}, ())))
    invitation = team.editor.account.invite(team.id, "owner")
    assert guest().study(ref).name == "Wrens"
    if by_admin:
        assert admin.remove(services, "river-editor") == []
    else:
        team.owner.account.remove(team.id, leaver)
    for attempt in (
        lambda: team.editor().study(ref),
        lambda: guest().study(ref),
        lambda: join(services, invitation, "back"),
    ):
        with pytest.raises(AccessError):
            attempt()
    assert team.owner().history(ref)[0].author == "river editor"


def test_the_last_owner_stays_and_anyone_else_may_leave(services):
    team = Team(services)
    owner = team.owner().person.id
    with pytest.raises(DataError, match="needs an owner"):
        team.owner.account.remove(team.id, owner)
    with pytest.raises(DataError, match="needs an owner"):
        team.owner.account.set_role(team.id, owner, "viewer")
    team.viewer.account.remove(team.id, team.viewer().person.id)
    assert team.viewer().workspaces == []


def test_a_visitor_cannot_invite_themselves_to_an_account(open_with):
    visitor = Browser(open_with(hosted=True, visitor_uploads=True))
    visitor().create_study(study())
    with pytest.raises(DataError, match="has no members"):
        visitor.account.invite(visitor().workspace.id, "owner")


def test_a_laptops_personal_workspace_can_be_given_an_owner_once_hosted(open_with, services):
    laptop = open_with()
    ref = Browser(laptop, laptop.personal_token())().create_study(study())
    assert join(services, admin.create_owner(services, "personal"), "leader")().may_edit(ref)


def test_a_new_password_ends_other_logins_and_a_login_expires(services, monkeypatch):
    laptop = join(services, admin.create_owner(services, "River"), "Åse")
    phone = logged_in(services, " a\u030ase ")
    with pytest.raises(AccessError, match="current password"):
        laptop.account.change_password("a wrong guess", "another good one")
    laptop = Browser(services, login=laptop.account.change_password(PASSWORD, "another good one"))
    assert (phone().person, laptop().person.login) == (None, "åse")
    next_month = time.time() + 31 * DAY
    monkeypatch.setattr(time, "time", lambda: next_month)
    assert laptop().person is None


@on_both
@pytest.mark.sweep
def test_guessing_is_stopped_without_locking_out_the_person_or_the_address(services):
    Team(services)
    for _ in range(12):
        logged_in(services, "river-owner")
    for _ in range(10):
        with pytest.raises(AccessError):
            logged_in(services, "river-owner", "a wrong guess")
    for _ in range(100):
        with pytest.raises(OverLimit, match="15 minutes"):
            logged_in(services, "river-owner")
    assert logged_in(services, "river-editor")().person
    assert logged_in(services, "river-owner", address="192.0.2.2")().person


def test_no_token_or_password_is_stored(open_with):
    services = open_with(hosted=True, visitor_uploads=True)
    team, visitor = Team(services), Browser(services)
    ref = visitor().create_study(study())
    secrets = [
        PASSWORD,
        services.personal_token(),
        visitor.credentials.browser,
        team.owner.credentials.login,
        token_of(team.owner.account.invite(team.id, "viewer")),
        visitor().share(Shared((ref,), "variability", {"study": ref}, ())),
    ]
    stored = all_stored(services)
    assert "$argon2id$" in stored
    assert [secret for secret in secrets if secret in stored] == []


def test_the_admin_commands(services, cli, monkeypatch):
    monkeypatch.setenv("BIRDDASH_DATA_DIR", str(services.config.data_dir))
    monkeypatch.setenv("BIRDDASH_PUBLIC_URL", "https://example.org")
    monkeypatch.setenv("BIRDDASH_PATH_PREFIX", "birds")
    link = cli("admin", "create-owner", "River").out.strip()
    assert link.startswith("https://example.org/birds/join#")
    owner = join(services, link, "leader")
    join(services, cli("admin", "invite", "river", "--role", "viewer").out.strip(), "student")
    assert cli("admin", "list").out.split() == [
        "River",
        "owner",
        "leader",
        "(leader)",
        "viewer",
        "student",
        "(student)",
    ]

    reset = token_of(cli("admin", "reset-password", "Leader").out.strip())
    assert owner().person is None
    for old in (PASSWORD, ""):
        with pytest.raises(AccessError):
            logged_in(services, "leader", old)
    Browser(services).account.accept(reset, password="a new password")
    assert logged_in(services, "leader", "a new password")().workspace.role == "owner"

    assert "River now has no owner" in cli("admin", "remove", "leader").out
    for wrong in (
        ("remove", "leader"),
        ("invite", "Rivver"),
        ("invite", "River", "--role", "king"),
        ("create-owner", " "),
    ):
        assert cli("admin", *wrong).code == 2
