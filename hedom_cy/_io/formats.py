"""Recognise a file's format from its content, and hand it to that format's reader."""

from collections.abc import Callable, Sequence

from hedom_cy._errors import InputError, quote
from hedom_cy._io import markup, matrix_market, metis, pace
from hedom_cy._io.content import Content
from hedom_cy._io.source import Source, Text, open_text

READERS: dict[str, Callable[[Text], Content]] = {
    "pace": pace.read,
    "dimacs": pace.read,
    "mtx": matrix_market.read,
    "metis": metis.read,
    "graphml": lambda text: markup.read(text, "GraphML"),
    "gml": lambda text: markup.read(text, "GML"),
}
# The edge-list formats, with the delimiter that each implies.
TABLES = {"edgelist": None, "csv": None, "tsv": "\t"}
DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": "", " ": ""}


def _detect(text: Text) -> str:
    if pace.has_header(text):
        return "pace"
    if matrix_market.has_banner(text):
        return "mtx"
    return markup.detect(text) or ("metis" if metis.looks_like(text) else "edgelist")


def read_content(
    source: Source,
    format: str | None,
    columns: Sequence[str | int] | None,
    header: bool | None,
    delimiter: str | None,
    encoding: str | None,
) -> Content:
    if format is not None and (format := str(format).lower()) not in READERS | TABLES:
        raise InputError(f"unknown format {quote(format)}; use {', '.join(READERS | TABLES)}")
    if delimiter is not None:
        delimiter = DELIMITER_NAMES.get(delimiter, delimiter)
        if len(delimiter) > 1 or delimiter.isalnum() or delimiter in ("\n", "\r", '"', "\0"):
            raise InputError(f"{quote(delimiter)} cannot be a delimiter")
    if isinstance(columns, str):
        columns = columns.split(",")
    if (columns, header, delimiter) != (None, None, None):
        if format in READERS:
            raise InputError("columns, header and delimiter apply to edge lists only")
        format = format or "edgelist"
    with open_text(source, encoding) as text:
        if next(text.peek(), None) is None:
            raise InputError("the input is empty")
        format = format or _detect(text)
        if format in READERS:
            return READERS[format](text)
        from hedom_cy._io import edge_list  # kept off the start-up path of PACE files

        delimiter = TABLES[format] if delimiter is None else delimiter
        content = edge_list.read(text, columns, header, delimiter)
        if text.used_code_page and not content.labels.are_integers:
            content.notes.append("not UTF-8, so read as Windows-1252 (see --encoding)")
        return content
