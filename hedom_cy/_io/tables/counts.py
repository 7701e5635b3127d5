"""A leading line that counts the vertices and edges, as in ``6 5``."""

import numpy as np

from hedom_cy._errors import InputError, quote
from hedom_cy._io.content import Content
from hedom_cy._io.tables.rows import is_count
from hedom_cy._labels import Labels
from hedom_cy._limits import require_size


def _as_numbers(content: Content, ends: np.ndarray) -> np.ndarray | None:
    names = content.labels.names
    return None if isinstance(names, list) else np.asarray(names)[ends]


def _number_all(content: Content, n: int) -> bool:
    """Add the isolated vertices, if the labels are numbers from 0 or 1 that fit the count."""
    numbers = _as_numbers(content, content.ends)
    if numbers is None or not len(numbers) or numbers.min() < 0:
        return len(content.labels) == n
    base = min(1, int(numbers.min()))
    if numbers.max() >= n + base:
        return len(content.labels) == n
    require_size(n, 0)
    content.ends, content.labels = (numbers - base).astype(np.int32), Labels(range(base, n + base))
    return True


def apply_counts(content: Content, counts: list[int]) -> None:
    """For counts that were surely no edge: ``n m``, or either alone."""
    n_edges = len(content.ends) // 2
    if len(counts) > 1 and n_edges < counts[-1] != 2 * n_edges:
        raise InputError(f"the first lines count {counts[-1]} edges, the file has {n_edges}")
    only_edges = counts == [n_edges] and counts[0] != len(content.labels)
    if only_edges or _number_all(content, counts[0]):
        content.notes.append("skipped the counts above the edges")
    else:
        content.warnings.append(f"the count {counts[0]} above the edges does not fit them")


def _drop_first_edge(content: Content) -> None:
    kept, ends = np.unique(content.ends[2:], return_inverse=True)
    content.ends = ends.astype(np.int32)
    names = content.labels.names
    content.labels = Labels(
        content.labels.names_of(kept) if isinstance(names, list) else np.asarray(names)[kept]
    )
    content.edge_attributes = {name: one[1:] for name, one in content.edge_attributes.items()}


def weigh_first_row(content: Content, first: list[str], width: int) -> None:
    """The first row has been read as an edge. Take it back if it counts the `width`-wide others."""
    fields = list(filter(None, first))
    if not all(map(is_count, fields)) or len(fields) > 3:
        return
    # Three numbers are a matrix's rows, columns and entries; or n, m and a parameter.
    n, m, rest = int(fields[0]), int(fields[-1 if fields[0] == fields[1] else 1]), content.ends[2:]
    n_edges = len(rest) // 2
    if len(fields) == 3 and fields[0] != fields[1] and m != n_edges:
        return
    is_counted = m in (n_edges, n_edges / 2, 2 * n_edges)
    # Integer labels are sorted, so a second end that is not the last is no larger than the others.
    if not n_edges or not (is_counted or m > n > 1):
        return
    names = content.labels.names
    if isinstance(names, list):
        fits = is_sure = len(np.unique(rest)) == n and content.ends[0] not in rest
    else:
        lowest, highest = int(names[rest.min()]), int(names[rest.max()])
        fits = lowest >= 0 and n / 2 <= highest <= n - (lowest == 0)
        is_sure = len(fields) != width or m > highest + 1
        fits = fits and (m == n_edges or (is_sure and n <= highest + 1 and m > 2 * (highest + 1)))
    if not fits:
        return
    row = quote(" ".join(fields))
    if not is_counted:
        content.warnings.append(
            f"the first row, {row}, was read as an edge, but could count the vertices and edges of "
            "a file that is cut short; settle it with --header or --no-header"
        )
        return
    _drop_first_edge(content)
    apply_counts(content, [n, min(m, n_edges)])
    if not is_sure:
        content.warnings.append(
            f"the first row, {row}, was read as the counts of vertices and edges, but could be an "
            "edge; settle it with --header or --no-header"
        )
