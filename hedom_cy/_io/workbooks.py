"""One sheet of an Excel or OpenDocument workbook, as comma-separated text."""

import csv
import io
import re
from typing import Any

from hedom_cy._errors import InputError, brief, import_extra, quote

EDGE_SHEET = re.compile(r"(edge|link|arc|branch|line|pipe|interaction)(e?s)?( ?list)?", re.I)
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
        raise InputError(f"the workbook has the sheets {listed}; name one with --sheet")
    return found[0]


def sheet_as_csv(workbook: bytes, wanted: str | None) -> tuple[str, bytes]:
    """The sheet's name and its text."""
    calamine = import_extra("python_calamine", "excel", "reading a workbook")
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(workbook))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        name = _choose([name for name, sheet in sheets.items() if sheet.height], wanted)
        rows = sheets[name].to_python(skip_empty_area=False)
    except (InputError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the library is no Exception
        raise InputError(f"not a workbook that can be read ({brief(error)})") from None
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_as_text, row) for row in rows)
    return name, text.getvalue().encode()
