"""`birddash serve` is tried in tests/browser/test_jobs.py."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
import requests

from birddash.topics.registry import CARDS
from tests.servers import free_port, wait_for

pytestmark = pytest.mark.sweep

COMMANDS = {
    "python app.py": "app.py --no-browser --port {port}",
    "gunicorn": "-m gunicorn --no-control-socket --workers 2 --timeout 300 --bind 127.0.0.1:{port} app:server",
}


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has neither gunicorn nor SIGTERM")
@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_the_server_starts_a_worker_and_leaves_no_process_behind(command, tmp_path):
    port, card = free_port(), CARDS["fitted-growth-rate"]
    variables = {name: value for name, value in os.environ.items() if not name.startswith("BIRDDASH_")}
    variables["BIRDDASH_DATA_DIR"] = str(tmp_path)

    def start_job():
        with suppress(requests.ConnectionError):
            path = f"api/jobs/{card.analysis.name}/start?study=example-{card.example}"
            return requests.post(f"http://127.0.0.1:{port}/{path}", timeout=180).ok

    def jobs():
        with suppress(psutil.Error):
            family = psutil.Process(server.pid).children(recursive=True)
            return [each for each in family if "birddash.job" in each.cmdline()]

    whole = [sys.executable, *command.format(port=port).split()]
    with subprocess.Popen(whole, cwd=Path(__file__).parents[2], env=variables) as server:
        try:
            wait_for(start_job, 180)
            (job,) = wait_for(jobs, 180)
            job.suspend()  # so that only a clean stop can end it
        finally:
            server.terminate()
    assert (server.returncode, job.is_running()) == (0, False)
