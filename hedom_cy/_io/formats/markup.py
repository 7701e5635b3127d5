"""GraphML and GML, through NetworkX."""

import io
import re
from typing import Any

from hedom_cy._errors import InputError, brief, import_extra
from hedom_cy._io.content import Content
from hedom_cy._io.objects import from_networkx
from hedom_cy._io.source import Text

# Room for a declaration, a creator line and a licence before the graph opens.
PREAMBLE_LINES = 100
GML_OPENING = re.compile(rb"^\s*graph\s*\[", re.MULTILINE)
XML_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")


def detect(text: Text) -> str | None:
    head = b"\n".join(line[:1000] for _, (_, line) in zip(range(PREAMBLE_LINES), text.peek()))  # noqa: B905
    if head.lstrip().startswith(b"<") and (b"<graphml" in head or b"<?xml" in head):
        return "graphml"
    return "gml" if GML_OPENING.search(head) else None


def _parse_gml(networkx: Any, document: str) -> Any:
    graph = networkx.parse_gml(document, label="id")
    names = dict(graph.nodes(data="label"))
    if None in names.values() or len(set(map(str, names.values()))) < len(names):
        return graph
    return networkx.relabel_nodes(graph, {node: str(name) for node, name in names.items()})


def read(text: Text, format_name: str) -> Content:
    networkx = import_extra("networkx", "networkx", f"reading {format_name}")
    document = "".join(text.lines())
    try:
        if format_name == "GML":
            graph = _parse_gml(networkx, document)
        else:
            # The text is decoded already, so an encoding that it declares no longer applies.
            graph = networkx.read_graphml(io.BytesIO(XML_DECLARATION.sub("", document).encode()))
    except MemoryError:
        raise
    except Exception as error:  # NetworkX lets through whatever its parsers raise
        raise InputError(f"not valid {format_name}: {brief(error)}") from None
    attributes = {name for _, data in graph.nodes(data=True) for name in data}
    content = from_networkx(graph, attributes)
    content.format = format_name
    return content
