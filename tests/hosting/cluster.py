"""A hosted birddash as docs/hosting.md describes it: nginx, two gunicorn servers, two workers, PostgreSQL and Redis."""

import json
import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import psutil
import requests

from birddash.service import Config, open_services
from tests.hosting.using import Client
from tests.servers import Nginx, Postgres, Program, Redis, free_port

ROOT = Path(__file__).resolve().parents[2]
BIRDDASH = (sys.executable, "-m", "birddash")


def environment(folder, settings):
    """With a data, home and temporary folder that no other process has."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("BIRDDASH_")}
    own = {f"BIRDDASH_{name.upper()}": value for name, value in {"data_dir": folder / "data", **settings}.items()}
    places = {"HOME": folder, "TMPDIR": folder, "PYTHONPATH": ROOT}
    return inherited | {name: str(value) for name, value in (own | places).items()}


class Birddash(Program):
    """Keyword arguments become BIRDDASH_* variables. Several can start at once: call `wait_until_up` on each."""

    def __init__(self, *options, through=(), **settings):
        self.options = options
        self.settings = settings
        self.through = through
        super().__init__()

    def start(self):
        (self.folder / "log").write_text("")
        self.process = self.launch([*self.through, *self.command()], env=environment(self.folder, self.settings))

    def events(self):
        """The log. Fails if any line of it is not JSON."""
        return [json.loads(line) for line in self.log.splitlines(keepends=True) if line.endswith("\n")]


class Web(Birddash):
    def command(self):
        options = ["--config", ROOT / "gunicorn.conf.py", "--bind", f"127.0.0.1:{self.port}", "--timeout", 600]
        return [sys.executable, "-m", "gunicorn", *options, *self.options, "app:server"]

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/"

    def answers(self):
        try:
            return requests.get(f"{self.url}healthz", timeout=30).ok
        except requests.RequestException:
            return False


class Worker(Birddash):
    def command(self):
        return [*BIRDDASH, "worker"]

    def answers(self):
        return "worker started" in self.log


def shipped_site(ports, prefix):
    """deploy/nginx.conf, on a private port and with private files."""
    site = (ROOT / "deploy/nginx.conf").read_text()
    for pattern, replacement in {
        r"(?s)server \{\n    listen 80;.*?\n\}\n": "",
        r" *listen \[::\].*\n": "",
        r"listen 443": "listen 127.0.0.1:{port}",
        r"/etc/\S+/fullchain.pem": "{certificate}",
        r"/etc/\S+/privkey.pem": "{key}",
        r"/var/log/nginx/": "",
        r"server 127.0.0.1:8000;": " ".join(f"server 127.0.0.1:{port} max_fails=0;" for port in ports),
        r"location / \{": f"location {prefix} {{",
    }.items():
        site, found = re.subn(pattern, replacement, site)
        assert found, pattern
    return site


class Cluster:
    """nginx gives requests to the web servers in turn, so whatever one of them kept to itself would be missed."""

    def __init__(self, prefix="/birds/", workers=2, **settings):
        with ExitStack() as stack:
            self.postgres, self.redis = stack.enter_context(Postgres()), stack.enter_context(Redis())
            port = free_port()
            self.url = f"https://127.0.0.1:{port}{prefix}"
            self.settings = {
                "database_url": self.postgres.new_database(),
                "redis_url": self.redis.url,
                "hosted": True,
                "visitor_uploads": True,
                "path_prefix": prefix,
                "public_url": self.url,
                "proxies": 1,
                "start_worker": False,
            } | settings
            self.webs = [stack.enter_context(Web(web_processes=1, **self.settings)) for _ in range(2)]
            self.workers = [stack.enter_context(Worker(**self.settings)) for _ in range(workers)]
            self.nginx = stack.enter_context(Nginx(shipped_site([web.port for web in self.webs], prefix), port))
            self.wait_until_up()
            self._stack = stack.pop_all()

    def wait_until_up(self):
        """Start whatever is not running."""
        programs = [self.postgres, self.redis, *self.webs, *self.workers]
        for each in programs:
            if each.process.poll() is not None:
                each.start()
        for each in programs:
            each.wait_until_up()

    def web_processes(self):
        return [child for web in self.webs for child in psutil.Process(web.process.pid).children()]

    def job_processes(self):
        return [child for worker in self.workers for child in psutil.Process(worker.process.pid).children()]

    def visitor(self):
        return Client(self.url, self.nginx.certificate)

    def open_store(self):
        return open_services(Config(data_dir=self.nginx.folder / "data", **self.settings))

    def run(self, *arguments, **options):
        """A `birddash` command, as the host would give it."""
        command, settings = [*BIRDDASH, *map(str, arguments)], environment(self.nginx.folder, self.settings)
        return subprocess.run(command, env=settings, check=True, stdout=subprocess.PIPE, **options).stdout

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._stack.close()
