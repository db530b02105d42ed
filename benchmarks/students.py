"""A slider drag recorded in Chromium, and students who replay it as assets/cards.js would."""

import gzip
import http.client
import random
import ssl
import time
from bisect import bisect_right
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, urlencode, urlsplit

import orjson

from tests.browser.dashboard import Dashboard
from tests.browser.running import running_chromium

SLIDER = "adult_k"
PERIOD = 10  # seconds from one drag to the next


@dataclass(frozen=True)
class Recording:
    opening: list[str]  # the page, its scripts and its cards
    path: str  # the one that the slider sends again
    times: list[float]  # of the slider's moves, from 0 to 1
    states: list[dict[str, str]]


def record(url: str) -> Recording:
    """Sixty mouse moves along half of the Overview's adult-survival slider."""
    with running_chromium() as browser:
        dashboard, asked = Dashboard(browser, url), []
        page = dashboard.page
        page.on(
            "request",
            lambda request: (
                request.method == "GET" and request.url.startswith(url) and asked.append(urlsplit(request.url))
            ),
        )
        dashboard.open()
        opened = len(asked)
        page.evaluate("window.moves = []; birddash.on('setting', () => moves.push(birddash.address.query()))")
        dashboard.drag(SLIDER, 0.95, steps=60)
        states = [dict(parse_qsl(query)) for query in page.evaluate("moves")]
    (path,) = {each.path for each in asked[opened:] if "/api/cards/" in each.path}
    opening = [f"{each.path}?{each.query}" for each in asked[:opened]]
    return Recording(opening, path, [index / (len(states) - 1) for index in range(len(states))], states)


@dataclass
class Outcome:
    requests: list[float] = field(default_factory=list)  # seconds from sending to the reply's last byte
    moves: list[float] = field(default_factory=list)  # seconds from a move to a reply that has it, or a later one
    statuses: list[int] = field(default_factory=list)  # 0 is no reply, or one without its figures

    @property
    def refused(self) -> Counter[int]:
        return Counter(status for status in self.statuses if status != 200)


class Student:
    """Has cookies and a connection of their own, and values that no other student sends."""

    def __init__(self, url: str, tls: ssl.SSLContext, recording: Recording, outcome: Outcome, seed: int) -> None:
        self._connection = http.client.HTTPSConnection(urlsplit(url).netloc, context=tls, timeout=60)
        self._recording, self._outcome = recording, outcome
        self._headers = {"Accept-Encoding": "gzip"}
        self._chance = random.Random(seed)

    def attend(self, begins: float, seconds: float) -> None:
        next_drag = begins + self._chance.uniform(0, PERIOD)
        time.sleep(max(0, next_drag - PERIOD - time.monotonic()))
        for path in self._recording.opening:
            self._outcome.statuses.append(self._get(path)[0])
        while next_drag < begins + seconds:
            self._drag(next_drag)
            next_drag += PERIOD
        self._connection.close()

    def _drag(self, start: float) -> None:
        """One request is in flight, and the next one carries the latest value."""
        times, shown = self._recording.times, 0
        while shown < len(times):
            time.sleep(max(0, start + times[shown] - time.monotonic()))
            sent = time.monotonic()
            latest = max(shown + 1, bisect_right(times, sent - start))
            state = self._recording.states[latest - 1]
            value = round(float(state[SLIDER]) - self._chance.uniform(0, 0.005), 6)
            status, body = self._get(f"{self._recording.path}?{urlencode(state | {SLIDER: value})}")
            now = time.monotonic()
            self._outcome.requests.append(now - sent)
            self._outcome.moves.extend(now - start - moved for moved in times[shown:latest])
            shown = latest
            # Only a drag's last reply is unpacked, since the students share the cores with the server.
            blank = status == 200 and (len(body) < 1000 or (shown == len(times) and not _has_figures(body)))
            self._outcome.statuses.append(0 if blank else status)

    def _get(self, path: str) -> tuple[int, bytes]:
        try:
            self._connection.request("GET", path, headers=self._headers)
            reply = self._connection.getresponse()
            if cookie := reply.getheader("Set-Cookie"):
                self._headers["Cookie"] = cookie.partition(";")[0]
            return reply.status, reply.read()
        except (OSError, http.client.HTTPException):
            self._connection.close()
            return 0, b""


def _has_figures(body: bytes) -> bool:
    return all(card.get("figure") for card in orjson.loads(gzip.decompress(body))["cards"].values())


def hold_class(url: str, certificate: str, recording: Recording, size: int, seconds: float) -> Outcome:
    """They open the page during the ten seconds before the first drag."""
    outcome, tls = Outcome(), ssl.create_default_context(cafile=certificate)
    begins = time.monotonic() + PERIOD
    students = [Student(url, tls, recording, outcome, seed) for seed in range(size)]
    with ThreadPoolExecutor(size) as pool:
        list(pool.map(lambda student: student.attend(begins, seconds), students))
    return outcome
