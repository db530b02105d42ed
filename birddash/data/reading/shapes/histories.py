"""Capture histories: what each digit or cell says about a bird on an occasion."""

import re

import numpy as np

from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.captures import LONGEST_STUDY
from birddash.data.errors import DataError
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.spelling import NOT_SAMPLED, caught_or_not
from birddash.data.reading.times import heading_times, year_offset
from birddash.data.years import describe_years

_LIVE_DEAD = re.compile(r"(?i)known.?fate|live.{1,5}dead|ldld|burnham|barker|recover|etype ?= ?(both|dead|known)")
_INTERVALS = re.compile(r"(?i)\btime intervals? ?=?([\d., ]+)")


def encounters(mapped: Mapped) -> tuple[Flags, Ints, Floats | None] | None:
    """Whether each row's bird was caught in each year, those years, and any year by which it had been found dead.

    None for live-dead histories that are left out.
    """
    if "history" not in mapped:
        cells, years = _occasions(mapped)
        return _where_sampled(mapped, cells, years, ask=False), years, None
    states = _histories(mapped)
    if (reading := _live_or_dead(mapped, states)) == "dead":
        return None
    live = states if reading == "live" else states[:, ::2]
    years, deaths = _occasion_years(mapped, live.shape[1]), states[:, 1::2] == 1
    dead_by = np.where(deaths.any(axis=1), years[deaths.argmax(axis=1)] + 1, np.nan) if reading == "both" else None
    return _where_sampled(mapped, live, years, ask=True), years, dead_by


def _histories(mapped: Mapped) -> Ints:
    field = mapped.field("history")
    cells = field.cells.renamed(lambda text: text.replace(" ", "").strip("';"))
    field.refuse(~cells.map(re.compile(r"[01.]+").fullmatch), "A capture history holds only 0 and 1")
    length = max(map(len, cells.values))
    field.refuse(cells.map(len, int) > LONGEST_STUDY, f"A history can have at most {LONGEST_STUDY} occasions")
    if (short := cells.map(len, int) < length).any():
        wording = f"Some histories are shorter than {length} occasions: {field.name_cells(short)}."
        mapped.choices.ask("short-histories", wording, {"pad": "A spreadsheet dropped their leading zeros"})
    letters = np.frombuffer("".join(text.zfill(length) for text in cells.values).encode(), np.uint8)
    states = np.where(letters == ord("."), NOT_SAMPLED, letters == ord("1")).astype(np.int8)
    return states.reshape(-1, length)[cells.codes]


def _occasions(mapped: Mapped) -> tuple[Ints, Ints]:
    field = mapped.table.field(*mapped.headings("yearly"))
    states = field.cells.map(caught_or_not, np.int8)
    field.refuse(states < 0, "A capture is 0 or 1")
    years = heading_times(list(field.headings), mapped.choices).labelled(mapped.choices, "first")
    order = np.argsort(years, kind="stable")
    return states.reshape(len(years), -1).T[:, order], years[order]


def _look_like_live_dead(states: Ints, stated: bool) -> bool:
    """In MARK's LDLD form each occasion has two digits, and nothing follows the second's 1, which is a death."""
    if states.shape[1] % 2 or states.shape[1] < 4:
        return False
    seen = np.unique(states == 1, axis=0)
    seen = seen[seen.any(axis=1)]
    later = np.cumsum(seen[:, ::-1], axis=1)[:, ::-1] - seen
    fits = not (seen & (later > 0))[:, 1::2].any() and not (seen.argmax(axis=1) % 2).any()
    return fits and (stated or len(seen) >= (6 if states.shape[1] == 4 else 4))


def _live_or_dead(mapped: Mapped, states: Ints) -> str:
    if not _look_like_live_dead(states, bool(_LIVE_DEAD.search(mapped.table.preamble))):
        return "live"
    options = {
        "both": "They are: use the live encounters, and the deaths as recoveries",
        "live-only": "They are: use only the live encounters",
        "live": "They are not: each digit is an occasion of live captures",
        "dead": "Leave this table out",
    }
    wording = "These look like live-dead histories, with two digits for each occasion. The second marks a death."
    return mapped.choices.ask("live-dead", wording, options)


def _where_sampled(mapped: Mapped, states: Ints, years: Ints, ask: bool) -> Flags:
    """The captures. The models take a year without any as one without fieldwork, and know of no other gaps."""
    caught, unsampled = states == 1, states == NOT_SAMPLED
    unsampled &= np.cumsum(caught, axis=1) > 0  # before its first capture, a bird tells the models nothing
    if (idle := unsampled.any(axis=0) & ~caught.any(axis=0)).any():
        when = _when(years[idle])
        mapped.choices.note(f"There was no fieldwork {when}, so no bird is taken as missed then.")
    if not (partly := unsampled & ~idle).any():
        return caught
    when = _when(years[partly.any(axis=0)])
    wording = f"Some birds were not looked for {when}, while others were caught. The models cannot allow for that."
    options = {
        "occasions": "Leave out those occasions, for all birds",
        "birds": "Leave out the birds that were not looked for",
        "missed": "Count them as missed, which lowers the estimate of recapture",
    }
    answer = mapped.choices.decide("not-sampled", wording, options, "occasions" if ask else "missed", ask=ask)
    if answer == "missed":
        return caught
    return caught & ~(partly.any(axis=0) if answer == "occasions" else partly.any(axis=1, keepdims=True))


def _when(years: Ints) -> str:
    return f"{'in' if years[0] > 999 else 'on occasion'} {describe_years(years.tolist())}"


def _occasion_years(mapped: Mapped, occasions: int) -> Ints:
    """MARK's `time interval` gives the years from each occasion to the next."""
    stated = _INTERVALS.search(mapped.table.preamble)
    steps = [float(each) for each in re.findall(r"\d*\.?\d+", stated[1])][: occasions - 1] if stated else []
    if any(step % 1 or not 1 <= step < LONGEST_STUDY for step in steps):
        raise DataError("The time intervals are not whole years, and the models work from one year to the next.")
    steps += [1] * (occasions - 1 - len(steps))
    return np.cumsum([1 + year_offset(mapped.choices), *map(int, steps)])
