"""Files that are easy to misread. Each gives the right graph, or a message that says why not."""

import csv
import json
import locale
import re

import pytest

from tests.helpers import INPUTS, command

EXPECTED = []
for folder in ("everyday", "misread", "places"):
    with open(INPUTS / folder / "expected.csv", encoding="utf-8") as table:
        EXPECTED += [row | {"folder": folder} for row in csv.DictReader(table)]
# The tables allow a message for more files. These are the ones that need it.
BY_MESSAGE = {"adjlist.csv", "float_ids.csv", "near_labels.csv", "zero_ties.csv", "na_end.csv"}
BY_MESSAGE |= {"xy_degrees.csv", "families.genome", "long_case.csv"}
BY_REFUSAL = {"points_graph.csv", "matrix_commas.csv", "matrix_error_cell.csv"}
WITH_A_WARNING = {"count_line.txt", "small_orlib.txt", "provenance_source.csv", "pmed_header.txt"}
WITH_A_WARNING |= {"repeated_names.csv", "zero_triangle.csv"}


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_the_right_graph_or_a_message(row):
    name = row["file"]
    done = command(name, *row["flags"].split(), "--json", "-q", cwd=INPUTS / row["folder"])
    said = done.stderr.decode(locale.getpreferredencoding()).replace(name, "")
    assert said.count("\n") <= 1
    if not row["vertices"] or name in BY_MESSAGE | BY_REFUSAL:
        assert re.search(row["or_message"], said, re.IGNORECASE)
        assert done.returncode == (2 if "error:" in said else 0)
        return
    result = json.loads(done.stdout)
    assert (result["n_vertices"], result["cost"]) == (
        int(row["vertices"]),
        int(row["minimum_size"]),
    )
    assert result["n_edges"] == int(row["edges"] or result["n_edges"])
    assert re.search(row["and_message"], said, re.IGNORECASE)
    assert bool(said) == bool(row["and_message"] or name in WITH_A_WARNING)
