"""Recognise a file's format from its content, and hand it to that format's reader."""

from importlib import import_module

from hedom_cy._errors import InputError, quote
from hedom_cy._io.content import Content
from hedom_cy._io.formats import pace
from hedom_cy._io.reading import Reading
from hedom_cy._io.source import Source, Text, open_text

EDGE_TABLES = ("edgelist", "csv", "tsv", "excel")
TABLES = (*EDGE_TABLES, "adjlist", "matrix", "coverage", "distances", "points")
# These have a module with a function `read(text)`.
MODULES = {
    name: name for name in "metis graphml gexf pajek dot epanet matpower orlib graph6".split()
}
MODULES |= {"json": "node_link", "sparse6": "graph6"}
FORMATS = ("pace", "dimacs", "mtx", *TABLES, "sif", "gml", *MODULES)
DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": "", " ": ""}


def _recognise(text: Text) -> str | None:
    """None for a table of some kind."""
    if pace.has_header(text):
        return "pace"
    # These are kept off the start-up path of PACE files.
    from hedom_cy._io.formats import foreign, marks, matrix_market, metis, orlib

    if matrix_market.has_banner(text):
        return "mtx"
    head = marks.head_of(text)
    foreign.refuse_points(head)
    format = marks.marked_format(text, head)
    if format == "xml":
        foreign.refuse(
            "XGMML" if b"XGMML" in head else "XML or HTML of another kind than GraphML or GEXF"
        )
    if format is not None:
        return format
    foreign.refuse_marked(head, text.ending)
    if orlib.may_be(text) and not metis.is_whole_and_sound(text) and orlib.parse(text):
        return "orlib"
    return "metis" if metis.looks_like(text) else None


def _read(text: Text, reading: Reading) -> Content:
    format = reading.format
    if {format, reading.header, reading.delimiter} == {None} and reading.columns is None:
        format = _recognise(text)
    if format in ("pace", "dimacs"):
        return pace.read(text, reading.keeps_lengths)
    if format in MODULES:
        content: Content = import_module(f"{__name__}.{MODULES[format]}").read(text)
        return content
    from hedom_cy._io.formats import gml, matrix_market, tabular

    if format == "mtx" or (
        format == "coverage" and not reading.columns and matrix_market.has_banner(text)
    ):
        return matrix_market.read(text, reading.keeps_lengths, as_coverage=format == "coverage")
    if format == "distances":
        from hedom_cy._io.formats import distances

        return distances.read(text, reading)
    if format == "gml":
        return gml.read(text, reading.label_attribute)
    return tabular.read(text, reading._replace(format="csv" if format == "excel" else format))


def _checked(reading: Reading) -> Reading:
    format, columns, delimiter = reading.format, reading.columns, reading.delimiter
    if format is not None and (format := str(format).lower()) not in FORMATS:
        raise InputError(f"unknown format {quote(format)}; use {' '.join(FORMATS)}")
    if delimiter is not None:
        delimiter = DELIMITER_NAMES.get(delimiter, delimiter)
        if len(delimiter) > 1 or delimiter.isalnum() or delimiter in ("\n", "\r", '"', "\0"):
            raise InputError(f"{quote(delimiter)} cannot be a delimiter")
    if isinstance(columns, str):
        columns = columns.split(",")
    if columns is not None and format not in (
        None,
        *EDGE_TABLES,
        "coverage",
        "distances",
        "points",
    ):
        raise InputError("columns apply to edge lists only, and to coverage, distances or points")
    if format != "points" and (reading.sites is not None or reading.metric is not None):
        raise InputError("sites and metric apply only to --format points")
    if format != "distances" and reading.mutual:
        raise InputError("mutual applies only to --format distances")
    if (reading.header, delimiter) != (None, None) and format not in (None, *TABLES):
        raise InputError("header and delimiter apply to edge lists and other tables only")
    return reading._replace(format=format, columns=columns, delimiter=delimiter)


def read_content(source: Source, reading: Reading) -> Content:
    reading = _checked(reading)
    if reading.format == "points":
        from hedom_cy._io.attributes import take_costs
        from hedom_cy._io.points import files

        content = files.read(source, reading)
        if reading.weight_attribute is not None:
            take_costs(content, reading.weight_attribute, reading.has_candidates)
        return content
    takes_binary = reading.format == "distances"
    with open_text(source, reading.encoding, reading.sheet, takes_binary) as text:
        if text.binary is None and next(text.peek(), None) is None:
            raise InputError("the input is empty")
        content = _read(text, reading)
        if text.sheet is not None:
            from hedom_cy._io.formats.sheets import account_for_other_sheets

            account_for_other_sheets(text.sheet, content)
        if not content.labels.are_integers:
            text.tell_of_code_page(content.notes, content.warnings)
        if content.attributes or {reading.label_attribute, reading.weight_attribute} != {None}:
            from hedom_cy._io.attributes import apply_attributes

            apply_attributes(content, reading)
        return content
