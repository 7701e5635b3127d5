"""Reading files that name vertices: answers, and the lists that options take."""

import json
from typing import Any

import numpy as np

from hedom_cy._core.types import Ids
from hedom_cy._errors import InputError, MismatchError, brief, quote
from hedom_cy._io.source import Source, Text, open_text
from hedom_cy._io.tables.rows import PADDING, is_comment
from hedom_cy._labels import Labels

LIST_HEADERS = ("vertex", "vertices", "node", "nodes", "id", "name", "label")
LONGEST_INTEGER = 20


def find_vertex(word: str, labels: Labels) -> int | None:
    """The vertex whose label is written `word`."""
    vertex = None if labels.are_integers else labels.find(word)
    if vertex is None and word.removeprefix("-").isdecimal() and len(word) <= LONGEST_INTEGER:
        return labels.find(int(word))
    return vertex


def _find_line(line: str, labels: Labels) -> int | None:
    """The vertex that a line names: bare, as a JSON string, or as a spreadsheet's cell."""
    if not line.startswith('"'):
        vertex = find_vertex(line, labels)
        return find_vertex(line.rstrip(",;" + PADDING), labels) if vertex is None else vertex
    line = line.rstrip(",;")
    try:
        vertex = find_vertex(str(json.loads(line)), labels)
    except ValueError:
        vertex = None
    return find_vertex(line[1:-1].replace('""', '"'), labels) if vertex is None else vertex


def _found(names: list[Any], labels: Labels) -> list[int]:
    found = [find_vertex(str(name), labels) for name in names]
    if None in found:
        raise MismatchError(f"{quote(names[found.index(None)])} is not in the graph")
    return [vertex for vertex in found if vertex is not None]


def _from_json(document: str, labels: Labels) -> tuple[list[int], Any]:
    """Return the vertices, and the assignment as it stands there."""
    try:
        parsed = json.loads(document)
        if "features" in parsed:  # a layer that this package wrote
            records = (one["properties"] for one in parsed["features"])
            parsed = {"vertices": [one["site"] for one in records if one["role"] == "site"]}
        names = parsed["vertices"]
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"not a JSON result with a list of 'vertices' ({brief(error)})") from None
    if not isinstance(names, list):
        raise InputError("'vertices' must be a list")
    return _found(names, labels), parsed.get("assignment")


def _is_remark(line: str) -> bool:
    return line == "c" or line.startswith(("c ", "c\t")) or is_comment(line)


def _listed_ids(text: Text, labels: Labels, counted: bool | None) -> tuple[list[int], Any]:
    stripped = (line.strip(PADDING + "\n") for line in text.lines())
    lines = [(number, line) for number, line in enumerate(stripped, 1) if line]
    if lines and lines[0][1].startswith("{") and labels.find(lines[0][1]) is None:
        return _from_json("\n".join(line for _, line in lines), labels)
    rows = [(number, line, _find_line(line, labels)) for number, line in lines]
    rows = [r for r in rows if r[2] is not None or not (_is_remark(r[1]) or not r[1].strip(",;"))]
    count = rows[0][1].rstrip(",;") if rows else ""
    is_count = count.isdecimal() and len(count) <= LONGEST_INTEGER
    if counted is None:
        counted = is_count and int(count) == len(rows) - 1
    if counted:
        if not is_count:
            raise InputError("a solution starts with its size, on a line of its own")
        if int(count) != len(rows) - 1:
            raise MismatchError(f"the first line says {count} vertices, but {len(rows) - 1} follow")
        del rows[0]
    elif rows and rows[0][2] is None and rows[0][1].lower().strip('",;') in LIST_HEADERS:
        del rows[0]
    ids: dict[int, None] = {}
    for number, line, vertex in rows:
        if vertex is None:
            raise MismatchError(f"line {number}: {quote(line)} is not in the graph")
        if counted and vertex in ids:
            raise MismatchError(f"line {number}: {quote(line)} is listed twice")
        ids[vertex] = None
    return list(ids), None


def read_vertices(
    source: Source, labels: Labels, counted: bool | None, encoding: str | None = None
) -> list[Any]:
    """One vertex a line, or a JSON result. `counted`: the size comes first; None: it may."""
    with open_text(source, encoding) as text:
        return labels.names_of(np.array(_listed_ids(text, labels, counted)[0], np.int64))


def read_answer(
    source: Source, labels: Labels, targets: Labels | None
) -> tuple[list[int], Ids | None]:
    """Return an answer's vertices, and the sites of the `targets` if it has an assignment."""
    with open_text(source, None) as text:
        vertices, pairs = _listed_ids(text, labels, counted=True)
        if pairs is None or targets is None:
            return vertices, None
        if not (
            isinstance(pairs, list)
            and all(isinstance(one, list) and len(one) == 2 for one in pairs)
        ):
            raise InputError("'assignment' must be a list of pairs, each a target and its site")
        served, sites = (
            _found([one[0] for one in pairs], targets),
            np.full(len(targets), -1, np.int32),
        )
        sites[served] = _found([one[1] for one in pairs], labels)
        if np.count_nonzero(sites >= 0) < len(served):
            raise MismatchError(
                f"{quote(targets.name_of(int(np.bincount(served).argmax())))} is assigned twice"
            )
        return vertices, sites
