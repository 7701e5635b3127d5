"""Files that are easy to misread. Each gives the right graph, or a message that says why not."""

import csv
import json
import re

import pytest

from tests.helpers import INPUTS, command

FOLDER = INPUTS / "everyday"
with open(FOLDER / "expected.csv", encoding="utf-8") as table:
    EXPECTED = list(csv.DictReader(table))
# The table allows a message for more files. These are the ones that need it.
BY_MESSAGE = {"adjlist.csv", "float_ids.csv", "near_labels.csv"}
WITH_A_WARNING = {"count_line.txt", "small_orlib.txt"}


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_the_right_graph_or_a_message(row):
    done = command(row["file"], *row["flags"].split(), "--json", "-q", cwd=FOLDER)
    said = done.stderr.decode().replace(row["file"], "").lower()
    assert said.count("\n") <= 1
    if not row["vertices"] or row["file"] in BY_MESSAGE:
        assert re.search(row["or_message"], said)
        assert done.returncode == (0 if row["vertices"] else 2)
        return
    result = json.loads(done.stdout)
    found = result["n_vertices"], result["n_edges"], result["cost"]
    assert found == (int(row["vertices"]), int(row["edges"]), int(row["minimum_size"]))
    assert re.search(row["and_message"], said)
    assert bool(said) == bool(row["and_message"] or row["file"] in WITH_A_WARNING)
