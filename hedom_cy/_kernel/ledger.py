"""The best cover of a kernel and the best bound, kept component by component."""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags, Ids, Mask, Offsets, Reals


def _ranges(starts: Ids, components: Offsets) -> tuple[Ids, Ids]:
    """The ids in these components, and where each component starts among them."""
    sizes = starts[components + 1] - starts[components]
    new_starts = np.append(0, np.cumsum(sizes)).astype(np.int32)
    shifts = np.repeat(starts[components] - new_starts[:-1], sizes)
    return np.arange(new_starts[-1], dtype=np.int32) + shifts, new_starts


class Piece:
    """Some components of the kernel, as an instance of their own."""

    def __init__(self, ledger: "Ledger", components: Offsets, budget: Budget) -> None:
        self.components = components
        self.candidates, self.candidate_starts = _ranges(ledger.candidate_starts, components)
        targets, self.target_starts = _ranges(ledger.target_starts, components)
        self.instance = ledger.kernel
        if len(components) < len(ledger.costs):
            self.instance = ledger.kernel.restrict(self.candidates, targets, budget)


def _component_costs(instance: Instance, starts: Ids, chosen: Flags) -> Reals:
    paid = chosen if instance.costs is None else chosen * instance.costs
    return np.asarray(np.add.reduceat(paid, starts[:-1], dtype=float))


class Ledger:
    def __init__(self, kernel: Instance, candidate_starts: Ids, target_starts: Ids, cover: Flags):
        self.kernel = kernel
        self.candidate_starts = candidate_starts
        self.target_starts = target_starts
        self.sizes = np.diff(candidate_starts)
        self.chosen = cover
        self.costs = _component_costs(kernel, candidate_starts, cover)
        self.bounds = np.zeros(len(self.costs))

    def proven(self) -> Mask:
        """For each component, whether its cover meets its bound."""
        return self.costs <= self.bounds

    def unproven(self) -> Offsets:
        """The components whose cover does not meet its bound, smallest first."""
        components = np.flatnonzero(~self.proven())
        return components[np.argsort(self.sizes[components], kind="stable")]

    def is_proven(self, piece: Piece) -> bool:
        return bool(self.proven()[piece.components].all())

    def cover_of(self, piece: Piece) -> Flags:
        return self.chosen[piece.candidates]

    def offer(self, piece: Piece, cover: Flags) -> bool:
        """Keep each component of a piece's cover that is no worse; return whether any is better."""
        costs = _component_costs(piece.instance, piece.candidate_starts, cover)
        known = self.costs[piece.components]
        if (costs > known).any():
            worse = np.repeat(costs > known, self.sizes[piece.components])
            cover = np.where(worse, self.cover_of(piece), cover)
        self.chosen[piece.candidates] = cover
        self.costs[piece.components] = np.minimum(costs, known)
        return bool((costs < known).any())

    def mark_proven(self, components: Offsets) -> None:
        self.bounds[components] = self.costs[components]

    def raise_bounds(self, piece: Piece, bounds: Reals) -> None:
        """Take a bound for each component of the piece, rounded up where its costs are whole."""
        if piece.instance.whole_costs:
            bounds = np.ceil(bounds)
        # fmax passes over a NaN, which costs of wildly different sizes can produce.
        self.bounds[piece.components] = np.fmax(self.bounds[piece.components], bounds)

    def lower_bound(self) -> float:
        return float(np.minimum(self.bounds, self.costs).sum())
