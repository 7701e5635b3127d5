"""A graph and its terms, with labels turned into masks."""

import math
import numbers
import operator
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.floats import as_limit
from hedom_cy._core.sums import EXACT_SUM_LIMIT, are_whole
from hedom_cy._core.types import Ids, Mask, Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._graph import Graph
from hedom_cy._labels import Labels
from hedom_cy._problem.costs import as_reported, checked_amounts
from hedom_cy._problem.reach import HopReach, LengthReach, Reach, SetReach
from hedom_cy._problem.terms import FOR_GRAPHS_ONLY, Terms

# Decimals are not exact in binary, so a sum may pass a budget, or miss a share, by this much of it.
SUM_TOLERANCE = 1e-14


def target_labels(graph: Graph) -> Labels:
    """The vertices. Sets go by their names, or are counted from 0, and in a file from 1."""
    content = graph._content
    if content.sets is None:
        return content.labels
    first = int(bool(content.format))
    return Labels(content.set_names or range(first, first + len(content.sets.start) - 1))


class Problem:
    """`wanted` are the targets. `needs` is None if each needs one chosen vertex."""

    def __init__(self, graph: Graph, terms: Terms, budget: Budget) -> None:
        content = graph._content
        self.graph, self.labels, self.target_labels = graph, content.labels, target_labels(graph)
        self.directed = graph.directed if terms.directed is None else bool(terms.directed)
        self.terms = terms = terms._replace(directed=terms.directed or self.directed)
        terms.check()
        self.weights, self.rounded_weights = None, False
        weight = content.weight_attribute if terms.weight is None else terms.weight
        if weight is not None:
            self.weights, self.rounded_weights = checked_amounts(
                weight, "weight", self.labels, content.attributes, None
            )
        self.required = self.mask(terms.required, "required")
        self.forbidden = self.mask(terms.forbidden, "forbidden")
        self.reach = self._reach(terms, budget)
        self.wanted = np.ones(self.reach.n_targets, bool)
        if terms.targets is not None:
            self.wanted = self.mask(terms.targets, "targets")
        self.needs: Ids | None = None
        self.short = np.zeros(self.reach.n_targets, bool)
        if terms.uses("demand"):
            self._take_needs(self._demands(terms.demand))
        self.values, self.rounded_values = None, False
        if terms.value is not None:
            self.values, self.rounded_values = self._of_targets(terms.value, "value")
        if terms.best_effort:
            self.short = self.wanted > self.satisfied(~self.forbidden, budget)
            needs = np.ones(len(self.wanted), np.int32) if self.needs is None else self.needs
            self._take_needs(np.minimum(needs, self.counts(~self.forbidden, budget)))

    def mask(self, vertices: Iterable[Any] | None, role: str) -> Mask:
        mask = np.zeros(len(self.labels), bool)
        if vertices is not None:
            mask[self.labels.ids_of(vertices, role)] = True
        return mask

    def initial(self, vertices: Iterable[Any]) -> Mask:
        chosen = self.mask(vertices, "initial")
        if (barred := chosen & self.forbidden).any():
            raise InputError(f"initial: vertex {self.first_name(barred)} is forbidden")
        return chosen

    def _reach(self, terms: Terms, budget: Budget) -> Reach:
        graph, total = self.graph, bool(terms.total)
        if (sets := graph._content.sets) is not None:
            terms.refuse(FOR_GRAPHS_ONLY, "options such as {} do not apply to hitting sets")
            return SetReach(sets, len(self.labels), budget)
        mirrored = graph._is_mirrored(self.directed)
        if terms.distance is not None:
            return LengthReach(
                graph._content, terms.length, as_limit(terms.distance), mirrored, total
            )
        arcs = graph._neighbourhoods(self.directed, budget)
        return HopReach(arcs, mirrored, operator.index(terms.radius), total)

    def _of_targets(self, amounts: Any, noun: str) -> tuple[Reals, bool]:
        content = self.graph._content
        attributes = content.attributes if content.sets is None else {}
        return checked_amounts(amounts, noun, self.target_labels, attributes, self.wanted)

    def _demands(self, demand: Any) -> Ids:
        if isinstance(demand, numbers.Real):
            if not float(demand) >= 0:
                raise InputError(f"demand must be 0 or more, not {quote(demand)}")
            demand = np.full(len(self.wanted), float(demand))
        demands = self._of_targets(demand, "demand")[0]
        if (odd := demands % 1 != 0).any():
            name, amount = self.target_name(odd), demands[odd.argmax()]
            raise InputError(f"{name} has demand {amount}; a demand is a whole number of vertices")
        return np.minimum(demands, len(self.labels) + 1).astype(np.int32)

    def _take_needs(self, needs: Ids) -> None:
        self.wanted = self.wanted & (needs > 0)
        needs = needs * self.wanted
        self.needs = needs if needs.max(initial=0) > 1 else None

    @property
    def needs_of_all(self) -> Ids:
        return self.wanted.astype(np.int32) if self.needs is None else self.needs

    @property
    def is_partial(self) -> bool:
        """Whether targets may be left undominated."""
        return self.terms.budget is not None or self.terms.share is not None

    def counts(self, chosen: Mask, budget: Budget) -> Ids:
        """How many of these reach each target, counted at least as far as it needs."""
        if self.needs is None:
            return self.reach.dominated(chosen, budget).astype(np.int32)
        return self.reach.counts(chosen, self.needs, budget)

    def satisfied(self, chosen: Mask, budget: Budget) -> Mask:
        if self.needs is None:
            return self.reach.dominated(chosen, budget)
        return self.counts(chosen, budget) >= self.needs

    def worth(self, targets: Mask) -> float:
        """A target that is short of its demand counts for nothing."""
        return _sum(self.values, (targets & self.wanted) > self.short)

    def cost(self, chosen: Mask) -> float:
        return _sum(self.weights, chosen)

    def most_cost(self, tolerance: float = SUM_TOLERANCE) -> float:
        budget = math.inf if self.terms.budget is None else as_limit(self.terms.budget)
        return budget if self._has_whole_weights else budget * (1 + tolerance)

    def least_worth(self, tolerance: float = SUM_TOLERANCE) -> float:
        return float(self.terms.share or 0) * self.worth(self.wanted) * (1 - tolerance)

    @cached_property
    def _has_whole_weights(self) -> bool:
        """Larger ones are whole only because their last digits are gone."""
        weights = self.weights
        return weights is None or (are_whole(weights) and weights.max(initial=0) < EXACT_SUM_LIMIT)

    def target_name(self, targets: Mask) -> str:
        """The first of them, as it stands in a message."""
        place, content = int(targets.argmax()), self.graph._content
        if content.sets is None:
            return f"vertex {self.first_name(targets)}"
        names = content.set_names
        return f"set number {place + 1}" if names is None else quote(names[place])

    def first_name(self, vertices: Mask) -> str:
        return quote(self.labels.name_of(int(vertices.argmax())))


def _sum(amounts: Reals | None, mask: Mask) -> float:
    if amounts is None:
        return int(np.count_nonzero(mask))
    return as_reported(math.fsum(amounts[mask].tolist()))
