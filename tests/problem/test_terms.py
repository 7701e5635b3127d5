"""What options apply, and what is said of those that do not."""

import math

import networkx as nx
import numpy as np
import pytest

from hedom_cy import Graph, InfeasibleError, InputError, dominators, solve


def test_hitting_sets_take_what_applies():
    sets = Graph.from_sets({"a": ["p", "q"], "b": ["q", "r"], "c": ["s"]})
    result = solve(sets, demand={"a": 1, "b": 2, "c": 2}, best_effort=True)
    assert (result.vertices, result.short, result.covered) == (["q", "r", "s"], ["c"], 2)
    assert solve(sets, budget=1, value={"a": 1, "b": 1, "c": 5}).vertices == ["s"]
    assert dominators(sets, ["q"]) == {"a": "q", "b": "q", "c": None}


PATH = [(1, 2, 5), (2, 3, 5)]


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        ([(1, 2)], {"distance": 1}, "needs edge lengths"),
        ([(1, 2, 3), (2, 3, -1)], {"distance": 1}, "from 2 to 3 has a negative"),
        ([(1, 2, 3), (2, 3, math.nan)], {"distance": 1}, "from 2 to 3 has no number"),
        (nx.Graph([(1, 2, {"length": 1}), (2, 3)]), {"distance": 1}, "from 2 to 3 has no number"),
        (np.array([[0, 2, 3], [2, 0, 0], [3, 0, 0]]), {"distance": 1}, "from_adjacency"),
        (PATH, {"distance": 1, "length": "km"}, "no edge has a 'km'"),
        (PATH, {"distance": 1, "radius": 2}, "distance cannot be combined with radius"),
        (PATH, {"distance": math.nan}, "distance must be 0 or more"),
        ([(1, 2)], {"length": "km"}, "only with distance"),
        ([(1, 2)], {"budget": 1, "share": 1}, "budget cannot be combined with share"),
        ([(1, 2)], {"share": 95}, "from 0 to 1"),
        ([(1, 2)], {"demand": 1.5}, "whole number"),
        ([(1, 2)], {"budget": 1, "algorithm": "hedom5"}, "budget needs the algorithm auto"),
        (nx.DiGraph([(1, 2)]), {"connected": True}, "connected cannot be combined with directed"),
        ([(1, 2)], {"independent": True, "demand": 2}, "cannot be combined with demand"),
        (Graph.from_sets([[1]]), {"connected": True}, "hitting sets"),
    ],
)
def test_refusals(graph, options, message):
    with pytest.raises(InputError, match=message):
        solve(graph, **options)


def test_an_impossible_demand_says_where_how_many_and_what_to_do():
    with pytest.raises(
        InfeasibleError, match=r"only 2 .* vertex 1.* 2 targets are short.*best_effort"
    ):
        solve([(1, 2), (2, 3)], demand=3)
