"""JSON graphs: node-link (NetworkX, D3, vis.js), NetworkX's adjacency form, and Cytoscape's."""

import json
from collections.abc import Iterator
from typing import Any

from hedom_cy._errors import InputError, brief, quote
from hedom_cy._io.attributes import with_integer_labels
from hedom_cy._io.builder import Builder
from hedom_cy._io.content import Content
from hedom_cy._io.source import Text
from hedom_cy._io.tables.names import named_ends

Record = dict[str, Any]
EXPECTED = "expected JSON with lists of 'nodes' and of 'links' or 'edges'"


def _label(value: Any) -> str:
    """As it will stand in an answer file. NetworkX writes a tuple as a list."""
    if value is None or isinstance(value, dict):
        raise InputError(f"{quote(value)} cannot be a vertex")
    return str(tuple(value) if isinstance(value, list) else value).encode(errors="replace").decode()


def _records(items: Any) -> list[Any]:
    """Cytoscape and Graphology keep the fields one level down."""
    if isinstance(items, dict) and all(isinstance(one, dict) for one in items.values()):
        items = [{"id": name, **one} for name, one in items.items()]
    if not isinstance(items, list):
        raise InputError(EXPECTED)
    for item in items:
        for key in ("data", "attributes", "position") if isinstance(item, dict) else ():
            if isinstance(item.get(key), dict):
                item.update(item.pop(key) | item)
    return items


def _edges(items: list[Any]) -> Iterator[tuple[Any, Any, Record]]:
    for place, item in enumerate(items, 1):
        if isinstance(item, list) and len(item) == 2:
            yield item[0], item[1], {}
        elif isinstance(item, dict) and (ends := named_ends(keys := list(item))):
            yield item.pop(keys[ends[0]]), item.pop(keys[ends[1]]), item
        else:
            raise InputError(f"JSON edge {place} has no 'source' and 'target': {quote(item)}")


def _graph_in(document: Any) -> Record:
    if isinstance(document, list):
        return {"edges": document}
    if not isinstance(document, dict):
        raise InputError(EXPECTED)
    for key in ("elements", "graph"):
        if "nodes" not in document and isinstance(document.get(key), dict):
            document = document | document[key]
    return dict(document)


def _build(graph: Record) -> Content:
    builder, is_arc = Builder("JSON"), graph.get("directed") is True
    nodes = [
        one if isinstance(one, dict) else {"id": one} for one in _records(graph.get("nodes", []))
    ]
    key = next((k for k in ("id", "key", "name") if nodes and all(k in one for one in nodes)), None)
    names = [_label(one.pop(key)) if key else str(place) for place, one in enumerate(nodes)]
    if len(set(names)) < len(names):
        raise InputError(f"two JSON nodes have the same {quote(key)}")
    for name, attributes in zip(names, nodes, strict=True):
        builder.vertex(name, attributes)
    if isinstance(lists := graph.get("adjacency"), list) and len(lists) == len(names):
        edges: list[tuple[Any, Any, Any]] = [
            (name, one.pop("id", None) if isinstance(one, dict) else one, one)
            for name, some in zip(names, lists, strict=True)
            for one in _records(some)
        ]
    else:
        edges = list(_edges(_records(graph.get("links", graph.get("edges")))))
    ends = [end for tail, head, _ in edges for end in (tail, head)]
    are_known = not names or all(_label(end) in builder.index for end in ends)
    # Older D3 files give the places of the nodes in their list.
    are_places = not are_known and all(type(end) is int and 0 <= end < len(names) for end in ends)
    if not are_known and not (are_places and not any(name.isdecimal() for name in names)):
        stray = next(end for end in ends if _label(end) not in builder.index)
        raise InputError(f"a JSON edge ends at {quote(stray)}, which is not among the nodes")
    for tail, head, data in edges:
        pair = (names[end] if are_places else _label(end) for end in (tail, head))
        numbers = (
            {k: v for k, v in data.items() if k not in ("id", "key")}
            if isinstance(data, dict)
            else {}
        )
        builder.edge(next(pair), next(pair), numbers, is_arc)
    return builder.content(says_direction="directed" in graph, directed=is_arc)


def read(text: Text) -> Content:
    try:
        document = json.loads(text.document())
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {brief(error)}") from None
    return with_integer_labels(_build(_graph_in(document)))
