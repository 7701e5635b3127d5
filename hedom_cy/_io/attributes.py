"""Taking the labels and the costs from a file's vertex attributes, or saying that they were not."""

from collections import Counter
from collections.abc import Hashable
from typing import Any

import numpy as np

from hedom_cy._errors import InputError, option, quote
from hedom_cy._io.builder import as_real, as_reals
from hedom_cy._io.findings import Findings
from hedom_cy._io.reading import Reading
from hedom_cy._io.tables.labels import as_labels
from hedom_cy._labels import Labels, as_objects, is_missing
from hedom_cy._model import Edges, Model, Vertices

COST_ATTRIBUTES = ("weight", "cost", "price")
NAME_ATTRIBUTES = ("name", "label")


def with_integer_labels(graph: Edges) -> Edges:
    """Text labels that are all plain integers become integers, and so change their order."""
    names = list(graph.labels.all)
    rank, labels = as_labels(np.arange(len(names), dtype=np.int32), names)
    if not labels.are_integers:
        return graph
    graph.ends, order = rank[graph.ends], np.argsort(rank).tolist()
    attributes = graph.vertices.attributes.items()
    graph.vertices = Vertices(labels, {k: [one[v] for v in order] for k, one in attributes})
    return graph


def _listed(vertices: Vertices, name: str, values: Any, may_lack: bool = False) -> list[Any]:
    listed = as_objects(values) if isinstance(values, np.ndarray) else list(values)
    if not may_lack and any(is_lacking := list(map(is_missing, listed))):
        vertex = quote(vertices.labels.name_of(is_lacking.index(True)))
        raise InputError(f"vertex {vertex} has no {quote(name)}")
    return list(listed)


def _take_labels(vertices: Vertices, name: str) -> None:
    values = _listed(vertices, name, vertices.attributes[vertices.spelling_of(name)])
    texts: list[Hashable] = list(map(str, values))
    if len(set(texts)) < len(texts):
        repeated = Counter(texts).most_common(1)[0][0]
        raise InputError(f"several vertices have the {quote(name)} {quote(repeated)}")
    vertices.labels = Labels(texts)


def take_costs(model: Model, name: str, may_lack: bool) -> None:
    vertices, name = model.vertices, model.vertices.spelling_of(name)
    values = _listed(vertices, name, vertices.amounts(name), may_lack)
    costs = [as_real(value) if isinstance(value, str | list | dict) else value for value in values]
    if not may_lack and (is_faulty := ~(as_reals(costs) >= 0)).any():
        vertex = int(is_faulty.argmax())
        raise InputError(
            f"vertex {quote(vertices.labels.name_of(vertex))} has the {quote(name)} "
            f"{quote(values[vertex])}, which is no cost"
        )
    vertices.attributes[name], model.cost_attribute = costs, name


def _warn_of_names(vertices: Vertices, findings: Findings) -> None:
    for name, values in vertices.attributes.items():
        if str(name).lower() not in NAME_ATTRIBUTES or set(map(type, values)) != {str}:
            continue
        if len(set(values)) == len(values) and values != list(map(str, vertices.labels.all)):
            findings.warn(
                f"vertices go by their ids, and their attribute {quote(name)} was passed over; use "
                f"{option('label_attribute', name)} or {option('label_attribute', 'id')}"
            )
            return


def _doubt_costs(graph: Edges) -> None:
    """A format with attributes of any name does not say that a weight is a cost."""
    for name, values in graph.vertices.attributes.items():
        if str(name).lower() in COST_ATTRIBUTES and len(set(np.nan_to_num(as_reals(values)))) > 1:
            graph.needed_options["weight"] = (
                f"the vertices have the attribute {quote(name)}, which may be their costs; use "
                f"{option('weight_attribute', name)}, or {option('weight', False)} if each costs 1"
            )
            return


def apply_attributes(model: Model, reading: Reading, findings: Findings) -> None:
    vertices = model.vertices
    if reading.label_attribute is None:
        _warn_of_names(vertices, findings)
    elif reading.label_attribute != "id" or "id" in vertices.attributes:
        _take_labels(vertices, reading.label_attribute)
    if reading.weight_attribute is not None:
        take_costs(model, reading.weight_attribute, reading.has_candidates)
    elif model.cost_attribute is not None:
        findings.note(f"the file's costs count, unless you use {option('weight', False)}")
    elif isinstance(model, Edges) and not findings.as_is:
        _doubt_costs(model)
