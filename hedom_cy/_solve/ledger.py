"""The best cover of a kernel and the best bound, kept component by component."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import EXACT_SUM_LIMIT, Instance
from hedom_cy._core.types import Flags, Ids, Mask, Offsets, Reals, Rows
from hedom_cy._errors import warn_of_bug

# Sums that are not exact may differ by this share, and still be the same sum.
ROUNDING = 1e-7


def exceeds(bound: Any, cost: Any, instance: Instance) -> Any:
    """Whether a bound is above a cost by more than rounding explains; for numbers or arrays."""
    inexact = (cost >= EXACT_SUM_LIMIT) | (not instance.whole_costs)
    return bound > cost * (1 + ROUNDING * inexact)


def spread_of(coverers: Rows, n_candidates: int) -> float:
    """How far apart a target's candidates are numbered, as a share of all of them."""
    start, items = coverers
    return float(np.mean(items[start[1:] - 1] - items[start[:-1]]) / n_candidates)


def _ranges(starts: Ids, components: Offsets) -> tuple[Ids, Ids]:
    """The ids in these components, and where each component starts among them."""
    sizes = starts[components + 1] - starts[components]
    new_starts = np.append(0, np.cumsum(sizes)).astype(np.int32)
    shifts = np.repeat(starts[components] - new_starts[:-1], sizes)
    return np.arange(new_starts[-1], dtype=np.int32) + shifts, new_starts


class Bundle:
    """Some components of the kernel, as an instance of their own."""

    def __init__(self, ledger: "Ledger", components: Offsets, budget: Budget) -> None:
        self.components = components
        self.candidates, self.candidate_starts = _ranges(ledger.candidate_starts, components)
        targets, self.target_starts = _ranges(ledger.target_starts, components)
        self.instance = ledger.kernel
        if len(components) < len(ledger.costs) or (np.diff(components) < 0).any():
            self.instance = ledger.kernel.restrict(self.candidates, targets, budget)


def _component_costs(instance: Instance, starts: Ids, chosen: Flags) -> Reals:
    paid = chosen if instance.costs is None else chosen * instance.costs
    return np.asarray(np.add.reduceat(paid, starts[:-1], dtype=float))


class Ledger:
    """A bound above a known cover is a bug. It is reported, and that component is never proven."""

    def __init__(self, kernel: Instance, candidate_starts: Ids, target_starts: Ids, cover: Flags):
        self.kernel = kernel
        self.candidate_starts = candidate_starts
        self.target_starts = target_starts
        self.sizes = np.diff(candidate_starts)
        self.chosen = cover
        self.costs = _component_costs(kernel, candidate_starts, cover)
        self.bounds = np.zeros(len(self.costs))
        self._discredited = np.zeros(len(self.costs), bool)

    def proven(self) -> Mask:
        """For each component, whether its cover meets its bound."""
        return self.costs <= self.bounds

    def unproven(self) -> Offsets:
        """The components whose cover does not meet its bound, smallest first."""
        components = np.flatnonzero(~self.proven())
        return components[np.argsort(self.sizes[components], kind="stable")]

    def is_proven(self, bundle: Bundle) -> bool:
        return bool((self.costs[bundle.components] <= self.bounds[bundle.components]).all())

    def is_closed(self, component: int) -> bool:
        return bool(self.costs[component] <= self.bounds[component])

    def n_entries(self, component: int) -> int:
        start = self.kernel.coverers.start
        return int(start[self.target_starts[component + 1]] - start[self.target_starts[component]])

    def n_targets(self, component: int) -> int:
        return int(self.target_starts[component + 1] - self.target_starts[component])

    def is_vertex_cover(self, component: int) -> bool:
        start = self.kernel.coverers.start[self.target_starts[component] :]
        return bool((np.diff(start[: self.n_targets(component) + 1]) == 2).all())

    def spread(self, component: int) -> float:
        start, items = self.kernel.coverers
        start = start[self.target_starts[component] : self.target_starts[component + 1] + 1]
        return spread_of(Rows(start, items), self.sizes[component])

    def n_chosen(self, component: int) -> int:
        return int(np.count_nonzero(self.chosen[self._span(component)]))

    def _span(self, component: int) -> slice:
        return slice(*self.candidate_starts[component : component + 2])

    def take_minimum(self, component: int, write_cover: Callable[[Flags], float]) -> None:
        """`write_cover` puts a minimum cover of the component in place, and returns its cost."""
        span = self._span(component)
        known = self.chosen[span].copy()
        bound = write_cover(self.chosen)
        if exceeds(bound, self.costs[component], self.kernel):
            self.chosen[span] = known
        else:
            costs = 1 if self.kernel.costs is None else self.kernel.costs[span]
            self.costs[component] = cost = (self.chosen[span] * costs).sum(dtype=float)
            bound = bound if exceeds(cost, bound, self.kernel) else cost
        self.bounds[component] = max(bound, self.bounds[component])
        self._audit(np.array([component]))

    def take_minima(self, cover: Flags, solved: Mask) -> None:
        """From a cover of the whole kernel, which is a minimum on the solved components."""
        self.offer(Bundle(self, np.arange(len(solved)), Budget()), cover)
        claims = _component_costs(self.kernel, self.candidate_starts, cover)
        self.bounds[solved] = np.maximum(self.bounds, claims)[solved]
        self._audit(np.flatnonzero(solved))

    def cover_of(self, bundle: Bundle) -> Flags:
        return self.chosen[bundle.candidates]

    def offer(self, bundle: Bundle, cover: Flags) -> bool:
        """Keep each component of a bundle's cover that is no worse; say whether any is better."""
        costs = _component_costs(bundle.instance, bundle.candidate_starts, cover)
        known = self.costs[bundle.components]
        if (costs > known).any():
            worse = np.repeat(costs > known, self.sizes[bundle.components])
            cover = np.where(worse, self.cover_of(bundle), cover)
        self.chosen[bundle.candidates] = cover
        self.costs[bundle.components] = np.minimum(costs, known)
        self._audit(bundle.components)
        return bool((costs < known).any())

    def mark_proven(self, components: Offsets) -> None:
        self.bounds[components] = self.costs[components]
        self._audit(components)

    def raise_bounds(self, bundle: Bundle, bounds: Reals) -> None:
        """Take a bound for each component of the bundle, rounded up where its costs are whole."""
        if bundle.instance.whole_costs:
            bounds = np.ceil(bounds)
        # fmax passes over a NaN, which costs of wildly different sizes can produce.
        self.bounds[bundle.components] = np.fmax(self.bounds[bundle.components], bounds)
        self._audit(bundle.components)

    def _audit(self, components: Offsets) -> None:
        wrong = exceeds(self.bounds[components], self.costs[components], self.kernel)
        if wrong.any():
            self._discredited[components[wrong]] = True
            warn_of_bug("a lower bound was above a known answer, and has been dropped")
        self.bounds[components[self._discredited[components]]] = 0

    def lower_bound(self) -> float:
        return float(np.minimum(self.bounds, self.costs).sum())
