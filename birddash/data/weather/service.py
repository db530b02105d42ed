"""Requests to Open-Meteo. Each whole reply is kept, so nothing is asked for twice."""

import hashlib
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, Literal
from urllib.parse import urlsplit

import orjson
import pandas as pd

from birddash.data.errors import DataError
from birddash.data.files import write_whole
from birddash.data.weather.allowance import MINUTE, Allowance, calls_for
from birddash.data.weather.place import Place

LARGEST_REPLY = 30_000_000  # bytes; a century of days from seven models is 2 MB
_WHOLE = 0.9  # the share of the days asked for that a variable must have
_RETRIES = 2  # after a refusal that lasts a minute


class RefusedError(DataError):
    """The service answered, with its reason for sending no weather."""

    def __init__(self, host: str, status: int, reason: str, with_key: bool) -> None:
        advice = ""
        if with_key and status in (400, 401, 403):
            advice = " Past weather and climate models need a key of Open-Meteo's Professional plan or above."
        elif status == 429 and not with_key:
            advice = " Its free use is limited for each network address, so try again later."
        super().__init__(f"{host} refused (error {status})" + (f": “{reason[:300]}”" if reason else ".") + advice)
        self.status, self.reason = status, reason


@dataclass(frozen=True)
class Request:
    api: Literal["archive", "climate"]
    place: Place
    first: date
    last: date
    variables: tuple[str, ...]
    models: tuple[str, ...]

    @property
    def query(self) -> dict[str, str]:
        """All that is sent."""
        return {
            "latitude": f"{self.place.latitude:g}",
            "longitude": f"{self.place.longitude:g}",
            "elevation": "nan",  # or temperatures are shifted to the height of the rounded point, which is arbitrary
            "start_date": self.first.isoformat(),
            "end_date": self.last.isoformat(),
            "models": ",".join(self.models),
            "daily": ",".join(self.variables),
        }

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def calls(self) -> float:
        return calls_for(self.days, len(self.variables), len(self.models))

    def answered_in(self, table: pd.DataFrame) -> list[bool]:
        """For each variable, whether some model gave it for nearly all the days."""
        return [bool((table.filter(like=name).count() >= _WHOLE * self.days).any()) for name in self.variables]


