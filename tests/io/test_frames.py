"""Objects whose labels, names and types say more than their positions do."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

from hedom_cy import Graph, InputError, is_dominating, solve

from .test_formats import as_edges, edges_of


def test_sets_may_be_named_by_tuples():
    assert solve(Graph.from_sets({("f.py", 1): ["t1"], ("f.py", 2): ["t2"]})).vertices == [
        "t1",
        "t2",
    ]
    assert solve(Graph.from_sets({("a", "b"): 3, ("b", "c"): 1})).vertices == ["b"]
    edges = nx.path_graph(3).edges
    assert solve(Graph.from_sets(edges)).vertices == [1]
    with pytest.raises(InputError, match="either the keys are the sets"):
        Graph.from_sets(dict(edges))
    assert solve(Graph.from_sets(dict(edges), as_is=True)).vertices == [1]


def test_a_series_of_sets_keeps_its_index():
    sets = Graph.from_sets(pd.Series([["p"], ["q"]], index=[1, 0]))
    assert solve(sets, budget=1, value=pd.Series({0: 9, 1: 1})).vertices == ["q"]


@pytest.mark.parametrize("option", ["value", "weight", "demand"])
def test_a_repeated_label_is_refused(option):
    with pytest.raises(InputError, match=f"'a' has several {option}s"):
        solve([("a", "b")], **{option: pd.Series([1, 1, 1], index=["a", "b", "a"])})


def test_an_adjacency_frame_goes_by_its_labels():
    frame = nx.to_pandas_adjacency(nx.path_graph([1, 2, 3]))
    for one in (frame, frame[[2, 3, 1]], frame.rename(columns=str), frame.reset_index(drop=True)):
        assert solve(Graph.from_adjacency(one)).vertices == [2]
    crossed = pd.crosstab(pd.Series(list("abc")), pd.Series(list("bcd")))
    assert edges_of(Graph.from_adjacency(crossed)) == as_edges(["ab", "bc", "cd"])
    assert solve(Graph.from_adjacency(pd.DataFrame(frame.to_numpy()))).vertices == [1]
    with pytest.raises(InputError, match="different names"):
        Graph.from_adjacency(frame.set_axis(list("xyz"), axis=1))


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame])
def test_the_names_of_columns_say_which_are_the_ends(kind):
    frame = kind({"weight": [5, 9], "source": [1, 2], "target": [2, 3]})
    assert solve(frame).vertices == [2] and solve(frame, distance=5).size == 2
    for columns in (("name", "long", "lat"), ("a", "b", "c")):
        places = kind(dict(zip(columns, [["p", "q"], [1.5, 2.5], [3.5, 4.5]], strict=True)))
        with pytest.raises(InputError, match="seems not to hold vertices"):
            Graph.from_edges(places)


def test_the_keys_of_a_multigraph_are_no_lengths():
    edges = list(nx.MultiGraph([(0, 1), (0, 1), (1, 2), (2, 3)]).edges)
    assert solve(Graph.from_edges(edges)).size == 2
    with pytest.raises(InputError, match="keys"):
        solve(edges, distance=1)


def test_a_masked_entry_is_no_edge():
    masked = np.ma.masked_equal([[0, 1, 9], [1, 0, 9], [9, 9, 0]], 9)
    assert Graph.from_adjacency(masked).n_edges == 1
    assert (
        solve(Graph.from_coverage(np.ma.array([[1, 1], [0, 1]], mask=[[0, 1], [0, 0]]))).size == 2
    )


def test_times_stay_times():
    times = np.array(["2020-01-01", "2020-01-02", "2020-01-03"], "datetime64[ns]")
    edges = np.column_stack([times[:-1], times[1:]])
    for source in (edges, pd.DataFrame(edges)):
        [middle] = solve(source).vertices
        assert middle == times[1] and not isinstance(middle, int)
    assert solve(edges, required=times[:1]).size == 2


@pytest.mark.parametrize("length", [0.1, 0.7, 123.456, 3e-7])
def test_a_narrow_float_is_the_decimal_that_it_stands_for(length):
    narrow = np.float32(length)
    sources = [
        [(0, 1, narrow)],
        np.float32([[0, 1, length]]),
        pd.DataFrame({"from": [0], "to": [1], "length": np.float32([length])}),
        sparse.coo_array(np.float32([[0, length], [0, 0]])),
        nx.Graph([(0, 1, {"length": narrow})]),
    ]
    for source in sources:
        for distance in (length, narrow, float(narrow)):
            assert is_dominating(source, [0], distance=distance)
        assert not is_dominating(source, [0], distance=length * (1 - 1e-6))
    lone = Graph.from_edges([], 3)
    assert solve(lone, weight=np.float32([length] * 3), budget=3 * length).size == 3
