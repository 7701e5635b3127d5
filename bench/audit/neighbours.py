"""k-center and independent sets on small graphs, tables and points, by trying every set."""

import math
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from random import Random
from typing import Any

import networkx as nx

from bench.audit.amounts import FAMILIES, as_typed, drawn
from bench.audit.judges import REPORTING, require
from hedom_cy import Graph, InfeasibleError, k_center, maximum_independent_set

# The manual's promise: distances nearer than this share are not told apart.
NEARLY = 1e-10
KINDS = ("hops", "lengths", "arcs", "mutual table", "points", "table", "sites")


class Ground:
    """`far[u][v]` is how far the site u is from the target v, worked out by other means."""

    def __init__(self, kind: str, rng: Random) -> None:
        self.kind, self.n = kind, rng.randint(1, 10)
        self.m = rng.randint(1, 9) if kind in ("table", "sites") else self.n
        family = rng.choice(
            ["small", "zeros", "cents", "thirds", "1 and noise", "10^7 and a digit"]
        )

        def draw() -> float:
            return float(FAMILIES[family].draw(rng, 1))

        if kind in ("points", "sites"):
            points, sites = ([(draw(), draw()) for _ in range(k)] for k in (self.m, self.n))
            self.graph: Any = Graph.from_points(points, sites if kind == "sites" else None)
            self.far = [[math.dist(u, v) for v in points] for u in (points, sites)[kind == "sites"]]
            self.grain = 1e-14 * max(map(max, points + sites))
            return
        self.grain = 0.0
        if kind.endswith("table"):
            self.far = [
                [draw() if rng.random() < 0.8 else math.inf for _ in range(self.m)]
                for _ in range(self.n)
            ]
            self.graph = Graph.from_distances(
                list(zip(*self.far, strict=True)), mutual=kind != "table"
            )
            for u, v in combinations(range(self.n * (kind != "table")), 2):
                self.far[u][v] = self.far[v][u] = min(self.far[u][v], self.far[v][u])
            for v in range(self.n * (kind != "table")):
                self.far[v][v] = 0
            return
        self.graph = nx.empty_graph(self.n, nx.DiGraph if kind == "arcs" else nx.Graph)
        for _ in range(rng.randint(self.n, 3 * self.n)):
            self.graph.add_edge(
                *rng.choices(range(self.n), k=2), **{"length": draw()} if kind != "hops" else {}
            )
        found = dict(nx.all_pairs_dijkstra_path_length(self.graph, weight="length"))
        self.far = [[found[u].get(v, math.inf) for v in range(self.n)] for u in range(self.n)]

    def draw_options(self, rng: Random, chance: float, **choices: Any) -> dict[str, Any]:
        everyone = range(self.n)
        choices["required"], choices["forbidden"] = (
            rng.sample(everyone, self.n // 4) for _ in "rf"
        )
        choices["candidates"] = rng.sample(everyone, 3 * self.n // 4)
        return {name: one for name, one in choices.items() if rng.random() < chance}

    def allows(self, chosen: Any, options: dict[str, Any]) -> bool:
        allowed = set(options.get("candidates", range(self.n))) - set(options.get("forbidden", ()))
        return set(options.get("required", ())) <= set(chosen) <= allowed

    @cached_property
    def all_sets(self) -> list[tuple[int, ...]]:
        return [one for size in range(self.n + 1) for one in combinations(range(self.n), size)]


def judge_k_center(seed: int, family: str, **effort: Any) -> bool:
    """Return whether it was proven."""
    rng = Random(f"k-center {seed}")
    ground, k = Ground(rng.choice(KINDS), rng), rng.randint(0, 4)
    values = drawn(family, [2] * ground.m, rng)
    options = ground.draw_options(
        rng,
        0.2,
        targets=rng.sample(range(ground.m), ground.m // 2),
        share=rng.choice([0.3, 0.75]),
        demand=rng.choice([2, rng.choices(range(3), k=ground.m)]),
    )
    options |= {"value": list(map(as_typed, values))} if "share" in options else {}
    demand = options.get("demand", 1)
    needs = {
        v: demand[v] if isinstance(demand, list) else demand
        for v in options.get("targets", range(ground.m))
    }
    needs = {v: need for v, need in needs.items() if need}

    def radius(chosen: Any, slack: Fraction = Fraction(0)) -> float:
        far = {
            v: [*sorted(ground.far[u][v] for u in chosen), math.inf, math.inf][need - 1]
            for v, need in needs.items()
        }
        if "share" not in options:
            return max(far.values(), default=0)
        least = Fraction(str(options["share"])) * sum(values[v] for v in needs) * (1 - slack)
        return min(
            r for r in (0, *far.values()) if sum(values[v] for v in far if far[v] <= r) >= least
        )

    best = min(
        (radius(one) for one in ground.all_sets if len(one) <= k and ground.allows(one, options)),
        default=math.inf,
    )
    try:
        result = k_center(ground.graph, k, **options, **effort)
    except InfeasibleError:
        require(math.isinf(best), "it is called infeasible")
        return False
    except TimeoutError:
        return False
    assert result.distance is not None and result.distance_bound is not None
    require(
        result.size <= k and ground.allows(result.vertices, options),
        f"{result.vertices} is not valid",
    )
    reached, error = radius(result.vertices, Fraction(1, 10**13)), 1 + NEARLY
    require(
        reached <= result.distance * error + ground.grain, f"it is not within {result.distance}"
    )
    require(
        result.distance <= radius(result.vertices) * error + ground.grain, "its distance is less"
    )
    require(result.distance_bound <= best * error + ground.grain, f"{best} is below the bound")
    require(result.optimal == (result.distance == result.distance_bound), "optimal is wrong")
    return result.optimal


def judge_independent_set(seed: int, family: str, **effort: Any) -> bool:
    """Return whether it was proven."""
    rng = Random(f"independent set {seed}")
    ground, weights = Ground(rng.choice(KINDS[:5]), rng), drawn(family, range(10), rng)
    far, options = ground.far, ground.draw_options(rng, 0.2)
    if ground.kind == "arcs":
        far = nx.floyd_warshall_numpy(
            nx.MultiGraph(
                list(ground.graph.edges(data=True)) + [(v, v, {"length": 0}) for v in ground.graph]
            ),
            range(ground.n),
            "length",
        ).tolist()
    limit = rng.choice([one for row in far for one in row if one < math.inf])
    options |= {"radius": int(limit)} if ground.kind == "hops" else {"distance": limit}
    options["weight"] = list(map(as_typed, weights[: ground.n]))
    limit = limit * (1 + 2e-13) + ground.grain

    def is_valid(chosen: Any) -> bool:
        return ground.allows(chosen, options) and all(
            far[u][v] > limit for u, v in combinations(chosen, 2)
        )

    best = max(
        (sum(weights[v] for v in one) for one in ground.all_sets if is_valid(one)), default=None
    )
    try:
        result = maximum_independent_set(ground.graph, **options, **effort)
    except InfeasibleError:
        require(best is None, "it is called infeasible")
        return False
    chosen, bound = result.vertices, Fraction(result.upper_bound or 0)
    require(best is not None and is_valid(chosen), f"{chosen} is not valid")
    require(
        not any(is_valid([*chosen, v]) for v in range(ground.n) if v not in chosen),
        "it is not maximal",
    )
    least = (best or 0) - sum(weights[: ground.n]) * FAMILIES[family].rounding
    require(bound >= least * (1 - REPORTING), f"{best} is above the bound")
    require(not result.optimal or sum(weights[v] for v in chosen) >= least, f"{best} is better")
    require(result.optimal == (result.cost == result.upper_bound), "optimal is wrong")
    return result.optimal
