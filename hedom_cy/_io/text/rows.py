"""From lines to rows of fields."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, pairwise

from hedom_cy._errors import InputError
from hedom_cy._io.tables.evidence import Row

COMMENTS = "#%"
BLANKS = ""
PADDING = " \t\xa0\ufeff"
# A quoted field; a dictionary that ends the line; a tuple, as NetworkX writes a grid's; a word.
BLANK_SEPARATED = re.compile(
    r'"((?:[^"]|"")*)"(?=\s|$)|(\{.*\})\s*$|(\([^()]*,[^()]*\)(?=\s|$)|[^ \t\n\xa0\ufeff]+)'
)
# "#rain" may be a label; "# rain" and "## rain" are not.
TAG = re.compile(r"[#%][^\s#%]")
# So many of the comments that could be rows are kept for a second look.
MOST_KEPT_COMMENTS = 1000
# After a line feed: a comment, or a row with nothing in it.
IDLE_LINE = rb'\n(?:[ \t"%b]|\xc2\xa0)*+(?:[\n#%%]|// )'


def is_comment(line: str) -> bool:
    return line.lstrip(PADDING).startswith((*COMMENTS, "// "))


class Comments:
    """Tells them from rows, and keeps those that could be rows."""

    def __init__(self, are_tags_labels: bool = False) -> None:
        self.are_tags_labels = are_tags_labels
        self.tagged: list[tuple[int, str]] = []

    def take(self, number: int, line: str) -> bool:
        if not is_comment(line):
            return False
        if not TAG.match(line.lstrip(PADDING)):
            return True
        if not self.are_tags_labels and len(self.tagged) < MOST_KEPT_COMMENTS:
            self.tagged.append((number, line))
        return not self.are_tags_labels

    def as_rows(self, delimiter: str) -> list[Row]:
        lines = ((number, line) for number, line in self.tagged if line.count('"') % 2 == 0)
        rows = (split_rows([line], number, delimiter, Comments(True)) for number, line in lines)
        return [row for some in rows for row in some]


def _has_stray_quote(line: str, following: str, delimiter: str, width: int) -> bool:
    """A lone quote opens nothing, if this line and the next are whole rows as they stand."""
    if not line.count('"') % 2 or line.count(delimiter) != width - 1:
        return False
    if not following.strip():
        return delimiter in line.rpartition('"')[2]
    return following.count(delimiter) == width - 1


def _in_quotes(field: str) -> str:
    return field if field.count('"') % 2 == 0 else '"' + field.replace('"', '""') + '"'


def split_rows(
    lines: Iterable[str],
    first_number: int,
    delimiter: str,
    comments: Comments | None = None,
    width: int = 0,
) -> Iterator[Row]:
    """Numbered rows of trimmed fields. Comments and rows with nothing in them are left out.

    `width` is that of the row above, if there is one.
    """
    comments = comments or Comments()
    if delimiter == BLANKS:
        for number, line in enumerate(lines, first_number):
            if '"' not in line and "{" not in line and "(" not in line and line.isascii():
                fields = line.split()
            else:
                found = BLANK_SEPARATED.findall(line)
                fields = [quoted.replace('""', '"') or data or bare for quoted, data, bare in found]
            if any(fields) and not (is_comment(line) and comments.take(number, line)):
                yield number, fields
        return
    at_row_start, number = True, first_number

    def without_comments() -> Iterator[str]:
        nonlocal at_row_start, number
        for current, (line, following) in enumerate(pairwise(chain(lines, [""])), first_number):
            if at_row_start:
                if is_comment(line) and comments.take(current, line):
                    continue
                number, at_row_start = current, False
                if '"' in line and _has_stray_quote(line, following, delimiter, width):
                    line = delimiter.join(map(_in_quotes, line.rstrip("\n").split(delimiter)))
            yield line
        if not at_row_start:
            raise InputError(f"line {number}: a quote is opened and never closed")

    try:
        for fields in csv.reader(without_comments(), delimiter=delimiter, skipinitialspace=True):
            at_row_start = True
            fields = list(map(unpadded, fields))
            if any(fields):
                width = len(fields)
                yield number, fields
    except csv.Error as error:
        raise InputError(f"line {number}: {error}; is a quote left open?") from None


def has_idle_line(block: bytes, delimiter: str) -> bool:
    return re.search(IDLE_LINE % re.escape(delimiter.encode()), b"\n" + block) is not None


def splits_plainly(block: bytes, delimiter: str) -> bool:
    """Say whether any reader of tables splits these lines as we do, if none of them is empty.

    A quote that runs over several lines passes, so the caller must count the rows that it gets.
    """
    if any(sign in block for sign in b"#%/") and has_idle_line(block, delimiter):
        return False
    if b'"' in block and (block.count(b'"') % 2 or f'{delimiter or " "} "'.encode() in block):
        return False
    odd = [] if block.isascii() else [b"\xef\xbb\xbf", *[b"\xc2\xa0"] * (delimiter == BLANKS)]
    if delimiter == BLANKS:
        odd += [b"{", b"(", b"\t", b"  ", b"\n ", b" \n"]
    return not any(one in block for one in odd) and not block.startswith(b" ")


def has_padding(text: str, separators: str) -> bool:
    """Say whether some field may have blanks around it, or an unbreakable one in it."""
    pads = [pad for pad in " \t" if pad not in separators and pad in text]
    pairs = (pair for mark in separators for pad in pads for pair in (mark + pad, pad + mark))
    return any(pair in text for pair in pairs) or "\xa0" in text or text.startswith(tuple(pads))


def unpadded(field: str) -> str:
    return field.strip(PADDING).replace("\xa0", " ")


def split_text(
    text: str, first_number: int, delimiter: str, comments: Comments, width: int = 0
) -> Iterable[Row]:
    """Do as `split_rows` does, but at once where the lines are regular."""
    lines, block = text.split("\n")[:-1], text.encode()
    is_regular = splits_plainly(block, delimiter) and not has_idle_line(block, delimiter)
    if is_regular and not (delimiter and has_padding(text, delimiter + '\n"')):
        with suppress(csv.Error):
            if len(rows := list(csv.reader(lines, delimiter=delimiter or " "))) == len(lines):
                return enumerate(rows, first_number)
    return split_rows((line + "\n" for line in lines), first_number, delimiter, comments, width)


def filled(fields: list[str]) -> int:
    return sum(map(bool, fields))


def is_unbalanced(field: str) -> bool:
    """Whether a split went through a pair of brackets or quotes."""
    opened = field.count("(") + field.count("[") + field.count("{")
    closed = field.count(")") + field.count("]") + field.count("}")
    return opened != closed or field.count('"') % 2 == 1
