"""Lines that each name a vertex and its neighbours: adjacency lists, SIF, and arrows."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from hedom_cy._errors import InputError, option, quote
from hedom_cy._io.builder import Builder
from hedom_cy._io.findings import Findings
from hedom_cy._io.reading import Reading
from hedom_cy._io.source import Text
from hedom_cy._io.tables.ends import RELATIONS
from hedom_cy._io.tables.evidence import HEAD_ROWS, Row
from hedom_cy._io.tables.labels import labels_of
from hedom_cy._io.tables.numbers import is_count, is_number
from hedom_cy._io.text.delimiters import DELIMITERS
from hedom_cy._io.text.edge_layout import is_header
from hedom_cy._io.text.rows import BLANKS, is_comment, is_unbalanced, split_rows
from hedom_cy._io.text.sample import Sample, sniff
from hedom_cy._io.text.text_table import DICTIONARY_KEY, dictionary_entry
from hedom_cy._model import Edges, Vertices

# Among so many first lines, a list of arrows has one.
LINES_WITH_AN_ARROW = 30
ARROW = re.compile(r"(<-+>|<=+>|-+>|=+>|\u2192|\u2194|<-+|\u2190|(?<= )--(?= ))")
# "a: b, c", "a: [b, c]" and "a -> b c".
LIST_OPENING = re.compile(r"([^\s,;:]+) ?(?::(?=\s|$)|-+>)(.*)")


def _finish(builder: Builder, text: Text, format_name: str) -> Edges:
    graph, text.findings.format = builder.edges(says_direction=False), format_name
    codes, names = np.arange(len(builder.index), dtype=np.int32), list(builder.index)
    ids, labels = labels_of(codes, names, True, text.findings)
    graph.ends, graph.vertices = ids[graph.ends], Vertices(labels)
    return graph


def _rows(text: Text, delimiter: str) -> Iterator[Row]:
    for number, fields in split_rows(text.lines(), text.line_number, delimiter):
        yield number, list(filter(None, fields))


def _lines(text: Text) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.lines(), text.line_number):
        if line.strip() and not is_comment(line):
            yield number, line.strip()


def _first_lines(text: Text) -> list[str]:
    lines = (raw.decode().strip() for _, raw in islice(text.peek(), HEAD_ROWS))
    return [line for line in lines if line and not is_comment(line)]


def _has_openings(text: Text) -> bool:
    lines = _first_lines(text)
    return bool(lines) and all(map(LIST_OPENING.fullmatch, lines))


def _is_multiline(rows: list[Row]) -> bool:
    """NetworkX's other form: a vertex and its degree, then a line for each neighbour."""
    n_due = 0
    for _, fields in rows:
        if n_due and not (len(fields) > 1 and fields[1].startswith("{")):
            return False
        if not n_due and not (len(fields) == 2 and is_count(fields[1])):
            return False
        n_due = n_due - 1 if n_due else int(fields[1])
    return True


def are_adjacency_lists(sample: Sample) -> bool:
    text, rows = sample.text, sample.titles + sample.rows
    if any(comment.startswith("# GMT ") for comment in sample.preamble):
        return True  # NetworkX's heading
    if _is_multiline(sample.head) and any(fields[1].startswith("{") for _, fields in sample.head):
        return True
    heads = {next(filter(None, fields)) for _, fields in rows}
    if len(heads) < len(rows) or len(rows) < 2:
        return False
    lists = [list(filter(None, fields)) for _, fields in rows]
    if all(head.endswith(":") for head in heads) or (
        all(": " in head or head.endswith(":") for head in heads) and _has_openings(text)
    ):
        return _has_openings(text)
    # A vertex on its own is no edge, and every neighbour has a line too.
    has_loner = any(len(fields) == 1 for fields in lists[1:]) and max(map(len, lists)) > 1
    return sample.is_whole and has_loner and all(map(heads.issuperset, lists))


def _read_multiline(rows: Iterator[Row], builder: Builder) -> None:
    for number, fields in rows:
        if len(fields) != 2 or not is_count(fields[1]):
            raise InputError(f"line {number}: expected a vertex and its number of neighbours")
        builder.vertex(fields[0])
        for _ in range(int(fields[1])):
            if (row := next(rows, None)) is None:
                raise InputError(f"line {number}: fewer neighbours follow; is the file cut short?")
            keys = DICTIONARY_KEY.findall(" ".join(row[1][1:]))
            numbers = {key: dictionary_entry(row[1], key) for key in keys}
            builder.edge(fields[0], row[1][0], numbers)


def _opened_rows(text: Text) -> Iterator[Row]:
    for number, line in _lines(text):
        if not (opening := LIST_OPENING.fullmatch(line)):
            raise InputError(f"line {number}: expected a vertex, a colon, and its neighbours")
        words = re.findall(r"[^\s,;\[\]{}]+", opening[2].replace("->", " "))
        yield number, [word.strip("'\"") for word in (opening[1], *words)]


