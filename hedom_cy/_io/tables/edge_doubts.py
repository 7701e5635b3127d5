"""Signs that a table is no list of edges, or that other columns hold the ends.

They are heeded only where the caller has not named the columns.
"""

import numpy as np

from hedom_cy._core.types import Mask
from hedom_cy._errors import counted, option, quote
from hedom_cy._io.tables import names
from hedom_cy._io.tables.axes import find_axes
from hedom_cy._io.tables.evidence import Pair
from hedom_cy._io.tables.numbers import are_numbers, is_number
from hedom_cy._io.tables.table import Table
from hedom_cy._model import Edges

# With fewer rows, or fewer vertices to a side, any shape may come by chance.
FEWEST_SHAPED = 4
# When this share of a text column is vertices, it may hold neighbours.
NEIGHBOURLY_SHARE = 0.25
TRUTH_VALUES = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}


def naming(ends: Pair) -> str:
    return option("columns", (ends[0] + 1, ends[1] + 1))


def _shown(table: Table, pair: Pair) -> str:
    numbers = f"{pair[0] + 1} and {pair[1] + 1}"
    return (
        f"{numbers} ({table.title(pair[0])}, {table.title(pair[1])})" if table.header else numbers
    )


def _other_formats(*formats: str) -> str:
    *first, last = (option("format", format) for format in formats)
    return " or ".join(filter(None, [", ".join(first), last]))


def _holds_neighbours(table: Table, ends: Pair) -> bool:
    """Rows of equal width, each a vertex and its neighbours."""
    evidence = table.evidence
    others = [k for k in evidence.used if k not in ends and k not in table.index_columns]
    if not others or ends != (0, 1) or names.named_ends(table.header):
        return False
    if not evidence[0].is_numeric:
        vertices = evidence[0].values | evidence[1].values
        extras = set().union(*(evidence[k].values for k in others))
        if evidence.n_rows == 1 and not table.header:
            return len(others) > 1 and not any(map(is_number, extras))
        return bool(extras) and len(extras & vertices) >= NEIGHBOURLY_SHARE * len(extras)
    rows = zip(*(evidence[k].cells for k in evidence.used), strict=True)
    return (
        evidence[0].never_repeats
        and all(evidence[k].values <= evidence[0].values for k in evidence.used)
        and all(len(set(row)) == len(row) for row in rows)
        and all(len(evidence[k].values) > 1 for k in others)
        and (len(others) > 1 or evidence.n_rows > len(evidence.used))
    )


def _is_table_of_vertices(table: Table, ends: Pair) -> bool:
    """Each row has a name of its own, and then facts about it."""
    evidence, header = table.evidence, table.header
    first, *others = [*table.index_columns[:1], *evidence.without(table.index_columns).used]
    if evidence.n_rows < FEWEST_SHAPED - 1 or not evidence[first].never_repeats:
        return False
    pairs = [*names.paired_names(header), *({ends} & set(names.twin_names(header)))]
    if names.named_ends(header) or not all(names.is_series(header, pair) for pair in pairs):
        return False
    has_numbers = len(others) > 1 and all(evidence[k].is_numeric for k in others)
    if first not in ends:
        # Counts share values as ends do, but then so do the other columns.
        least = evidence.overlap(ends) / 2
        spare = (k for k in others if k not in ends and not names.is_measure(table.name_of(k)))
        are_alike = any(evidence.overlap((k, ends[0])) >= least > 0 for k in spare)
        is_edge_id = any(header[first : first + 1]) and names.is_id_name(header[first])
        has_names = not evidence[first].is_numeric and not is_edge_id
        return has_numbers and bool(header) and (are_alike or has_names)
    if evidence.overlap(ends) or any(map(names.names_a_vertex, header[1:2])):
        return False
    if header and names.plain(header[first]) in ("id", "name", "label", "node", "vertex"):
        return True
    return has_numbers and (len(others) > 2 or (bool(header) and not evidence[first].is_numeric))


def doubt_columns(table: Table, ends: Pair, rival: Pair | None) -> None:
    """Judge the choice of the ends by the sample."""
    evidence, header, doubt = table.evidence, table.header, table.findings.doubt
    if len(evidence.used) < 2:
        return
    are_named = names.named_ends(header) == ends
    for k in ends:
        is_value = k == ends[1] and names.plain(table.name_of(k)) in names.VALUE_NAMES
        if is_value or (evidence[k].is_fractional and not are_named and not evidence.overlap(ends)):
            doubt(
                f"column {table.title(k)} seems not to hold vertices",
                f"name the two {option('columns')}, or use "
                + _other_formats("matrix", "distances", "points"),
            )
    axes = find_axes(header)
    if axes and set(axes.columns) & set(ends) and (axes.are_degrees or len(header) > 2):
        doubt(
            "coordinates would be read as vertices",
            f"use {option('format', 'points')}, or name the two {option('columns')}",
        )
    taken = f"the ends seem to be in columns {_shown(table, ends)}"
    if _holds_neighbours(table, ends):
        doubt(
            f"{taken}, but other columns hold vertices too",
            f"use {naming(ends)}, or {option('format', 'adjlist')} for an adjacency list",
        )
    if rival:
        doubt(
            f"{taken}, but could be in {_shown(table, rival)}",
            f"use {naming(ends)} or {naming(rival)}",
        )
    if _is_table_of_vertices(table, ends):
        doubt(
            "this could be a matrix, or a table with a row for each vertex",
            f"use {_other_formats('coverage', 'distances', 'points')}; for edges, {naming(ends)}",
        )


