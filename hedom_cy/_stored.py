"""The stored form of a `Graph`, and the way to it from each earlier one.

Versions 1 to 4 held every kind of data in one record, whose fields are those of `_RECORD`.
Version 1 pickled that record as an object, and the later ones as a dictionary.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.rows import grouped
from hedom_cy._core.types import Rows, SparseVectors
from hedom_cy._errors import require_known_version
from hedom_cy._labels import Labels
from hedom_cy._model import Direction, DistanceTable, Edges, Model, Points, Sets, Shapes, Vertices

GRAPH_STATE_VERSION = 5
_KINDS = {kind.__name__: kind for kind in (Edges, Sets, DistanceTable, Points)}
# What a record has where its release did not know the field yet.
_RECORD: dict[str, Any] = {
    **dict.fromkeys("sets weight_attribute set_names set_distances points sites crs".split()),
    **dict.fromkeys("directed symmetric is_table is_metric_assumed".split(), False),
    **dict.fromkeys("attributes edge_attributes unclear target_attributes".split(), ()),
    **dict.fromkeys("sparse notes warnings format metric".split(), ()),
}
# The formats whose edges had a length only under that name or as "weight".
_FORMATS_WITH_NAMED_LENGTHS = ("GraphML", "GEXF", "MATPOWER")

Notes = tuple[str, ...]


def state_of(model: Model, notes: Notes) -> dict[str, Any]:
    """Return the model as built-in types and NumPy arrays, which name no class of ours."""

    def plain(value: Any) -> Any:
        if isinstance(value, Vertices):
            return vars(value) | {"labels": value.labels.names, "shapes": plain(value.shapes)}
        if isinstance(value, list):
            return list(map(plain, value))
        if isinstance(value, Direction):
            return value.value
        return tuple(value) if isinstance(value, Rows | SparseVectors | Shapes) else value

    fields = {name: plain(value) for name, value in vars(model).items()}
    return {"kind": type(model).__name__, "fields": fields, "notes": notes}


def restored(version: int, state: dict[str, Any]) -> tuple[Model, Notes]:
    require_known_version("Graph", version, GRAPH_STATE_VERSION)
    if version < GRAPH_STATE_VERSION:
        return _from_record(_RECORD | state)

    def side(stored: dict[str, Any] | None) -> Vertices | None:
        if stored is None:
            return None
        shapes = stored["shapes"] and Shapes(*stored["shapes"])
        return replace(Vertices(**stored), labels=Labels(stored["labels"]), shapes=shapes)

    builders = {
        "vertices": side,
        "other_targets": side,
        "direction": Direction,
        "members": Rows._make,
        "pairs": Rows._make,
        "sparse": lambda stored: list(map(SparseVectors._make, stored)),
    }
    fields: dict[str, Any] = dict(state["fields"])
    for name in builders.keys() & fields.keys():
        fields[name] = builders[name](fields[name])  # type: ignore[operator]
    return _KINDS[state["kind"]](**fields), state["notes"]


class FirstRecord:
    """What a pickle of version 1 calls `hedom_cy._io.content.Content`."""

    def state(self) -> dict[str, Any]:
        return vars(self) | {"labels": vars(self)["labels"].names}


def _from_record(record: dict[str, Any]) -> tuple[Model, Notes]:
    model = _model_in(record, Vertices(Labels(record["labels"]), dict(record["attributes"])))
    model.cost_attribute, names = record["weight_attribute"], record["set_names"]
    if names is None and record["sets"] is not None:
        first = int(bool(record["format"]))  # the sets of a file are counted from 1
        names = range(first, first + len(record["sets"][0]) - 1)
    if record["sets"] is not None or record["sites"] is not None:
        model.other_targets = Vertices(Labels(names), dict(record["target_attributes"]))
    return model, tuple(dict.fromkeys([*record["notes"], *record["warnings"]]))


def _model_in(record: dict[str, Any], vertices: Vertices) -> Model:
    if record["points"] is not None:
        return Points(
            vertices,
            record["points"],
            record["sites"],
            record["metric"],
            list(map(SparseVectors._make, record["sparse"])),
            crs=record["crs"],
        )
    if record["sets"] is not None and record["is_table"]:
        return DistanceTable(vertices, Rows(*record["sets"]), record["set_distances"])
    if record["sets"] is not None:
        return Sets(vertices, Rows(*record["sets"]))
    ends, numbers = record["ends"], dict(record["edge_attributes"])
    if record["is_table"]:
        sides = ends[1::2].copy(), ends[::2].copy()
        bits = np.ascontiguousarray(numbers["distance"]).view(np.int64)
        pairs, bits = grouped(len(vertices.labels), *sides, bits, Budget())
        return DistanceTable(vertices, pairs, bits.view(np.float64))
    is_stated = record["directed"] or record["symmetric"]
    direction = Direction.stated(record["directed"]) if is_stated else Direction.UNSTATED
    not_lengths = tuple(numbers) if record["format"] in _FORMATS_WITH_NAMED_LENGTHS else ()
    return Edges(vertices, ends, direction, numbers, dict(record["unclear"]), not_lengths)
