"""Sets up birddash in .venv, with nothing but Python 3.11 or later, then runs it.

python run.py [--port 8050 ...]    the dashboard
python run.py test [pytest ...]    the tests; with --sweeps, the slow ones too
python run.py reference            the Python reference, in build/reference
python run.py setup                all that the tests need, without running them
python run.py install              only the Python libraries, those for development too
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
NEWEST_PINNED_PYTHON = (3, 14)
NPM_TOOLS = {"axe-core": "4.14.1", "@biomejs/biome": "2.6.11"}
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def call(*arguments: str, cwd: Path | None = ROOT) -> int:
    with subprocess.Popen([PYTHON, "-m", *arguments], cwd=cwd) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:
                continue  # the child got Ctrl+C too, and is stopping


def link_checkout(environment: Path, checkout: Path) -> None:
    """Python 3.11 reads a .pth file in Windows' code page and so misreads a path with æ. A relative one has none."""
    for link in environment.glob("[Ll]ib/**/site-packages/*birddash.pth"):
        link.write_text(f"{os.path.relpath(checkout, link.parent)}\n", "ascii")


def install(requirements: str) -> None:
    """Install the pinned libraries, unless that has been done since they last changed."""
    pinned = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "requirements.txt", requirements))
    stamp = VENV / f"installed-{hashlib.sha256(pinned).hexdigest()[:16]}"
    if stamp.exists():
        return
    print("Installing into .venv. This takes a few minutes, once.", flush=True)
    if not (VENV / "created").exists():
        venv.create(VENV, with_pip=True)
        (VENV / "created").touch()
    # The pinned versions have no wheels for a later Python, which gets the newest that have.
    wanted = ("-r", requirements) if sys.version_info[:2] <= NEWEST_PINNED_PYTHON else ("--prefer-binary",)
    if call("pip", "install", "--quiet", "--disable-pip-version-check", *wanted, "-e", "."):
        sys.exit("The installation failed: see pip's message above.")
    link_checkout(VENV, ROOT)
    stamp.touch()


def fetch_test_tools() -> None:
    has_browser = any(map(shutil.which, ("chromium-headless-shell", "chromium", "chromium-browser")))
    if not has_browser and call("playwright", "install", "--only-shell", "chromium"):
        sys.exit("The tests need Chromium, which could not be downloaded. Install it so that `chromium` is on PATH.")
    # Without npm, the accessibility tests are skipped, and the scripts cannot be linted.
    if (npm := shutil.which("npm")) and not all((VENV / "node_modules" / name).is_dir() for name in NPM_TOOLS):
        pinned = [f"{name}@{version}" for name, version in NPM_TOOLS.items()]
        subprocess.call([npm, "install", "--silent", "--no-save", "--prefix", str(VENV), *pinned])


def main(arguments: list[str]) -> int:
    command = arguments[0] if arguments else ""
    if command not in ("test", "setup", "install", "reference"):
        install("requirements.txt")
        return call("birddash", "serve", *arguments, cwd=None)
    install("requirements-dev.txt")
    if command == "reference":
        return call("scripts.reference")
    if command != "install":
        fetch_test_tools()
    # Two workers fill the cores already, and each of their hundreds of processes would compile birddash anew.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", PYTHONDONTWRITEBYTECODE="")
    # In the folders' order the slow browser tests start early, so both workers finish together.
    sharing = ("-n", "2", "--dist", "loadfile", "--no-loadscope-reorder")
    tier = () if "--sweeps" in arguments else ("-m", "not sweep")
    return (
        call("pytest", *sharing, *tier, *(each for each in arguments[1:] if each != "--sweeps"))
        if command == "test"
        else 0
    )


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("birddash needs Python 3.11 or later.")
    sys.exit(main(sys.argv[1:]))
