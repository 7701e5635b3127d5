"""Files of an amount for each vertex: weights, values, demands, capacities or loads."""

import math
from typing import Any

import numpy as np

from hedom_cy._core.sums import EXACT_SUM_LIMIT
from hedom_cy._core.types import Ids, Reals
from hedom_cy._errors import InputError, option, quote
from hedom_cy._io.findings import Findings
from hedom_cy._io.source import Source, open_text
from hedom_cy._io.tables import names
from hedom_cy._io.tables.evidence import HEAD_ROWS, YEARS, Row
from hedom_cy._io.tables.numbers import is_amount
from hedom_cy._io.tables.table import GAP, Table
from hedom_cy._io.tables.totals import drop_totals
from hedom_cy._io.text.headers import commented_header, table_under, without_titles
from hedom_cy._io.text.sample import sniff
from hedom_cy._io.vertex_files import Lookup
from hedom_cy._labels import Labels

COLUMN_NAMES = {
    "weight": ("weight", "cost", "price"),
    "value": ("value", "population", "people"),
    "demand": ("demand", "need"),
    "capacity": ("capacity", "beds", "seats"),
    "load": ("load", "demand", "population", "people"),
}
# After one of those words, these make it the name of something else.
NOT_AMOUNTS = frozenset(
    "centre center code id type class category group rank unit currency".split()
)


def _is_header(rows: list[Row], lookup: Lookup) -> bool:
    """pandas writes a Series under the header ``,0``. The only other numbers in one are years."""
    fields = rows[0][1]
    if not fields[0] and len(fields) == 2 and len(rows) > 1 and all(row[0] for _, row in rows[1:]):
        return True
    words, amounts = ([one for one in fields if one and is_amount(one) == k] for k in (False, True))
    are_years = all(one.isdecimal() and int(one[:5]) in YEARS for one in amounts)
    is_known = (lookup.ids(words[: len(fields) if amounts else 1]) > GAP).any()
    return bool(words) and are_years and not is_known


def _named_amounts(table: Table, noun: str) -> list[int]:
    """The columns that are called just that; or else those with such a word in their name."""
    found, usual = {}, COLUMN_NAMES[noun]
    for k, words in enumerate(map(names.words_of, table.header)):
        place = next((j for j, word in enumerate(words) if word.startswith(usual)), None)
        has_numbers = any(map(is_amount, table.evidence[k].values))
        if place is not None and has_numbers and NOT_AMOUNTS.isdisjoint(words[place:]):
            found[k] = len(words) == 1
    return [k for k, is_exact in found.items() if is_exact] or list(found)


def _n_vertices_in(table: Table, k: int, lookup: Lookup) -> int:
    return len(set(lookup.ids(table.evidence[k].cells[:HEAD_ROWS]).tolist()) - {GAP})


def _vertex_column(table: Table, columns: list[int], lookup: Lookup) -> int:
    """Row numbers pass for numbered vertices too, so there the header has to tell."""
    evidence, n_rows = table.evidence, min(HEAD_ROWS, table.evidence.n_rows)
    counts = {k: _n_vertices_in(table, k, lookup) for k in columns}
    if not table.header and lookup.labels.are_integers and 2 * counts[columns[0]] >= n_rows - 1:
        return columns[0]  # a slip in the vertices must not make two columns change places
    fitting = [k for k in columns if counts[k] == max(counts.values())]

    def merit(k: int) -> tuple[bool, bool]:
        is_index = names.plain(table.name_of(k)) in names.INDEX_NAMES or not table.header[k]
        is_row_number = is_index and evidence[k].counts_rows()
        return not is_index and names.names_a_vertex(table.header[k]), not is_row_number

    return max(fitting, key=merit) if table.header else fitting[0]


def _find_columns(table: Table, lookup: Lookup, noun: str, column: str | None) -> tuple[int, int]:
    """Return the column of the vertices and that of the amounts, which are one if it is alone."""
    used = [k for k in range(table.width) if any(table.header[k : k + 1] + table.evidence[k].cells)]
    named = _named_amounts(table, noun) if column is None else list(table.columns_named([column]))
    named = named[1:] if len(named) > 1 and named[0] == used[0] else named
    if not named and len(used) == 3 and table.header[:1] == [""]:
        used = used[1:]  # the row names of pandas or R
    if len(used) > 2 and len(named) != 1:
        remedy = f"call one {noun!r} in a header, or name it with {option(f'{noun}_attribute')}"
        raise InputError(f"there are several columns; {remedy}")
    vertex = _vertex_column(table, [k for k in used if k not in named] or used, lookup)
    return vertex, (named or [k for k in used if k != vertex] or used)[-1]


