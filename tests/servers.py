"""Real PostgreSQL, Redis and nginx, each private, on a free loopback port, and gone when its `with` block ends."""

import atexit
import base64
import hashlib
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import uuid
from contextlib import suppress
from functools import cache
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


def lacking(what):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(what)


def program(name):
    """Debian keeps PostgreSQL's programs, and for most users nginx, off the PATH."""
    postgres = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    folders = os.pathsep.join(map(str, [os.environ.get("PATH", ""), "/usr/sbin", *postgres]))
    return shutil.which(name, path=folders) or lacking(f"{name} is not installed")


class Program:
    """A child of this process. After `stop`, `start` brings it back on the same port with the same folder."""

    stop_signal = signal.SIGTERM
    user = None

    def __init__(self, port=None):
        self.port = port or free_port()
        self.folder = Path(tempfile.mkdtemp(prefix=f"birddash-{type(self).__name__.lower()}-"))
        self.process = None
        try:
            if self.user:
                shutil.chown(self.folder, self.user)
            self.prepare()
            self.start()
        except BaseException:
            self.close()
            raise

    def prepare(self):
        """Fill the folder before the first start."""

    def command(self):
        raise NotImplementedError

    def launch(self, command, **options):
        with (self.folder / "log").open("a") as log:
            usual = {"cwd": self.folder, "user": self.user, "stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            return subprocess.Popen(list(map(str, command)), **usual | options)

    def answers(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def start(self):
        self.process = self.launch(self.command())
        self.wait_until_up()

    def wait_until_up(self):
        with suppress(AssertionError):
            wait_for(lambda: self.process.poll() is not None or self.answers(), 600)
        assert self.process.poll() is None and self.answers(), self.log

    def stop(self, how=None):
        """Returns the exit code."""
        self.process.send_signal(how or self.stop_signal)
        return self.process.wait(90)

    def restart(self, how=None):
        self.stop(how)
        self.start()

    @property
    def log(self):
        return (self.folder / "log").read_text(errors="replace")

    def close(self):
        if self.process:
            self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


class Postgres(Program):
    """`stop(signal.SIGQUIT)` is a crash, from which the next start recovers."""

    stop_signal = signal.SIGINT  # does not wait for clients to leave
    user = "nobody" if getattr(os, "geteuid", lambda: 1)() == 0 else None  # it refuses to run as root

    def prepare(self):
        options = ["--no-sync", "--auth=trust", "--username=birddash", "--encoding=UTF8", "--locale=C"]
        assert self.launch([program("initdb"), "-D", "data", *options]).wait() == 0, self.log

    def command(self):
        # fsync guards against power cuts, which no test makes.
        settings = ["listen_addresses=127.0.0.1", "unix_socket_directories=", "fsync=off"]
        return [program("postgres"), "-D", "data", "-p", self.port, *(f"--{each}" for each in settings)]

    def answers(self):
        import psycopg

        try:
            self.execute("SELECT 1")
        except psycopg.OperationalError:
            return False
        return True

    def execute(self, statement, database="postgres"):
        import psycopg

        with psycopg.connect(self.url(database), autocommit=True) as connection:
            connection.execute(statement)

    def url(self, database):
        return f"postgresql://birddash@127.0.0.1:{self.port}/{database}"

    def new_database(self):
        """The address of an empty schema, which birddash cannot tell from a database, and which is far quicker made."""
        name = f"test_{uuid.uuid4().hex}"
        self.execute(f"CREATE SCHEMA {name}")
        return f"{self.url('postgres')}?options=-csearch_path%3D{name}"


@cache
def shared_postgres():
    """One for all of this process's tests that leave it running."""
    atexit.register((server := Postgres()).close)
    return server


class Redis(Program):
    """It keeps nothing on disk, so a restart loses the queue and the cache."""

    def command(self):
        return [program("redis-server"), "--port", self.port, "--bind", "127.0.0.1", "--save", ""]

    @property
    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    def client(self):
        import redis

        return redis.Redis.from_url(self.url)


@cache
def tls_key():
    """The private key of every nginx that this process starts, and the hash by which a browser may trust it."""
    openssl = program("openssl")
    key = subprocess.check_output([openssl, "ecparam", "-name", "prime256v1", "-genkey", "-noout"])
    public = subprocess.check_output([openssl, "pkey", "-pubout", "-outform", "der"], input=key)
    return key, base64.b64encode(hashlib.sha256(public).digest()).decode()


class Nginx(Program):
    """`site` is the inside of its http block, in which {port}, {certificate} and {key} are filled in.

    The certificate is self-signed, for 127.0.0.1.
    """

    def __init__(self, site, port=None):
        self._site = site
        super().__init__(port)

    @property
    def certificate(self):
        return self.folder / "certificate.pem"

    def prepare(self):
        (self.folder / "key.pem").write_bytes(tls_key()[0])
        request = "req -x509 -days 2 -subj /CN=127.0.0.1"
        files = ["-addext", "subjectAltName=IP:127.0.0.1", "-key", "key.pem", "-out", self.certificate]
        assert self.launch([program("openssl"), *request.split(), *files]).wait() == 0, self.log
        site = self._site
        for name, value in {"port": self.port, "certificate": self.certificate, "key": self.folder / "key.pem"}.items():
            site = site.replace(f"{{{name}}}", str(value))
        temporary = " ".join(f"{use}_temp_path {use};" for use in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        (self.folder / "nginx.conf").write_text(
            "daemon off; master_process off; pid nginx.pid; error_log stderr; events { worker_connections 2000; }\n"
            f"http {{ access_log access.log; {temporary}\n{site}\n}}\n"
        )

    def command(self):
        return [program("nginx"), "-p", self.folder, "-c", "nginx.conf", "-e", "stderr"]
