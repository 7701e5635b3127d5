"""GeoDa's spatial weights, as PySAL and R's spdep write them too: GAL lists and GWT pairs."""

from hedom_cy._errors import InputError, counted
from hedom_cy._io.attributes import with_integer_labels
from hedom_cy._io.builder import Builder
from hedom_cy._io.source import Text
from hedom_cy._io.tables.numbers import is_count, is_number
from hedom_cy._io.text.counts import apply_counts
from hedom_cy._model import Edges


def _read_lists(lines: list[tuple[int, list[str]]], builder: Builder) -> None:
    rows = iter(lines)
    for number, words in rows:
        if len(words) != 2 or not is_count(words[1]):
            raise InputError(f"line {number}: expected an area and the number of its neighbours")
        builder.vertex(words[0])
        if n_due := int(words[1]):
            number, neighbours = next(rows, (number + 1, []))
            if len(neighbours) != n_due:
                raise InputError(f"line {number}: expected {counted(n_due, 'neighbour')}")
            for neighbour in neighbours:
                builder.edge(words[0], neighbour)


def _read_pairs(lines: list[tuple[int, list[str]]], builder: Builder) -> None:
    for number, words in lines:
        if len(words) != 3 or not is_number(words[2]):
            raise InputError(f"line {number}: expected two areas and a number")
        builder.edge(words[0], words[1], {"weight": words[2]})


def read(text: Text, format: str) -> Edges:
    numbered = enumerate(map(str.split, text.lines()), 1)
    (number, header), *lines = [row for row in numbered if row[1]] or [(1, [""])]
    if not is_count(count := header[len(header) > 1]):
        raise InputError(f"line {number}: expected GeoDa's header, with the number of areas")
    builder, text.findings.format = Builder(), f"GeoDa's {format.upper()}"
    (_read_lists if format == "gal" else _read_pairs)(lines, builder)
    edges = with_integer_labels(builder.edges(says_direction=False))
    if len(edges.labels) != int(count):
        if format == "gal":
            raise InputError(
                f"GeoDa's header counts {count} areas, the file has {len(edges.labels)}"
            )
        apply_counts(edges, [int(count), len(edges.ends) // 2], text.findings)
    return edges
