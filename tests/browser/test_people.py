"""Invitations, logins and share links, on a hosted site."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from birddash.examples import example
from birddash.service import Config, admin, open_services
from birddash.serving.sharing import share_view
from tests.browser.dashboard import PHONE
from tests.browser.running import running_server
from tests.service.making import PASSWORD, Team, study

SITE = "http://birds.test/"  # stands in links, and is never opened
COUNTS = (40, 52, 47, 61, 55, 43, 50, 58, 49, 45, 53, 57)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hosted")
    with running_server(folder, hosted=True, visitor_uploads=True, public_url=SITE) as server:
        services = open_services(Config(data_dir=folder, hosted=True))
        yield server.url, services
        services.close()


def fill(dashboard, **values):
    for label, value in values.items():
        dashboard.page.get_by_label(label.replace("_", " "), exact=True).fill(value)


def press(dashboard, name):
    dashboard.page.get_by_role("button", name=name, exact=True).click()


def shown_link(dashboard):
    return dashboard.page.get_by_label("Link", exact=True).input_value().removeprefix(SITE)


def joining_link(dashboard, opens):
    """Press Q while presenting."""
    dashboard.page.keyboard.press("q")
    dialog = dashboard.page.get_by_role("dialog")
    expect(dialog).to_contain_text(opens)
    link = dialog.locator("code").inner_text().removeprefix(SITE)
    press(dashboard, "Close")
    return link


def log_in(dashboard, name):
    fill(dashboard, User_name=name, Password=PASSWORD)
    press(dashboard, "Log in")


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
    invitation = shown_link(owner)
    expect(owner.page.get_by_role("region", name="Invite someone")).to_contain_text("Field assistant")

    colleague.open(invitation)
    expect(colleague.page.get_by_label("Your name")).to_be_focused()
    assert colleague.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    for text, key in (("The editor", "Tab"), ("editor", "Tab"), (PASSWORD, "Enter")):
        colleague.page.keyboard.type(text)
        colleague.page.keyboard.press(key)
    expect(colleague.page.locator("#account")).to_contain_text("<b>River</b> birds")
    colleague.open(invitation)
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
    link = shown_link(owner)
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


def test_a_shared_overview_holds_only_its_own_settings_and_no_way_out(site, new_dashboard):
    url, services = site
    team = Team(services, "overview")
    ref = team.owner().create_study(study(*COUNTS))
    owner = logged_in(new_dashboard, url, team.owner).open(study=ref, exclude="2003", site="North crag")
    assert owner.card("summary").locator(".bd-points a").count() > 1
    press(owner, "Share")
    for name in ("Include downloads", "Let them change the settings", "Let them change the settings"):
        owner.page.get_by_role("switch", name=name).click()
    press(owner, "Make the link")
    guest = new_dashboard(url).open(shown_link(owner))
    assert guest.state.keys() == {"share", "study", "exclude"}
    expect(guest.card("summary")).to_contain_text("Outlook")
    expect(guest.page.locator(".bd-view a, [data-setting]")).to_have_count(0)
    assert guest.download("summary", "CSV").stat().st_size


def test_a_class_and_a_viewers_colleagues_land_on_the_presented_card(site, new_dashboard):
    url, services = site
    team = Team(services, "lecture")
    ref = team.owner().create_study(study(*COUNTS))
    lecturer = logged_in(new_dashboard, url, team.owner, unfolds=False).open("variability", study=ref, exclude="2003")
    lecturer.page.get_by_role("button", name="Present").first.click()
    link = joining_link(lecturer, "For 12 hours, anyone with this link sees this page's plots of Wrens")
    lecturer.page.keyboard.press("ArrowLeft")  # to the last card, which unfolds the rest
    card = lecturer.settle().state["present"]
    again = joining_link(lecturer, "For 12 hours")
    assert (again.partition("&")[0], len(team.owner().share_links())) == (link.partition("&")[0], 1)

    student = new_dashboard(url).open(again)
    expect(student.page.locator(".bd-card:visible")).to_have_attribute("data-card", card)
    assert (student.answer(card), student.traces(card)) == (lecturer.answer(card), lecturer.traces(card))

    viewer = logged_in(new_dashboard, url, team.viewer).open("variability", **lecturer.state)
    student.open(joining_link(viewer, "only for the workspace's members"))
    student.page.locator(".bd-view").get_by_role("link", name="Log in").click()
    log_in(student, "lecture-editor")
    expect(student.page.locator(".bd-presented")).to_have_attribute("data-card", card)
    assert student.settle().answer(card) == lecturer.answer(card)


def test_a_form_keeps_what_was_typed_while_its_user_logs_in_again(site, new_dashboard):
    url, services = site
    team = Team(services, "ended")
    ref = team.owner().create_study(study(*COUNTS))
    editor = logged_in(new_dashboard, url, team.editor).open("data", study=ref, tab="study")
    press(editor, "Rename: Wrens")
    dialog = editor.page.get_by_role("dialog")
    dialog.get_by_label("Name", exact=True).fill("Wrens of the glen")
    team.editor.account.log_out()
    dialog.get_by_role("button", name="Save").click()
    expect(dialog.get_by_role("alert")).to_contain_text("your login has ended")
    editor.expected("403")

    first_tab = editor.page
    with editor.context.expect_page() as opened:
        dialog.get_by_role("link", name="Log in").click()
    editor.page = opened.value
    log_in(editor, "ended-editor")
    expect(editor.page.get_by_role("link", name="Account: ended")).to_be_visible()
    dialog.get_by_role("button", name="Save").click()
    expect(first_tab.get_by_role("dialog")).to_have_count(0)
    assert team.owner().study(ref).name == "Wrens of the glen"


def test_a_fit_whose_login_has_ended_offers_to_log_in(site, new_dashboard):
    url, services = site
    team = Team(services, "fitting")
    ref = team.owner().create_study(example("field-study"))
    editor = logged_in(new_dashboard, url, team.editor).open("why", study=ref, tab="fitted-rates")
    card = editor.card("fitted-growth-rate")
    team.editor.account.log_out()
    card.get_by_role("button", name="Fit the vital rates").click()
    expect(card.get_by_role("link", name="Log in")).to_have_attribute("href", re.compile(rf"login\?next=.*{ref}"))
    editor.expected("403")


def test_report_says_that_there_is_nothing_to_report_and_saves_no_file(site, new_dashboard):
    url, services = site
    team = Team(services, "reports")
    ref = team.owner().create_study(replace(example("dipper"), datasets={"climate": example("dipper")["climate"]}))
    owner = logged_in(new_dashboard, url, team.owner).open("variability", study=ref)
    press(owner, "Report")
    dialog = owner.page.get_by_role("dialog")
    expect(dialog.get_by_role("alert")).to_contain_text("There is nothing to report on Dipper.")
    expect(dialog).not_to_contain_text("being saved")
    owner.expected("400")
