"""Files at a fixed commit of a public repository, checked against their hash and kept on disk."""

import os
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from urllib.parse import urlsplit

import platformdirs

from birddash.data.errors import DataError

PUBLIC_ADDRESS = "https://raw.githubusercontent.com"
_CARRY_ON = "Everything else works without it."


@dataclass(frozen=True)
class RemoteFile:
    path: str  # OWNER/REPO/COMMIT/PATH
    size: int
    sha256: str

    @property
    def name(self) -> str:
        return PurePosixPath(self.path).name


@dataclass(frozen=True)
class Downloads:
    """The cache has the layout of the addresses, so any static server over it is a mirror."""

    folder: Path
    base_url: str | None = None
    silence_seconds: float = 10
    file_seconds: float = 120

    def holds(self, file: RemoteFile) -> bool:
        """A quick look, for listings. `fetch` checks the hash."""
        path = self.folder / file.path
        return path.is_file() and path.stat().st_size == file.size

    def fetch(self, file: RemoteFile) -> Path:
        """The file on disk. It is downloaded only if it is missing or damaged."""
        import pooch

        pooch.get_logger().setLevel("WARNING")  # it would print each address, with any password

        def download(url: str, target: str, _: object) -> None:
            with Path(target).open("wb") as out:
                out.writelines(self._chunks(url, file))

        target = self.folder / file.path
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            cache = pooch.Pooch(
                self.folder,
                base_url="",
                registry={file.path: f"sha256:{file.sha256}"},
                urls={file.path: f"{self._base}/{file.path}"},
            )
            return Path(cache.fetch(file.path, downloader=download))
        except DataError:
            raise
        except ValueError:  # how pooch reports a wrong hash
            raise self._wrong_bytes(file) from None
        except OSError as problem:
            raise DataError(f"{file.name} could not be saved: {problem.strerror}.") from None

    @property
    def _base(self) -> str:
        return (self.base_url or PUBLIC_ADDRESS).rstrip("/")

    @property
    def _host(self) -> str:
        """For messages. The whole address may hold a mirror's password."""
        try:
            parts = urlsplit(self._base)
            if parts.scheme in ("http", "https") and parts.hostname:
                return parts.hostname
        except ValueError:
            pass
        raise DataError("BIRDDASH_CATALOGUE_URL must be an address that starts with http:// or https://.")

    def _chunks(self, url: str, file: RemoteFile) -> Iterator[bytes]:
        """Unlike pooch's own downloader, this gives up on a trickle and on a body without end."""
        import requests
        import urllib3

        host, deadline, received = self._host, time.monotonic() + self.file_seconds, 0
        too_slow = DataError(f"{host} is too slow to send {file.name}. Try again later. {_CARRY_ON}")
        try:
            with requests.get(url, stream=True, timeout=self.silence_seconds) as response:
                if response.status_code != 200:
                    raise DataError(f"{host} would not send {file.name} (error {response.status_code}). {_CARRY_ON}")
                while chunk := response.raw.read1(65_536, decode_content=True):
                    received += len(chunk)
                    if received > file.size:
                        raise self._wrong_bytes(file)
                    if time.monotonic() > deadline:
                        raise too_slow
                    yield chunk
        except (requests.ReadTimeout, urllib3.exceptions.ReadTimeoutError):
            raise too_slow from None
        except requests.exceptions.SSLError:
            raise DataError(f"No secure connection to {host} could be made. {_CARRY_ON}") from None
        except requests.RequestException:
            raise DataError(f"{host} cannot be reached: this computer seems to be offline. {_CARRY_ON}") from None
        except urllib3.exceptions.HTTPError:
            raise DataError(f"The download of {file.name} from {host} broke off. Try again. {_CARRY_ON}") from None

    def _wrong_bytes(self, file: RemoteFile) -> DataError:
        return DataError(
            f"What {self._host} sent is not the published {file.name}, so it was thrown away. A network's login page "
            "can cause this."
        )


def local_downloads() -> Downloads:
    """Those of this installation, for code that runs without a server's settings."""
    folder = os.environ.get("BIRDDASH_DATA_DIR") or platformdirs.user_data_path("birddash", appauthor=False)
    return Downloads(
        Path(folder).expanduser().resolve() / "catalogue", os.environ.get("BIRDDASH_CATALOGUE_URL") or None
    )
