"""Recognise a file's format from its content, and hand it to that format's reader."""

from collections.abc import Sequence

from hedom_cy._errors import InputError, quote
from hedom_cy._io.content import Content
from hedom_cy._io.formats import pace
from hedom_cy._io.source import Source, Text, open_text

TABLES = ("edgelist", "csv", "tsv")
FORMATS = ("pace", "dimacs", "mtx", "metis", "graphml", "gml", *TABLES)
DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": "", " ": ""}


def _read(
    text: Text,
    format: str | None,
    columns: Sequence[str | int] | None,
    header: bool | None,
    delimiter: str | None,
) -> Content:
    if format in ("pace", "dimacs") or (format is None and pace.has_header(text)):
        return pace.read(text)
    # These are kept off the start-up path of PACE files.
    from hedom_cy._io.formats import edge_list, markup, matrix_market, metis

    if format == "mtx" or (format is None and matrix_market.has_banner(text)):
        return matrix_market.read(text)
    format = format or markup.detect(text)
    if format in ("graphml", "gml"):
        return markup.read(text, "GML" if format == "gml" else "GraphML")
    if format == "metis" or (format is None and metis.looks_like(text)):
        return metis.read(text)
    if format == "tsv" and delimiter is None:
        delimiter = "\t"
    return edge_list.read(text, columns, header, delimiter)


def read_content(
    source: Source,
    format: str | None,
    columns: Sequence[str | int] | None,
    header: bool | None,
    delimiter: str | None,
    encoding: str | None,
) -> Content:
    if format is not None and (format := str(format).lower()) not in FORMATS:
        raise InputError(f"unknown format {quote(format)}; use {', '.join(FORMATS)}")
    if delimiter is not None:
        delimiter = DELIMITER_NAMES.get(delimiter, delimiter)
        if len(delimiter) > 1 or delimiter.isalnum() or delimiter in ("\n", "\r", '"', "\0"):
            raise InputError(f"{quote(delimiter)} cannot be a delimiter")
    if isinstance(columns, str):
        columns = columns.split(",")
    if (columns, header, delimiter) != (None, None, None):
        if format not in (None, *TABLES):
            raise InputError("columns, header and delimiter apply to edge lists only")
        format = format or "edgelist"
    with open_text(source, encoding) as text:
        if next(text.peek(), None) is None:
            raise InputError("the input is empty")
        content = _read(text, format, columns, header, delimiter)
        if text.used_code_page and not content.labels.are_integers:
            remarks = content.warnings if text.seems_non_western else content.notes
            remarks.append("not UTF-8, so read as Windows-1252 (see --encoding)")
        return content
