"""NetworkX's `dominating_set` behind the PACE protocol."""

import sys

import networkx as nx

lines = (line.split() for line in sys.stdin if line.strip() and not line.startswith("c"))
graph = nx.empty_graph(range(1, int(next(lines)[2]) + 1))
graph.add_edges_from((int(u), int(v)) for u, v in lines)
answer = nx.dominating_set(graph) if len(graph) else set()
print("\n".join(map(str, [len(answer), *answer])))
