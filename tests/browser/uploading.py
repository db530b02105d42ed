"""From files to a study, through the Data page."""

from playwright.sync_api import expect


def preview(dashboard, *paths):
    """Choose files on the Data page that is open, and wait for their preview."""
    with dashboard.page.expect_file_chooser() as chooser:
        dashboard.page.get_by_role("button", name="Choose files").click()
    chooser.value.set_files(paths)
    dashboard.page.locator(".bd-files li").first.wait_for()
    return dashboard.settle()


def answer(dashboard, question, option):
    """Answer a question by the id and the option that `birddash inspect` lists."""
    dashboard.page.locator(f'[data-question="{question}"] input[value="{option}"]').first.click()
    return dashboard.settle()


def save(dashboard):
    button = dashboard.page.locator(".bd-save-bar [type=submit]")
    expect(button, dashboard.page.locator(".bd-preview").inner_text()[:1500]).to_have_attribute(
        "aria-disabled", "false", timeout=5000
    )
    return dashboard.follow(button).state["study"]


def upload(dashboard, *paths, name=None, answers=None, into=None):
    """Save files as a new study, or `into` the study with that ref. Gives its ref, with its plots on screen."""
    dashboard.open("data", **({"study": into, "tab": "study"} if into else {}))
    preview(dashboard, *paths)
    for question, option in (answers or {}).items():
        answer(dashboard, question, option)
    if name:
        dashboard.page.get_by_label("Name of the study").fill(name)
    return save(dashboard)
