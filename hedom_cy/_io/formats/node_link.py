"""JSON graphs: node-link (NetworkX, D3, vis.js), NetworkX's adjacency form, and Cytoscape's."""

import json
from contextlib import suppress
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np

from hedom_cy._core.types import Ids
from hedom_cy._errors import InputError, brief, quote
from hedom_cy._io.attributes import with_integer_labels
from hedom_cy._io.builder import as_reals, mixed_graph, stated_crs
from hedom_cy._io.findings import Findings
from hedom_cy._io.source import Text
from hedom_cy._io.tables.names import named_ends
from hedom_cy._io.words import numbered_as_they_appear
from hedom_cy._labels import Labels
from hedom_cy._model import Direction, Edges, Vertices

Record = dict[str, Any]
EXPECTED = "expected JSON with lists of 'nodes' and of 'links' or 'edges'"
# Cytoscape and Graphology keep the fields of a record one level down, under these keys.
WRAPPERS = ("data", "attributes", "position")


def _label(value: Any) -> str:
    """As it will stand in an answer file. NetworkX writes a tuple as a list."""
    if value is None or isinstance(value, dict):
        raise InputError(f"{quote(value)} cannot be a vertex")
    return str(tuple(value) if isinstance(value, list) else value).encode(errors="replace").decode()


def _labels(values: list[Any]) -> list[str]:
    with suppress(TypeError):
        if "".join(values).isascii():
            return values
    return list(map(str if set(map(type, values)) == {int} else _label, values))


def _keys_of(items: list[Any]) -> dict[str, None]:
    records = (
        items if set(map(type, items)) == {dict} else (one for one in items if type(one) is dict)
    )
    return dict.fromkeys(chain.from_iterable(records))


def _records(items: Any) -> tuple[list[Any], dict[str, None]]:
    """Return them as a list, and the keys that they have."""
    if isinstance(items, dict) and all(isinstance(one, dict) for one in items.values()):
        items = [{"id": name, **one} for name, one in items.items()]
    if not isinstance(items, list):
        raise InputError(EXPECTED)
    keys = _keys_of(items)
    for key in filter(keys.__contains__, WRAPPERS):
        for item in items:
            if isinstance(item, dict) and isinstance(item.get(key), dict):
                item.update(item.pop(key) | item)
    return items, keys if keys.keys().isdisjoint(WRAPPERS) else _keys_of(items)


def _ends_of(links: list[Any], keys: list[str]) -> tuple[list[Any], dict[str, None]]:
    """Return both ends of each edge in turn, and the other keys that the edges have."""
    named = [keys[k] for k in named_ends(keys) or ()]
    try:
        ends = links * 2
        ends[::2], ends[1::2] = (map(itemgetter(key), links) for key in named)
    except (KeyError, TypeError, ValueError):
        ends = []
        for place, link in enumerate(links, 1):
            if isinstance(link, list) and len(link) == 2:
                ends += link
            elif isinstance(link, dict) and named and all(key in link for key in named):
                ends += [link[key] for key in named]
            else:
                cause = f"JSON edge {place} has no 'source' and 'target': {quote(link)}"
                raise InputError(cause) from None
    return ends, dict.fromkeys(key for key in keys if key not in named)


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
        elements = _records(document.pop("elements"))[0]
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


def _vertices_of(items: Any) -> Vertices:
    nodes, keys = _records(items)
    if set(map(type, nodes)) - {dict}:
        nodes = [one if isinstance(one, dict) else {"id": one} for one in nodes]
    key = next((k for k in ("id", "key", "name") if nodes and all(k in one for one in nodes)), None)
    names = _labels(list(map(itemgetter(key), nodes)) if key else list(range(len(nodes))))
    if len(set(names)) < len(names):
        raise InputError(f"two JSON nodes have the same {quote(key)}")
    others = (name for name in keys if name != key)
    return Vertices(
        Labels(list(names)), {name: [one.get(name) for one in nodes] for name in others}
    )


def _numbered(ends: list[Any], vertices: Vertices) -> Ids:
    """Return the vertex of each end. With no list of nodes, the ends are the vertices."""
    names = list(vertices.labels.all)
    ids, known = numbered_as_they_appear(names + _labels(ends))
    if not names:
        vertices.labels = Labels(known)
    elif len(known) > len(names):
        # Older D3 files give the places of the nodes in their list.
        are_places = all(type(end) is int and 0 <= end < len(names) for end in ends)
        if not are_places or any(map(str.isdecimal, names)):
            stray = quote(known[len(names)])
            raise InputError(f"a JSON edge ends at {stray}, which is not among the nodes")
        return np.array(ends, np.int32)
    return ids[len(names) :]


def _build(graph: Record, findings: Findings) -> Edges:
    vertices, directed, used = _vertices_of(graph.get("nodes", [])), _direction(graph), "adjacency"
    if isinstance(lists := graph.get("adjacency"), list) and len(lists) == len(vertices.labels):
        links = [
            (one if isinstance(one, dict) else {"id": one}) | {"source": name}
            for name, some in zip(vertices.labels.all, lists, strict=True)
            for one in _records(some)[0]
        ]
        links, keys = _records([{"target": one.get("id"), **one} for one in links])
    else:
        used = "links" if graph.get("links") or "edges" not in graph else "edges"
        links, keys = _records(graph.get(used))
    ends, keys = _ends_of(links, list(keys))
    if keys and set(map(type, links)) != {dict}:
        links = [one if isinstance(one, dict) else {} for one in links]
    columns = {key: [one.get(key) for one in links] for key in keys}
    is_arc = np.full(len(links), bool(directed))
    for key, says_edge in (("directed", False), ("undirected", True)):
        if key in columns:
            is_arc &= [one is not says_edge for one in columns[key]]
    numbers = {key: as_reals(values) for key, values in columns.items()}
    stated = Direction.stated(bool(directed) and not links)
    unless_arcs = Direction.UNSTATED if directed is None else stated
    lists = [key for key, one in graph.items() if one and isinstance(one, list)]
    findings.pass_over("list", (key for key in lists if key not in ("nodes", "graph", used)))
    edges = mixed_graph(vertices, _numbered(ends, vertices), numbers, is_arc, unless_arcs)
    edges.crs = stated_crs(graph.get("graph"))
    return edges


def read(text: Text) -> Edges:
    try:
        document = json.loads(text.document())
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {brief(error)}") from None
    return with_integer_labels(_build(_graph_in(document), text.findings))
