"""Runs the `jags` program, as the peer of the Bayesian fits."""

import re
import resource
import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class JagsRun:
    draws: dict[str, np.ndarray]  # (chain, draw, ...) for each monitored node
    cpu_seconds: float  # start-up, compilation, adaptation and burn-in included


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_jags(
    model: str,
    data: Mapping,
    monitor: Sequence[str],
    *,
    chains: int = 4,
    burn_in: int = 1000,
    draws: int = 5000,
    thin: int = 1,
    inits: Mapping | None = None,
    modules: Sequence[str] = (),
    seed: int = 1,
) -> JagsRun:
    """Adapt for `burn_in` steps, then keep every `thin`th of `draws` steps a chain. NaN in the data is NA."""
    if not shutil.which("jags"):
        raise SystemExit("This benchmark needs JAGS: apt-get install jags")
    script = [*(f"load {module}" for module in modules), "model in model.bug", "data in data.R"]
    script += [f"compile, nchains({chains})"]
    script += [f"parameters in inits{chain}.R, chain({chain})" for chain in range(1, chains + 1)]
    script += ["initialize", f"update {burn_in}", *(f"monitor {name}, thin({thin})" for name in monitor)]
    script += [f"update {draws}", "coda *", "exit"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.bug").write_text(model)
        (folder / "data.R").write_text(_r_dump(data))
        (folder / "run.cmd").write_text("\n".join(script) + "\n")
        for chain in range(1, chains + 1):
            generator = f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {seed * 100 + chain}\n'
            (folder / f"inits{chain}.R").write_text(generator + _r_dump(inits or {}))
        before = children_cpu_seconds()
        run = subprocess.run(["jags", "run.cmd"], cwd=folder, capture_output=True, text=True, stdin=subprocess.DEVNULL)
        spent = children_cpu_seconds() - before
        if not (folder / "CODAindex.txt").exists():
            raise RuntimeError(f"JAGS failed:\n{run.stdout[-1000:]}\n{run.stderr[-1000:]}")
        return JagsRun(_read_coda(folder, chains), spent)


def _r_dump(values: Mapping) -> str:
    lines = []
    for name, value in values.items():
        array = np.asarray(value, dtype=float)
        text = "c(" + ", ".join("NA" if np.isnan(cell) else f"{cell:.17g}" for cell in array.ravel(order="F")) + ")"
        if array.ndim > 1:
            text = f"structure({text}, .Dim = c({', '.join(map(str, array.shape))}))"
        lines.append(f'"{name}" <- {text}\n')
    return "".join(lines)


def _read_coda(folder: Path, chains: int) -> dict[str, np.ndarray]:
    files = [folder / f"CODAchain{chain}.txt" for chain in range(1, chains + 1)]
    values = np.array([pd.read_csv(file, sep=r"\s+", header=None, usecols=[1])[1] for file in files])
    elements: dict[str, dict[tuple[int, ...], np.ndarray]] = {}
    for row in (folder / "CODAindex.txt").read_text().splitlines():
        label, first, last = row.split()
        node, _, position = label.partition("[")
        index = tuple(int(number) - 1 for number in re.findall(r"\d+", position))
        elements.setdefault(node, {})[index] = values[:, int(first) - 1 : int(last)]
    found = {}
    for node, cells in elements.items():
        shape = tuple(max(axis) + 1 for axis in zip(*cells, strict=True))
        found[node] = np.full((*next(iter(cells.values())).shape, *shape), np.nan)
        for index, chain_draws in cells.items():
            found[node][(..., *index)] = chain_draws
    return found
