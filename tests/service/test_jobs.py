import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import orjson
import psutil
import pytest

from birddash.service import Config, OverLimit, start_worker
from birddash.service.jobs import runs
from birddash.service.jobs.queue import Queue
from birddash.service.jobs.worker import Worker
from tests.servers import wait_for
from tests.service.making import Browser, Team, on_both, on_servers, study

TOY = (sys.executable, str(Path(__file__).with_name("toy_job.py")))


@contextmanager
def working(services):
    worker = Worker(services, TOY)
    worker.start()
    try:
        yield
    finally:
        worker.stop()


class Held:
    """The request of a job that runs until it is released, and notes each process that runs it."""

    def __init__(self, folder):
        self._runs, self._gate = folder / "runs", folder / "gate"
        self._runs.touch()
        self.request = {"runs": str(self._runs), "until": str(self._gate)}

    def pids(self):
        return [int(line) for line in self._runs.read_text().split()]

    def release(self):
        self._gate.touch()


@pytest.fixture
def held(tmp_path):
    return Held(tmp_path)


def reaches(browser, key, state):
    return wait_for(lambda: (status := browser().job(key)).state == state and status)


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@on_both
def test_a_job_asked_for_by_many_runs_once_and_shows_progress(services, open_with, held):
    browsers = [Browser(services) for _ in range(6)]
    with ThreadPoolExecutor(6) as pool:
        started = list(pool.map(lambda each: each().start_job("k", study(3, 4), held.request), browsers))
    assert {status.state for status in started} == {"queued"}
    ann = browsers[0]
    with working(open_with()), working(open_with()):
        status = wait_for(lambda: (now := ann().job("k")).stage == "Counting" and now)
        assert (status.state, status.done, status.has_preview) == ("running", 0.5, True)
        assert (ann().job_preview("k"), ann().job_result("k")) == (b"first look", None)
        if sys.platform != "win32":
            assert psutil.Process(held.pids()[0]).nice() == min(psutil.Process().nice() + 1, 19)
        held.release()
        reaches(ann, "k", "done")
    result = orjson.loads(ann(open_with()).job_result("k"))
    assert (result["total"], result["name"]) == (7, "Wrens")
    assert ann().start_job("k", study(3, 4), held.request).state == "done"
    assert len(held.pids()) == 1


def test_a_failure_says_why_and_can_be_tried_again(services):
    ann = Browser(services)
    with working(services):
        for end in ("refuse", "fault", "exit"):
            ann().start_job(end, study(), {"end": end})
        assert reaches(ann, "refuse", "failed").message == "Too few years."
        assert "ZeroDivisionError" in reaches(ann, "fault", "failed").message
        assert "code 7" in reaches(ann, "exit", "failed").message
        ann().start_job("exit", study(), {})
        assert reaches(ann, "exit", "done").message == ""


def test_the_log_tells_apart_jobs_of_one_analysis_and_study(services, caplog):
    ann, keys = Browser(services), ["a" * 32 + settings * 32 for settings in "12"]
    with caplog.at_level("INFO", "birddash"), working(services):
        for key in keys:
            ann().start_job(key, study(), {})
            reaches(ann, key, "done")
    assert [record.job for record in caplog.records if record.message == "job started"] == keys


@on_both
def test_a_job_stops_only_when_nobody_waits_for_it(services, held):
    ann, ben, newcomer = Browser(services), Browser(services), Browser(services)
    with working(services):
        ann().start_job("k", study(), held.request)
        (pid,) = wait_for(held.pids)
        assert ben().job("k").state == "running"
        ann().cancel_job("k")
        assert (ann().job("k").state, ben().job("k").state) == ("cancelled", "running")
        ben().cancel_job("k")
        wait_for(lambda: gone(pid))
        assert (ben().job("k").state, newcomer().job("k")) == ("cancelled", None)
    assert ben().start_job("k", study(), {}).state == "queued"


def test_a_quick_job_passes_waiting_fits_stalled_fetches_and_uploads(services, held):
    ann = Browser(services)
    with working(services):
        for key in ("fit 1", "fit 2", "fit 3"):
            ann().start_job(key, study(), held.request, "slow")
        for key in ("fetch 1", "fetch 2", "upload 1"):
            ann().start_job(key, study(), held.request, key.split()[0])
            reaches(ann, key, "running")
        ann().start_job("quick", study(), {})
        reaches(ann, "quick", "done")
        assert [ann().job(f"fit {number}").state for number in (1, 2, 3)] == ["running", "queued", "queued"]


