"""What every reader returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hedom_cy._core.types import Ids, Offsets, Reals, Rows
from hedom_cy._errors import quote
from hedom_cy._labels import Labels

MOST_NAMED = 5


@dataclass(eq=False, repr=False)
class Content:
    """All ids have been checked to lie below ``len(labels)``: the core relies on that."""

    labels: Labels
    ends: Ids = field(default_factory=lambda: np.empty(0, np.int32))  # tail, head, tail, head...
    directed: bool = False
    symmetric: bool = False  # the source lists each edge one way round, but means both
    sets: Rows | None = None  # of a hitting-set instance, which has no edges
    attributes: dict[str, list[Any]] = field(default_factory=dict)  # None where a node has none
    edge_attributes: dict[str, Reals] = field(default_factory=dict)  # NaN where an edge has none
    unclear: dict[str, str] = field(default_factory=dict)  # why these cannot serve as lengths
    weight_attribute: str | None = None  # the attribute with the costs, unless others are given
    set_names: range | Offsets | list[Any] | None = None
    target_attributes: dict[str, Any] = field(default_factory=dict)  # where targets are no vertices
    is_table: bool = False  # of distances, which are never chained: on the edges, or else on
    set_distances: Reals | None = None  # the entries of the sets, which are then in no order
    points: Reals | None = None  # the targets, and the candidates too unless there are
    sites: Reals | None = None
    # The fields of SparseVectors, for the points and any sites. Those two then have no columns.
    sparse: list[tuple[Any, ...]] = field(default_factory=list)
    metric: str = ""
    is_metric_assumed: bool = False  # so a result that makes no sense under it draws a warning
    crs: str | None = (
        None  # a code or WKT. Geographic coordinates are in degrees, whatever its unit
    )
    format: str = ""
    notes: list[str] = field(default_factory=list)  # what was skipped or assumed
    warnings: list[str] = field(default_factory=list)

    @property
    def has_sides(self) -> bool:
        """Whether targets and candidates are different things."""
        return self.sets is not None or self.sites is not None

    @property
    def has_distances(self) -> bool:
        """Whether it is a table of distances or some points, and no graph."""
        return self.is_table or self.points is not None

    @property
    def target_labels(self) -> Labels:
        """Sets go by their names, or are counted from 0, and in a file from 1."""
        if not self.has_sides:
            return self.labels
        if self.set_names is not None:
            return Labels(self.set_names)
        assert self.sets is not None
        first = int(bool(self.format))
        return Labels(range(first, first + len(self.sets.start) - 1))

    def lists_all_pairs(self) -> bool:
        """Say whether the edges are the entries of a square matrix, row by row."""
        n = len(self.labels)
        if len(self.ends) != 2 * n * n or not n:
            return False
        row = np.column_stack([np.arange(n, dtype=np.int32), np.zeros(n, np.int32)])
        for head, given in enumerate(self.ends.reshape(n, n, 2)):
            row[:, 1] = head
            if given.tobytes() != row.tobytes():
                return False
        return True

    def pass_over(self, noun: str, names: Iterable[object]) -> None:
        """Name in the note what was not used."""
        if listed := list(map(quote, names)):
            more = [f"{len(listed) - MOST_NAMED} more"] * (len(listed) > MOST_NAMED)
            plural = "s" * (len(listed) > 1)
            self.notes.append(
                f"passed over the {noun}{plural} {', '.join(listed[:MOST_NAMED] + more)}"
            )

    def state(self) -> dict[str, Any]:
        """The fields as built-in types and NumPy arrays, to be stored."""
        sets = None if self.sets is None else tuple(self.sets)
        return vars(self) | {"labels": self.labels.names, "sets": sets}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Content":
        sets = None if state["sets"] is None else Rows(*state["sets"])
        fields: dict[str, Any] = state | {"labels": Labels(state["labels"]), "sets": sets}
        return cls(**fields)

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """Pickles of version 1 come this way, and lack the newer fields."""
        vars(self).update(vars(Content(**fields)))
