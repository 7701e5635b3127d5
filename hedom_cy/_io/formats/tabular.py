"""Files with no mark of their own: weigh what their rows could be."""

from hedom_cy._errors import InputError
from hedom_cy._io.formats import edge_list
from hedom_cy._io.reading import Reading
from hedom_cy._io.source import Text
from hedom_cy._io.text.sample import Sample, sniff
from hedom_cy._model import Model


def _recognise(sample: Sample, reading: Reading) -> str:
    from hedom_cy._io.formats import foreign, lists, matrix

    if reading.format is None:
        foreign.refuse_tables(sample)
    if reading.header is None and reading.delimiter is None and lists.are_arrows(sample.text):
        return "arrows"
    if lists.is_sif(sample):
        return "sif"
    if lists.are_adjacency_lists(sample):
        return "adjlist"
    return "matrix" if matrix.looks_like(sample) else "edgelist"


def read(text: Text, reading: Reading) -> Model:
    format, delimiter = reading.format, reading.delimiter
    if format in ("tsv", "sif") and delimiter is None:
        delimiter = "\t"
    if not (sample := sniff(text, delimiter)).head:
        raise InputError("there is no graph in the input: it has no edges and no header")
    if format in (None, "csv", "tsv", "excel"):
        is_settled = reading.columns is not None or sample.is_plain
        format = "edgelist" if is_settled else _recognise(sample, reading)
    if format == "edgelist":
        return edge_list.read(sample, reading)
    # These are kept off the start-up path of a plain list of edges.
    from hedom_cy._io.formats import lists, matrix
    from hedom_cy._io.tables.long import long_coverage_of
    from hedom_cy._io.text.edge_layout import find_layout

    match format:
        case "arrows":
            return lists.read_arrows(text)
        case "sif":
            return lists.read_sif(text)
        case "adjlist":
            return lists.read_adjacency_lists(text, reading)
        case "matrix":
            return matrix.read(sample, reading.header, is_said=reading.format == "matrix")
    if reading.columns is None:
        return matrix.read_coverage(sample, reading.header)
    text.findings.format = "coverage table"
    table = find_layout(sample, reading.columns, reading.header).table
    return long_coverage_of(table, reading.columns)
