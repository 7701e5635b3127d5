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


def _is_node(element: Any) -> bool:
    """In Cytoscape's flat list, a node is what has an id and no ends."""
    return isinstance(element, dict) and "id" in element and not named_ends(list(element))


def _graph_in(document: Any) -> Record:
    if isinstance(document, list):
        document = {"elements": document}
    if not isinstance(document, dict):
        raise InputError(EXPECTED)
    if isinstance(graphs := document.get("graphs"), list) and "nodes" not in document:
        if len(graphs) != 1:
            raise InputError(f"the file holds {len(graphs)} graphs; keep the one that you mean")
        document = {"graph": graphs[0]}
    for key in ("elements", "graph"):
        if "nodes" not in document and isinstance(document.get(key), dict):
            document = document | document.pop(key)
    if "nodes" not in document and isinstance(document.get("elements"), list):
        elements = _records(document.pop("elements"))
        document["nodes"] = list(filter(_is_node, elements))
        document["edges"] = [one for one in elements if not _is_node(one)]
    return dict(document)


def _direction(graph: Record) -> bool | None:
    """None if the file does not say. Graphology's edges in a mixed graph are arcs by default."""
    options = graph.get("options")
    options = options if isinstance(options, dict) else {}
    if options.get("type") in ("directed", "undirected", "mixed"):
        return bool(options["type"] != "undirected")
    said = (options | graph).get("directed")
    return None if said is None else said in (True, "true")


def _build(graph: Record) -> Content:
    builder, directed, used = Builder("JSON"), _direction(graph), "adjacency"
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
        used = "links" if graph.get("links") or "edges" not in graph else "edges"
        edges = list(_edges(_records(graph.get(used))))
    ends = [end for tail, head, _ in edges for end in (tail, head)]
    are_known = not names or all(_label(end) in builder.index for end in ends)
    # Older D3 files give the places of the nodes in their list.
    are_places = not are_known and all(type(end) is int and 0 <= end < len(names) for end in ends)
    if not are_known and not (are_places and not any(name.isdecimal() for name in names)):
        stray = next(end for end in ends if _label(end) not in builder.index)
        raise InputError(f"a JSON edge ends at {quote(stray)}, which is not among the nodes")
    for tail, head, data in edges:
        pair = (names[end] if are_places else _label(end) for end in (tail, head))
        data = data if isinstance(data, dict) else {}
        is_arc = (
            bool(directed)
            and data.get("directed") is not False
            and data.get("undirected") is not True
        )
        numbers = {
            k: v for k, v in data.items() if k not in ("id", "key", "directed", "undirected")
        }
        builder.edge(next(pair), next(pair), numbers, is_arc)
    content = builder.content(says_direction=directed is not None, directed=bool(directed))
    lists = [key for key, one in graph.items() if one and isinstance(one, list)]
    content.pass_over("list", (key for key in lists if key not in ("nodes", "graph", used)))
    return content


def read(text: Text) -> Content:
    try:
        document = json.loads(text.document())
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {brief(error)}") from None
    return with_integer_labels(_build(_graph_in(document)))