@on_both
@pytest.mark.sweep
def test_the_job_of_a_killed_worker_finishes_on_another(settings, open_with, held):
    services = open_with(job_silence_seconds=1)
    ann = Browser(services)
    ann().start_job("k", study(), held.request)
    script = f"import time, birddash.service as s\nwith s.start_worker(s.Config(), {TOY!r}): time.sleep(100)"
    variables = {f"BIRDDASH_{name.upper()}": str(value) for name, value in settings.items()}
    with subprocess.Popen([sys.executable, "-c", script], env=os.environ | variables) as doomed:
        try:
            (orphan,) = wait_for(held.pids)
        finally:
            doomed.kill()
    wait_for(lambda: gone(orphan))
    held.release()
    with start_worker(services.config, TOY):
        reaches(ann, "k", "done")
    assert len(held.pids()) == 2


@on_both
def test_a_job_is_queued_again_twice_at_most_and_a_lost_run_cannot_write(services):
    ann, database = Browser(services), services.database
    ann().start_job("k", study(), {})
    states = []
    for _ in range(3):
        lost = runs.claim(database, "k")
        assert runs.claim(database, "k") is None
        assert runs.silent(database, 60, but=()) == []
        (found,) = runs.silent(database, -1, but=())
        found.give_back()
        lost.finish(b"late")
        states.append(ann().job("k").state)
    assert states == ["queued", "queued", "failed"]
    assert "three times" in ann().job("k").message
    assert ann().job_result("k") is None


def test_a_clean_stop_puts_the_job_back_and_one_folder_has_one_worker(settings, services, held):
    ann, config = Browser(services), Config(**settings, quick_jobs=1)
    with start_worker(config, TOY), start_worker(config, TOY):
        ann().start_job("first", study(), held.request)
        ann().start_job("second", study(), held.request)
        wait_for(held.pids)
        time.sleep(1.5)
        assert (ann().job("first").state, ann().job("second").state) == ("running", "queued")
    assert ann().job("first").state == "queued"
    assert all(map(gone, held.pids()))


def test_the_setting_turns_the_servers_own_worker_off(settings, services):
    ann = Browser(services)
    with start_worker(Config(**settings, start_worker=False), TOY):
        ann().start_job("k", study(), {})
        time.sleep(0.6)
        assert ann().job("k").state == "queued"


def test_a_job_that_runs_too_long_is_stopped(open_with, held):
    services = open_with(job_minutes=0.005)
    ann = Browser(services)
    with working(services):
        ann().start_job("k", study(), held.request)
        assert "the most that one job may take" in reaches(ann, "k", "failed").message


def test_a_job_that_takes_too_much_memory_is_stopped(open_with, held):
    services = open_with(quick_job_mb=250)
    ann = Browser(services)
    with working(services):
        ann().start_job("large", study(), held.request | {"bytes": 250_000_000})
        ann().start_job("small", study(), {"bytes": 1_000_000})
        assert "250 MB of memory" in reaches(ann, "large", "failed").message
        reaches(ann, "small", "done")


def test_a_visitor_has_less_time_than_a_member(open_with, held):
    services = open_with(hosted=True, visitor_job_minutes=0.005)
    member, visitor = Team(services).viewer, Browser(services)
    with working(services):
        member().start_job("member's", study(), held.request)
        reaches(member, "member's", "running")
        visitor().start_job("visitor's", study(), held.request)
        assert "not logged in" in reaches(visitor, "visitor's", "failed").message
        assert member().job("member's").state == "running"


@on_both
def test_the_queue_puts_members_first_and_then_those_who_ask_for_least(open_with):
    services = open_with(hosted=True)
    greedy, classmate, elsewhere = Browser(services), Browser(services), Browser(services, address="192.0.2.9")
    asked = [(greedy, "a"), (greedy, "b"), (greedy, "c"), (classmate, "classmate"), (elsewhere, "elsewhere")]
    for browser, key in [*asked, (Team(services).viewer, "member")]:
        browser().start_job(key, study(), {})
    order = []
    consumer = Queue(services.config, "quick", order.append).consume(threads=1)
    try:
        wait_for(lambda: len(order) == 6)
    finally:
        consumer.stop(graceful=True)
    assert order == ["member", "a", "elsewhere", "classmate", "b", "c"]