def _lists_every_pair(edges: Edges) -> bool:
    """Of one set of vertices, or of two."""
    n, (tails, heads) = len(edges.labels), edges.ends.reshape(-1, 2).T
    n_sides = [np.count_nonzero(np.bincount(one)) for one in (tails, heads)]
    n_pairs = n_sides[0] * n_sides[1] if sum(n_sides) == n else n * (n - 1) // 2
    if min(n_sides) < FEWEST_SHAPED - 1 or n < FEWEST_SHAPED or len(tails) < n_pairs:
        return False
    pairs = np.minimum(tails, heads).astype(np.int64) * n + np.maximum(tails, heads)
    return len(np.unique(pairs[tails != heads])) == n_pairs


def _weigh_every_pair(edges: Edges, table: Table, ends: Pair, kept: Mask | None) -> None:
    """Such a table is a matrix in disguise. Its numbers may say which pairs are edges."""
    evidence, findings = table.evidence, table.findings
    others = [k for k in evidence.used if k not in ends and k not in table.index_columns]
    others = [k for k in others if not (k < min(ends) and evidence[k].rises)]
    tails, heads = (pairs := edges.ends.reshape(-1, 2)).T
    for k in others:
        words = {value.lower() for value in evidence[k].values}
        if not are_numbers(words - TRUTH_VALUES.keys()):
            continue
        values = table.numbers((k,), TRUTH_VALUES).values[slice(None) if kept is None else kept, 0]
        is_zero = ~(values != 0) | np.isnan(values)
        if not (is_zero & (tails != heads)).any():
            continue
        if len(others) > 1 or not (is_zero | (values == 1)).all():
            findings.doubt(
                f"every pair has a row, and column {table.title(k)} has a zero or a gap for some",
                f"if those are no edges, delete their rows; for distances, use "
                f"{option('format', 'distances')}; if all are edges, {naming(ends)}",
            )
        edges.ends = pairs[~is_zero].ravel()
        edges.numbers = {name: one[~is_zero] for name, one in edges.numbers.items()}
        rows = counted(int(is_zero.sum()), "row")
        findings.note(
            f"every pair has a row; {rows} with 0 in column {table.title(k)} hold no edge"
        )
        return
    if any(len(evidence[k].values) > 1 and table.holds_amounts(k) for k in others):
        edges.needed_options["distance"] = findings.refusal(
            "every pair has a row, so all vertices would be adjacent",
            f"give {option('distance')} or {option('similarity')}, perhaps with "
            f"{option('format', 'distances')}; if all are edges, {naming(ends)}",
        )


def doubt_graph(edges: Edges, table: Table, ends: Pair, kept: Mask | None) -> None:
    """Judge the reading by the graph that it gives."""
    evidence, n_edges = table.evidence, len(edges.ends) // 2
    if n_edges < FEWEST_SHAPED or table.findings.as_is:
        return
    remedy = f"for a table of vertices, use {option('format', 'points')}; for edges, {naming(ends)}"
    if names.named_ends(table.header) != ends:
        if 2 * evidence.loops(ends) > 1:
            table.findings.doubt("most rows name one vertex twice", remedy)
        are_alike = evidence[ends[0]].is_numeric == evidence[ends[1]].is_numeric
        has_titles = any(len(title) > 1 for title in table.header)
        n_loops = np.count_nonzero(edges.ends[::2] == edges.ends[1::2])
        if len(edges.labels) == 2 * n_edges - n_loops and (has_titles or not are_alike):
            table.findings.doubt("no two rows share a vertex", remedy)
    last = edges.labels.names_of(edges.ends[-2:])
    for end, name in zip(edges.ends[-2:], last, strict=True):
        is_lone_total = isinstance(name, str) and names.is_total(name)
        if is_lone_total and np.count_nonzero(edges.ends == end) == 1:
            table.findings.doubt(f"the last row, with {quote(name)}, seems a total", "delete it")
    if len(evidence.used) > 2 and _lists_every_pair(edges):
        _weigh_every_pair(edges, table, ends, kept)
