"""A real job, held still by pausing its process."""

import pytest
from playwright.sync_api import expect

from birddash.topics.registry import CARDS
from tests.browser.running import running_server
from tests.browser.uploading import save
from tests.servers import free_port, wait_for

CARD = "why-it-changed"


def paused_job(server):
    (job,) = wait_for(server.job_processes, 180)
    wait_for(lambda: "birddash.job" in job.cmdline())
    job.suspend()
    return job


@pytest.mark.sweep
def test_a_job_can_be_cancelled_and_survives_a_reload_and_a_restart(new_dashboard, tmp_path):
    port = free_port()
    with running_server(tmp_path, port=port) as server:
        dashboard = new_dashboard(server.url)
        card = dashboard.card(CARD)
        dashboard.page.goto(f"{server.url}why?study=example-{CARDS[CARD].example}", wait_until="commit")
        first = paused_job(server)
        expect(card.locator(".bd-progress")).to_contain_text("Starting")
        dashboard.page.reload()
        expect(card).to_have_attribute("data-job", "running")
        expect(card.get_by_role("progressbar")).to_be_visible()
        assert server.job_processes() == [first]

        card.get_by_role("button", name="Cancel").click()
        expect(card).to_contain_text("Cancelled.")
        wait_for(lambda: not first.is_running())
        card.get_by_role("button", name="Start again").dispatch_event("click")
        second = paused_job(server)
    assert not second.is_running()

    with running_server(tmp_path, port=port):
        dashboard.settle()
        expect(card).to_have_attribute("data-status", "ready")
        assert dashboard.traces(CARD)
    dashboard.expected("net::ERR_")


@pytest.mark.sweep
def test_a_job_that_passes_its_memory_says_so_on_its_card(new_dashboard, tmp_path):
    with running_server(tmp_path, hosted=True, quick_job_mb=40) as server:
        dashboard = new_dashboard(server.url, unfolds=False)
        dashboard.open("why", study=f"example-{CARDS[CARD].example}")
        expect(dashboard.card(CARD).locator(".bd-refusal")).to_contain_text("stopped at 40 MB of memory")
        expect(dashboard.card(CARD).get_by_role("button", name="Start again")).to_be_visible()


def test_a_large_upload_shows_its_progress_and_is_then_saved(dashboard, tmp_path):
    heading = "site,year," + ",".join(f"Bird{number}" for number in range(35))
    rows = (f"S{site},{year}" + f",{1 + site * year % 7}" * 35 for site in range(100) for year in range(1990, 2020))
    (tmp_path / "woods.csv").write_text("\n".join([heading, *rows]))
    with dashboard.open("data").page.expect_file_chooser() as chooser:
        dashboard.page.get_by_role("button", name="Choose files").click()
    chooser.value.set_files(tmp_path / "woods.csv")
    bar = dashboard.page.get_by_role("progressbar", name="Reading the files")
    expect(bar).to_be_visible()
    ref = save(dashboard.settle())
    expect(bar).to_have_count(0)
    expect(dashboard.open("data", study=ref, tab="study").page.locator(".bd-tables")).to_contain_text("105,000")
