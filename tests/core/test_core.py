import io
import math
import random
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hedom_cy._core.budget import Budget, OutOfBudget
from hedom_cy._core.numbering import number_integers
from hedom_cy._core.rows import closed_neighbourhoods, select, tidy_rows, transpose
from hedom_cy._distances.compiled import Paths, dominated_within
from hedom_cy._io.compiled import integer_lines
from tests.helpers import flags, graphs, ids, lists_of, random_edges, rows_of
from tests.reference import dominated_by

INT64 = st.integers(-(2**63), 2**63 - 1)


def neighbourhoods(n, edges, directed):
    return closed_neighbourhoods(n, np.array(edges, np.int32).ravel(), not directed, Budget())


@given(graphs(), st.booleans(), st.integers(0, 4), st.booleans(), st.integers(1, 3), st.randoms())
def test_the_nearest_by_hops_are_those_by_unit_lengths(graph, directed, radius, total, most, rng):
    n, edges = graph
    arcs = neighbourhoods(n, edges, directed)
    chosen = flags(n, [v for v in range(n) if rng.random() < 0.4])
    by_hops, by_lengths = (
        Paths(arcs, lengths, radius, total).nearest(chosen, most, Budget())
        for lengths in (None, np.ones(len(arcs.items), np.int64))
    )
    assert lists_of(by_hops[0]) == lists_of(by_lengths[0])
    assert by_hops[1].tolist() == by_lengths[1].tolist()


@pytest.mark.parametrize("highest", [1, 20, 1000, 2**31 - 1])
def test_rows_of_every_length_are_sorted_and_lose_their_repeats(highest):
    rng = np.random.default_rng(0)
    lists = [rng.integers(highest, size=length, dtype=np.int32) for length in range(300)]
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    rows = tidy_rows(starts, np.concatenate(lists), Budget())
    assert lists_of(rows) == [sorted(set(some.tolist())) for some in lists]


@given(graphs(), st.booleans(), st.integers(0, 4), st.booleans())
def test_rows_are_the_sorted_balls(graph, directed, radius, total):
    n, edges = graph
    rows = neighbourhoods(n, edges, directed)
    assert lists_of(rows) == list(map(sorted, dominated_by(n, edges, directed)))
    everyone, expected = (
        np.arange(n, dtype=np.int32),
        dominated_by(n, edges, directed, radius, total),
    )
    whole, thinned = (
        lists_of(
            Paths(rows, None, radius, total).balls(everyone, everyone, thin, math.inf, 0, Budget())
        )
        for thin in (0, 2)
    )
    assert list(map(sorted, whole)) == list(map(sorted, expected))
    assert all(set(some) <= ball for some, ball in zip(thinned, expected, strict=True))
    assert set().union(*thinned) == set().union(*expected)
    chosen = range(0, n, 3)
    found = dominated_within(rows, flags(n, chosen), radius, total, Budget())
    assert ids(found) == sorted(set().union(*(expected[v] for v in chosen)))


def test_long_rows_transposed_and_selected():
    n, edges = 300, random_edges(300, 30_000, seed=1)
    expected = list(map(sorted, dominated_by(n, edges, directed=True)))
    assert lists_of(neighbourhoods(n, edges, directed=True)) == expected
    rows = rows_of(expected)
    assert lists_of(transpose(rows, n, Budget())) == [
        [u for u in range(n) if v in expected[u]] for v in range(n)
    ]
    kept_rows, kept_columns = (random.Random(seed).sample(range(n), 120) for seed in (1, 2))
    found = select(rows, np.int32(kept_rows), np.int32(kept_columns), n, Budget())
    assert lists_of(found) == [
        [k for k, column in enumerate(kept_columns) if column in expected[r]] for r in kept_rows
    ]


@given(st.lists(INT64 | st.integers(0, 9)))
def test_integers_are_numbered_and_printed(numbers):
    labels = np.array(numbers, np.int64)
    found, distinct = number_integers(labels, Budget())
    assert distinct.tolist() == sorted(set(numbers))
    assert distinct[found].tolist() == numbers
    assert [int(line) for line in io.BytesIO(integer_lines(labels))] == numbers


def test_the_label_table_grows():
    labels = np.random.default_rng(0).integers(50_000, size=200_000) << 20
    found, distinct = number_integers(labels, Budget())
    assert (distinct[found] == labels).all()


def test_parts_share_and_charge_the_budget():
    budget = Budget(work_limit=1000)
    with budget.part(0.25) as part:
        assert part.steps_left() == 250
        part.charge(300)
        assert part.exhausted()
    assert budget.steps_left() == 700
    strict = budget.strict()
    budget.watch.stopped = True
    with pytest.raises(OutOfBudget):
        transpose(rows_of([[0]]), 1, strict)
    transpose(rows_of([[0]]), 1, budget)


def test_a_budget_never_has_more_time_than_it_was_given():
    budget = Budget(0.05)
    assert budget.part(0.5).seconds_left() <= 0.025 and budget.strict().seconds_left() <= 0.05
    time.sleep(0.051)
    assert budget.exhausted()
