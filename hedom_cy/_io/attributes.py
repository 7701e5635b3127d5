"""Taking the labels and the costs from a file's vertex attributes, or saying that they were not."""

from collections import Counter
from collections.abc import Hashable
from typing import Any

import numpy as np

from hedom_cy._errors import InputError, quote
from hedom_cy._io.builder import as_real
from hedom_cy._io.content import Content
from hedom_cy._io.reading import Reading
from hedom_cy._io.tables.edge_rows import as_labels
from hedom_cy._labels import Labels

COST_ATTRIBUTES = ("weight", "cost", "price")
NAME_ATTRIBUTES = ("name", "label")


def with_integer_labels(content: Content) -> Content:
    """Text labels that are all plain integers become integers, and so change their order."""
    names: list[Hashable] = list(content.labels.all)
    rank, content.labels = as_labels(np.arange(len(names), dtype=np.int32), names)
    content.ends, order = rank[content.ends], np.argsort(rank).tolist()
    content.attributes = {k: [one[v] for v in order] for k, one in content.attributes.items()}
    return content


def _attribute(content: Content, name: str, may_lack: bool = False) -> list[Any]:
    if name not in content.attributes:
        known = (
            f"it has {quote(', '.join(content.attributes))}"
            if content.attributes
            else "it has none"
        )
        raise InputError(f"the file has no vertex attribute {quote(name)}; {known}")
    values = list(content.attributes[name])
    if None in values and not may_lack:
        vertex = quote(content.labels.name_of(values.index(None)))
        raise InputError(f"vertex {vertex} has no {quote(name)}")
    return values


def _take_labels(content: Content, name: str) -> None:
    texts: list[Hashable] = [str(value) for value in _attribute(content, name)]
    if len(set(texts)) < len(texts):
        repeated = Counter(texts).most_common(1)[0][0]
        raise InputError(f"several vertices have the {quote(name)} {quote(repeated)}")
    content.labels = Labels(texts)


def take_costs(content: Content, name: str, may_lack: bool) -> None:
    values = _attribute(content, name, may_lack)
    costs = [as_real(value) if isinstance(value, str | list | dict) else value for value in values]
    for vertex, cost in enumerate(costs):
        if not as_real(cost) >= 0 and not may_lack:
            raise InputError(
                f"vertex {quote(content.labels.name_of(vertex))} has the {quote(name)} "
                f"{quote(values[vertex])}, which is no cost"
            )
    content.attributes[name], content.weight_attribute = costs, name


def _warn_of_names(content: Content) -> None:
    for name, values in content.attributes.items():
        if str(name).lower() not in NAME_ATTRIBUTES or set(map(type, values)) != {str}:
            continue
        if len(set(values)) == len(values) and values != list(map(str, content.labels.all)):
            content.warnings.append(
                f"vertices go by their ids, and their attribute {quote(name)} was passed over; "
                f"use --label-attribute {name}, or --label-attribute id to keep the ids"
            )
            return


def _warn_of_costs(content: Content) -> None:
    for name, values in content.attributes.items():
        if str(name).lower() in COST_ATTRIBUTES and any(one != values[0] for one in values):
            content.warnings.append(
                "the file's vertex weights were passed over; "
                f"for costs, use --weight-attribute {name}"
            )
            return


def apply_attributes(content: Content, reading: Reading) -> None:
    if reading.label_attribute is None:
        _warn_of_names(content)
    elif reading.label_attribute != "id" or "id" in content.attributes:
        _take_labels(content, reading.label_attribute)
    if reading.weight_attribute is not None:
        take_costs(content, reading.weight_attribute, reading.has_candidates)
    elif not reading.has_other_costs:
        _warn_of_costs(content)
