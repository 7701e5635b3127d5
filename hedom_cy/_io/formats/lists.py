"""Lines that each name a vertex and its neighbours: adjacency lists, SIF, and arrows."""

import re
from collections.abc import Iterator
from itertools import islice

from hedom_cy._errors import InputError, quote
from hedom_cy._io.builder import Builder
from hedom_cy._io.content import Content
from hedom_cy._io.reading import Reading
from hedom_cy._io.source import Text
from hedom_cy._io.tables.edge_rows import DICTIONARY_KEY, DICTIONARY_NUMBER, as_labels
from hedom_cy._io.tables.ends import RELATIONS
from hedom_cy._io.tables.layout import is_header
from hedom_cy._io.tables.numbers import is_number
from hedom_cy._io.tables.rows import BLANKS, Row, is_comment, is_count, is_unbalanced, split_rows
from hedom_cy._io.tables.table import DELIMITERS, HEAD_ROWS, Table, sniff

ARROW = re.compile(r"(<-+>|<=+>|-+>|=+>|\u2192|\u2194|<-+|\u2190|(?<= )--(?= ))")
# "a: b, c", "a: [b, c]" and "a -> b c".
LIST_OPENING = re.compile(r"([^\s,;:]+) ?(?::(?=\s|$)|-+>)(.*)")


def _finish(builder: Builder) -> Content:
    content = builder.content(says_direction=False)
    content.ends, content.labels = as_labels(content.ends, list(builder.index))
    return content


def _rows(text: Text, delimiter: str) -> Iterator[Row]:
    for number, fields in split_rows(text.lines(), text.line_number, delimiter):
        yield number, list(filter(None, fields))


def _lines(text: Text) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.lines(), text.line_number):
        if line.strip() and not is_comment(line):
            yield number, line.strip()


def _first_lines(text: Text) -> list[str]:
    lines = (text.decode(raw).strip() for _, raw in islice(text.peek(), HEAD_ROWS))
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


def are_adjacency_lists(text: Text, table: Table) -> bool:
    rows = table.titles + table.rows
    if any(comment.startswith("# GMT ") for comment in table.comments):
        return True  # NetworkX's heading
    if _is_multiline(table.head) and any(fields[1].startswith("{") for _, fields in table.head):
        return True
    lists = [list(filter(None, fields)) for _, fields in rows]
    heads = {fields[0] for fields in lists}
    if len(heads) < len(lists) or len(lists) < 2:
        return False
    if all(head.endswith(":") for head in heads) or (
        all(": " in head or head.endswith(":") for head in heads) and _has_openings(text)
    ):
        return _has_openings(text)
    # A vertex on its own is no edge, and every neighbour has a line too.
    has_loner = any(len(fields) == 1 for fields in lists[1:]) and max(map(len, lists)) > 1
    return table.is_whole and has_loner and all(map(heads.issuperset, lists))


def _read_multiline(rows: Iterator[Row], builder: Builder) -> None:
    for number, fields in rows:
        if len(fields) != 2 or not is_count(fields[1]):
            raise InputError(f"line {number}: expected a vertex and its number of neighbours")
        builder.vertex(fields[0])
        for _ in range(int(fields[1])):
            if (row := next(rows, None)) is None:
                raise InputError(f"line {number}: fewer neighbours follow; is the file cut short?")
            data, numbers = ", ".join(row[1][1:]), {}
            for key, name in DICTIONARY_KEY.findall(data):
                numbers[name] = DICTIONARY_NUMBER.findall(data.partition(key)[2])[0]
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


def _read_lists(rows: Iterator[Row], builder: Builder) -> list[str]:
    warnings: list[str] = []
    listed = set()
    for number, (vertex, *neighbours) in rows:
        if vertex in listed and not warnings:
            warnings.append(f"line {number}: a second list for {quote(vertex)}; see --delimiter")
        listed.add(vertex)
        builder.vertex(vertex)
        for neighbour in neighbours:
            builder.edge(vertex, neighbour)
    return warnings


def read_adjacency_lists(text: Text, reading: Reading) -> Content:
    builder, warnings = Builder("adjacency list"), []
    delimiter = _list_delimiter(text) if reading.delimiter is None else reading.delimiter
    table, is_opened = sniff(text, delimiter), _has_openings(text)
    rows = _opened_rows(text) if is_opened else _rows(text, table.delimiter)
    sample = table.titles + table.head
    lasts = {fields[-1] for _, fields in sample}
    is_edgeless = lasts == {"0"} and all(len(fields) == 2 for _, fields in sample)
    has_data = any(last.endswith("}") for last in lasts)
    if not is_opened and (has_data or is_edgeless) and _is_multiline(sample):
        _read_multiline(rows, builder)
    else:
        header = reading.header
        if header is None and len(sample) > 1 and not table.titles and not table.comments:
            header = is_header(sample)
        warnings = _read_lists(islice(rows, bool(header), None), builder)
    for name in map(str, builder.index):
        if is_unbalanced(name) or name.startswith("{"):
            raise InputError(f"{quote(name)} seems to be no vertex; see --delimiter and --format")
    content = _finish(builder)
    content.warnings += warnings
    return content


def is_sif(table: Table) -> bool:
    """With an even width, it is as well read as a table of edges, and may have more columns."""
    lists = [fields for _, fields in table.titles + table.rows]
    widths = set(map(len, lists))
    if table.delimiter not in (BLANKS, "\t") or len(widths) < 2 or 2 in widths:
        return False
    relations = {fields[1] for fields in lists if len(fields) > 1}
    tails = {fields[0] for fields in lists}
    heads = {field for fields in lists for field in fields[2:]}
    if any(map(is_number, heads - tails)) and not all(map(is_number, tails)):
        return False
    return all(relation.isalpha() or "-" in relation[1:-1] for relation in relations) and (
        relations <= RELATIONS - {"to"}
    )


def read_sif(text: Text) -> Content:
    """Cytoscape's rule: if there is a tab anywhere, only tabs separate."""
    has_tabs = any(b"\t" in block for block in text.hold(float("inf"))[0])
    builder = Builder("SIF")
    for number, fields in _rows(text, "\t" if has_tabs else BLANKS):
        if len(fields) == 2:
            raise InputError(
                f"line {number}: a SIF line is a vertex, a relation and other vertices; "
                "for pairs, use --format edgelist"
            )
        builder.vertex(fields[0])
        for neighbour in fields[2:]:
            builder.edge(fields[0], neighbour)
    return _finish(builder)


def _chain(line: str) -> list[str]:
    """Vertices and the arrows between them, in turn."""
    return [part.strip().strip('"') for part in ARROW.split(line.rstrip(";"))]


def are_arrows(text: Text) -> bool:
    """Not if something seems to follow the last vertex: that is a column of a table."""
    chains = [_chain(line) for line in _first_lines(text)]
    if 2 * sum(len(chain) > 1 for chain in chains) <= len(chains):
        return False
    tails = {chain[0] for chain in chains}
    heads = {chain[-1] for chain in chains if len(chain) > 1}
    if any(re.search(r"[,;\t|\[=]", label) for label in tails | heads):
        return False
    spaced = [head.split() for head in heads - tails if len(head.split()) > 1]
    has_names = any(" " in tail for tail in tails)
    return has_names or not any(is_number(words[-1]) or words[0] in tails for words in spaced)


def read_arrows(text: Text) -> Content:
    builder = Builder("arrows")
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
    content = _finish(builder)
    content.notes.append("their direction counts only with --directed")
    return content
