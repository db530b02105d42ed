"""Counts of nests, adults and chicks in one column, which must not become one series."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from birddash.data.arrays import Flags
from birddash.data.reading.choices import listed, quoted
from birddash.data.reading.shapes.long_form import LongForm
from birddash.data.reading.spelling import is_missing
from birddash.data.reading.table import Cells
from birddash.data.reading.words import stage_of


@dataclass(frozen=True, eq=False)
class Stages:
    """For each value of a table in which some series mixes them."""

    wanted: Flags
    units: Cells
    names: Cells  # what to add to the name of its series


def stages_of(form: LongForm, series: Cells) -> Stages | None:
    if "unit" not in form.mapped or not any(map(stage_of, (written := form.label("unit")).values)):
        return None
    stages = written.renamed(_stage)
    stated = ~stages.blank & ~form.field.cells.map(is_missing)
    tally = pd.DataFrame({"series": series.codes, "stage": stages.codes})[stated].value_counts().reset_index()
    mixed = tally.loc[tally["series"].duplicated(), "series"]
    if mixed.empty:
        return None
    first = int(mixed.min())
    words = {stage: [each for each in written.values if _stage(each) == stage] for stage in stages.values if stage}
    options = {"usual": "For each series, keep what was counted most often"}
    options |= {stage: f"Keep only the counts of {' and '.join(each[:2])}" for stage, each in words.items()}
    options |= {"apart": "Make a series of each", "together": "They are comparable: keep them in one series"}
    example = listed([quoted(each) for each in written.take(stated & (series.codes == first)).values])
    more = f" In all, {mixed.nunique():,} series mix them." if mixed.nunique() > 1 else ""
    wording = f"{quoted(series.values[first])} mixes counts of {example}, which cannot be compared.{more}"
    answer, everything = form.mapped.choices.ask("counted", wording, options), np.ones(len(stages), bool)
    blank = Cells.repeating("", len(stages))
    if answer in ("apart", "together"):
        return Stages(everything, *([stages if answer == "apart" else blank] * 2))
    if answer == "usual":
        tally["second"] = [stages.values[code] != "pairs" for code in tally["stage"]]
        usual = tally.sort_values(["count", "second"], ascending=[False, True]).drop_duplicates("series")
        codes = np.full(len(series.values), len(stages.values))
        codes[usual["series"]] = usual["stage"]
        kept = Cells.of(codes[series.codes], [*stages.values, ""])
    else:
        kept = Cells.repeating(answer, len(stages))
    wanted = stages.joined(kept, lambda own, chosen: "" if own in ("", chosen) else "other").blank
    form.mapped.choices.note(f"{(stated & ~wanted).sum():,} counts in other units are left out.")
    return Stages(wanted, kept, blank)


def _stage(unit: str) -> str:
    """Beside known units, an unknown one is not assumed to be any of them."""
    return stage_of(unit) or ("" if is_missing(unit) else f"other {unit.casefold()}")
