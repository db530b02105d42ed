"""Carries out the Dockerfile's steps in an empty folder, with an empty environment, as there is no Docker engine."""

import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

from tests.hosting.cluster import ROOT

_IMAGE_PATHS = re.compile(r"(?<![\w/.])/(?=(app|data|opt/venv)\b)")
_SYSTEM_PATH = "/usr/bin:/bin"


def instructions():
    text = re.sub(r"(?m)^#.*\n|\\\n", "", (ROOT / "Dockerfile").read_text())
    return [line.split(" ", 1) for line in text.splitlines() if line]


def build_context():
    """The names that .dockerignore lets in."""
    lines = [line for line in (ROOT / ".dockerignore").read_text().splitlines() if not line.startswith("#")]
    assert lines[0] == "*"
    return [line[1:] for line in lines if line.startswith("!")]


class Image:
    """Its /app, /data and /opt/venv lie below `root`. An instruction that has no method here is an error."""

    def __init__(self, root):
        self.root = root
        self.environment = {"PATH": _SYSTEM_PATH}
        for word, rest in instructions():
            getattr(self, f"_{word.lower()}")(_IMAGE_PATHS.sub(f"{root}/", rest))

    def as_user(self, more_environment):
        """Arguments for `subprocess`, to run a command as a container would."""
        identity = {"user": self.user, "group": self.group, "extra_groups": []}
        return {"cwd": self.folder, "env": self.environment | more_environment, **identity}

    def _from(self, base):
        version = subprocess.check_output(["python3", "-V"], env=self.environment, text=True).split()[1]
        assert base.startswith(f"python:{version.rpartition('.')[0]}-"), f"{base} is not the system's Python {version}"

    def _env(self, rest):
        for name, _, value in (pair.partition("=") for pair in shlex.split(rest)):
            self.environment[name] = value.replace("$PATH", self.environment["PATH"])

    def _workdir(self, folder):
        self.folder = Path(folder)
        self.folder.mkdir()

    def _copy(self, rest):
        source, target = rest.split()
        assert source == "." or source in build_context()
        for name in build_context() if source == "." else [source]:
            if (ROOT / name).is_dir():
                shutil.copytree(ROOT / name, self.folder / target / name, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                shutil.copy(ROOT / name, self.folder / target)

    def _run(self, command):
        network = {name: value for name, value in os.environ.items() if re.match(r"(?i)PIP_|SSL_|\w+_PROXY$", name)}
        quiet = {"PIP_QUIET": "1"}
        subprocess.run(["sh", "-c", command], cwd=self.folder, env=network | quiet | self.environment, check=True)

    def _user(self, rest):
        self.user, self.group = map(int, rest.split(":"))

    def _volume(self, folder):
        self.volume = Path(folder)

    def _expose(self, port):
        self.port = int(port)

    def _healthcheck(self, rest):
        self.health_check = json.loads(rest.partition("CMD")[2])

    def _cmd(self, rest):
        self.command = json.loads(rest)
