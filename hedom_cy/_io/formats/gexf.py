"""GEXF 1.0 to 1.3. NetworkX refuses mixed graphs, null values and most of Gephi's namespaces."""

from typing import Any

from hedom_cy._io.formats.xml_graphs import XmlGraph, typed
from hedom_cy._io.source import Text
from hedom_cy._model import Edges

TIME_FIELDS = frozenset("start end startopen endopen timestamp timestamps intervals".split())


class _Gexf(XmlGraph):
    def __init__(self) -> None:
        super().__init__("GEXF")
        self._attributes: dict[tuple[str, str], dict[str, str]] = {}  # by class and id
        self._class = "node"
        self.is_dynamic = False

    def start(self, tag: str, fields: dict[str, str]) -> None:
        self.is_dynamic |= tag != "graph" and not TIME_FIELDS.isdisjoint(fields)
        if tag == "graph":
            self.n_graphs += 1
            self.directed = fields.get("defaultedgetype", "").lower() == "directed"
        elif tag == "attributes":
            self._class = fields.get("class", "node").lower()
        elif tag == "attribute":
            self._attributes[self._class, fields["id"]] = fields
        elif tag == "node":
            self.is_nested |= any(outer == "node" for outer, *_ in self.open[:-1])
            self.declared.add(fields["id"])
            self.builder.vertex(
                fields["id"], {k: fields[k] for k in ("label", "pid") if k in fields}
            )
        elif tag == "position":
            self.owner().update(
                {k: typed(fields[k], "float") for k in "xy" if k in fields} | self.owner()
            )
        elif tag == "attvalue" and "value" in fields:
            key = fields.get("for") or fields["id"]  # as version 1.0 has it
            kind = next((one for one, *_ in reversed(self.open) if one in ("node", "edge")), "")
            known = self._attributes.get((kind, key), {})
            self.owner()[known.get("title", key)] = typed(fields["value"], known.get("type", ""))

    def end(self, tag: str, fields: dict[str, str], data: dict[str, Any]) -> None:
        builder = self.builder
        if tag == "default" and self.open and self.open[-1][0] == "attribute":
            known = self.open[-1][1]
            defaults = builder.vertex_defaults if self._class == "node" else builder.edge_defaults
            value = typed("".join(self.text), known.get("type", ""))
            defaults[known.get("title", known["id"])] = value
        elif tag == "node":
            builder.vertex(fields["id"], data)
        elif tag == "edge":
            if "weight" in fields:
                data["weight"] = fields["weight"]
                builder.edge_defaults.setdefault("weight", 1.0)  # writers leave out a weight of 1
            is_arc = fields["type"].lower() == "directed" if "type" in fields else self.directed
            self.edges.append((fields["source"], fields["target"], data, is_arc))


def read(text: Text) -> Edges:
    graph = (reader := _Gexf()).read(text)
    if reader.is_dynamic:
        text.findings.note("times are passed over: all edges count, and an attribute's last value")
    return graph
