"""Reading files that name vertices: answers, and the lists that options take."""

import json
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from hedom_cy._core.types import Ids
from hedom_cy._errors import InputError, MismatchError, brief, quote
from hedom_cy._io.compiled import Vocabulary
from hedom_cy._io.findings import Findings
from hedom_cy._io.source import Source, Text, open_text
from hedom_cy._io.tables.labels import loose_spelling, plain_spelling
from hedom_cy._io.tables.numbers import are_counts
from hedom_cy._io.tables.table import GAP
from hedom_cy._io.text.rows import PADDING, is_comment
from hedom_cy._io.words import codes_in
from hedom_cy._labels import Labels

LIST_HEADERS = ("vertex", "vertices", "node", "nodes", "id", "name", "label")
LONGEST_COUNT = 20


class Lookup:
    """Finds vertices by how a second file writes their labels."""

    def __init__(self, labels: Labels) -> None:
        self.labels = labels

    @cached_property
    def _by_loose_spelling(self) -> dict[str, int]:
        """A spelling that several labels share stands for none of them."""
        found: dict[str, int] = {}
        for vertex, key in enumerate(map(loose_spelling, map(str, self.labels.all))):
            found[key] = GAP if key in found else vertex
        return found

    def _nearly(self, word: str) -> int:
        if self.labels.are_integers:
            vertex = self.labels.find_written(loose_spelling(word))
            return GAP if vertex is None else vertex
        return self._by_loose_spelling.get(loose_spelling(word), GAP)

    @cached_property
    def _vocabulary(self) -> Vocabulary | None:
        """It has the labels under their ids, if all of them are text."""
        names, vocabulary = (
            self.labels.names,
            Vocabulary(len(self.labels) * (not self.labels.are_integers)),
        )
        return (
            vocabulary
            if isinstance(names, list) and codes_in(vocabulary, names) is not None
            else None
        )

    def _exact_ids(self, words: list[str]) -> Ids:
        """Find at once those that are written as expected. The first may be a header."""
        if (
            self._vocabulary is not None
            and (ids := codes_in(self._vocabulary, words, adds=False)) is not None
        ):
            return ids
        ids = np.full(len(words), GAP, np.int32)
        if self.labels.are_integers and len(words) > 1 and are_counts(words[1:]):
            found = self.labels.find_all(np.loadtxt(words[1:], np.int64, ndmin=1))
            ids[1:] = GAP if found is None else found
        return ids

    def ids(self, words: list[str], findings: Findings | None = None) -> Ids:
        """Return GAP for a stranger. A spreadsheet may add ".0", or drop zeros in front."""
        ids = self._exact_ids(words)
        for k in np.flatnonzero(ids == GAP).tolist():
            vertex = None if self._vocabulary is not None else self.labels.find_written(words[k])
            word = plain_spelling(words[k])
            may_be_respelt = word.lstrip("-").isdecimal() or not word.isascii()
            if vertex is not None:
                ids[k] = vertex
            elif may_be_respelt and (near := self._nearly(word)) != GAP:
                name = plain_spelling(str(self.labels.name_of(near)))
                ids[k] = near if name.lstrip("0") == word.lstrip("0") else GAP
                if findings and word.isdecimal() and word != name:
                    findings.warn(f"{quote(words[k])} was taken for {quote(name)}")
                    findings = None
        return ids

    def has_tags(self) -> bool:
        """Say whether some label starts as a comment does."""
        joined = b"" if self._vocabulary is None else b"\0" + self._vocabulary.joined()
        return any(sign in joined and b"\0" + sign in joined for sign in (b"#", b"%"))

    def complaint(self, word: str) -> str:
        near = self._nearly(word)
        hint = f", though {quote(self.labels.name_of(near))} is" if near != GAP else ""
        return f"{quote(word)} is not in the graph{hint}"

    def id_of_line(self, line: str) -> int:
        """Find the vertex that a line names as a JSON string, or as a spreadsheet's cell."""
        bare = line.rstrip(",;" + PADDING)
        readings = [bare]
        if bare.startswith('"'):
            readings = [bare[1:-1].replace('""', '"')]
            with suppress(ValueError):
                readings.insert(0, str(json.loads(bare)))
        return next((one for one in self.ids(readings).tolist() if one != GAP), GAP)

    def required(self, names: list[Any]) -> Ids:
        if ((ids := self.ids(list(map(str, names)))) == GAP).any():
            raise MismatchError(self.complaint(str(names[ids.argmin()])))
        return ids


