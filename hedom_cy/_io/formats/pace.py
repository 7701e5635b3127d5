"""Files with a ``p`` line: PACE graphs and hitting sets, and DIMACS graphs."""

from itertools import islice

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.rows import tidy_rows
from hedom_cy._errors import InputError
from hedom_cy._io.content import Content
from hedom_cy._io.formats.numbered import (
    compare_counts,
    parse_count,
    read_pairs,
    read_rows,
    shown,
    tidy,
)
from hedom_cy._io.scanner import Rest
from hedom_cy._io.source import Text
from hedom_cy._labels import Labels
from hedom_cy._limits import require_size

PACE_COMMENTS = b"cC#%"
MOST_TITLE_LINES = 3
DIMACS_PROBLEMS = (b"edge", b"edges", b"col", b"clq", b"sp")
# Any descriptor is read. These are known so that a damaged header is not taken for an edge.
KNOWN_PROBLEMS = (b"ds", b"hs", b"tw", b"td", b"tdp", b"cep", b"tww", b"ocr", *DIMACS_PROBLEMS)


def _find_header(text: Text) -> tuple[int, list[bytes]]:
    """The first line that is no comment; or the header, if it stands under a few title lines."""
    lines = ((number, tidy(line).lower().split(maxsplit=8)) for number, line in text.peek())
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


def read(text: Text) -> Content:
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
    content = Content(Labels(range(1, n + 1)), format="PACE")
    if problem == b"hs":
        lengths, entries = read_rows(text, n, "PACE", PACE_COMMENTS)
        starts = np.append(0, np.cumsum(lengths[lengths > 0], dtype=np.int64))
        content.warnings = compare_counts(m, len(starts) - 1, "sets")
        content.sets = tidy_rows(starts, entries, Budget())
        return content
    if problem in DIMACS_PROBLEMS:
        content.format = "DIMACS"
        # Lines that start with n or v give vertex weights or coordinates.
        content.ends = read_pairs(
            text, n, "DIMACS", PACE_COMMENTS + b"nNvV", Rest.ANYTHING, b"eEaA"
        )
    else:
        content.ends = read_pairs(text, n, "PACE", PACE_COMMENTS, Rest.NOTHING)
    found_edges = len(content.ends) // 2
    # Several of the classic colouring files list each edge both ways and count it once.
    if not (content.format == "DIMACS" and found_edges == 2 * m):
        content.warnings = compare_counts(m, found_edges, "edges")
    return content
