"""A graph and its terms, with labels turned into masks."""

import math
import operator
from collections.abc import Iterable
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Mask
from hedom_cy._errors import InputError, quote
from hedom_cy._graph import Graph
from hedom_cy._problem.costs import as_reported, checked_weights
from hedom_cy._problem.reach import HopReach, SetReach
from hedom_cy._problem.terms import Terms


class Problem:
    def __init__(self, graph: Graph, terms: Terms, budget: Budget) -> None:
        terms.check()
        self.graph = graph
        self.labels = graph._content.labels
        self.directed = graph.directed if terms.directed is None else bool(terms.directed)
        self.weights, self.rounded_weights = None, False
        weight = graph._content.weight_attribute if terms.weight is None else terms.weight
        if weight is not None:
            self.weights, self.rounded_weights = checked_weights(weight, graph._content)
        self.required = self.mask(terms.required, "required")
        self.forbidden = self.mask(terms.forbidden, "forbidden")
        self.reach = self._reach(terms, budget)
        self.wanted = np.ones(self.reach.n_targets, bool)
        if terms.targets is not None:
            self.wanted = self.mask(terms.targets, "targets")

    def mask(self, vertices: Iterable[Any] | None, role: str) -> Mask:
        mask = np.zeros(len(self.labels), bool)
        if vertices is not None:
            mask[self.labels.ids_of(vertices, role)] = True
        return mask

    def _reach(self, terms: Terms, budget: Budget) -> HopReach | SetReach:
        graph, radius = self.graph, operator.index(terms.radius)
        if (sets := graph._content.sets) is not None:
            if self.directed or terms.total or radius != 1 or terms.targets is not None:
                raise InputError("directed, radius, total and targets do not apply to hitting sets")
            return SetReach(sets, len(self.labels), budget)
        arcs = graph._neighbourhoods(self.directed, budget)
        return HopReach(arcs, graph._is_mirrored(self.directed), radius, bool(terms.total))

    def set_name(self, place: int) -> str:
        names = self.graph._content.set_names
        return f"set number {place + 1}" if names is None else quote(names[place])

    def first_name(self, vertices: Mask) -> str:
        return quote(self.labels.name_of(int(vertices.argmax())))

    def cost(self, chosen: Mask) -> float:
        if self.weights is None:
            return int(np.count_nonzero(chosen))
        return as_reported(math.fsum(self.weights[chosen].tolist()))