def _from_json(document: str, lookup: Lookup) -> tuple[Ids, Any]:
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
    return lookup.required(names), parsed.get("assignment")


def _is_remark(line: str) -> bool:
    return line == "c" or line.startswith(("c ", "c\t")) or is_comment(line)


def _listed_ids(text: Text, lookup: Lookup, counted: bool | None) -> tuple[Ids, Any]:
    document = text.document()
    lines = document.split("\n")[:-1]
    first = next(filter(None, map(str.strip, lines)), "")
    if first.startswith("{") and lookup.labels.find(first) is None:
        return _from_json(document, lookup)
    ids, is_listed = lookup.ids(lines, text.findings), np.ones(len(lines), bool)
    quoted = [k for k, line in enumerate(lines) if line[:1] == '"'] if '"' in document else []
    for k in [*quoted, *np.flatnonzero(ids == GAP).tolist()]:
        lines[k] = lines[k].strip(PADDING)
        ids[k] = lookup.id_of_line(lines[k]) if lines[k] else GAP
        is_listed[k] = ids[k] != GAP or not (_is_remark(lines[k]) or not lines[k].strip(",;"))
    rows = np.flatnonzero(is_listed)
    count = lines[rows[0]].rstrip(",;") if len(rows) else ""
    is_count = count.isdecimal() and len(count) <= LONGEST_COUNT
    if counted is None:
        counted = is_count and int(count) == len(rows) - 1
    if counted and not is_count:
        raise InputError("a solution starts with its size, on a line of its own")
    if counted and int(count) != len(rows) - 1:
        raise MismatchError(f"the first line says {count} vertices, but {len(rows) - 1} follow")
    has_header = count.lower().strip('",;') in LIST_HEADERS and ids[rows[0]] == GAP
    ids = ids[rows := rows[int(counted or has_header) :]]
    if (ids == GAP).any():
        k = rows[ids.argmin()]
        raise MismatchError(f"line {k + 1}: {lookup.complaint(lines[k])}")
    if (np.bincount(ids) > 1).any():
        firsts = np.sort(np.unique(ids, return_index=True)[1])
        if counted:
            k = np.delete(rows, firsts)[0]
            raise MismatchError(f"line {k + 1}: {quote(lines[k])} is listed twice")
        ids = ids[firsts]
    return ids, None


def read_vertices(
    source: Source,
    labels: Labels,
    findings: Findings,
    counted: bool | None,
    encoding: str | None = None,
) -> list[Any]:
    """One vertex a line, or a JSON result. `counted`: the size comes first; None: it may."""
    with open_text(source, findings, encoding) as text:
        return labels.names_of(np.sort(_listed_ids(text, Lookup(labels), counted)[0]))


def _sites_in(pairs: Any, lookup: Lookup, targets: Labels) -> Ids:
    are_pairs = isinstance(pairs, list) and all(isinstance(one, list) for one in pairs)
    if not are_pairs or set(map(len, pairs)) - {2}:
        raise InputError("'assignment' must be a list of pairs, each a target and its site")
    served = Lookup(targets).required([one[0] for one in pairs])
    sites = np.full(len(targets), -1, np.int32)
    sites[served] = lookup.required([one[1] for one in pairs])
    if np.count_nonzero(sites >= 0) < len(served):
        name = targets.name_of(int(np.bincount(served).argmax()))
        raise MismatchError(f"{quote(name)} is assigned twice")
    return sites


def read_answer(source: Source, labels: Labels, targets: Labels | None) -> tuple[Ids, Ids | None]:
    """Return an answer's vertices, and the sites of the `targets` if it has an assignment."""
    with open_text(source, Findings()) as text:
        vertices, pairs = _listed_ids(text, lookup := Lookup(labels), counted=True)
        return vertices, None if pairs is None or targets is None else _sites_in(
            pairs, lookup, targets
        )


def read_start(
    source: Source, labels: Labels, targets: Labels, findings: Findings
) -> tuple[list[Any], dict[Any, Any] | None]:
    """Return the vertices of a list or an answer, and its assignment if that fits the graph."""
    with open_text(source, findings) as text:
        vertices, pairs = _listed_ids(text, lookup := Lookup(labels), counted=None)
    assignment = None
    with suppress(InputError):
        served = np.flatnonzero((sites := _sites_in(pairs, lookup, targets)) >= 0)
        assignment = dict(
            zip(targets.names_of(served), labels.names_of(sites[served]), strict=True)
        )
    return labels.names_of(np.sort(vertices)), assignment
