"""What the formats share whose vertices are numbered from 1 to n under a header."""

import re
from collections.abc import Callable

import numpy as np

from hedom_cy._core.types import Ids, Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.arrays import join
from hedom_cy._io.compiled import Rest, Syntax, scan_pairs, scan_rows, scan_values
from hedom_cy._io.source import Text
from hedom_cy._labels import Labels
from hedom_cy._model import Vertices

# What a spreadsheet or a word processor puts where these formats want a blank.
STRAY_SEPARATORS = (b",", b";", b'"', b"\xc2\xa0", b"\xa0", b"\x0b", b"\x0c", b"\xef\xbb\xbf")
TRAILING_COMMENT = re.compile(rb"[ \t](#|%|//|c ).*")
LONGEST_NUMBER = 18
# Only so much of a line is looked at to see if it is a header. JSON may be one line of megabytes.
LONGEST_HEADER = 1 << 14


def numbered(n: int) -> Vertices:
    return Vertices(Labels(range(1, n + 1)))


def tidy(block: bytes) -> bytes:
    for separator in STRAY_SEPARATORS:
        block = block.replace(separator, b" ")
    return TRAILING_COMMENT.sub(b"", block)


def shown(word: bytes) -> str:
    return quote(word[:100].decode(errors="replace"))


def parse_count(word: bytes, line_number: int, what: str) -> int:
    if not word.isdigit():
        raise InputError(f"line {line_number}: {shown(word)} is not a number of {what}")
    # Anything this long is past every limit, and int() would take quadratic time over it.
    return int(word.lstrip(b"0")[: LONGEST_NUMBER + 1] or b"0")


def _vertex_fault(words: list[bytes], n: int, format_name: str) -> str | None:
    for word in words:
        if not word.removeprefix(b"-").isdigit():
            return f"{shown(word)} is not a vertex number"
        if not word.strip(b"0"):
            return f"vertex 0; {format_name} vertices start at 1"
        if len(word) > LONGEST_NUMBER or not 1 <= int(word) <= n:
            return (
                f"vertex {shown(word).strip(chr(39))} is out of range; the header allows 1 to {n}"
            )
    return None


def _scan_all(
    text: Text, scan: Callable[[bytes], tuple[int, int]], explain: Callable[[list[bytes]], str]
) -> None:
    """Scan every block. Where a line is not plain, tidy the rest of its block and try once more."""
    line_number = text.line_number
    for block in text.blocks():
        offset, n_lines = scan(block)
        line_number += n_lines
        if offset < len(block):
            block = tidy(block[offset:])
            offset, n_lines = scan(block)
            line_number += n_lines
        if offset < len(block):
            words = block[offset : block.index(b"\n", offset)].split()
            if words and words[0].lower() == b"p":
                raise InputError(f"line {line_number}: a second header")
            raise InputError(f"line {line_number}: {explain(words)}")


def read_pairs(
    text: Text,
    n: int,
    format_name: str,
    comments: bytes,
    rest: Rest,
    prefixes: bytes = b"",
    values: list[Reals] | None = None,
    on_lines: Callable[[bytes], None] | None = None,
) -> Ids:
    """The ends of one edge a line, counted from 0. `values` gets the parts of a third column."""
    syntax = Syntax(1, n, comments, prefixes)
    parts: list[Ids] = []

    def scan(block: bytes) -> tuple[int, int]:
        ends, offset, n_lines = scan_pairs(block, syntax, (0, 1), rest)
        parts.append(np.subtract(ends, 1, dtype=np.int32, casting="unsafe"))
        if values is not None:
            values.append(scan_values(block, len(ends) // 2, syntax, 2))
        if on_lines is not None:
            on_lines(block[:offset])
        return offset, n_lines

    def explain(words: list[bytes]) -> str:
        if words and len(words[0]) == 1 and words[0] in prefixes:
            words = words[1:]
        fault = _vertex_fault(words[:2], n, format_name)
        return fault or f"an edge has 2 vertices, but this line has {len(words)}"

    _scan_all(text, scan, explain)
    return join(parts, np.int32)


def read_rows(
    text: Text, n: int, format_name: str, comments: bytes, skipped: int = 0, stride: int = 1
) -> tuple[Ids, Ids]:
    """The lengths and the entries, counted from 0, of one row a line."""
    syntax = Syntax(1, n, comments)
    all_lengths: list[Ids] = []
    all_entries: list[Ids] = []

    def scan(block: bytes) -> tuple[int, int]:
        lengths, entries, offset, n_lines = scan_rows(block, syntax, skipped, stride)
        all_lengths.append(lengths)
        all_entries.append(entries - 1)
        # Empty lines at the very end lack the leading columns, and are no fault.
        return (offset if block[offset:].strip() else len(block)), n_lines

    def explain(words: list[bytes]) -> str:
        fault = _vertex_fault(words[skipped::stride], n, format_name)
        return fault or "the line lacks a weight that the header announces"

    _scan_all(text, scan, explain)
    return join(all_lengths, np.int32), join(all_entries, np.int32)


def as_weights(values: list[Reals] | None) -> dict[str, Reals]:
    """The edge attributes of a file whose third column may be missing."""
    if not values or all(np.isnan(part).all() for part in values):
        return {}
    return {"weight": join(values, np.float64)}


def compare_counts(promised: int, found: int, what: str, text: Text) -> None:
    """Too few means a cut file. If there are too many, all of them count."""
    message = f"the header promises {promised} {what}, the file has {found}"
    if found < promised:
        raise InputError(f"{message}: is it cut short?")
    if found > promised:
        text.findings.warn(message)
