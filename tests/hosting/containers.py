"""Runs the compose file's four services from the Dockerfile's steps, on loopback. `.ci/containers` calls this.

python -m tests.hosting.containers PATH/TO/docker-compose
"""

import json
import secrets
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from tests.hosting.cluster import ROOT
from tests.hosting.image import Image
from tests.hosting.using import Client, Job
from tests.servers import Postgres, Program, Redis, program, wait_for


def compose_services(compose, folder):
    shutil.copy(ROOT / "compose.yaml", folder)

    def config(**settings):
        (folder / ".env").write_text("".join(f"{name}={value}\n" for name, value in settings.items()))
        return subprocess.run([compose, "config", "--format", "json"], cwd=folder, env={}, capture_output=True)

    address = {"BIRDDASH_PUBLIC_URL": "https://birds.example.org/"}
    assert b"POSTGRES_PASSWORD" in config(**address).stderr, "it must not start without a password"
    checked = config(**address, POSTGRES_PASSWORD=f"{secrets.token_hex(24)}@/:")
    assert checked.returncode == 0, checked.stderr
    services = json.loads(checked.stdout)["services"]
    published = [(name, port["host_ip"]) for name, service in services.items() for port in service.get("ports", [])]
    assert published == [("web", "127.0.0.1")], "only the proxy may reach it"
    return services


class ComposedRedis(Redis):
    def __init__(self, service):
        self._command = service["command"]
        super().__init__()

    def command(self):
        return [*self._command, "--port", self.port, "--bind", "127.0.0.1"]


def set_up_as_its_image_does(postgres, environment):
    user, password = environment["POSTGRES_USER"], environment["POSTGRES_PASSWORD"]
    postgres.execute(f"ALTER USER {user} PASSWORD '{password}'")
    postgres.execute(f"CREATE DATABASE {user}")
    rules = postgres.folder / "data/pg_hba.conf"
    rules.write_text(f"host {user} {user} 127.0.0.1/32 scram-sha-256\n{rules.read_text()}")
    postgres.restart()


class Container(Program):
    """A service's command, as the image's user, with the volume that it names."""

    def __init__(self, image, service, addresses):
        self._image, self._service, self._addresses = image, service, addresses
        super().__init__()

    def prepare(self):
        self.folder.chmod(0o755)
        (mount,) = self._service["volumes"]
        volume = self._image.volume.with_name(f"volume-{mount['source']}")
        if not volume.exists():
            subprocess.run(["cp", "-a", self._image.volume, volume], check=True)
        port = self._image.port
        self._addresses = self._addresses | {
            str(self._image.volume): str(volume),
            **{f"{host}:{port}": f"127.0.0.1:{self.port}" for host in ("0.0.0.0", "127.0.0.1")},
        }
        self._options = self._image.as_user(self._service["environment"])
        self._options["env"] = {name: self._here(value) for name, value in self._options["env"].items()}

    def _here(self, text):
        for there, here in self._addresses.items():
            text = text.replace(there, here)
        return text

    def start(self):
        command = self._service.get("command") or self._image.command
        self.process = self.launch(map(self._here, command), **self._options)

    def run(self, *command, **options):
        return subprocess.run(list(map(self._here, command)), capture_output=True, **self._options, **options)

    def birddash(self, *arguments, **options):
        done = self.run("birddash", *arguments, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout


def check_health(service, server, usual_port):
    name, *arguments = [word.replace(str(usual_port), str(server.port)) for word in service["healthcheck"]["test"][1:]]
    subprocess.run([program(name), *arguments], check=True, stdout=subprocess.DEVNULL)


def main(compose, folder, stack):
    folder.chmod(0o755)
    services, image = compose_services(compose, folder), Image(folder)
    assert image.user != 0
    postgres, redis = stack.enter_context(Postgres()), stack.enter_context(ComposedRedis(services["redis"]))
    set_up_as_its_image_does(postgres, services["postgres"]["environment"])
    check_health(services["postgres"], postgres, 5432)
    check_health(services["redis"], redis, 6379)

    addresses = {"postgres:5432": f"127.0.0.1:{postgres.port}", "redis:6379": f"127.0.0.1:{redis.port}"}
    web, worker = (stack.enter_context(Container(image, services[name], addresses)) for name in ("web", "worker"))
    wait_for(lambda: web.process.poll() is not None or web.answers())
    wait_for(lambda: web.process.poll() is not None or web.run(*image.health_check).returncode == 0, 180)
    assert web.process.poll() is None, web.log
    visitor = Client(f"http://127.0.0.1:{web.port}/")
    assert visitor.get("readyz").json() == {"status": "ok", "database": "ok", "cache": "ok"}
    assert Job(visitor).answer()
    wait_for(lambda: "job ended" in worker.log)

    where = "from birddash.service import load_config; print(load_config().folder('weather').stat().st_ino)"
    assert web.run("python", "-c", where, check=True).stdout == worker.run("python", "-c", where, check=True).stdout

    web.birddash("restore", "--replace", "-", input=web.birddash("backup", "-"))
    assert (web.stop(), worker.stop()) == (0, 0)
    assert web.run(*image.health_check).returncode == 1
    print("The compose file's services ran from the Dockerfile's steps.")


if __name__ == "__main__":
    with ExitStack() as cleanup:
        main(sys.argv[1], Path(cleanup.enter_context(tempfile.TemporaryDirectory())), cleanup)
