"""METIS graphs: a header ``n m [fmt [ncon]]``, then the neighbours of one vertex a line."""

import numpy as np

from hedom_cy._errors import InputError, option
from hedom_cy._io.builder import as_real, as_reals
from hedom_cy._io.formats.numbered import compare_counts, numbered, parse_count, read_rows, tidy
from hedom_cy._io.source import Text
from hedom_cy._limits import require_size
from hedom_cy._model import Direction, Edges

METIS_COMMENTS = b"%#"
# METIS has no mark of its own. So many lines are looked at to tell it from an edge list.
TELLING_LINES = 200


def _sample(text: Text, n_lines: int) -> list[tuple[int, list[bytes]]]:
    """The header and the lines after it, empty ones too."""
    rows: list[tuple[int, list[bytes]]] = []
    for number, line in text.peek():
        words = tidy(line).split()
        if (words and words[0][0] not in METIS_COMMENTS) or (rows and not words):
            rows.append((number, words))
            if len(rows) == n_lines:
                break
    return rows


def _layout(header: list[bytes]) -> tuple[int, int] | None:
    """The leading columns of each line, and the columns for each neighbour."""
    if not 2 <= len(header) <= 4 or not all(w.isdigit() and len(w) < 30 for w in header):
        return None
    flags = (header[2] if len(header) > 2 else b"").rjust(3, b"0")
    n_weights = int(header[3]) if len(header) > 3 else 1
    if len(flags) > 3 or flags.strip(b"01") or n_weights > 1000:
        return None
    has_size, has_weights, has_edge_weights = (flag == ord("1") for flag in flags)
    return has_size + has_weights * n_weights, 1 + has_edge_weights


def looks_like(text: Text) -> bool:
    """Whether the lines are consistent adjacency lists, or at least are no table of edges."""
    first = _sample(text, 1)
    if not first or (layout := _layout(first[0][1])) is None:
        return False
    (_, header), *rows = _sample(text, TELLING_LINES)
    if not all(word.isdigit() and len(word) < 30 for _, words in rows for word in words):
        return False
    n, m = int(header[0]), int(header[1])
    lists = [set(map(int, words[layout[0] :: layout[1]])) for _, words in rows]
    if n == 0 or not all(1 <= u <= n for neighbours in lists for u in neighbours):
        return False
    widths = {len(words) for _, words in rows if words}
    mirrored = all(
        v != u and (u > len(lists) or v in lists[u - 1])
        for v, neighbours in enumerate(lists, 1)
        for u in neighbours
    )
    if len(rows) == TELLING_LINES - 1:
        if len(rows) > n:
            return False
        if widths != {len(header)}:
            return mirrored
        # Lines as wide as the header: an edge list, unless the first number after it counts them.
        if not mirrored or n * len(lists[0]) != 2 * m:
            return False
    elif not (mirrored and len(lists) >= n and sum(map(len, lists)) == 2 * m):
        # A damaged METIS file should get its own message, not be read as edges.
        return len(widths) > 1 and 1 in widths and mirrored
    if widths == {len(header)}:
        raise InputError(
            "this reads both as METIS and as an edge list; "
            f"settle it with {option('format', 'metis')} or {option('format', 'edgelist')}"
        )
    return True


def is_whole_and_sound(text: Text) -> bool:
    """Whether there is a line for each vertex, and two entries for each edge."""
    (_, header), *rows = _sample(text, TELLING_LINES)
    return (
        len(header) == 2
        and header[1] == b"%g" % (sum(len(words) for _, words in rows) / 2)
        and looks_like(text)
    )


def _read_weights(blocks: list[bytes], header: list[bytes], graph: Edges) -> None:
    """The first weight of each vertex, and the weight of each edge, where the header has them."""
    flags, (skipped, stride) = header[2].rjust(3, b"0"), _layout(header) or (0, 1)
    lines = (line for block in blocks for line in tidy(block).split(b"\n")[:-1])
    rows = [line.split() for line in lines if line.lstrip()[:1] not in (b"%", b"#")]
    if flags[1:2] == b"1":
        column, n = int(flags[:1] == b"1"), len(graph.labels)
        weights = [as_real(row[column]) if len(row) > column else None for row in rows[:n]]
        graph.vertices.attributes["weight"] = weights + [None] * (n - len(weights))
        graph.cost_attribute = "weight"
    if stride == 2:
        lengths = as_reals(word for row in rows for word in row[skipped + 1 :: 2])
        if 2 * len(lengths) == len(graph.ends):
            graph.numbers["weight"] = lengths


def read(text: Text) -> Edges:
    number, header = next(iter(_sample(text, 1)), (text.line_number, []))
    layout = _layout(header)
    if layout is None:
        raise InputError(f"line {number}: expected a METIS header, 'n m [fmt [ncon]]'")
    n, m = (parse_count(word, number, "vertices or edges") for word in header[:2])
    require_size(n, m, f"line {number}: ")
    text.skip_to(number + 1)
    weighted = text.hold() if layout != (0, 1) else []
    lengths, heads = read_rows(text, n, "METIS", METIS_COMMENTS, *layout)
    if lengths[n:].any():
        raise InputError(f"the header promises {n} vertices, the file has lines for more")
    # Editors strip the empty lines of isolated vertices from the end: the edge count tells.
    compare_counts(2 * m, len(heads), "neighbours (two for each edge)", text)
    tails = np.repeat(np.arange(len(lengths[:n]), dtype=np.int32), lengths[:n])
    ends = np.column_stack([tails, heads]).ravel()
    graph = Edges(numbered(n), ends, Direction.BOTH_WAYS)
    if weighted:
        _read_weights(weighted, header, graph)
    return graph
