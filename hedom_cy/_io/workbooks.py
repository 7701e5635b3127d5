"""One sheet of an Excel or OpenDocument workbook, as comma-separated text."""

import csv
import inspect
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple
from xml.etree import ElementTree

from hedom_cy._errors import InputError, brief, import_extra, option, quote
from hedom_cy._io.text.rows import is_comment

EDGE_SHEET = re.compile(r"(edge|link|arc|branch|line|pipe|interaction)(e?s)?( ?list)?", re.I)
VERTEX_SHEET = re.compile(r"(nodes?|vertices|vertex|bus(es)?|junctions?)( ?list)?", re.I)
XLSX_PARTS = "workbook.xml", "_rels/workbook.xml.rels"
ERROR_CELL = re.compile(
    rb"""<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>/]*>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([^<]*)"""
)
NOTES_SHEET = re.compile(r"read.?me|notes?|about|info|legend|licen[cs]e", re.I)


def _as_text(cell: Any) -> str:
    """A workbook stores the label 7 as the number 7.0."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _choose(names: list[str], wanted: str | None) -> str:
    listed = quote(", ".join(names))
    if wanted is not None:
        found = [name for name in names if name.casefold() == wanted.casefold()]
        if not found:
            raise InputError(f"no sheet {quote(wanted)} with anything in it; there are {listed}")
        return found[0]
    if not names:
        raise InputError("the workbook is empty")
    names = [name for name in names if not NOTES_SHEET.fullmatch(name)] or names
    found = names if len(names) == 1 else list(filter(EDGE_SHEET.fullmatch, names))
    if len(found) != 1:
        raise InputError(f"the workbook has the sheets {listed}; name one with {option('sheet')}")
    return found[0]


def _errors(workbook: bytes, name: str) -> Iterator[tuple[int, int, str]]:
    """The row, column and text of each error in a sheet of an .xlsx file. Calamine blanks them."""
    with (
        suppress(zipfile.BadZipFile, KeyError, StopIteration),
        zipfile.ZipFile(io.BytesIO(workbook)) as book,
    ):
        sheets, links = (ElementTree.fromstring(book.read(f"xl/{part}")) for part in XLSX_PARTS)
        sheet = next(one for one in sheets.iterfind(".//{*}sheet") if one.get("name") == name)
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(one.get("Target", "") for one in links if one.get("Id") == link)
        cells = book.read(target[1:] if target.startswith("/") else f"xl/{target}")
        for letters, row, text in ERROR_CELL.findall(cells) if b't="e"' in cells else ():
            column = sum((letter - 64) * 26**k for k, letter in enumerate(reversed(letters)))
            yield int(row) - 1, column - 1, text.decode(errors="replace")


class Sheet(NamedTuple):
    name: str
    others: list[str]  # that hold more than notes
    vertex_sheets: dict[str, list[list[str]]]


def _filled_sheets(book: Any) -> dict[str, Any]:
    load = book.get_sheet_by_name
    # From 0.12 on, Calamine warns unless it is told whether to list merged ranges. They are unused.
    is_asked = "load_merged_cells" in inspect.signature(load).parameters
    options = {"load_merged_cells": False} if is_asked else {}
    return {name: one for name in book.sheet_names if (one := load(name, **options)).height}


def sheet_as_csv(workbook: bytes, wanted: str | None) -> tuple[Sheet, bytes]:
    calamine = import_extra("python_calamine", "excel", "reading a workbook")
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(workbook))
        sheets = _filled_sheets(book)
        name = _choose(list(sheets), wanted)
        others = [one for one in sheets if one != name and not NOTES_SHEET.fullmatch(one)]
        listing = list(filter(VERTEX_SHEET.fullmatch, others)) if EDGE_SHEET.fullmatch(name) else []
        texts = {
            one: [list(map(_as_text, row)) for row in sheets[one].to_python(skip_empty_area=False)]
            for one in (name, *listing)
        }
        rows = texts.pop(name)
        for row, column, error in _errors(workbook, name):
            rows[row][column] = error
    except (InputError, MemoryError, KeyboardInterrupt, Warning):  # a warning may be made an error
        raise
    except BaseException as error:  # a panic in the library is no Exception
        raise InputError(f"not a workbook that can be read ({brief(error)})") from None
    text = io.StringIO()
    plain, quoting = (
        csv.writer(text, lineterminator="\n", quoting=q) for q in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    )
    for cells in rows:  # a workbook has no comments
        (quoting if cells and is_comment(cells[0]) else plain).writerow(cells)
    return Sheet(name, others, texts), text.getvalue().encode()
