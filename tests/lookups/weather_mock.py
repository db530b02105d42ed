"""Open-Meteo on loopback, written from its specification. The weather is simulated.

`python -m tests.lookups.weather_mock` serves it, for BIRDDASH_WEATHER_URL.
"""

import threading
import time
import zlib
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import orjson

from birddash.data.pathways import global_warming

MODELS = [
    "CMCC_CM2_VHR4",
    "FGOALS_f3_H",
    "HiRAM_SIT_HR",
    "MRI_AGCM3_2_S",
    "EC_Earth3P_HR",
    "MPI_ESM1_2_XR",
    "NICAM16_8S",
]
UNITS = {"temperature_2m_mean": "°C", "precipitation_sum": "mm", "snowfall_sum": "cm", "wind_speed_10m_max": "km/h"}
LIMITS = (("Minutely", 60, 600), ("Hourly", 3600, 5000), ("Daily", 86_400, 10_000))
WARMING_FACTOR = 1.6
_ALL_DAYS = np.arange("1940-01-01", "2051-01-01", dtype="datetime64[D]")


def daily(variable, model, days):
    """The same for a day whichever range it is asked in."""
    random = np.random.default_rng(zlib.crc32(f"{variable} {model}".encode()))
    month = _ALL_DAYS.astype("datetime64[M]").astype(int) + 30 * 12
    by_month = random.normal(size=month[-1] + 1)[month]
    by_day = random.gamma(1, size=month.size)
    summer = -np.cos((month % 12) / 6 * np.pi)
    world = np.nanmean(global_warming().scenarios["ssp585"], axis=0)[(month // 12 - 10).clip(0)]
    bias = 0 if model == "era5" else random.normal(0, 2)
    values = {
        "temperature_2m_mean": 5 + bias + 9 * summer + 2 * by_month + by_day + WARMING_FACTOR * world,
        "precipitation_sum": 2.5 * np.exp(0.4 * by_month) * by_day,
        "snowfall_sum": (summer < -0.1) * np.exp(0.6 * by_month) * by_day,
        "wind_speed_10m_max": 18 + 2 * by_month + 4 * by_day,
    }[variable]
    return values[(days - _ALL_DAYS[0]).astype(int)].round(1)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mock, address = self.server, urlsplit(self.path)
        query = dict(parse_qsl(address.query))
        mock.asked.append({"path": address.path, **query})
        fault = mock.faults.get(address.path.removeprefix("/v1/"))
        if fault == "silent":
            return mock.stopping.wait()
        if fault == "login page":
            return self._send(200, b"<html>Log in to this network</html>")
        if fault == "redirect":
            return self._send(302, b"", Location=f"{mock.url}/elsewhere")
        try:
            body = orjson.dumps(self._reply(address.path, query), option=orjson.OPT_SERIALIZE_NUMPY)
        except _RefusalError as refusal:
            mock.refusals.append(refusal.args[0])
            return self._send(refusal.args[0], orjson.dumps({"error": True, "reason": refusal.args[1]}))
        return self._send(200, body, cut=fault == "cut")

    def _reply(self, path, query):
        mock = self.server
        today = datetime.fromtimestamp(mock.clock(), UTC).date()
        known, low, high = {
            "/v1/archive": (["era5"], date(1940, 1, 1), today - timedelta(days=mock.days_behind)),
            "/v1/climate": (MODELS, date(1950, 1, 1), date(2050, 12, 31)),
        }[path]
        first, last = date.fromisoformat(query["start_date"]), date.fromisoformat(query["end_date"])
        variables, models = query["daily"].split(","), query["models"].split(",")
        if first < low or last > high:
            raise _RefusalError(400, f"Parameter 'end_date' is out of allowed range from {low} to {high}")
        for name in (*variables, *models):
            if name not in (*UNITS, *known) or name in mock.withdrawn:
                raise _RefusalError(400, f"Cannot initialize from invalid String value {name}")
        for word, seconds, most in LIMITS if mock.limited and "apikey" not in query else ():
            if sum(calls for when, calls in mock.calls if mock.clock() - when < seconds) >= most:
                raise _RefusalError(429, f"{word} API request limit exceeded. Please try again later.")
        if "apikey" in query and mock.faults.get(path.removeprefix("/v1/")) == "lesser plan":
            raise _RefusalError(403, "This key does not give access to this API.")
        days = np.arange(first, last + timedelta(days=1), dtype="datetime64[D]")
        fault = mock.faults.get(path.removeprefix("/v1/"))
        days = days[:400] if fault == "short" else days
        mock.calls.append((mock.clock(), days.size / 14 * len(variables) * len(models) / 10))
        columns, units = {"time": days.astype(str).tolist()}, {"time": "iso8601"}
        for variable in variables:
            for model in models:
                key = f"{variable}_{model}" if len(models) > 1 else variable
                missing = np.isin(days, np.array(mock.missing_days, dtype=days.dtype)) | (
                    (model, variable) in mock.lacks or fault == "nulls"
                )
                columns[key], units[key] = np.where(missing, np.nan, daily(variable, model, days)), UNITS[variable]
        position = {name: float(query[name]) for name in ("latitude", "longitude")}
        return position | {"daily_units": units, "daily": columns}

    def _send(self, status, body, cut=False, **headers):
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(body)}).items():
            self.send_header(name, str(value))
        self.end_headers()
        with suppress(OSError):  # the client gives up
            self.wfile.write(body[:100] if cut else body)

    def log_message(self, *_):
        pass


class _RefusalError(Exception):
    pass


@contextmanager
def running_weather(limited=True):
    """`asked` lists the queries. `faults` maps archive or climate to one of the faults in `_Handler`."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as mock:
        mock.url, mock.stopping = f"http://127.0.0.1:{mock.server_port}", threading.Event()
        mock.asked, mock.calls, mock.refusals, mock.faults = [], [], [], {}
        mock.limited, mock.clock, mock.days_behind = limited, time.time, 5
        mock.lacks, mock.withdrawn, mock.missing_days = set(), set(), []
        threading.Thread(target=mock.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield mock
        finally:
            mock.stopping.set()
            mock.shutdown()


if __name__ == "__main__":
    with running_weather() as served:
        print(served.url, flush=True)
        served.stopping.wait()
