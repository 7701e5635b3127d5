"""The two interfaces of this folder: distances, and the relation that a threshold makes of them."""

import math
from abc import ABC, abstractmethod

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.rows import transpose
from hedom_cy._core.types import Ids, Mask, Reals, Rows, ids_in
from hedom_cy._limits import TRIVIAL_BYTES, memory_at_hand

# The rows in both directions, and the kernel's copies of them.
BYTES_PER_ENTRY = 24
# Balls that take no longer than a first answer are written out, however small the budget.
FREE_STEPS = 10_000_000
# Distances that differ by a smaller share than this are not told apart.
RESOLUTION = 1e-11


def most_entries_at_hand() -> float:
    return max(TRIVIAL_BYTES, memory_at_hand()) / BYTES_PER_ENTRY


def from_coverers(coverers: Rows, n_candidates: int, budget: Budget) -> Instance:
    """Build an instance from each target's candidates, which need not be sorted."""
    covers = transpose(coverers, n_candidates, budget)
    return Instance(covers, transpose(covers, len(coverers.start) - 1, budget))


def joined(parts: list[Rows]) -> Rows:
    if len(parts) == 1:
        return parts[0]
    start = np.cumsum(np.concatenate([[0], *(np.diff(one.start) for one in parts)]))
    return Rows(start, np.concatenate([one.items for one in parts]))


class Distances(ABC):
    """From candidates to targets. They know nothing of a threshold."""

    n_targets: int
    is_one_set = True  # whether the targets are the candidates
    are_hops = False
    is_hitting_set = False
    is_slow_to_list = False  # whether finding the near pairs may take most of a run
    similarity_at_zero = 0.0  # where they stand for similarities, each is this less the distance
    threads = 1  # for listing

    @abstractmethod
    def within(self, limit: float, allows_rounding: bool = True) -> "Reach":
        """Return the relation in which a candidate reaches all targets within the limit.

        With `allows_rounding`, that includes pairs which may be at the limit but for the rounding
        of their coordinates.
        """

    @abstractmethod
    def nearest(
        self, chosen: Mask, budget: Budget, ranks: Ids | None = None, limit: float = math.inf
    ) -> tuple[Ids, Reals]:
        """Return each target's nearest chosen candidate and its distance, or -1 and infinity.

        Of equally near ones it is the first. With `ranks`, it is the first, second... nearest.
        The search need not look beyond `limit`. Raises InputError if a distance overflows.
        """

    def are_whole(self) -> bool:
        return False

    def just_below(self, distance: float) -> float:
        """Return a limit that this distance is not within, and any that is truly shorter is."""
        return distance * (1 - RESOLUTION)

    def coordinates(self) -> tuple[Reals, Reals] | None:
        """Return the candidates and the targets as points whose straight lines rank the pairs."""
        return None


class Reach:
    """Who can dominate whom: asked of one set of vertices, or written out as an instance."""

    def __init__(self, distances: Distances, limit: float) -> None:
        self.distances, self.limit, self.n_targets = distances, limit, distances.n_targets

    @property
    def rows(self) -> Instance | None:
        """The instance on all candidates and targets, where that takes no search."""
        return None

    def reaches_all(self) -> bool:
        """Say whether it is plain, without a search, that all candidates together dominate."""
        assert self.rows is not None
        return bool(np.diff(self.rows.coverers.start).all())

    def nearest(self, chosen: Mask, budget: Budget) -> tuple[Ids, Reals]:
        """Return each target's nearest chosen dominator, or -1, and how far away that is."""
        return self.distances.nearest(chosen, budget, limit=self.limit)

    def listed(self, candidates: Mask, targets: Mask, budget: Budget) -> Instance | None:
        """Return the instance on these, or None if the budget or the memory does not allow it."""
        whole = self.rows
        assert whole is not None
        if candidates.all() and targets.all():
            return whole
        return whole.restrict(ids_in(candidates), ids_in(targets), Budget(watch=budget.watch))

    def remnant(
        self, candidates: Mask, targets: Mask, needs: Ids, budget: Budget
    ) -> Instance | None:
        """What `listed` had found when it failed, and enough more for a cover; if it keeps that."""
        return None

    def dominated(self, chosen: Mask, budget: Budget) -> Mask:
        assert self.rows is not None
        return self.rows.covered(chosen.view(np.uint8), budget).view(bool)

    def counts(self, chosen: Mask, needs: Ids, budget: Budget) -> Ids:
        """Count how many of these reach each target, at least as far as it needs."""
        assert self.rows is not None
        return self.rows.counts(chosen.view(np.uint8), budget)

    def served(self, chosen: Mask, wanted: Mask, budget: Budget) -> Mask:
        """Flag the targets that are dominated. What it says of those not `wanted` means nothing."""
        return self.dominated(chosen, budget)

    def nearest_few(self, chosen: Mask, most: int, budget: Budget) -> Instance:
        """Return an instance in which each target has at least its `most` nearest dominators."""
        assert self.rows is not None
        return self.rows


class ListedReach(Reach):
    """A relation that is held as its list of pairs."""

    def __init__(self, distances: Distances, limit: float, rows: Instance) -> None:
        super().__init__(distances, limit)
        self._rows = rows

    @property
    def rows(self) -> Instance:
        return self._rows