def _vertices_of_rows(table: Table, k: int, amounts: int, lookup: Lookup) -> Ids:
    """Numbered vertices are read as numbers, which is quicker. Words explain any fault."""
    if lookup.labels.are_integers and table.evidence[k].is_numeric:
        table.load([], [(k,), (amounts,)])
        numbers = table.numbers((k,)).values[:, 0]
        are_whole = ((np.floor(numbers) == numbers) & (np.abs(numbers) < EXACT_SUM_LIMIT)).all()
        if are_whole and (ids := lookup.labels.find_all(numbers.astype(np.int64))) is not None:
            return ids
    table.load([(k,)], [(amounts,)])
    codes, words = table.words((k,))
    ids = np.append(lookup.ids(list(words), table.findings), np.int32(GAP))[codes[:, 0]]
    if (ids == GAP).any():
        row = int(ids.argmin())
        word = "" if codes[row, 0] == GAP else words[codes[row, 0]]
        raise InputError(f"{table.place(row)}: {lookup.complaint(word)}")
    return ids


def _amounts_in(table: Table, lookup: Lookup, noun: str, column: str | None) -> Reals:
    """Return NaN for each vertex that is not listed."""
    labels, (vertices, amounts) = lookup.labels, _find_columns(table, lookup, noun, column)
    is_in_order = vertices == amounts
    ids = (
        np.arange(len(labels))
        if is_in_order
        else _vertices_of_rows(table, vertices, amounts, lookup)
    )
    given = table.numbers((amounts,)).checked()[:, 0]
    if is_in_order and (len(given) != len(labels) or not labels.are_integers):
        raise InputError(f"expected a vertex and its {noun} on each line")
    if (np.bincount(ids) > 1).any():
        is_first = np.zeros(len(ids), bool)
        is_first[np.unique(ids, return_index=True)[1]] = True
        name = quote(labels.name_of(ids[is_first.argmin()]))
        raise InputError(f"{table.place(int(is_first.argmin()))}: a second {noun} for {name}")
    if (is_faulty := (given < 0) | (given == math.inf)).any():
        row = int(is_faulty.argmax())
        raise InputError(
            f"{table.place(row)}: {given[row]:g} is not a {noun} (a number, 0 or more)"
        )
    found = np.full(len(labels), np.nan)
    found[ids] = given
    return found


def read_weights(
    source: Source,
    labels: Labels,
    findings: Findings,
    encoding: str | None = None,
    noun: str = "weight",
    needed: list[Any] | None = None,
    column: str | None = None,
) -> Reals:
    """A vertex and its amount on each line, or one amount a line in the order of the vertices.

    If only some vertices are `needed`, the others have 0 unless they are listed.
    """
    with open_text(source, findings, encoding) as text:
        lookup = Lookup(labels)
        sample = sniff(text, may_be_edges=False, are_tags_labels=lookup.has_tags())
        if not sample.head:
            raise InputError(f"there is no {noun} in the file")
        rows = without_titles(sample.rows)
        has_header = _is_header(rows, lookup)
        header = rows[0][1] if has_header else commented_header(sample, {len(rows[0][1])})
        if column is not None and header is None:
            header, has_header = rows[0][1], True
        is_remark = not has_header and column is None and len(header or ()) == 2
        table = table_under(sample, [] if is_remark else header or [], rows[has_header:])
        if (lookup.ids([one for one in table.body[-1][1] if not is_amount(one)]) == GAP).all():
            drop_totals(table)
        amounts = _amounts_in(table, lookup, noun, column)
        if needed is not None:
            is_spare = np.isnan(amounts)
            is_spare[labels.ids_of(needed, noun)] = False
            amounts[is_spare] = 0
        if (missing := np.isnan(amounts)).any():
            raise InputError(f"no {noun} for vertex {quote(labels.name_of(int(missing.argmax())))}")
        return amounts
