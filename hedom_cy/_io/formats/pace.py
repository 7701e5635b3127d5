"""Files with a ``p`` line: PACE graphs and hitting sets, and DIMACS graphs."""

import re
from contextlib import suppress
from itertools import islice

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.rows import tidy_rows
from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError
from hedom_cy._io.compiled import Rest
from hedom_cy._io.formats.numbered import (
    LONGEST_HEADER,
    as_weights,
    compare_counts,
    numbered,
    parse_count,
    read_pairs,
    read_rows,
    shown,
    tidy,
)
from hedom_cy._io.source import Text
from hedom_cy._limits import require_size
from hedom_cy._model import Edges, Sets

PACE_COMMENTS = b"cC#%"
MOST_TITLE_LINES = 3
DIMACS_PROBLEMS = (b"edge", b"edges", b"col", b"clq", b"sp", b"max")
VERTEX_LINE = rb"(?im)^[ \t]*[nv][ \t]+(\d{1,18})[ \t]+([-+.\de]+)(?:[ \t]+([-+.\de]+))?[ \t]*$"
# Any descriptor is read. These are known so that a damaged header is not taken for an edge.
KNOWN_PROBLEMS = (b"ds", b"hs", b"tw", b"td", b"tdp", b"cep", b"tww", b"ocr", *DIMACS_PROBLEMS)


def _find_header(text: Text) -> tuple[int, list[bytes]]:
    """The first line that is no comment; or the header, if it stands under a few title lines."""
    lines = (
        (number, tidy(line[:LONGEST_HEADER]).lower().split(maxsplit=8))
        for number, line in text.peek()
    )
    said = (
        (number, words) for number, words in lines if words and words[0][0] not in PACE_COMMENTS
    )
    first = None
    for number, words in islice(said, MOST_TITLE_LINES + 1):
        first = first or (number, words)
        if (
            len(words) > 3
            and words[0] == b"p"
            and words[1] in KNOWN_PROBLEMS
            and words[2].isdigit()
        ):
            return number, words
        if words[0] == b"p" or words[0].isdigit():
            break
    return first or (text.line_number, [])


def has_header(text: Text) -> bool:
    words = _find_header(text)[1]
    if len(words) < 3 or words[0] != b"p":
        return False
    return words[1] in KNOWN_PROBLEMS or (
        len(words) == 4 and words[1].isalpha() and words[2].isdigit() and words[3].isdigit()
    )


def _vertex_attributes(lines: list[tuple[bytes, ...]], n: int) -> dict[str, Reals]:
    """``n v weight`` or ``v v x y``. The format gives a vertex with no such line the weight 1."""
    attributes: dict[str, Reals] = {}
    for vertex, first, second in lines:
        for name, word in (("x", first), ("y", second)) if second else (("weight", first),):
            if name not in attributes:
                attributes[name] = np.full(n, 1.0 if name == "weight" else np.nan)
            if 1 <= int(vertex) <= n:
                with suppress(ValueError):
                    attributes[name][int(vertex) - 1] = float(word)
    return attributes


def _read_dimacs(text: Text, n: int, m: int, problem: bytes, keeps_lengths: bool) -> Edges:
    text.findings.format = "DIMACS"
    values: list[Reals] | None = [] if keeps_lengths else None
    vertex_lines: list[tuple[bytes, ...]] = []

    def collect(block: bytes) -> None:
        if any(letter in block for letter in b"nNvV"):
            vertex_lines.extend(re.findall(VERTEX_LINE, block))

    comments = PACE_COMMENTS + b"nNvV"
    ends = read_pairs(text, n, "DIMACS", comments, Rest.ANYTHING, b"eEaA", values, collect)
    graph = Edges(numbered(n), ends, numbers=as_weights(values))
    graph.vertices.attributes = dict(_vertex_attributes(vertex_lines, n))
    graph.cost_attribute = "weight" if "weight" in graph.vertices.attributes else None
    found = len(graph.ends) // 2
    # Of the classic colouring files, some list each edge both ways and count it once, and some
    # list it once and count it both ways. Half of the first kind would have edges both ways.
    if problem not in (b"sp", b"max") and 0 < 2 * found == m:
        pairs = np.sort(graph.ends.reshape(-1, 2), axis=1)
        if len(np.unique(pairs.view(np.int64))) == found:
            text.findings.note("the header counts each edge twice")
            return graph
    if found != 2 * m:
        compare_counts(m, found, "edges", text)
    return graph


def read(text: Text, keeps_lengths: bool) -> Edges | Sets:
    number, words = _find_header(text)
    problem = words[1] if len(words) > 1 and words[0] == b"p" else None
    # The two-layer graphs of 2024 give the size of each layer.
    if problem is None or len(words) != (5 if problem == b"ocr" else 4):
        found = shown(b" ".join(words))
        raise InputError(f"line {number}: expected a header like 'p ds 8 7', found {found}")
    n = sum(parse_count(word, number, "vertices") for word in words[2:-1])
    m = parse_count(words[-1], number, "edges")
    require_size(n, m, f"line {number}: ")
    text.skip_to(number + 1)
    if problem in DIMACS_PROBLEMS:
        return _read_dimacs(text, n, m, problem, keeps_lengths)
    text.findings.format = "PACE"
    if problem == b"hs":
        lengths, entries = read_rows(text, n, "PACE", PACE_COMMENTS)
        starts = np.append(0, np.cumsum(lengths[lengths > 0], dtype=np.int64))
        compare_counts(m, len(starts) - 1, "sets", text)
        members = tidy_rows(starts, entries, Budget())
        return Sets(numbered(n), members, other_targets=numbered(len(starts) - 1))
    ends = read_pairs(text, n, "PACE", PACE_COMMENTS, Rest.NOTHING)
    compare_counts(m, len(ends) // 2, "edges", text)
    return Edges(numbered(n), ends)
