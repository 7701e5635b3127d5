"""A leading line that counts the vertices and edges, as in ``6 5``."""

import numpy as np

from hedom_cy._errors import InputError, option, quote
from hedom_cy._io.findings import Findings
from hedom_cy._io.tables.labels import labels_of
from hedom_cy._io.tables.numbers import are_counts
from hedom_cy._labels import Labels
from hedom_cy._limits import require_size
from hedom_cy._model import Edges, Vertices


def _number_all(edges: Edges, n: int) -> bool:
    """Add the isolated vertices, if the labels are numbers from 0 or 1 that fit the count."""
    names = edges.labels.names
    if isinstance(names, list) or not len(names) or not 0 <= names[0] <= names[-1] <= n:
        return len(names) == n
    if names[-1] >= n + (base := min(1, int(names[0]))):
        return len(names) == n
    require_size(n, 0)
    edges.ends = (np.asarray(names) - base).astype(np.int32)[edges.ends]
    edges.vertices = Vertices(Labels(range(base, n + base)))
    return True


def apply_counts(edges: Edges, counts: list[int], findings: Findings) -> None:
    """For counts that were surely no edge: ``n m``, or either alone."""
    n_edges = len(edges.ends) // 2
    if len(counts) > 1 and n_edges < counts[-1] != 2 * n_edges:
        raise InputError(f"the first lines count {counts[-1]} edges, the file has {n_edges}")
    only_edges = counts == [n_edges] and counts[0] != len(edges.labels)
    if not (only_edges or _number_all(edges, counts[0])):
        cause = f"the count {counts[0]} above the edges fits neither them nor their vertices"
        findings.doubt(cause, "mend it, or give each isolated vertex a loop")
    findings.note("skipped the counts above the edges")


def _drop_first_edge(edges: Edges) -> None:
    names = edges.labels.names
    names = np.asarray(names) if isinstance(names, range) else names
    edges.ends, labels = labels_of(edges.ends[2:], names, True, Findings(as_is=True))
    edges.vertices = Vertices(labels)
    edges.numbers = {name: one[1:] for name, one in edges.numbers.items()}


def weigh_first_row(edges: Edges, first: list[str], width: int, findings: Findings) -> None:
    """The first row has been read as an edge. Take it back if it counts the `width`-wide others."""
    fields = list(filter(None, first))
    if not are_counts(fields) or len(fields) not in (2, 3):
        return
    # Three numbers are a matrix's rows, columns and entries; or n, m and a parameter.
    n, m, rest = int(fields[0]), int(fields[-1 if fields[0] == fields[1] else 1]), edges.ends[2:]
    n_edges = len(rest) // 2
    if len(fields) == 3 and fields[0] != fields[1] and m != n_edges:
        return
    is_counted = m in (n_edges, n_edges / 2, 2 * n_edges)
    # Integer labels are sorted, so a second end that is not the last is no larger than the others.
    if not n_edges or not (is_counted or m > n > 1):
        return
    names = edges.labels.names
    if isinstance(names, list):
        fits = is_sure = len(np.unique(rest)) == n and edges.ends[0] not in rest
    else:
        lowest, highest = int(names[rest.min()]), int(names[rest.max()])
        fits = lowest >= 0 and n / 2 <= highest <= n - (lowest == 0)
        is_sure = len(fields) != width or m > highest + 1
        fits = fits and (m == n_edges or (is_sure and n <= highest + 1 and m > 2 * (highest + 1)))
    if not fits:
        return
    if is_counted and is_sure:
        _drop_first_edge(edges)
        apply_counts(edges, [n, min(m, n_edges)], findings)
        return
    findings.doubt(
        f"the first row, {quote(' '.join(fields))}, could be an edge, "
        "or count the vertices and edges" + " of a file that is cut short" * (not is_counted),
        f"use {option('header', True)} or {option('header', False)}",
    )
