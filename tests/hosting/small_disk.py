"""A disk that can really be filled: a tmpfs that only the programs started `through` it see."""

import subprocess
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.servers import Postgres, lacking, program


@dataclass(frozen=True)
class SmallDisk:
    folder: Path
    through: tuple[str, ...]  # put these words before a command
    user: str | None

    def fill(self):
        assert b"No space left" in self._run("dd", "if=/dev/zero", "of=filler", "bs=4096").stderr

    def make_room(self):
        self._run("rm", "filler").check_returncode()

    def _run(self, *command):
        inside = ["env", "-C", self.folder, "LC_ALL=C", *command]
        return subprocess.run([*self.through, *inside], user=self.user, capture_output=True)


@contextmanager
def small_disk(folder, megabytes, user=None):
    """It covers `folder`, in a mount namespace of its own."""
    script = f'mount -t tmpfs -o size={megabytes}m,mode=700 tmpfs "$0" && echo mounted && exec cat'
    command = [program("unshare"), "--map-current-user", "--keep-caps", "--mount", "sh", "-c", script, folder]
    with subprocess.Popen(command, user=user, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            lacking("this system lets no user mount a tmpfs")
        enter = (program("nsenter"), f"--target={holder.pid}", "--user", "--mount", "--preserve-credentials")
        yield SmallDisk(Path(folder), enter, user)


class PostgresOnSmallDisk(Postgres):
    def __init__(self, disk):
        self._disk = disk
        super().__init__()

    def launch(self, command, **options):
        return super().launch([*self._disk.through, "env", "-C", self._disk.folder, *command], **options)
