"""Damaged files must be read or refused, never crash. For a long run: python -m tests.files.fuzzing SEED ROUNDS"""

import random
import re
import sys
import traceback
import warnings

from birddash.data import DataError
from birddash.data.reading import Source, examine
from birddash.data.templates import TEMPLATES
from birddash.figures.standalone import dumps
from birddash.view.data_page import reading_json
from tests.files import test_columns, test_formats, test_kinds, test_questions, test_shapes

_TEXTS = [
    *TEMPLATES.values(),
    *(each for group in ("COUNTS", "SURVEYS", "CAPTURES", "CLIMATES") for each in getattr(test_shapes, group).values()),
    *(case[0] for case in test_questions.CASES),
    *test_columns.DATED.values(),
    *(text for text, _ in test_kinds.DAILY.values()),
    *test_kinds.MONTHLY.values(),
    *test_kinds.MIXED,
    test_formats.NEXUS,
    test_formats.christmas_count([4, "cw"], '"', False),
    "glabel(1)=M;\nglabel(2)=F;\ntime interval 1 2 1;\n1.10\n 1 0;\n1110 0 2;",
    "ch\n" + "\n".join(test_formats.LIVE_DEAD),
    ",Coot,,Teal,\nYear,A,B,A,B\n2001,1,2,3,4\n2002,5,6,7,8",
    "Site,2001,,2002,\n,Coot,Teal,Coot,Teal\nA,1,3,2,4\nB,5,7,6,8",
    "Year,Island,Colony,Adults,Chicks\n2001,A,1,90,40\n2001,B,1,80,30\n2002,A,1,70,35",
    "Species,Latin,Year,N,Lower,Upper,Change,lat,lon (W)\nCoot,Fulica,2001,5,4,6,,58,7\nCoot,,2002,0.5,0,9,-4,58,7",
    "recovery matrix group=1;\n10 13;\n58;\n231 649;",
    "((a:1,b_c:1):1,'d e':2);",
    "year,nest,female,age,fledged,ringed,recruited\n2001,1,A,1,4,4,1\n2001,2,B,2,3,2,0\n2002,1,A,2,5,5,2",
    "species,site,date,count,lat,lon\nCoot,A,01/12/2001,6,59.1,7\nTeal,A,15/01/2002,8,59.1,7\nTeal,B,15/01/2002,1,58,7",
    "year,age,survival,recruitment\n2001,1,0.5,0.1\n2001,2,0.6,0.2",
    "Site,Year,N,,Year,N\nA,1990,4,,1991,7\nB,1990,5,,1991,8",
    "Coot\nYear,Pairs\n1990,4\n1991,5\n\nDipper\nYear,Pairs\n1992,7",
    "year,total,local,immigrants\n2001,9,5,4\n2002,8,5,3",
]
SEEDS = [
    each[:900].encode() if isinstance(each, str) else each for each in _TEXTS if each[:2] != b"PK" or len(each) < 999
]
_CELLS = [
    *"0 1 -1 999 1e308 -1e308 1e-320 ² ٣ 1.234 1,5 NA 2001 9999 0000 13 1998/99 31/02/2001 2001-13 Total".split(),  # noqa: SIM905
    *"year count site month species ch Jan date se unit value age log variable member".split(),  # noqa: SIM905
    *("(", ")", ";", '"', "'", "/*", "%", "\0", "\ufeff"),
    *("", " ", "\t", "\n", ",", "9" * 25, "x" * 300),
]


def damaged(rng):
    data = rng.choice(SEEDS)
    for _ in range(rng.choice([0, 1, 1, 2, 4])):
        pieces = re.split(rb"([,;\t\n ])" if rng.random() < 0.7 else rb"(\n)", data)
        at, other = rng.randrange(len(pieces)), rng.choice(pieces)
        junk = [rng.choice(_CELLS).encode()] * 3 + [b"", other, pieces[at] + b"\n" + other, rng.randbytes(2)]
        pieces[at] = rng.choice(junk)
        data = b"".join(pieces if rng.random() < 0.9 else pieces[:at])
    return data


def try_reading(files, answers):
    found = examine([Source("f.csv", data) for data in files], answers, lenient=True)
    dumps(reading_json(found))
    return found


def one_round(rng, tried):
    """Read, then change some decisions as a user might. `tried` is left holding the last input."""
    files, answers = [damaged(rng) for _ in range(rng.choice([1, 1, 1, 2]))], {}
    for _ in range(3):
        tried[:] = [files, answers]
        try:
            decisions = try_reading(files, answers).decisions
        except DataError:
            return
        for each in rng.sample(decisions, min(2, len(decisions))):
            answers[each.key] = rng.choice(list(each.options) or [*_CELLS, "all", "12-2", "2", "A"])


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    generator, places, last = random.Random(int(sys.argv[1])), set(), []
    for _ in range(int(sys.argv[2])):
        try:
            one_round(generator, last)
        except Exception as crash:
            place = [each for each in traceback.extract_tb(crash.__traceback__) if "birddash" in each.filename][-1]
            if (place.filename, place.lineno) not in places:
                places.add((place.filename, place.lineno))
                print(f"{place.filename}:{place.lineno} {crash!r:.150}\n    {last!r:.700}")
    sys.exit(bool(places))
