"""Hitting sets that the rules do not settle, and their minima in exact fractions."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations, islice
from random import Random

import numpy as np

from bench.audit.amounts import FAMILIES, as_typed, drawn
from hedom_cy import Graph

Sets = list[set[int]]


def _triples(rng: Random) -> Sets:
    n = rng.randint(10, 18)
    return [set(rng.sample(range(n), rng.randint(3, 4))) for _ in range(rng.randint(n, 2 * n))]


def _mesh(rng: Random) -> Sets:
    """Domination of a grid."""
    rows, columns = rng.randint(4, 5), rng.randint(4, 7)
    cells = [divmod(v, columns) for v in range(rows * columns)]
    return [{v for v, b in enumerate(cells) if math.dist(a, b) <= 1} for a in cells]


def _pairs(rng: Random) -> Sets:
    n, share = rng.randint(10, 17), rng.uniform(0.3, 0.6)
    return [set(pair) for pair in combinations(range(n), 2) if rng.random() < share]


def _cliques(rng: Random) -> Sets:
    """Disjoint cliques, and pairs between them."""
    size, count = rng.randint(4, 5), 5
    return [
        {u, v}
        for u, v in combinations(range(size * count), 2)
        if u // size == v // size or rng.random() < 0.4
    ]


def _dense(rng: Random) -> Sets:
    n = rng.randint(14, 20)
    return [set(rng.sample(range(n), rng.randint(4, n // 2))) for _ in range(3 * n)]


def _abundant(rng: Random) -> Sets:
    """Many more candidates than targets, and none within another."""
    m = rng.randint(9, 12)
    covers = rng.sample(list(combinations(range(m), 3)), 6 * m)
    return [{c for c, targets in enumerate(covers) if t in targets} for t in range(m)]


def _rings(rng: Random) -> Sets:
    """Small rings, each with a gap to its linear bound, on a chain of weak links."""
    size, count = rng.choice([4, 5, 7]), rng.randint(3, 5)
    firsts = range(0, size * count, size)
    sets = [{first + (k + j) % size for j in range(3)} for first in firsts for k in range(size)]
    return sets + [{first - 1, first - 3, first, first + 2} for first in firsts[1:]]


SHAPES: dict[str, Callable[[Random], Sets]] = {
    "triples": _triples,
    "mesh": _mesh,
    "pairs": _pairs,
    "cliques": _cliques,
    "dense": _dense,
    "abundant": _abundant,
    "rings": _rings,
}


class HardCover:
    """Has what the judges need of a `SmallCase`."""

    budget = None

    def __init__(self, shape: str, seed: int, family: str) -> None:
        rng = Random(f"{shape} {seed}")
        self.family, self.rounding = family, FAMILIES[family].rounding
        self._sets = SHAPES[shape](rng)
        self.n = 1 + max(map(max, self._sets))
        matrix = np.array([[v in one for v in range(self.n)] for one in self._sets])
        self.graph = Graph.from_coverage(matrix)
        self._costs = drawn(family, matrix.sum(axis=0).tolist(), rng)
        self.options = {"weight": list(map(as_typed, self._costs))}
        self._hits = [sum(1 << int(t) for t in np.flatnonzero(column)) for column in matrix.T]

    def cost(self, chosen: Iterable[int]) -> Fraction:
        return sum((self._costs[v] for v in chosen), Fraction(0))

    score = cost

    def covered(self, chosen: Iterable[int]) -> Fraction:
        return Fraction(sum(not one.isdisjoint(chosen) for one in self._sets))

    def is_valid(self, chosen: Iterable[int], slack: Fraction = Fraction(0)) -> bool:
        return self.covered(chosen) == len(self._sets)

    def _minima(self, most: int | None) -> list[list[int]]:
        """By trying each element of the first set that is not hit. With free ones, only some."""
        denominator = math.lcm(*(cost.denominator for cost in self._costs))
        costs = [int(cost * denominator) for cost in self._costs]

        def first(missed: int) -> set[int]:
            return self._sets[(missed & -missed).bit_length() - 1]

        @cache
        def least(missed: int) -> int:
            return missed and min(costs[v] + least(missed & ~self._hits[v]) for v in first(missed))

        @cache
        def minima(missed: int) -> set[frozenset[int]]:
            every = (
                rest | {v}
                for v in first(missed)
                if costs[v] + least(left := missed & ~self._hits[v]) == least(missed)
                for rest in (minima(left) if left else [frozenset()])
            )
            return set(islice(every, most))

        return sorted(map(sorted, minima((1 << len(self._sets)) - 1)))

    @cached_property
    def best_sets(self) -> list[list[int]]:
        return self._minima(None)

    @cached_property
    def best_set(self) -> list[int] | None:
        return self._minima(1)[0]
