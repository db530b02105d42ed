"""The dashboard as a browser meets it: start-up, the first load, memory, and a dragged slider.

python -m benchmarks.dashboard [--runs N] [--beside ANOTHER_CHECKOUT]
"""

import argparse
import json
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import psutil

from benchmarks.measure import print_table
from tests.browser.dashboard import Dashboard
from tests.browser.running import running_chromium, running_server

MOVES_PER_SECOND = 60
DRAG_SECONDS = 10

# An empty Dash app with one graph: what the libraries cost before birddash does anything.
BASELINE = """
import sys, dash, waitress
app = dash.Dash("baseline")
app.layout = dash.dcc.Graph(figure={"data": [{"y": [1, 2]}]})
server = waitress.create_server(app.server, host="127.0.0.1", port=0)
print(f"running at http://127.0.0.1:{server.effective_port}/", flush=True)
server.run()
"""

# Times each slider value, from the moment that it is set until the curves of it, or of a later one, are painted.
WATCH = """(card) => {
  const moves = [];
  window.lags = [];
  birddash.on("setting", (name) => name !== "draft" && moves.push(performance.now()));
  const [send, { CardView }] = [window.fetch, birddash];
  const asked = [];
  const isForCard = (url) => url.includes("cards/") && url.split(/[/,?]/).includes(card);
  window.fetch = (url, options) => (isForCard(url) && asked.push(performance.now()), send(url, options));
  const show = CardView.prototype.show;
  CardView.prototype.show = async function (...given) {
    const sent = this.id === card && asked.shift();
    await show.apply(this, given);
    if (!sent) return;
    await new Promise(requestAnimationFrame);
    window.frames_drawn = (window.frames_drawn ?? 0) + 1;
    while (moves.length && moves[0] <= sent) lags.push(performance.now() - moves.shift());
  };
}"""


def first_visit(browser, folder, **how):
    """Seconds from the command to a drawn plot, MB transferred, and MB resident in the server, in a new browser."""
    context = browser.new_context(viewport={"width": 1440, "height": 900})
    page, sizes = context.new_page(), []
    network = context.new_cdp_session(page)
    network.send("Network.enable")
    network.on("Network.loadingFinished", lambda event: sizes.append(event["encodedDataLength"]))
    began = time.perf_counter()
    with running_server(folder, **how) as server:
        page.goto(server.url, wait_until="commit")
        page.wait_for_function("() => document.querySelector('.js-plotly-plot .trace')", polling=10, timeout=120_000)
        seconds = time.perf_counter() - began
        page.wait_for_timeout(4000)
        measured = seconds, sum(sizes) / 1e6, psutil.Process(server.process.pid).memory_info().rss / 1e6
    context.close()
    return measured


def drag(browser, url, round_trip_ms, path="", card="growth-rate", setting="adult_k"):
    dashboard = Dashboard(browser, url)
    dashboard.unfolds = False  # the page as it opens
    page = dashboard.open(path).page
    network = dashboard.context.new_cdp_session(page)
    network.send("Network.enable")
    unlimited = {"offline": False, "downloadThroughput": -1, "uploadThroughput": -1}
    network.send("Network.emulateNetworkConditions", {"latency": round_trip_ms, **unlimited})
    page.evaluate(WATCH, card)
    move = dashboard.hold(setting)
    began = time.perf_counter()
    while (elapsed := time.perf_counter() - began) < DRAG_SECONDS:
        move(0.5 + 0.3 * np.sin(3 * elapsed))
        time.sleep(max(elapsed + 1 / MOVES_PER_SECOND - (time.perf_counter() - began), 0))
    page.mouse.up()
    dashboard.settle()
    lags, drawn = page.evaluate("[lags, frames_drawn]")
    dashboard.context.close()
    return np.median(lags), np.percentile(lags, 95), drawn / DRAG_SECONDS


def server_milliseconds(log):
    entries = [json.loads(line) for line in log.read_text().splitlines() if line.startswith("{")]
    return [entry["ms"] for entry in entries if "growth-rate" in entry.get("path", "")]


def main(folder, runs, beside):
    other = {"The other checkout": {"cwd": beside}} if beside else {}
    empty = {"command": (sys.executable, "-c", BASELINE), "cwd": folder}  # in the checkout, Dash would serve our assets
    with running_chromium() as browser:
        launches = [
            ("birddash, with an empty data folder", "own", {}),
            ("birddash, started again", "own", {}),
            *((f"{name}, with an empty data folder", "other", how) for name, how in other.items()),
            ("An empty Dash app with one graph", "own", empty),
        ]
        # In turns, so that a slow minute of the machine falls on all.
        visits = np.array(
            [
                [first_visit(browser, folder / f"{data}-{run}", **how) for _, data, how in launches]
                for run in range(runs)
            ]
        )
        ratios = np.median(visits[:, :, 0] / visits[:, -1:, 0], axis=0)
        rows = [
            [name, *(f"{value:.3g}" for value in (seconds, ratio, *sizes))]
            for (name, *_), (seconds, *sizes), ratio in zip(launches, np.median(visits, axis=0), ratios, strict=True)
        ]
        print_table(["", "Start to first plot, s", "Times the empty app", "First load, MB", "Idle server, MB"], rows)

        with ExitStack() as servers:
            urls = {
                name: servers.enter_context(running_server(folder / name, log_format="json", **how)).url
                for name, how in {"birddash": {}, **other}.items()
            }
            cases = [(name, ms) for ms in (0, 150) for name in urls]
            drags = np.median([[drag(browser, urls[name], ms) for name, ms in cases] for _ in range(runs)], axis=0)
        rows = [
            [name, f"{ms} ms", *(f"{value:.0f}" for value in values)]
            for (name, ms), values in zip(cases, drags, strict=True)
        ]
        print_table(["", "Added round trip", "Move to curve, median ms", "p95 ms", "Redraws a second"], rows)
        spent = server_milliseconds(folder / "birddash/server.log")
        print(f"On the server: median {np.median(spent):.1f} ms, p95 {np.percentile(spent, 95):.1f} ms.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--runs", type=int, default=9)
    parser.add_argument("--beside", type=Path)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), **vars(parser.parse_args()))
