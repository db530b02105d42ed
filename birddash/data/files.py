"""Writing a file that other processes may be reading."""

import tempfile
from pathlib import Path


def write_whole(path: Path, content: bytes) -> None:
    """The file appears complete, or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        partial = Path(folder) / path.name
        partial.write_bytes(content)
        partial.replace(path)
