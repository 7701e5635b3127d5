"""GraphML, through expat. NetworkX refuses types that it does not know, and drops nested graphs."""

from contextlib import suppress
from typing import Any
from xml.parsers import expat

from hedom_cy._errors import InputError, quote
from hedom_cy._io.builder import Builder
from hedom_cy._io.content import Content
from hedom_cy._io.source import Text

NUMERIC_TYPES = {"int": int, "long": int, "integer": int, "float": float, "double": float}


class _Handler:
    def __init__(self) -> None:
        self.builder = Builder("GraphML")
        self.declared: set[str] = set()
        self.edges: list[tuple[str, str, dict[str, Any], bool]] = []
        self.n_graphs = self.n_nested = 0
        self.directed = self.ids_clash = False
        self._keys: dict[str, dict[str, str]] = {}
        self._open: list[tuple[str, dict[str, str], dict[str, Any]]] = []
        self._directions: list[bool] = []
        self._text: list[str] = []
        self._earlier: set[str] = set()  # the nodes of the graphs before this one

    def start(self, tag: str, fields: dict[str, str]) -> None:
        tag, self._text = tag.rpartition(":")[2], []
        self._open.append((tag, fields, {}))
        if tag == "key":
            self._keys[fields["id"]] = fields
        elif tag == "graph":
            self.n_nested += bool(self._directions)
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
            self._owner().update({axis: fields[axis] for axis in "xy" if axis in fields})

    def add_text(self, text: str) -> None:
        self._text.append(text)

    def _owner(self) -> dict[str, Any]:
        return next(
            (data for tag, _, data in self._open[::-1] if tag in ("node", "edge", "graph")), {}
        )

    def _value(self, key: dict[str, str]) -> Any:
        text, kind = "".join(self._text), key.get("attr.type", "")
        if kind == "boolean":
            return text.strip().lower() in ("true", "1")
        with suppress(KeyError, ValueError):
            return NUMERIC_TYPES[kind](text)
        return text

    def end(self, _: str) -> None:
        tag, fields, data = self._open.pop()
        if tag == "data":
            key = self._keys.get(fields["key"], {})
            if "yfiles.type" not in key and self._text:
                self._owner()[key.get("attr.name", fields["key"])] = self._value(key)
        elif tag == "default" and self._open and self._open[-1][0] == "key":
            key = self._open[-1][1]
            name, scope = key.get("attr.name", key["id"]), key.get("for", "all")
            if scope in ("node", "all"):
                self.builder.vertex_defaults[name] = self._value(key)
            if scope in ("edge", "all"):
                self.builder.edge_defaults[name] = self._value(key)
        elif tag == "NodeLabel":
            self._owner().setdefault("label", "".join(self._text).strip())
        elif tag == "node":
            self.builder.vertex(fields["id"], data)
        elif tag == "edge":
            by_default = self._directions[-1:] == [True]
            is_arc = fields["directed"] in ("true", "1") if "directed" in fields else by_default
            self.edges.append((fields["source"], fields["target"], data, is_arc))
        elif tag == "graph":
            self._directions.pop()


def _refuse_entity(name: str, *_: object) -> None:
    raise InputError(f"it declares the entity {quote(name)}, which is not followed")


def read(text: Text) -> Content:
    # The text is decoded already, so an encoding that it declares no longer applies.
    handler, parser = _Handler(), expat.ParserCreate("utf-8")
    parser.StartElementHandler, parser.EndElementHandler = handler.start, handler.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = handler.add_text, _refuse_entity
    document = text.document()
    n_blank = document[: len(document) - len(document.lstrip())].count("\n")
    try:
        parser.Parse(document.lstrip().encode(), True)
    except (expat.ExpatError, InputError, KeyError) as error:
        cause = (
            f"a tag lacks its {error}"
            if isinstance(error, KeyError)
            else str(error).partition(":")[0]
        )
        line = parser.CurrentLineNumber + n_blank
        raise InputError(f"line {line}: not valid GraphML: {cause}") from None
    if not handler.n_graphs:
        raise InputError("not valid GraphML: it holds no graph")
    for edge in handler.edges:
        handler.builder.edge(*edge)
    content = handler.builder.content(directed=handler.directed)
    if handler.n_nested:
        content.notes.append("nested graphs are flattened, and their group nodes stay vertices")
    if handler.n_graphs > 1:
        shared = ", and nodes with the same id as one vertex" * handler.ids_clash
        content.warnings.append(f"the file's {handler.n_graphs} graphs were read as one{shared}")
    if handler.declared and len(handler.declared) < len(content.labels):
        stray = next(name for name in handler.builder.index if name not in handler.declared)
        content.warnings.append(f"an edge ends at {quote(stray)}, which is declared as no node")
    return content