@dataclass(frozen=True)
class OpenMeteo:
    folder: Path
    base_url: str | None = None  # in place of the service's addresses, up to /v1
    key: str | None = field(default=None, repr=False)  # for commercial use
    limited: bool = True  # whether the limits on free use apply
    silence_seconds: float = 90
    reply_seconds: float = 300
    clock: Callable[[], float] = time.time
    sleep: Callable[[float], None] = time.sleep

    def address(self, api: str) -> str:
        public = f"https://{'customer-' if self.key else ''}{api}-api.open-meteo.com"
        return f"{(self.base_url or public).rstrip('/').removesuffix('/v1')}/v1/{api}"

    def host(self, api: str) -> str:
        """For messages. The whole address may hold a password."""
        try:
            parts = urlsplit(self.address(api))
            if parts.scheme in ("http", "https") and parts.hostname:
                return parts.hostname
        except ValueError:
            pass
        raise DataError("BIRDDASH_WEATHER_URL must be an address that starts with http:// or https://.")

    def days(self, request: Request, waiting: Callable[[float], None]) -> pd.DataFrame:
        """The reply's columns by day. While the limits hold it up, `waiting` is told the seconds that are left."""
        name = hashlib.sha256(orjson.dumps([self.address(request.api), request.query])).hexdigest()[:32]
        kept = self.folder / f"{name}.json.z"
        with suppress(OSError, zlib.error, DataError):
            table = self._table(request, zlib.decompress(kept.read_bytes()))
            if all(request.answered_in(table)):
                return table
        try:
            reply = self._within_limits(request, waiting)
            table = self._table(request, reply)
            if all(request.answered_in(table)):
                write_whole(kept, zlib.compress(reply))
        except OSError as problem:
            raise DataError(f"The weather could not be saved on this computer: {problem.strerror}.") from None
        return table

    def _within_limits(self, request: Request, waiting: Callable[[float], None], retries: int = _RETRIES) -> bytes:
        allowance, entry = Allowance(self.folder / "calls", self.clock), None
        if self.limited and not self.key:
            while seconds := allowance.seconds_to_wait(request.calls):
                self._wait(seconds, waiting)
            entry = allowance.spend(request.calls)
        try:
            return self._get(request)
        except (RefusedError, _UnreachableError) as problem:
            if entry:
                entry.unlink(missing_ok=True)
            # Others behind the same network address use up the minute too.
            if not (retries and isinstance(problem, RefusedError) and _lasts_a_minute(problem)):
                raise
        self._wait(MINUTE + 1, waiting)
        return self._within_limits(request, waiting, retries - 1)

    def _wait(self, seconds: float, waiting: Callable[[float], None]) -> None:
        end = self.clock() + seconds
        while (left := end - self.clock()) > 0:
            waiting(left)
            self.sleep(min(left, 1))

    def _get(self, request: Request) -> bytes:
        import requests
        import urllib3

        host, query = self.host(request.api), request.query | ({"apikey": self.key} if self.key else {})
        try:
            # A redirect would send the position to a host that the user was not told of.
            with requests.get(
                self.address(request.api), query, stream=True, timeout=(10, self.silence_seconds), allow_redirects=False
            ) as response:
                body = b"".join(self._chunks(host, response.raw))
        except (requests.ReadTimeout, urllib3.exceptions.ReadTimeoutError):
            raise _too_slow(host) from None
        except requests.exceptions.SSLError:
            raise _UnreachableError(f"No secure connection to {host} could be made.") from None
        except requests.RequestException:
            raise _UnreachableError(f"{host} cannot be reached: this computer seems to be offline.") from None
        except urllib3.exceptions.HTTPError:
            raise DataError(f"The reply from {host} broke off. Try again.") from None
        if response.status_code != 200:
            reason = _reason(body).replace(self.key, "…") if self.key else _reason(body)
            raise RefusedError(host, response.status_code, reason, bool(self.key))
        return body

    def _chunks(self, host: str, body: Any) -> Iterator[bytes]:
        deadline, received = time.monotonic() + self.reply_seconds, 0
        while chunk := body.read1(65_536, decode_content=True):
            received += len(chunk)
            if received > LARGEST_REPLY:
                raise _not_weather(host)
            if time.monotonic() > deadline:
                raise _too_slow(host)
            yield chunk

    def _table(self, request: Request, reply: bytes) -> pd.DataFrame:
        try:
            daily = dict(orjson.loads(reply)["daily"])
            days = pd.to_datetime(daily.pop("time"), format="%Y-%m-%d")
            table = pd.DataFrame(daily, index=days, dtype=float)
        except (ValueError, KeyError, TypeError):
            raise _not_weather(self.host(request.api)) from None
        if table.empty or table.index.has_duplicates:
            raise _not_weather(self.host(request.api))
        if not any(request.answered_in(table)):
            raise DataError(
                f"{self.host(request.api)} sent weather at {request.place} for only {table.count().max():,} of the "
                f"{request.days:,} days asked for, so it was thrown away. Try again later."
            )
        return table


class _UnreachableError(DataError):
    """Nothing was sent, so nothing was counted."""


def _lasts_a_minute(refusal: RefusedError) -> bool:
    return refusal.status == 429 and not any(word in refusal.reason.casefold() for word in ("hour", "daily", "day"))


def _reason(body: bytes) -> str:
    try:
        return str(orjson.loads(body)["reason"])
    except (ValueError, KeyError, TypeError):
        return ""


def _too_slow(host: str) -> DataError:
    return DataError(f"{host} took too long to answer. Try again later.")


def _not_weather(host: str) -> DataError:
    return DataError(f"What {host} sent is not weather, so it was thrown away. A network's login page can cause this.")
