"""Files with no mark of their own: weigh what their rows could be."""

from hedom_cy._errors import InputError
from hedom_cy._io.content import Content
from hedom_cy._io.formats import edge_list, foreign, lists, matrix
from hedom_cy._io.reading import Reading
from hedom_cy._io.source import Text
from hedom_cy._io.tables.shapes import doubt_gaps, doubt_labels
from hedom_cy._io.tables.table import Table, sniff


def _recognise(text: Text, table: Table, reading: Reading) -> str:
    if table.is_plain:
        return "edgelist"
    if reading.format is None:
        foreign.refuse_tables(text, table)
    if reading.header is None and reading.delimiter is None and lists.are_arrows(text):
        return "arrows"
    if lists.is_sif(table):
        return "sif"
    if lists.are_adjacency_lists(text, table):
        return "adjlist"
    return "matrix" if matrix.looks_like(table) else "edgelist"


def _read(text: Text, reading: Reading) -> Content:
    format = reading.format
    if format == "sif":
        return lists.read_sif(text)
    table = sniff(
        text, "\t" if format == "tsv" and reading.delimiter is None else reading.delimiter
    )
    if not table.head:
        raise InputError("there is no graph in the input: it has no edges and no header")
    if format in (None, "csv", "tsv"):
        format = _recognise(text, table, reading) if reading.columns is None else "edgelist"
    match format:
        case "arrows":
            return lists.read_arrows(text)
        case "sif":
            return lists.read_sif(text)
        case "adjlist":
            return lists.read_adjacency_lists(text, reading)
        case "matrix":
            return matrix.read(text, table)
        case "coverage" if reading.columns is not None:
            from hedom_cy._io.formats.distances import long

            return long.read_coverage(text, table, reading)
        case "coverage":
            return matrix.read_coverage(text, table, reading.header)
    content = edge_list.read(text, table, reading)
    content.warnings += table.warnings
    return content


def read(text: Text, reading: Reading) -> Content:
    content = _read(text, reading)
    content.warnings += doubt_labels(content.labels)
    content.warnings += doubt_gaps(content) if len(content.ends) else []
    return content
