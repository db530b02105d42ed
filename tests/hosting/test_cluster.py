"""The hosted instance behind nginx, at work and under faults. One file, so that one cluster serves it all."""

import signal
import socket
import zipfile
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from playwright.sync_api import expect

from birddash.topics.overview.topic import SIX_PLOTS
from tests.browser.dashboard import PHONE
from tests.hosting.saving import Saver
from tests.hosting.using import Job
from tests.servers import wait_for
from tests.service.making import PASSWORD

pytestmark = pytest.mark.sweep


def logged(program, event, **facts):
    return [each for each in program.events() if each["event"] == event and facts.items() <= each.items()]


def frozen_in(cluster, job):
    """The worker that has the job, and the job's process, which is paused so that it cannot finish first."""
    (worker,) = wait_for(lambda: [each for each in cluster.workers if logged(each, "job started", job=job.key)])
    (child,) = wait_for(psutil.Process(worker.process.pid).children)
    child.suspend()
    return worker, child


def test_the_dashboard_works_over_tls_under_a_prefix(cluster, new_dashboard):
    dashboard, asked = new_dashboard(cluster.url), []
    dashboard.page.on("request", lambda request: asked.append(request.url))
    dashboard.open()
    for card in SIX_PLOTS:
        expect(dashboard.card(card)).to_have_attribute("data-status", "ready")
    before = dashboard.traces("growth-rate")
    assert dashboard.drag("adult_k", 0.75).traces("growth-rate") != before
    assert dashboard.download("growth-rate", "CSV").stat().st_size > 1000
    dashboard.follow(dashboard.page.get_by_role("link", name="Variability", exact=True).first).reload()
    assert dashboard.page.url.startswith(f"{cluster.url}variability?")

    assert [url for url in asked if url.startswith("http") and not url.startswith(cluster.url)] == []
    assert {(each["path"], each["secure"], each["httpOnly"]) for each in dashboard.context.cookies()} == {
        ("/birds/", True, True)
    }
    script = next(url for url in asked if "dash_renderer" in url)
    packed, plain = (cluster.visitor().get(script, headers={"Accept-Encoding": way}) for way in ("gzip", "identity"))
    assert (packed.headers["Content-Encoding"], packed.content) == ("gzip", plain.content)
    assert all(logged(web, "request", status=200) for web in cluster.webs)


def test_an_owner_invites_a_colleague_who_imports_a_workspace_on_a_phone(cluster, new_dashboard, tmp_path):
    def join(link, login, **options):
        dashboard = new_dashboard(cluster.url, **options)
        assert link.startswith(cluster.url)
        page = dashboard.open(link.removeprefix(cluster.url)).page
        for label, value in {"Your name": login, "User name": login, "Password": PASSWORD}.items():
            page.get_by_label(label, exact=True).fill(value)
        page.get_by_role("button", name="Join", exact=True).click()
        return dashboard

    owner = join(cluster.run("admin", "create-owner", "Our project", text=True).strip(), "owner")
    owner.page.get_by_role("button", name="Make an invitation").click()
    colleague = join(owner.page.get_by_label("Link", exact=True).input_value(), "editor", viewport=PHONE)

    laptop = Saver(cluster.visitor())
    laptop.save()
    (tmp_path / "studies.zip").write_bytes(laptop.client.post("api/workspace/export").content)
    (tmp_path / "broken.zip").write_bytes(b"PK")
    colleague.page.wait_for_url("**/data")
    moving = colleague.open("account").page.get_by_role("region", name="Move studies")
    for name, said in {"broken.zip": "This zip is damaged", "studies.zip": "1 study was added"}.items():
        with colleague.page.expect_file_chooser() as chooser:
            moving.get_by_role("button", name="Import a zip").click()
        chooser.value.set_files(tmp_path / name)
        expect(colleague.page.get_by_text(said)).to_be_visible()
    colleague.expected("400")
    expect(moving.get_by_role("button", name="Export")).to_have_count(0)

    with owner.page.expect_download() as download:
        owner.page.get_by_role("button", name="Export as a zip").click()
    with zipfile.ZipFile(download.value.path()) as archive:
        assert sum(name.endswith(".csv") for name in archive.namelist()) == 2
    assert download.value.suggested_filename == "Our project.zip"


