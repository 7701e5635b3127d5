"""Every question, answered by trying every set, in exact fractions."""

import random
from fractions import Fraction
from itertools import combinations

import networkx as nx

AMOUNTS = [[1], [1, 2, 3], [0, 1, 2], [0.1, 0.2, 0.3, 0.7]]


def exactly(number):
    return Fraction(str(number))


class Case:
    """A random graph of a few vertices, and options drawn from the `allowed` names."""

    def __init__(self, seed, allowed, most_vertices=9, **fixed):
        rng = random.Random(seed)
        self.n = n = rng.randint(1, most_vertices)
        some = lambda most: rng.sample(range(n), rng.randint(0, most))  # noqa: E731
        amounts = lambda: rng.choices(rng.choice(AMOUNTS), k=n)  # noqa: E731
        choices = {
            "weight": amounts(),
            "value": amounts(),
            "directed": True,
            "total": True,
            "required": some(n // 3),
            "forbidden": some(n // 3),
            "targets": some(n),
            "demand": rng.choice([2, 3, rng.choices(range(4), k=n)]),
            "best_effort": True,
            **rng.choice(
                [{"radius": rng.choice([0, 2, 3])}, {"distance": rng.choice([0, 0.3, 0.6, 1])}]
            ),
        }
        self.options = {
            k: v for k, v in choices.items() if k in allowed.split() and rng.random() < 0.4
        }
        self.options |= {name: rng.choice(values) for name, values in fixed.items()}
        self.graph = nx.MultiDiGraph() if self.options.get("directed") else nx.MultiGraph()
        self.graph.add_nodes_from(range(n))
        for _ in range(rng.randint(n // 2, 3 * n)):
            self.graph.add_edge(
                *rng.choices(range(n), k=2), length=rng.choice([0, 0.1, 0.2, 0.3, 0.5])
            )
        self.distances = dict(nx.all_pairs_dijkstra_path_length(self.graph, weight=self._length))
        self.targets = self._targets()

    def _length(self, tail, head, edges):
        return (
            min(exactly(edge["length"]) for edge in edges.values())
            if "distance" in self.options
            else 1
        )

    def reaches(self, u, v):
        limit = exactly(self.options.get("distance", self.options.get("radius", 1)))
        return self.distances[u].get(v, 99) <= limit and (u != v or not self.options.get("total"))

    def _targets(self):
        """For each: who reaches it, how many it must have, and whether that is all it asks."""
        found, demand = {}, self.options.get("demand", 1)
        for v in self.options.get("targets", range(self.n)):
            near = {u for u in range(self.n) if self.reaches(u, v)} - set(
                self.options.get("forbidden", ())
            )
            if asked := demand[v] if isinstance(demand, list) else demand:
                need = min(asked, len(near)) if self.options.get("best_effort") else asked
                found[v] = near, need, need == asked
        return found

    def _sum(self, name, vertices):
        return sum(exactly(self.options.get(name, [1] * self.n)[v]) for v in vertices)

    def cost(self, chosen):
        return self._sum("weight", chosen)

    def served(self, chosen):
        return [v for v, (near, need, _) in self.targets.items() if len(near & set(chosen)) >= need]

    def covered(self, chosen):
        return self._sum("value", (v for v in self.served(chosen) if self.targets[v][2]))

    def is_valid(self, chosen):
        options, chosen = self.options, set(chosen)
        if not chosen >= set(options.get("required", ())) or chosen & set(
            options.get("forbidden", ())
        ):
            return False
        if "budget" in options:
            return self.cost(chosen) <= exactly(options["budget"])
        if "share" in options:
            return self.covered(chosen) >= exactly(options["share"]) * self._sum(
                "value", self.targets
            )
        if len(self.served(chosen)) < len(self.targets):
            return False
        if options.get("connected"):
            parts = (chosen & part for part in nx.connected_components(self.graph))
            return all(nx.is_connected(self.graph.subgraph(part)) for part in parts if part)
        return not options.get("independent") or all(
            u == v or not {u, v} <= chosen for u, v in self.graph.edges()
        )

    def score(self, chosen):
        return -self.covered(chosen) if "budget" in self.options else self.cost(chosen)

    def all_sets(self):
        return [list(s) for size in range(self.n + 1) for s in combinations(range(self.n), size)]

    def best_sets(self):
        scored = [
            (self.score(chosen), chosen) for chosen in self.all_sets() if self.is_valid(chosen)
        ]
        least = min(scored, default=(0,))[0]
        return [chosen for score, chosen in scored if score == least]