def test_a_visitor_who_fills_a_lane_gives_way_and_loses_no_job(open_with, held):
    services = open_with(hosted=True)
    greedy, classmate, member = Browser(services), Browser(services), Team(services).viewer
    with working(services):
        for key in ("a", "b", "fit"):
            greedy().start_job(key, study(), held.request, "slow" if key == "fit" else "quick")
        wait_for(lambda: len(held.pids()) == 3)
        classmate().start_job("classmate's", study(), {})
        member().start_job("member's fit", study(), {}, "slow")
        reaches(classmate, "classmate's", "done")
        reaches(member, "member's fit", "done")
        held.release()
        for key in ("a", "b", "fit"):
            reaches(greedy, key, "done")
    assert len(held.pids()) == 5  # "a" was never disturbed


def test_a_members_job_never_gives_way_and_one_that_a_member_waits_for_is_theirs(open_with, monkeypatch):
    monkeypatch.setattr(runs, "_PICK_UP_SECONDS", -1)
    services = open_with(hosted=True)
    team, database = Team(services), services.database
    Browser(services)().start_job("shared", study(), {}, "slow")
    run = runs.claim(database, "shared")
    Browser(services, address="192.0.2.9")().start_job("another visitor's", study(), {}, "slow")
    assert not runs.must_give_way(database, run.row())
    team.owner().start_job("owner's", study(), {}, "slow")
    assert runs.must_give_way(database, run.row())
    team.viewer().job("shared")
    assert not runs.must_give_way(database, run.row())


@on_servers
def test_jobs_wait_while_redis_is_down_and_then_resume(services, redis_server):
    ann = Browser(services)
    ann().start_job("lost with the queue", study(), {})
    (message,) = redis_server.client().zrange("huey.redis.birddash_quick_jobs", 0, -1)
    assert ["lost with the queue"] in orjson.loads(message[8:])  # JSON, behind huey's time stamp
    redis_server.stop()
    with working(services):
        try:
            assert ann().start_job("never delivered", study(), {}).state == "queued"
            services.cache.set("a", b"1")
            assert services.cache.get("a") is None
        finally:
            redis_server.start()
        reaches(ann, "lost with the queue", "done")
        reaches(ann, "never delivered", "done")


@on_servers
def test_a_result_waits_for_a_database_that_is_down(services, postgres, held):
    ann = Browser(services)
    with working(services):
        ann().start_job("k", study(), held.request)
        (pid,) = wait_for(held.pids)
        postgres.stop()
        try:
            held.release()
            wait_for(lambda: gone(pid))
        finally:
            postgres.start()
        reaches(ann, "k", "done")
    assert len(held.pids()) == 1


@on_both
def test_jobs_are_under_a_quota_and_a_rate(open_with):
    ann = Browser(open_with(hosted=True, max_waiting_jobs=2, jobs_per_minute=4))
    for key in ("a", "b", "a", "b"):
        ann().start_job(key, study(), {})
    with pytest.raises(OverLimit, match="2 long calculations under way"):
        ann().start_job("c", study(), {})
    assert ann().job("c") is None
    ann().cancel_job("a")
    ann().start_job("c", study(), {})
    with pytest.raises(OverLimit, match="Too many long calculations"):
        ann().start_job("d", study(), {})


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
def test_the_worker_command_stops_cleanly_on_sigterm(tmp_path):
    variables = {"BIRDDASH_DATA_DIR": str(tmp_path), "BIRDDASH_HOSTED": "1"}
    command = [sys.executable, "-m", "birddash", "worker"]
    with subprocess.Popen(command, env=os.environ | variables, stderr=subprocess.PIPE) as worker:
        first = worker.stderr.readline()
        worker.send_signal(signal.SIGTERM)
        events = [orjson.loads(line)["event"] for line in [first, *worker.stderr]]
    assert (worker.returncode, events) == (0, ["worker started", "worker stopped"])
