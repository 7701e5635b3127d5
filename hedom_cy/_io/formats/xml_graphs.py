"""What the readers of GraphML and GEXF share: expat, and edges that may precede their nodes."""

from abc import ABC, abstractmethod
from typing import Any
from xml.parsers import expat

from hedom_cy._errors import InputError, quote
from hedom_cy._io.builder import Builder, as_typed
from hedom_cy._io.source import Text
from hedom_cy._model import Edges

WHOLE_TYPES = ("int", "long", "integer", "short", "byte", "biginteger")
REAL_TYPES = ("float", "double", "bigdecimal")


def typed(text: str, kind: str) -> Any:
    """What does not fit its type stays text: the solver may have no need of it."""
    if kind == "boolean":
        return text.strip().lower() in ("true", "1")
    if kind in WHOLE_TYPES:
        return as_typed(text, int)
    return as_typed(text, float) if kind in REAL_TYPES else text


def _refuse_entity(name: str, *_: object) -> None:
    raise InputError(f"it declares the entity {quote(name)}, which is not followed")


class XmlGraph(ABC):
    def __init__(self, format_name: str) -> None:
        self._format, self.builder = format_name, Builder()
        self.declared: set[str] = set()
        self.edges: list[tuple[str, str, dict[str, Any], bool]] = []
        self.n_graphs, self.is_nested = 0, False
        self.directed = self.ids_clash = False
        self.open: list[tuple[str, dict[str, str], dict[str, Any]]] = []  # tag, fields, data
        self.text: list[str] = []
        self.crs: str | None = None

    @abstractmethod
    def start(self, tag: str, fields: dict[str, str]) -> None: ...

    @abstractmethod
    def end(self, tag: str, fields: dict[str, str], data: dict[str, Any]) -> None: ...

    def owner(self) -> dict[str, Any]:
        """The data of the innermost node, edge or graph."""
        owners = (data for tag, _, data in reversed(self.open) if tag in ("node", "edge", "graph"))
        return next(owners, {})

    def _start(self, tag: str, fields: dict[str, str]) -> None:
        self.text.clear()
        self.open.append((tag := tag.rpartition(":")[2], fields, {}))
        self.start(tag, fields)

    def _parse(self, document: str) -> None:
        # The text is decoded already, so an encoding that it declares no longer applies.
        parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler = self._start
        parser.EndElementHandler = lambda _: self.end(*self.open.pop())
        parser.CharacterDataHandler, parser.EntityDeclHandler = self.text.append, _refuse_entity
        try:
            parser.Parse(document.lstrip().encode(), True)
        except (expat.ExpatError, InputError, KeyError) as error:
            is_lacking = isinstance(error, KeyError)
            cause = f"a tag lacks its {error}" if is_lacking else str(error).partition(":")[0]
            n_blank = document[: len(document) - len(document.lstrip())].count("\n")
            line = parser.CurrentLineNumber + n_blank
            raise InputError(f"line {line}: not valid {self._format}: {cause}") from None

    def read(self, text: Text) -> Edges:
        self._parse(text.document())
        if not self.n_graphs:
            raise InputError(f"not valid {self._format}: it holds no graph")
        for edge in self.edges:
            self.builder.edge(*edge)
        graph = self.builder.edges(directed=self.directed)
        graph.crs = self.crs
        if self.is_nested:
            text.findings.note("nested graphs are flattened, and their group nodes stay vertices")
        if self.ids_clash:
            cause = f"the file holds {self.n_graphs} graphs, which use the same ids"
            text.findings.doubt(cause, "keep the one that you mean")
        if self.n_graphs > 1:
            text.findings.warn(f"the file's {self.n_graphs} graphs were read as one")
        if self.declared and len(self.declared) < len(graph.labels):
            stray = next(name for name in self.builder.index if name not in self.declared)
            text.findings.warn(f"an edge ends at {quote(stray)}, which is declared as no node")
        return graph
