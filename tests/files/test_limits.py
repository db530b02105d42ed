import pytest

from birddash.data import DataError
from birddash.data.reading import Limits
from tests.files.making import reading, xlsx, zipped
from tests.files.oversized import OVERSIZED


@pytest.mark.parametrize("case", OVERSIZED)
def test_what_is_past_a_limit_is_refused(case):
    make, named = OVERSIZED[case]
    with pytest.raises(DataError, match=named):
        reading(make()).study()


TABLE = "year,a,b\n2001,1,2\n2002,3,4\n2010,5,6"


@pytest.mark.parametrize(
    ("content", "lowered"),
    [
        (TABLE, {"file_bytes": 20}),
        (TABLE, {"rows": 2}),
        (TABLE, {"columns": 2}),
        (TABLE, {"years": 9}),
        (zipped({"a.csv": TABLE}), {"unpacked_bytes": 20}),
        (xlsx(A=[line.split(",") for line in TABLE.split()]), {"columns": 2}),
    ],
    ids=lambda each: str(each) if isinstance(each, dict) else "",
)
def test_a_host_can_lower_each_limit(content, lowered):
    assert "counts" in reading(content).study()
    with pytest.raises(DataError, match="limit"):
        reading(content, limits=Limits(**lowered)).study()


def test_the_command_line_takes_the_hosts_limits(cli, tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_text(TABLE)
    monkeypatch.setenv("BIRDDASH_MAX_ROWS", "2")
    assert "limit of 2 rows" in cli("inspect", tmp_path / "a.csv").err


def test_a_name_in_an_archive_is_only_a_name():
    assert list(reading(zipped({"../../x.csv": "year,count\n2001,4"})).study().populations) == ["x"]
