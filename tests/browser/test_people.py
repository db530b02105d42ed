"""Invitations, logins and share links, on a hosted site."""

import pytest
from playwright.sync_api import expect

from birddash.service import Config, admin, open_services
from birddash.serving.sharing import share_view
from tests.browser.dashboard import PHONE
from tests.browser.running import running_server
from tests.service.making import PASSWORD, Team, study

COUNTS = (40, 52, 47, 61, 55, 43, 50, 58, 49, 45, 53, 57)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hosted")
    with running_server(folder, hosted=True, visitor_uploads=True) as server:
        services = open_services(Config(data_dir=folder, hosted=True))
        yield server.url, services
        services.close()


def fill(dashboard, **values):
    for label, value in values.items():
        dashboard.page.get_by_label(label.replace("_", " "), exact=True).fill(value)


def press(dashboard, name):
    dashboard.page.get_by_role("button", name=name, exact=True).click()


def logged_in(new_dashboard, url, browser, **options):
    dashboard = new_dashboard(url, **options)
    dashboard.context.add_cookies([{"name": "birddash-login", "value": browser.credentials.login, "url": url}])
    dashboard.page.on("dialog", lambda question: question.accept())
    return dashboard


def test_an_owner_invites_a_colleague_who_joins_by_keyboard_on_a_phone_and_is_removed(site, new_dashboard):
    url, services = site
    owner, colleague = new_dashboard(url), new_dashboard(url, viewport=PHONE)
    owner.page.on("dialog", lambda question: question.accept())
    owner.open(admin.create_owner(services, "<b>River</b> birds")).reload()
    expect(owner.page.get_by_role("heading", level=1)).to_have_text("Join <b>River</b> birds")
    fill(owner, Your_name="The owner", User_name="Owner", Password=PASSWORD)
    press(owner, "Join")
    fill(owner, For_whom="Field assistant")
    press(owner, "Make an invitation")
    invitation = owner.page.get_by_label("Link", exact=True).input_value()
    expect(owner.page.get_by_role("region", name="Invite someone")).to_contain_text("Field assistant")

    colleague.open(invitation.removeprefix(url))
    expect(colleague.page.get_by_label("Your name")).to_be_focused()
    assert colleague.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    for text, key in (("The editor", "Tab"), ("editor", "Tab"), (PASSWORD, "Enter")):
        colleague.page.keyboard.type(text)
        colleague.page.keyboard.press(key)
    expect(colleague.page.locator("#account")).to_contain_text("<b>River</b> birds")
    colleague.open(invitation.removeprefix(url))
    expect(colleague.page.get_by_role("heading", level=1)).to_have_text("This link cannot be used")

    owner.reload()
    owner.page.get_by_role("combobox", name="Role of The editor").select_option("viewer")
    press(owner, "Apply the role of The editor")
    expect(owner.page.get_by_text("The editor has a new role.")).to_be_visible()
    expect(colleague.open("account").page.locator(".bd-heading")).to_contain_text("Your role here is viewer.")
    press(owner, "Remove The editor")
    expect(owner.page.get_by_text("The editor was removed.")).to_be_visible()
    colleague.open("account")
    expect(colleague.page.get_by_role("heading", level=1)).to_have_text("This browser")
    expect(colleague.page.locator(".bd-heading")).to_contain_text("50 MB. It is erased 14 days after your last save")


def test_logging_in_restoring_a_study_and_logging_out(site, new_dashboard):
    url, services = site
    team = Team(services, "logins")
    ref = team.owner().create_study(study())
    team.owner().delete(ref)
    dashboard = new_dashboard(url).open("login")
    fill(dashboard, User_name="logins-editor", Password="not the password")
    press(dashboard, "Log in")
    expect(dashboard.page.get_by_role("alert")).to_have_text("The user name or the password is not right.")
    dashboard.expected("403")
    expect(dashboard.page.get_by_label("User name")).to_have_value("logins-editor")
    fill(dashboard, Password=PASSWORD)
    press(dashboard, "Log in")
    dashboard.page.get_by_role("link", name="Account: logins").click()
    press(dashboard, "Restore Wrens")
    expect(dashboard.page.get_by_text("Wrens is back.")).to_be_visible()
    assert team.viewer().study(ref).name == "Wrens"
    press(dashboard, "Log out")
    expect(dashboard.page.get_by_role("heading", level=1)).to_have_text("Log in")
    dashboard.open("variability", study=ref, exclude="2001")
    expect(dashboard.page.locator(".bd-refusal")).to_contain_text("You are not logged in")
    dashboard.page.locator(".bd-view").get_by_role("link", name="Log in").click()
    fill(dashboard, User_name="logins-editor", Password=PASSWORD)
    press(dashboard, "Log in")
    dashboard.page.wait_for_url(f"{url}variability?study={ref}&exclude=2001")


def test_a_shared_view_keeps_its_settings_and_data_until_it_is_revoked(site, new_dashboard):
    url, services = site
    team = Team(services, "sharing")
    ref = team.owner().create_study(study(*COUNTS))
    owner = logged_in(new_dashboard, url, team.owner).open("variability", study=ref, exclude="2003")
    card = owner.page.locator("[data-card]").first.get_attribute("data-card")
    press(owner, "Share")
    fill(owner, Label="For the referee")
    press(owner, "Make the link")
    link = owner.page.get_by_label("Link", exact=True).input_value().removeprefix(url)
    team.editor().save(ref, study(*(9 * count for count in COUNTS)).datasets.values())

    guest = new_dashboard(url).open(link)
    assert guest.answer(card) == owner.answer(card)
    expect(guest.page.locator(".bd-heading")).to_contain_text("Wrens, version 1, shared by sharing owner")
    expect(guest.page.locator("[data-setting]")).to_have_count(0)
    guest.card(card).get_by_role("button", name="Download", exact=True).click()
    expect(guest.card(card).locator(".bd-downloads")).not_to_contain_text("CSV")

    for_a_class = share_view(team.owner(), "variability", owner.state, [card], adjustable=True)
    guest.open(for_a_class)
    assert (guest.answer(card), guest.state["exclude"]) == (owner.answer(card), "2003")
    assert guest.type("exclude", "2005").answer(card) != owner.answer(card)
    guest.follow(guest.page.get_by_role("link", name="Lessons", exact=True))
    assert guest.state == {}

    owner.open("account")
    press(owner, "Revoke For the referee")
    expect(owner.page.get_by_text("That link no longer works.")).to_be_visible()
    expect(guest.open(link).page.locator(".bd-refusal")).to_contain_text("it was revoked")
