"""Matrix Market files: a non-zero entry (u, v) is an edge from u to v."""

import numpy as np

from hedom_cy._errors import InputError
from hedom_cy._io.content import Content
from hedom_cy._io.formats.numbered import compare_counts, parse_count, read_pairs, tidy
from hedom_cy._io.scanner import Rest
from hedom_cy._io.source import Text
from hedom_cy._labels import Labels
from hedom_cy._limits import require_size

MTX_COMMENTS = b"%#"
NAME = "Matrix Market"


def _banner(text: Text) -> list[bytes]:
    for _, line in text.peek():
        words = tidy(line).lower().split(maxsplit=8)
        if words and words[0].lstrip(b"%") == b"matrixmarket" and words[0].startswith(b"%"):
            return words
        if words and words[0][0] not in MTX_COMMENTS:
            break
    return []


def has_banner(text: Text) -> bool:
    return bool(_banner(text))


def read(text: Text) -> Content:
    banner = _banner(text)
    dense = b"array" in banner
    lines = ((number, tidy(line).split(maxsplit=8)) for number, line in text.peek())
    number, words = next(
        ((number, words) for number, words in lines if words and words[0][0] not in MTX_COMMENTS),
        (text.line_number, []),
    )
    if len(words) != (2 if dense else 3):
        expected = "rows and columns" if dense else "rows, columns and entries"
        raise InputError(f"line {number}: expected the numbers of {expected}")
    n, n_columns, *entries = (parse_count(word, number, "rows or entries") for word in words)
    if n != n_columns:
        raise InputError(f"line {number}: an adjacency matrix is square, not {n} by {n_columns}")
    require_size(n, n * n if dense else entries[0], f"line {number}: ")
    text.skip_to(number + 1)
    symmetry = next((w for w in banner if w.endswith((b"symmetric", b"hermitian"))), None)
    content = Content(Labels(range(1, n + 1)), symmetric=symmetry is not None, format=NAME)
    if dense:
        _read_dense(text, content, symmetry, is_complex=b"complex" in banner)
    else:
        rest = Rest.ANYTHING if b"pattern" in banner else Rest.VALUE
        content.ends = read_pairs(text, n, NAME, MTX_COMMENTS, rest)
        content.warnings = compare_counts(entries[0], len(content.ends) // 2, "entries")
    return content


def _read_dense(text: Text, content: Content, symmetry: bytes | None, is_complex: bool) -> None:
    """Values come column by column; a symmetric matrix gives its lower triangle only."""
    n = len(content.labels)
    non_zero = bytearray()
    for number, line in enumerate(text.lines(), text.line_number):
        words = [] if line.lstrip().startswith(("%", "#")) else line.split()
        try:
            non_zero.extend(float(word) != 0 for word in words)
        except ValueError:
            raise InputError(f"line {number}: expected the value of an entry") from None
    off_diagonal = int(symmetry == b"skew-symmetric")
    n_entries = n * n if symmetry is None else n * (n + 1) // 2 - n * off_diagonal
    if warnings := compare_counts(n_entries * (1 + is_complex), len(non_zero), "values"):
        raise InputError(warnings[0])
    kept = np.frombuffer(non_zero, bool).reshape(-1, 1 + is_complex).any(axis=1)
    if symmetry is None:
        columns, rows = np.nonzero(kept.reshape(n, n))
    else:
        columns, rows = (side[kept] for side in np.triu_indices(n, off_diagonal))
    content.ends = np.column_stack([rows, columns]).astype(np.int32).ravel()
