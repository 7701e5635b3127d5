"""Files that are easy to misread. Each gives the right graph, or a refusal that says why not."""

import csv
import json
import locale
import re

import pytest

from tests.helpers import INPUTS, command

EXPECTED = []
for folder in ("everyday", "misread", "places", "guesses"):
    with open(INPUTS / folder / "expected.csv", encoding="utf-8") as table:
        EXPECTED += [row | {"folder": folder} for row in csv.DictReader(table)]
# The tables allow a refusal for more files. These are the ones that need it.
REFUSED = set(
    "adjlist.csv count_line.txt provenance_source.csv pmed_header.txt na_end.csv points_graph.csv "
    "matrix_commas.csv matrix_error_cell.csv xy_degrees.csv families.genome long_row_numbers.csv "
    "router_table.json qgis_xy.csv zero_filled.csv".split()
)
WITH_A_WARNING = {"repeated_names.csv", "fips.csv"}


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_the_right_graph_or_a_refusal(row):
    name = row["file"]
    done = command(name, *row["flags"].split(), "--json", "-q", cwd=INPUTS / row["folder"])
    said = done.stderr.decode(locale.getpreferredencoding()).replace(name, "")
    assert said.count("\n") <= 1
    if not row["vertices"] or name in REFUSED:
        assert done.returncode == 2 and re.search(row["or_message"], said, re.IGNORECASE)
        return
    result = json.loads(done.stdout)
    assert result["n_vertices"] == int(row["vertices"])
    assert result["cost"] == int(row["minimum_size"])
    assert result["n_edges"] == int(row["edges"] or result["n_edges"])
    assert re.search(row["and_message"], said, re.IGNORECASE)
    assert bool(said) == bool(row["and_message"] or name in WITH_A_WARNING)
