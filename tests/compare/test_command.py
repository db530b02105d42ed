import numpy as np
import pytest

WING, BRAIN = [1, 2, 3, 4, 5, 6], [2.5, 3, 4.5, 4, 7, 9]
SPECIES = [f"Pica {letter}" for letter in "abcdef"]
TREE = "(((Pica_a:1,Pica_b:1):1,Pica_c:2):1,((Pica_d:1,Pica_e:1):1,Pica_f:2):1);"


@pytest.fixture
def table(tmp_path):
    def write(columns, separator=","):
        rows = [separator.join(map(str, row)) for row in (columns, *zip(*columns.values(), strict=True))]
        path = tmp_path / "table.csv"
        path.write_text("\n".join(rows), "utf-8")
        return path

    return write


@pytest.mark.parametrize(
    "names",
    [{"species": SPECIES}, {"population": list("uvwxyz"), "species": [*SPECIES[:5], "Pica a"]}, {}],
    ids=["species", "populations", "unnamed"],
)
def test_any_table_can_be_compared_on_log10_scales(cli, table, names):
    path = table(names | {"Wing length": WING, "brain": BRAIN})
    line = cli("compare", path, "--x", "wing_length", "--y", "brain", "--log-x", "--log-y", "--json").json["ordinary"]
    assert (line["slope"], line["intercept"]) == pytest.approx(np.polyfit(np.log10(WING), np.log10(BRAIN), 1))


def test_decimal_commas_and_a_heading_that_means_a_known_trait(cli, table):
    path = table({"species": SPECIES, "Body Mass": WING, "brain": [str(each).replace(".", ",") for each in BRAIN]}, ";")
    line = cli("compare", path, "--x", "Body Mass", "--y", "brain", "--json").json["ordinary"]
    assert line["r"] == pytest.approx(np.corrcoef(WING, BRAIN)[0, 1])


def test_populations_of_one_species_share_its_tip_of_the_tree(cli, table, tmp_path):
    (tmp_path / "tree.nwk").write_text(TREE)
    path = table({"population": list("uvwxyz"), "species": [*SPECIES[:5], "Pica a"], "wing": WING, "brain": BRAIN})
    found = cli("compare", path, "--x", "wing", "--y", "brain", "--tree", tmp_path / "tree.nwk", "--json").json
    assert (found["species"], found["phylogenetic"]["points"], found["not_in_tree"]) == (5, 6, [])


def test_blanks_and_zeros_on_a_log_scale_are_left_out_by_name(cli, table, tmp_path):
    path = table({"species": [*SPECIES, "Pica g", "Pica h"], "wing": [*WING, 0, 2], "brain": [*BRAIN, 1, ""]})
    found = cli("compare", path, "--x", "wing", "--y", "brain", "--log-x", "--json", "--out", tmp_path / "out").json
    assert (found["species"], found["phylogenetic"]) == (6, None)
    assert "no logarithm" in found["left_out"]["Pica g"]
    assert "No value is given for brain" in found["left_out"]["Pica h"]
    assert "no logarithm" in (tmp_path / "out" / "compare-columns.csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("wing", "y", "cause"),
    [
        (WING, "beak", "no column of numbers called “beak”"),
        (WING, "species", "does not hold numbers"),
        ([3] * 6, "brain", "same x"),
        ([1, 2, 3, 4, "", ""], "brain", "at least 5"),
    ],
)
def test_bad_input_exits_2_with_the_cause(cli, table, wing, y, cause):
    result = cli("compare", table({"species": SPECIES, "wing": wing, "brain": BRAIN}), "--x", "wing", "--y", y)
    assert result.code == 2
    assert cause in result.err