def test_the_proxy_passes_on_what_birddash_needs_and_logs_no_token(cluster):
    visitor, token = cluster.visitor(), "f" * 48
    reply = visitor.get(cluster.url.rstrip("/"), params={"share": token}, headers={"Referer": f"{cluster.url}?{token}"})
    assert reply.url == f"{cluster.url}?share={token}"
    assert "max-age" in reply.headers["Strict-Transport-Security"]
    own = {"Origin": cluster.url.removesuffix("/birds/")}
    assert visitor.post("api/workspace/export", headers=own).ok
    assert visitor.post("api/workspace/export", headers={"Origin": "https://other.example"}).status_code == 403
    too_large = visitor.post("api/workspace/import", headers={"Content-Length": "200000000"}, data=_Claims(200_000_000))
    assert (too_large.status_code, "100 MB" in too_large.json()["error"]) == (413, True)
    proxy_log = (cluster.nginx.folder / "birddash.log").read_text()
    assert "/export" in proxy_log
    assert not any(token in log for log in (proxy_log, *(web.log for web in cluster.webs)))


class _Claims(list):
    """A body that says it is this long, and sends nothing."""

    def __init__(self, length):
        self.len = length

    def __len__(self):
        return self.len


def test_what_one_web_server_saves_the_other_has_and_a_backup_brings_back(cluster):
    saver = Saver(cluster.visitor())
    assert all(saver.save().ok for _ in range(4))
    backup = cluster.run("backup", "-")
    saver.save()
    assert saver.audit() == saver.audit() == {1, 2, 3, 4, 5}
    assert all(logged(web, "request", method="POST", status=200) for web in cluster.webs)

    cluster.run("restore", "--replace", "-", input=backup)
    saver.acknowledged.remove(5)
    assert saver.save().status_code == 403  # a correction to the study that came after the backup
    assert saver.save().ok
    assert saver.audit() == saver.audit() == {1, 2, 3, 4, 7}


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_the_job_of_a_worker_that_is_killed_or_stopped_finishes_on_the_other(cluster, how):
    job = Job(cluster.visitor())
    worker, child = frozen_in(cluster, job)
    assert worker.stop(how) == (0 if how == signal.SIGTERM else -how)
    if how == signal.SIGKILL:
        child.resume()
    assert job.answer()
    (other,) = set(cluster.workers) - {worker}
    assert logged(other, "job started", job=job.key)
    assert bool(logged(other, "job lost its worker", job=job.key)) == (how == signal.SIGKILL)
    wait_for(lambda: not child.is_running() or child.status() == psutil.STATUS_ZOMBIE)


def test_without_redis_plots_work_and_jobs_wait_then_resume(cluster):
    visitor = cluster.visitor()
    with_cache = visitor.card("stationary-cv")
    cluster.redis.stop()
    assert visitor.card("stationary-cv") == visitor.card("stationary-cv") == with_cache
    assert Saver(visitor).save().ok
    assert visitor.get("readyz").json() == {"status": "ok", "database": "ok", "cache": "down"}
    job = Job(visitor)
    assert {job.state for _ in range(15)} == {"queued"}
    cluster.redis.start()
    assert job.answer()
    wait_for(lambda: visitor.get("readyz").json()["cache"] == "ok")


def test_a_crash_of_postgresql_gives_a_message_then_all_goes_on(cluster, new_dashboard):
    visitor = cluster.visitor()
    saver = Saver(visitor)
    assert saver.save().ok
    job = Job(visitor)
    _, child = frozen_in(cluster, job)
    cluster.postgres.stop(signal.SIGQUIT)
    child.resume()  # its result has nowhere to go for now

    refused = saver.save()
    assert (refused.status_code, "database does not answer" in refused.json()["error"]) == (503, True)
    assert (visitor.get("healthz").status_code, visitor.get("readyz").status_code) == (200, 503)
    dashboard = new_dashboard(cluster.url).open("life-history")
    expect(dashboard.card("growth-rate")).to_have_attribute("data-status", "ready")
    expect(dashboard.page.get_by_text("The database does not answer just now").first).to_be_visible()

    cluster.postgres.start()
    assert saver.save().ok and saver.save().ok
    assert saver.audit() == {1, 3, 4}
    assert job.answer()
    assert visitor.get("readyz").ok


def test_sigterm_lets_a_request_finish_and_the_other_web_server_takes_over(cluster):
    web, visitor = cluster.webs[0], cluster.visitor()
    with socket.create_connection(("127.0.0.1", web.port), timeout=60) as slow, ThreadPoolExecutor() as pool:
        head = "POST /api/workspace/import HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: 4\r\nExpect: 100-continue"
        slow.sendall(f"{head}\r\n\r\n".encode())
        assert b"100 Continue" in slow.recv(1000)
        stopping = pool.submit(web.stop)
        wait_for(lambda: logged(web, "Handling signal: term"))
        slow.sendall(b"none")
        assert b"This zip is damaged" in slow.makefile("rb").read()
    assert stopping.result() == 0
    assert {each["level"] for each in web.events()[-4:]} == {"info"}
    assert all(visitor.card("growth-rate")["answer"] for _ in range(4))

    cluster.webs[1].stop()
    assert "may be restarting" in visitor.get("api/cards/growth-rate").json()["error"]
