"""Plain Python that shares no code with the solver, to check it against."""

import math
from functools import cache


def dominated_by(n, edges, directed=False, radius=1, total=False):
    """For each vertex, the set of vertices that it dominates."""
    arcs = [set() for _ in range(n)]
    for u, v in edges:
        arcs[u].add(v)
        if not directed:
            arcs[v].add(u)
    balls = []
    for v in range(n):
        ball = {v}
        for _ in range(min(radius, n)):
            ball = ball.union(*(arcs[u] for u in ball))
        balls.append(ball - {v} if total else ball)
    return balls


def optimum(sets, costs=None):
    """The least cost of hitting every set, by trying each element of the first one not yet hit."""
    sets = sorted((frozenset(s) for s in sets), key=len)
    hits = {c: sum(1 << k for k, s in enumerate(sets) if c in s) for s in sets for c in s}

    @cache
    def cheapest(missed):
        if not missed:
            return 0
        first = sets[(missed & -missed).bit_length() - 1]
        return min(
            ((1 if costs is None else costs[c]) + cheapest(missed & ~hits[c]) for c in first),
            default=math.inf,
        )

    return cheapest((1 << len(sets)) - 1)


def hits_all(sets, chosen):
    chosen = set(chosen)
    return all(chosen.intersection(s) for s in sets)


def is_minimal(sets, chosen):
    chosen = set(chosen)
    return not any(hits_all(sets, chosen - {c}) for c in chosen)


def dominates(n, edges, chosen):
    chosen = set(chosen)
    covered = set(chosen)
    for u, v in edges:
        if u in chosen:
            covered.add(v)
        if v in chosen:
            covered.add(u)
    return len(covered) == n


def optimum_by_scipy(sets, costs):
    """Beyond brute force. Costs must be moderate, since its tolerances are absolute."""
    from scipy import optimize, sparse

    entries = [(t, c) for t, members in enumerate(sets) for c in members]
    matrix = sparse.coo_array(
        ([1] * len(entries), tuple(zip(*entries, strict=True))), (len(sets), len(costs))
    )
    found = optimize.milp(
        costs,
        integrality=[1] * len(costs),
        bounds=(0, 1),
        constraints=optimize.LinearConstraint(matrix, lb=1),
        options={"mip_rel_gap": 0},
    )
    assert found.success
    return math.fsum(cost for cost, amount in zip(costs, found.x, strict=True) if amount > 0.5)
