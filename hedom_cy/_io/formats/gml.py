"""GML, as Himsolt's report has it and as igraph, NetworkX, yEd and Gephi write it.

NetworkX reads 5e-05 as 5, and refuses NaN, repeated edges and much else that real files hold.
"""

import html
import re
from typing import Any, NoReturn

from hedom_cy._errors import InputError, quote
from hedom_cy._io.builder import Builder, as_typed, stated_crs
from hedom_cy._io.source import Text
from hedom_cy._labels import Labels
from hedom_cy._model import Edges

# A key and its value, the end of a list, a comment, or anything else.
GML_TOKEN = re.compile(
    r"""([^\W\d][\w.:-]*+)\s*+(\[|"[^"]*"|[^\s\[\]"\#]+)|(\])|\#.*|(\S+)""",
)
# Only whole references count: "R&D" and "&copy" stay as they are.
REFERENCE = re.compile(r"&#?\w+;")


class _List(dict[str, Any]):
    """Of a key that repeats, it keeps all values."""

    place = 0

    def add(self, key: str, value: Any) -> None:
        if key not in self:
            self[key] = value
        elif isinstance(self[key], list):
            self[key].append(value)
        else:
            self[key] = [self[key], value]

    def lists(self, key: str) -> list["_List"]:
        found = self.get(key, [])
        return [
            one for one in (found if isinstance(found, list) else [found]) if type(one) is _List
        ]


def _fail(document: str, place: int, cause: str) -> NoReturn:
    line = document.count("\n", 0, place) + 1
    raise InputError(f"line {line}: not valid GML: {cause}")


def _value(word: str) -> Any:
    if word.startswith('"'):
        return REFERENCE.sub(lambda found: html.unescape(found[0]), word[1:-1])
    return as_typed(word, int, float)


def _parse(document: str) -> _List:
    stack = [_List()]
    for token in GML_TOKEN.finditer(document):
        key, word, closing, stray = token.groups()
        if word == "[":
            stack[-1].add(key, inner := _List())
            inner.place = token.start()
            stack.append(inner)
        elif key:
            stack[-1].add(key, _value(word))
        elif closing and len(stack) > 1:
            stack.pop()
        elif closing or stray:
            _fail(document, token.start(), f"{quote(token[0])} is out of place")
    if len(stack) > 1:
        _fail(document, stack[-1].place, "this list is never closed; is the file cut short?")
    return stack[0]


def _is_directed(record: _List, default: bool) -> bool:
    """Gephi says so for each edge too."""
    return record.get("directed", default) not in (0, "0", "false")


def read(text: Text, label_attribute: str | None) -> Edges:
    document, builder = text.document(), Builder()
    if not (graphs := _parse(document).lists("graph")):
        raise InputError("not valid GML: it holds no graph")

    def take(record: _List, key: str) -> Any:
        if not isinstance(name := record.pop(key, None), int | float | str):
            _fail(document, record.place, f"this needs one {key}")
        return name

    record, directed = graphs[0], _is_directed(graphs[0], False)
    for node in record.lists("node"):
        if (name := take(node, "id")) in builder.index:
            _fail(document, node.place, f"a second node has the id {quote(name)}")
        drawn = {k: one[k] for one in node.lists("graphics") for k in "xy" if k in one}
        builder.vertex(name, drawn | {k: v for k, v in node.items() if type(v) is not _List})
    for edge in record.lists("edge"):
        tail, head = take(edge, "source"), take(edge, "target")
        for end in (tail, head):
            if end not in builder.index:
                _fail(document, edge.place, f"an edge ends at {quote(end)}, which is no node's id")
        builder.edge(tail, head, edge, _is_directed(edge, directed))
    graph = builder.edges(directed=directed)
    graph.crs = stated_crs(record)
    labels = graph.vertices.attributes.get("label", [None])
    names: list[Any] = list(map(str, labels))
    if label_attribute != "id" and None not in labels and len(set(names)) == len(names):
        graph.vertices.labels = Labels(names)
    elif label_attribute is None and "label" in graph.vertices.attributes:
        text.findings.note("vertices go by their ids, since some labels are missing or repeated")
    if len(graphs) > 1:
        remedy = "keep the one that you mean, or only the first can count"
        text.findings.doubt(f"the file holds {len(graphs)} graphs", remedy)
    return graph
