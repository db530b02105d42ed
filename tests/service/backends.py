"""Real PostgreSQL and Redis servers, started for the tests on free loopback ports."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
import uuid
from pathlib import Path

import pytest


def wait_for(condition, seconds=60):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.03)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def program(name):
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    found = shutil.which(name) or (debian and str(debian[-1]))
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return found


class Postgres:
    def __init__(self):
        initdb = program("initdb")
        self.port, self.folder = free_port(), Path(tempfile.mkdtemp(prefix="birddash-postgres-"))
        # PostgreSQL refuses to run as root.
        self._as = {"user": "nobody"} if getattr(os, "geteuid", lambda: 1)() == 0 else {}
        if self._as:
            shutil.chown(self.folder, "nobody")
        self._run(initdb, "--no-sync", "--auth=trust", "--username=birddash", "--encoding=UTF8", "--locale=C")
        self.start()

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off"
        self._run(program("pg_ctl"), "start", "--wait", "-l", str(self.folder / "log"), "-o", options)

    def stop(self):
        self._run(program("pg_ctl"), "stop", "--wait", "-m", "fast")

    def new_database(self):
        """The address of an empty database."""
        import psycopg

        server, name = f"postgresql://birddash@127.0.0.1:{self.port}", f"test_{uuid.uuid4().hex}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    def close(self):
        self.stop()
        shutil.rmtree(self.folder)

    def _run(self, *command):
        data = ("-D", str(self.folder / "data"))
        subprocess.run([*command, *data], check=True, stdout=subprocess.DEVNULL, cwd=self.folder, **self._as)


class Redis:
    """It keeps nothing on disk, so a restart loses the queue and the cache."""

    def __init__(self):
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.start()

    def start(self):
        command = [program("redis-server"), "--port", str(self.port), "--bind", "127.0.0.1", "--save", ""]
        self._process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        wait_for(self._listens)

    def stop(self):
        self._process.terminate()
        self._process.wait()

    def client(self):
        import redis

        return redis.Redis.from_url(self.url)

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0
