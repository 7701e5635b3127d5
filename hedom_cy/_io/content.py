"""What every reader returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hedom_cy._core.types import Ids, Reals, Rows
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
    set_names: list[Any] | None = None
    format: str = ""
    notes: list[str] = field(default_factory=list)  # what was skipped or assumed
    warnings: list[str] = field(default_factory=list)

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
