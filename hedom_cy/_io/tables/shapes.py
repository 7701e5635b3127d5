"""Judging a reading by the graph that it gives. Each doubt names its cause and a flag."""

import unicodedata
from collections import Counter
from collections.abc import Iterator

import numpy as np

from hedom_cy._errors import quote
from hedom_cy._io.content import Content
from hedom_cy._io.tables import names
from hedom_cy._io.tables.evidence import MISSING, without_point
from hedom_cy._io.tables.layout import Layout
from hedom_cy._io.tables.numbers import is_number
from hedom_cy._labels import Labels

# With fewer rows, or fewer vertices to a side, any shape may come by chance.
FEWEST_SHAPED = 4
OF_VERTICES = "as in a table of vertices; use --format points, or if they are edges"
# How programs mark a gap. In other cases, these words are likelier to be names.
GAP_MARKS = frozenset("NA NaN nan N/A n/a NULL null None <NA> \\N ? - #N/A #REF! #VALUE!".split())


def _lists_every_pair(content: Content) -> bool:
    """Of one set of vertices, or of two."""
    tails, heads = content.ends.reshape(-1, 2).T.astype(np.int64)
    n, n_sides = len(content.labels), [np.count_nonzero(np.bincount(one)) for one in (tails, heads)]
    is_two_mode = sum(n_sides) == n
    n_pairs = n_sides[0] * n_sides[1] if is_two_mode else n * (n - 1) // 2
    if min(n_sides) < FEWEST_SHAPED or len(tails) < n_pairs:
        return False
    pairs = np.minimum(tails, heads) * n + np.maximum(tails, heads)
    return len(np.unique(pairs[tails != heads])) == n_pairs


def _is_table_of_vertices(layout: Layout) -> bool:
    """Each row has a name of its own, and then facts about it."""
    evidence, header = layout.evidence, layout.header or [""]
    first, *others = evidence.used
    if evidence.n_rows < FEWEST_SHAPED - 1 or not evidence[first].never_repeats:
        return False
    are_numbers = len(others) > 1 and all(evidence[k].is_numeric for k in others)
    pairs = [pair for pair in names.paired_names(header) if not names.is_series(header, pair)]
    if (
        names.named_ends(header)
        or pairs
        or (layout.ends in names.twin_names(header) and not names.is_series(header, layout.ends))
    ):
        return False
    if first not in layout.ends:
        # Counts share values as ends do, but then so do the other columns.
        least = evidence.overlap(layout.ends) / 2
        spare = (
            k
            for k in others
            if k not in layout.ends and not names.is_measure("".join(header[k : k + 1]))
        )
        are_alike = bool(layout.header) and any(
            evidence.overlap((k, layout.ends[0])) >= least > 0 for k in spare
        )
        has_names = not evidence[first].is_numeric and not (
            header[0] and names.is_id_name(header[0])
        )
        return are_numbers and (are_alike or (has_names and bool(layout.header)))
    if evidence.overlap(layout.ends) or any(map(names.names_a_vertex, header[1:2])):
        return False
    if layout.header and names.plain(header[first]) in ("id", "name", "label", "node", "vertex"):
        return True
    is_named = bool(layout.header) and not evidence[first].is_numeric
    return are_numbers and (len(others) > 2 or is_named)


def doubt_shape(content: Content, layout: Layout) -> Iterator[str]:
    """For a table whose columns were not named by the user."""
    tails, heads = content.ends.reshape(-1, 2).T
    flag = f"--columns {layout.ends[0] + 1},{layout.ends[1] + 1}"
    if _is_table_of_vertices(layout):
        yield (
            "this was read as edges, but could be a matrix, or a table with a row for each vertex; "
            f"settle it with {flag}, --format coverage, --format distances or --format points"
        )
    if len(tails) < FEWEST_SHAPED:
        return
    is_loop, is_named = tails == heads, names.named_ends(layout.header or []) == layout.ends
    if 2 * np.count_nonzero(is_loop) > len(tails) and not is_named:
        yield f"most rows name one vertex twice, {OF_VERTICES} {flag}"
    elif len(content.labels) == 2 * len(tails) - np.count_nonzero(is_loop) and not is_named:
        yield f"no two rows share a vertex, {OF_VERTICES} {flag}"
    elif len(layout.evidence.used) > 2 and _lists_every_pair(content):
        has_zeros = any(
            {"0", "FALSE", "False", "false"} & layout.evidence[k].values
            for k in layout.evidence.used
            if k not in layout.ends
        )
        advice = (
            "if a zero means no edge, delete those rows"
            if has_zeros
            else "for distances or similarities, use --format distances"
        )
        yield f"every pair has a row, and so is an edge; {advice}. If that is meant, use {flag}"


def doubt_gaps(content: Content) -> Iterator[str]:
    """NA may be Namibia, but then it looks like the other labels."""
    labels = content.labels.names
    if not isinstance(labels, list):
        return
    texts = [name for name in labels if isinstance(name, str)]
    gaps = [
        name for name in texts if len(name) < 8 and (name in GAP_MARKS or name.lower() in MISSING)
    ]
    if not gaps or len(gaps) == len(texts):
        return
    among_numbers = len(gaps) == 1 and all(is_number(name) or name in gaps for name in texts)
    looks = Counter((len(name), name.isupper(), name.istitle()) for name in texts)
    for gap in gaps:
        is_usual = gap.isalpha() and 2 * looks[len(gap), gap.isupper(), gap.istitle()] > len(texts)
        is_end = content.ends.reshape(-1, 2) == labels.index(gap)
        stands_out = not is_end.any(axis=0).all() or is_end.sum() == np.bincount(content.ends).max()
        if among_numbers or (
            gap in GAP_MARKS and not is_usual and (stands_out or not gap.isalpha())
        ):
            yield f"{quote(gap)} was read as a vertex; if it marks a gap, delete those rows"
            return


def doubt_labels(labels: Labels) -> Iterator[str]:
    """Labels that were probably meant to be one."""
    if not isinstance(labels.names, list):
        return
    texts = [name for name in labels.names if isinstance(name, str)]
    first_of: dict[str, str] = {}
    clashes = []
    for name in texts:
        key = name if name.isascii() else unicodedata.normalize("NFC", name)
        if "+" in key and is_number(key):  # a spreadsheet's 1E+05
            key = f"{float(key.replace(',', '.')):.15g}"
        if (other := first_of.setdefault(without_point(key.casefold()), name)) is not name:
            clashes.append((other, name))
    if clashes:
        one, other = clashes[0]
        is_accent = unicodedata.normalize("NFC", one) == unicodedata.normalize("NFC", other)
        cause = (
            "a .0 or an exponent"
            if is_number(one)
            else "how an accent is composed"
            if is_accent
            else "case"
        )
        more = f"; {len(clashes) - 1:,} more pairs are as alike" * (len(clashes) > 1)
        yield f"{quote(one)} and {quote(other)} differ only by {cause}, and are two vertices{more}"
