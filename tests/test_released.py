"""Programs and files from earlier releases keep working. Those in `released/` are never edited."""

import pickle
import pickletools
import runpy

import pytest

import hedom_cy
from hedom_cy import Graph, InputError, solve

from .helpers import ROOT

RELEASED = ROOT / "tests" / "released"


def test_a_program_written_against_the_first_release():
    runpy.run_path(str(RELEASED / "program.py"))


def check_graphs(graphs):
    assert solve(graphs["sets"]).vertices == ["b"]
    assert solve(graphs["directed"], weight="cost").cost == 6
    assert solve(graphs["sparse ids"]).vertices == [20]
    assert (graphs["range"].labels, graphs["range"].n_edges) == (range(3), 1)


def test_graphs_of_version_1_open_and_can_be_stored_again():
    graphs = pickle.loads((RELEASED / "more_graphs.pickle").read_bytes())
    check_graphs(graphs)
    check_graphs(pickle.loads(pickle.dumps(graphs)))


def test_a_pickle_names_no_private_module():
    graph = Graph.from_sets([{"a", "b"}, {"b", "c"}])
    result = solve(graph)
    stored = pickle.dumps((graph, result), protocol=2)
    names = {name for code, name, _ in pickletools.genops(stored) if code.name == "GLOBAL"}
    assert {name for name in names if "hedom" in name} == {"hedom_cy _restore"}
    assert pickle.loads(stored)[1] == result


@pytest.mark.parametrize("kind", ["Graph", "Result"])
def test_a_pickle_from_a_later_release_is_explained(kind):
    with pytest.raises(InputError, match="newer hedom_cy"):
        hedom_cy._restore(kind, 99, {})


def test_an_assignment_that_was_stored_as_objects_opens():
    plan = pickle.loads((RELEASED / "assignment.pickle").read_bytes())
    for one in (plan, pickle.loads(pickle.dumps(plan))):
        assert one.targets["distance"] == [0, 3, 4, 6]
        assert one.targets["served"] == [True, False, False, False]
