"""The public functions."""

from hedom_cy._api.answers import dominators, is_dominating, solve, tradeoff
from hedom_cy._api.neighbours import k_center, maximum_independent_set
from hedom_cy._api.optima import classify, minimum_sets
from hedom_cy._api.reading import read_graph

__all__ = [
    "classify",
    "dominators",
    "is_dominating",
    "k_center",
    "maximum_independent_set",
    "minimum_sets",
    "read_graph",
    "solve",
    "tradeoff",
]
