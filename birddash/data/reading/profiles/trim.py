"""TRIM: a data file without headings, and the command file that says what its columns are."""

import re
from dataclasses import replace

import numpy as np

from birddash.data.reading.choices import Choices
from birddash.data.reading.limits import Limits
from birddash.data.reading.profile import Opened, Profile
from birddash.data.reading.table import Table


def _commands(text: str) -> dict[str, str]:
    lines = "\n".join(text[:20_000].splitlines())
    return {key.upper(): value.strip() for key, value in re.findall(r"(?m)^[ \t]*([A-Za-z]+)[ \t]+(\S.*)$", lines)}


def _open(text: str, _: Choices, __: Limits) -> Opened:
    return Table({}, np.zeros(0, np.int64), False, "\n".join(text[:20_000].splitlines())), COMMANDS


def _describe(commands: Table, data: Table) -> Opened | None:
    said = _commands(commands.preamble)
    if data.headed or len(data.columns) < 3 or "column 1" not in data.columns:
        return None
    roles = {"site": "site", "time": "year", "count": "count"}
    if said.get("WEIGHT", "").lower().startswith("present"):
        roles["weight"] = "weight" if said.get("WEIGHTING", "").lower().startswith("on") else "aside"
    roles |= dict.fromkeys(_covariates(commands.preamble, said.get("NCOVARS", "0")), "group")
    if len(roles) != len(data.columns):
        roles = dict(list(roles.items())[:3]) | dict.fromkeys(list(data.columns)[3:], "aside")
    unweighted = ", whose weights are not used without WEIGHTING on" * (roles.get("weight") == "aside")
    profile = Profile(f"TRIM data{unweighted}", "survey", columns=roles, missing=said.get("MISSING", "-1"))
    return replace(data, columns=dict(zip(roles, data.columns.values(), strict=True))), profile


def _covariates(text: str, stated: str) -> list[str]:
    """The names between LABELS and END, one to a line, or numbers where they do not fit the number of covariates."""
    covariates = int(stated) if re.fullmatch(r"[0-9]{1,2}", stated) else 0
    block = re.search(r"(?ims)^[ \t]*LABELS\b(.*?)^[ \t]*END\b", text)
    labels = [line.strip() for line in block[1].splitlines() if line.strip()] if block else []
    is_usable = len(labels) == len({*labels} - {"site", "time", "count", "weight"}) == covariates
    return labels if is_usable else [f"covariate {number}" for number in range(1, covariates + 1)]


COMMANDS = Profile(
    "TRIM's command file",
    "skip",
    recognises=lambda _, opening: {"FILE", "NTIMES"} <= set(_commands(opening)),
    opens=_open,
    lends=_describe,
)
PROFILES = (COMMANDS,)
