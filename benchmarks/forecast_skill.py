"""Rolling-origin forecasts of real counts, beside a random walk, the released model and statsforecast.

python -m benchmarks.forecast_skill [PYTHON_WITH_STATSFORECAST [SET ...]]

The released model is taken from git. No forecast sees a count after its origin. The peers' forecasts are kept in the
system's temporary folder, so only the first run pays for them.
"""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import scipy

from benchmarks.measure import SHARED, print_table
from birddash.analysis.core.fans import LEVELS, quantiles
from birddash.analysis.state_space import posterior_of
from birddash.data import Dataset, Series, Study, read
from birddash.data.catalogue import populations as compiled

RELEASE = "7aaff21"
AHEAD, LEADS = 10, (1, 10)
FEWEST_TO_FIT, EVERY = 11, 3  # counts
COURSE = "The course"
KEPT = Path(tempfile.gettempdir()) / "birddash-forecast-peers"


def catalogue():
    (path,) = (SHARED / "data/upstream/radchukv").rglob("Data_*.csv")
    return Study.of("", [Dataset.of("counts", compiled.counts(compiled.bird_series(path)))]).populations.values()


def plots(survey, most=60):
    """The best-counted plot of each species, among those without a zero, and then the next best."""
    table = read(SHARED / "data/survey" / survey / "counts.csv")["survey"].table.dropna(subset="count")
    groups = table.groupby(["species", "site"], observed=True)
    kept = groups["count"].agg(["size", "min"]).query("min > 0").sort_values("size", ascending=False, kind="stable")
    ranked = kept.groupby("species", observed=True).cumcount().sort_values(kind="stable")
    rows = (groups.get_group(key) for key in ranked.index[:most])
    return [Series.of(each["year"], each["count"], f"{place}") for place, each in enumerate(rows)]


SETS = {
    "Catalogue": catalogue,
    "Published": lambda: read(SHARED / "data/counts.csv").populations.values(),
    "Penguins": lambda: read(SHARED / "data/colonies/african_penguin.csv").populations.values(),
    "Living Planet": lambda: read(SHARED / "files/living_planet_birds.csv").populations.values(),
    "Pennsylvania": lambda: plots("pennsylvania"),
}


def cases_of(populations):
    """The counts up to an origin, and the log counts at the leads. Zeros have no log, and are left out."""
    for series in populations:
        series = series.within(excluding=series.years[series.counts == 0])
        logs = dict(zip(series.years.tolist(), np.log(series.counts), strict=True))
        origins = [year for year in series.years[FEWEST_TO_FIT - 1 :].tolist() if year + AHEAD in logs]
        for origin in origins[::-EVERY]:
            yield series.within(last=origin), [logs.get(origin + lead, np.nan) for lead in LEADS]


def course(past):
    return np.log(quantiles(posterior_of(past).forecast(AHEAD)[1]).T)


def random_walk(past):
    """With drift, and with the uncertainty of the drift and the variance."""
    changes, gaps, leads = np.diff(np.log(past.counts)), np.diff(past.years), np.arange(1, AHEAD + 1)[:, None]
    drift = changes.sum() / gaps.sum()
    variance = np.sum((changes - drift * gaps) ** 2 / gaps) / (gaps.size - 1)
    spread = np.sqrt(variance * (leads + leads**2 / gaps.sum()))
    return np.log(past.counts[-1]) + leads * drift + spread * scipy.special.stdtrit(gaps.size - 1, LEVELS)


def peer(name, pasts, python=sys.executable):
    cases = json.dumps([(past.years.tolist(), past.counts.tolist(), AHEAD) for past in pasts])
    kept = KEPT / f"{name}-{hashlib.sha256((RELEASE + cases).encode()).hexdigest()[:16]}.json"
    if not kept.exists():
        KEPT.mkdir(exist_ok=True)
        kept.write_text(run_peer(name, cases, python))
    return json.loads(kept.read_text())


def run_peer(name, cases, python):
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", RELEASE, "birddash"], capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        command, env = (
            [python, Path(__file__).with_name("forecast_peers.py"), name],
            os.environ | {"PYTHONPATH": folder},
        )
        return subprocess.run(command, input=cases, stdout=subprocess.PIPE, text=True, check=True, env=env).stdout


def scores(cases, forecasts, lead):
    """Each series' mean quantile (pinball) error, and the share of its counts in each band."""
    bands, outcome = np.array(forecasts)[:, lead - 1], np.array([each[LEADS.index(lead)] for _, each in cases])
    miss = outcome[:, None] - bands
    columns = {
        "error": np.maximum(np.multiply(LEVELS, miss), np.subtract(LEVELS, 1) * miss).mean(axis=1),
        "in_95": (miss[:, 0] >= 0) & (miss[:, 4] <= 0),
        "in_50": (miss[:, 1] >= 0) & (miss[:, 3] <= 0),
    }
    return pd.DataFrame(columns, [past.name for past, _ in cases]).dropna().groupby(level=0).mean()


def ratio(own, other):
    """The geometric mean over series."""
    return float(np.exp(np.log(own.error / other.error).mean()))


def rows(name, python):
    cases = list(cases_of(SETS[name]()))
    pasts = [past for past, _ in cases]
    forecasts = {COURSE: list(map(course, pasts)), "released": peer("released", pasts)}
    forecasts |= {model: peer(model, pasts, python) for model in ("AutoETS", "AutoTheta") if python}
    walks = list(map(random_walk, pasts))
    for lead in LEADS:
        walk, each = scores(cases, walks, lead), [scores(cases, found, lead) for found in forecasts.values()]
        ratios = [f"{ratio(found, walk):.3f}" for found in each] + ["–"] * (4 - len(each))
        held = (f"{each[0][band].mean():.1%} ({each[1][band].mean():.1%})" for band in ("in_95", "in_50"))
        yield name, lead, f"{len(walk)}, {len(cases)}", *ratios, *held


def main(python=None, *names):
    headings = ("Counts", "Years ahead", "Series, origins", COURSE, "Released", "AutoETS", "AutoTheta")
    held = ("In the 95% band (released)", "In the 50% band")
    print_table((*headings, *held), (row for name in names or SETS for row in rows(name, python)))


if __name__ == "__main__":
    main(*sys.argv[1:])