def _list_delimiter(text: Text) -> str:
    """Many lines may hold a single vertex, so one with a delimiter is evidence enough."""
    lines = re.sub(r'"[^"]*"|\([^()]*\)|\{.*\}', "", "\n".join(_first_lines(text)))
    return next((delimiter for delimiter in DELIMITERS if delimiter in lines), BLANKS)


def _read_lists(rows: Iterator[Row], builder: Builder, findings: Findings) -> None:
    listed = set()
    for number, (vertex, *neighbours) in rows:
        if vertex in listed:
            remedy = f"if names have spaces in them, quote them or name the {option('delimiter')}"
            findings.doubt(f"line {number}: a second list for {quote(vertex)}", remedy)
        listed.add(vertex)
        builder.vertex(vertex)
        for neighbour in neighbours:
            builder.edge(vertex, neighbour)


def read_adjacency_lists(text: Text, reading: Reading) -> Edges:
    builder = Builder()
    delimiter = _list_delimiter(text) if reading.delimiter is None else reading.delimiter
    sample, is_opened = sniff(text, delimiter), _has_openings(text)
    rows = _opened_rows(text) if is_opened else _rows(text, sample.delimiter)
    head = sample.titles + sample.head
    lasts = {fields[-1] for _, fields in head}
    is_edgeless = lasts == {"0"} and all(len(fields) == 2 for _, fields in head)
    has_data = any(last.endswith("}") for last in lasts)
    if not is_opened and (has_data or is_edgeless) and _is_multiline(head):
        _read_multiline(rows, builder)
    else:
        header = reading.header
        if header is None and len(head) > 1 and not sample.titles and not sample.preamble:
            header = is_header(head)
        _read_lists(islice(rows, bool(header), None), builder, text.findings)
    for name in map(str, builder.index):
        if is_unbalanced(name) or name.startswith("{"):
            remedy = f"see {option('delimiter')} and {option('format')}"
            text.findings.doubt(f"{quote(name)} seems to be no vertex", remedy)
    return _finish(builder, text, "adjacency list")


def is_sif(sample: Sample) -> bool:
    """With an even width, it is as well read as a table of edges, and may have more columns."""
    lists = [fields for _, fields in sample.titles + sample.rows]
    widths = set(map(len, lists))
    if sample.delimiter not in (BLANKS, "\t") or len(widths) < 2 or 2 in widths:
        return False
    relations = {fields[1] for fields in lists if len(fields) > 1}
    tails = {fields[0] for fields in lists}
    heads = {field for fields in lists for field in fields[2:]}
    if any(map(is_number, heads - tails)) and not all(map(is_number, tails)):
        return False
    return all(relation.isalpha() or "-" in relation[1:-1] for relation in relations) and (
        relations <= RELATIONS - {"to"}
    )


def read_sif(text: Text) -> Edges:
    """Cytoscape's rule: if there is a tab anywhere, only tabs separate."""
    has_tabs = any(b"\t" in block for block in text.hold())
    builder = Builder()
    for number, fields in _rows(text, "\t" if has_tabs else BLANKS):
        if len(fields) == 2:
            raise InputError(
                f"line {number}: a SIF line is a vertex, a relation and other vertices; "
                f"for pairs, use {option('format', 'edgelist')}"
            )
        builder.vertex(fields[0])
        for neighbour in fields[2:]:
            builder.edge(fields[0], neighbour)
    return _finish(builder, text, "SIF")


def _chain(line: str) -> list[str]:
    """Vertices and the arrows between them, in turn."""
    return [part.strip().strip('"') for part in ARROW.split(line.rstrip(";"))]


def are_arrows(text: Text) -> bool:
    """Not if something seems to follow the last vertex: that is a column of a table."""
    lines = _first_lines(text)
    if not ARROW.search("\n".join(lines[:LINES_WITH_AN_ARROW])):
        return False
    chains = list(map(_chain, lines))
    if 2 * sum(len(chain) > 1 for chain in chains) <= len(chains):
        return False
    tails = {chain[0] for chain in chains}
    heads = {chain[-1] for chain in chains if len(chain) > 1}
    if any(re.search(r"[,;\t|\[=]", label) for label in tails | heads):
        return False
    spaced = [head.split() for head in heads - tails if len(head.split()) > 1]
    has_names = any(" " in tail for tail in tails)
    return has_names or not any(is_number(words[-1]) or words[0] in tails for words in spaced)


def read_arrows(text: Text) -> Edges:
    builder = Builder()
    for number, line in _lines(text):
        chain = _chain(line)
        if not all(chain) or (len(chain) == 1 and " " in line):
            raise InputError(f"line {number}: expected 'a -> b', found {quote(line)}")
        builder.vertex(chain[0])
        for tail, arrow, head in zip(chain[::2], chain[1::2], chain[2::2], strict=False):
            is_backward, is_forward = arrow[0] in "<\u2190", arrow[-1] in ">\u2192"
            if is_forward or not is_backward:
                builder.edge(tail, head)
            if is_backward or not is_forward:
                builder.edge(head, tail)
    text.findings.note(f"their direction counts only with {option('directed', True)}")
    return _finish(builder, text, "arrows")
