import io
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hedom_cy._core.budget import Budget, OutOfBudget
from hedom_cy._core.numbering import number_integers
from hedom_cy._core.reach import ball_sizes, balls
from hedom_cy._core.rows import closed_neighbourhoods, select, transpose
from hedom_cy._io.printer import integer_lines

from .helpers import graphs, lists_of, random_edges, rows_of
from .reference import dominated_by

INT64 = st.integers(-(2**63), 2**63 - 1)


def neighbourhoods(n, edges, directed):
    return closed_neighbourhoods(n, np.array(edges, np.int32).ravel(), not directed, Budget())


@given(graphs(), st.booleans(), st.integers(0, 4), st.booleans())
def test_rows_are_the_sorted_balls(graph, directed, radius, total):
    n, edges = graph
    rows = neighbourhoods(n, edges, directed)
    assert lists_of(rows) == list(map(sorted, dominated_by(n, edges, directed)))
    sizes = ball_sizes(rows, np.arange(n, dtype=np.int32), radius, Budget())
    found = lists_of(balls(rows, sizes, radius, not total, Budget()))
    assert found == list(map(sorted, dominated_by(n, edges, directed, radius, total)))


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
        strict.exhausted()
