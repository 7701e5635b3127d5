"""GML, GEXF, graph6 and sparse6, through NetworkX."""

import io
import re
from collections.abc import Callable
from typing import Any

from hedom_cy._errors import InputError, brief, import_extra
from hedom_cy._io.content import Content
from hedom_cy._io.objects.libraries import from_networkx
from hedom_cy._io.source import Text
from hedom_cy._limits import require_size

XML_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")


def _parse_gml(networkx: Any, document: str) -> Any:
    # Real files repeat edges without saying so.
    document = re.sub(r"(?m)^\s*multigraph\s+0\s*$", "", document)
    if not re.search(r"\bmultigraph\s+1", document):
        document = re.sub(r"(?m)^(\s*graph\s*\[)", r"\1 multigraph 1 ", document, count=1)
    graph = networkx.parse_gml(document, label="id")
    for _, data in graph.nodes(data=True):
        if isinstance(graphics := data.pop("graphics", None), dict):
            data.update({axis: graphics[axis] for axis in "xy" if axis in graphics} | data)
    names = dict(graph.nodes(data="label"))
    if None in names.values() or len(set(map(str, names.values()))) < len(names):
        return graph
    return networkx.relabel_nodes(graph, {node: str(name) for node, name in names.items()})


def _parse_gexf(networkx: Any, document: str) -> Any:
    # The text is decoded already, so an encoding that it declares no longer applies.
    graph = networkx.read_gexf(io.BytesIO(XML_DECLARATION.sub("", document).encode()))
    for _, data in graph.nodes(data=True):
        position = data.pop("viz", {}).get("position", {})
        drawn = {axis: position[axis] for axis in "xy" if axis in position}
        data.update(graph.graph.get("node_default", {}) | drawn | data)
    return graph


def _parse_graph6(networkx: Any, document: str) -> Any:
    words = document.encode().split()
    if len(words) != 1:
        raise InputError(f"the file holds {len(words)} graphs; keep the line that you mean")
    line = re.sub(rb"^>>\w+<<", b"", words[0])
    digits = [byte - 63 for byte in line.removeprefix(b":")[:8]]
    size = digits[:1] if digits[0] < 63 else digits[1:4] if digits[1] < 63 else digits[2:8]
    # NetworkX needs some hundred bytes for each vertex.
    require_size(10 * sum(digit << 6 * k for k, digit in enumerate(reversed(size))), 0)
    return (networkx.from_sparse6_bytes if line[:1] == b":" else networkx.from_graph6_bytes)(line)


PARSERS: dict[str, tuple[str, Callable[[Any, str], Any]]] = {
    "gml": ("GML", _parse_gml),
    "gexf": ("GEXF", _parse_gexf),
    "graph6": ("graph6", _parse_graph6),
    "sparse6": ("sparse6", _parse_graph6),
}


def read(text: Text, format: str) -> Content:
    name, parse = PARSERS[format]
    networkx = import_extra("networkx", "networkx", f"reading {name}")
    document = text.document()
    try:
        graph = parse(networkx, document)
    except (MemoryError, InputError):
        raise
    except Exception as error:  # NetworkX lets through whatever its parsers raise
        raise InputError(f"not valid {name}: {brief(error)}") from None
    of_nodes = dict.fromkeys(key for _, data in graph.nodes(data=True) for key in data)
    of_edges = dict.fromkeys(key for *_, data in graph.edges(data=True) for key in data)
    content = from_networkx(graph, of_nodes, [key for key in of_edges if key != "id"])
    content.format = name
    return content
