"""GraphML. NetworkX refuses types that it does not know, and drops nested graphs."""

from typing import Any

from hedom_cy._errors import InputError
from hedom_cy._io.builder import stated_crs
from hedom_cy._io.formats.xml_graphs import XmlGraph, typed
from hedom_cy._io.source import Text
from hedom_cy._model import Edges


class _GraphML(XmlGraph):
    def __init__(self) -> None:
        super().__init__("GraphML")
        self._keys: dict[str, dict[str, str]] = {}
        self._directions: list[bool] = []
        self._earlier: set[str] = set()  # the nodes of the graphs before this one

    def start(self, tag: str, fields: dict[str, str]) -> None:
        if tag == "key":
            self._keys[fields["id"]] = fields
        elif tag == "graph":
            self.is_nested |= bool(self._directions)
            if not self._directions:
                self.n_graphs += 1
                self._earlier = set(self.declared)
            self._directions.append(fields.get("edgedefault") == "directed")
            self.directed |= self._directions[-1]
        elif tag == "node":
            self.ids_clash |= fields["id"] in self._earlier
            self.declared.add(fields["id"])
            self.builder.vertex(fields["id"])
        elif tag == "hyperedge":
            raise InputError("hyperedges are not read")
        elif tag == "Geometry":  # yEd's
            self.owner().update({axis: fields[axis] for axis in "xy" if axis in fields})

    def _value(self, key: dict[str, str]) -> Any:
        return typed("".join(self.text), key.get("attr.type", ""))

    def end(self, tag: str, fields: dict[str, str], data: dict[str, Any]) -> None:
        if tag == "data":
            key = self._keys.get(fields["key"], {})
            if "yfiles.type" not in key and self.text:
                self.owner()[key.get("attr.name", fields["key"])] = self._value(key)
        elif tag == "default" and self.open and self.open[-1][0] == "key":
            key = self.open[-1][1]
            name, scope = key.get("attr.name", key["id"]), key.get("for", "all")
            if scope in ("node", "all"):
                self.builder.vertex_defaults[name] = self._value(key)
            if scope in ("edge", "all"):
                self.builder.edge_defaults[name] = self._value(key)
        elif tag == "NodeLabel":
            self.owner().setdefault("label", "".join(self.text).strip())
        elif tag == "node":
            self.builder.vertex(fields["id"], data)
        elif tag == "edge":
            by_default = self._directions[-1:] == [True]
            is_arc = fields["directed"] in ("true", "1") if "directed" in fields else by_default
            self.edges.append((fields["source"], fields["target"], data, is_arc))
        elif tag == "graph":
            self._directions.pop()
            self.crs = stated_crs(data)


def read(text: Text) -> Edges:
    return _GraphML().read(text)
