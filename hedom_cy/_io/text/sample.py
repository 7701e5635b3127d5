"""A sample of a text's rows, spread over the file, under the delimiter that fits it best."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from hedom_cy._errors import InputError
from hedom_cy._io.arrays import count_of
from hedom_cy._io.source import Text
from hedom_cy._io.tables.evidence import HEAD_ROWS, N_RUNS, Row
from hedom_cy._io.tables.numbers import is_number
from hedom_cy._io.text.delimiters import (
    DELIMITERS,
    MOST_TITLE_ROWS,
    choose_delimiter,
    rare_delimiter,
)
from hedom_cy._io.text.rows import (
    BLANKS,
    COMMENTS,
    PADDING,
    Comments,
    filled,
    is_comment,
    split_rows,
    split_text,
)

# The size of each later run. Where rows are so long that the head passes the size of all runs, it
# ends as soon as it has the second number of rows, and the runs are left out but for the last.
RUN_BYTES, FEWEST_HEAD_ROWS = 4096, 52
# It takes many rows to see that two columns share labels, and few to see what one holds.
FEW_RUNS = 3
EXCEL_HINT = re.compile(r'"?sep=([^"])"?\s*', re.IGNORECASE)
PLAIN_PAIRS = re.compile(r"(?:\d+[ \t,;]\d+\n)+")
# A remark under a table is a sentence, or opens with a word such as "Source:".
FOOTNOTE = re.compile(r"(?:\S+ ){3}|[^\W\d]{4,}\w*: |[*©]|```$|\(\d+ rows?\)$")


@dataclass
class Sample:
    text: Text
    delimiter: str
    head: list[Row]  # the first rows, titles left out
    later: list[Row]  # runs of rows from the rest of the file, and its last rows
    titles: list[Row]
    comments: Comments  # those among the sampled lines
    preamble: list[str]  # the comments above the first row
    starts_quoted: bool  # the first field of the last row in the head is in quotes
    is_whole: bool  # the sample holds every row
    n_lines: int  # as far as they were looked at
    is_plain: bool  # the head is pairs of integers, and no more of the text has been looked at

    @property
    def rows(self) -> list[Row]:
        return self.head + self.later

    def all_rows(self) -> Iterator[Row]:
        """Use up the rest of the text."""
        comments = Comments(self.comments.are_tags_labels)
        return split_rows(self.text.lines(), self.text.line_number, self.delimiter, comments)

    def footnotes(self) -> list[Row]:
        """Return the last rows, if they have one cell of prose under rows of several."""
        rows = self.rows
        first = end = len(rows)
        while first > max(2, end - MOST_TITLE_ROWS) and filled(cells := rows[first - 1][1]) == 1:
            if not FOOTNOTE.match(cells[0]):
                break
            first -= 1
        is_apart = first < end and rows[first][0] > rows[first - 1][0] + 1
        is_marked = first < end and (": " in rows[first][1][0] or rows[first][1][0][0] in "*©(`")
        return rows[first:] if filled(rows[first - 1][1]) > 1 and (is_apart or is_marked) else []


Run = tuple[int, str]  # the number of its first line, and its lines


def _later_runs(
    text: Text, n_head_bytes: int, number: int, n_runs: int
) -> tuple[list[Run], bool, int]:
    """Return runs from the line of this `number` on, whether they are all, and the last number."""
    blocks = text.hold()
    blocks[0] = blocks[0][n_head_bytes:]
    size, runs = sum(map(len, blocks)), list[Run]()
    if size <= n_runs * RUN_BYTES:
        rest = b"".join(blocks)
        return [(number, rest.decode())], True, number + rest.count(b"\n")
    stride = max(RUN_BYTES, size // n_runs) if n_head_bytes < N_RUNS * RUN_BYTES else size
    starts = [*range(0, size - 2 * RUN_BYTES, stride), size - RUN_BYTES]
    offset = 0
    for block in blocks:
        end = 0
        while starts and starts[0] < offset + len(block):
            start = max(end, block.rfind(b"\n", 0, max(0, starts.pop(0) - offset)) + 1)
            number += count_of(b"\n", block[end:start])
            last = min(start + RUN_BYTES, len(block) - 1) if starts else len(block) - 1
            end = max(start, block.find(b"\n", last) + 1)
            lines = block[start:end].decode()
            # Where quotes run over several lines, a run may start inside one.
            if '"' not in lines or not any(line.count('"') % 2 for line in lines.split("\n")):
                runs.append((number, lines))
            number += lines.count("\n")
            starts = starts or [offset + len(block)] * (offset + len(block) < size)
        number, offset = number + count_of(b"\n", block[end:]), offset + len(block)
    return runs, False, number


def _split(runs: list[Run], delimiter: str, comments: Comments) -> list[Row]:
    rows: list[Row] = []
    for first_number, lines in runs:
        # A run may end inside a quote. A real fault is met again when the rows are read.
        with suppress(InputError):
            rows.extend(split_text(lines, first_number, delimiter, comments))
    return rows


def _are_tags_labels(tagged: list[Row], rows: list[Row], delimiter: str) -> bool:
    """Whether comments that fit the table are rows: their labels recur, or they are most of it."""
    width = len(rows[-1][1]) if rows else len(tagged[-1][1])
    fitting = [fields for _, fields in tagged if len(fields) == width > 1]
    later = {field for fields in (*fitting, *(f for _, f in rows)) for field in fields[1:]}
    if any(fields[0] in later for fields in fitting):
        return True
    return (
        bool(delimiter)
        and len(rows) <= 1 < len(fitting) == len(tagged)
        and (not rows or rows[0] < tagged[0])
    )


def _count_titles(rows: list[Row]) -> int:
    """Leading rows that are too narrow to belong to the table below them."""
    if all(filled(fields) < 2 for _, fields in rows):
        return 0
    count = 0
    while count < MOST_TITLE_ROWS and filled(rows[count][1]) < 2:
        if is_number("".join(rows[count][1])):
            break
        count += 1
    return count


def _head_lines(text: Text) -> tuple[list[str], int, bool]:
    """Return the first lines, their size, and whether they are all."""
    lines: list[str] = []
    n_rows = n_bytes = n_quotes = 0
    for _, raw in text.peek():
        lines.append(line := raw.decode())
        n_bytes, n_quotes = n_bytes + len(raw) + 1, n_quotes + line.count('"')
        n_rows += line.lstrip(PADDING + DELIMITERS)[:1] not in COMMENTS
        most_rows = HEAD_ROWS if n_bytes < N_RUNS * RUN_BYTES else FEWEST_HEAD_ROWS
        if n_rows > most_rows << n_quotes % 2:
            return lines, n_bytes, False
    return lines, n_bytes, True


def sniff(
    text: Text,
    delimiter: str | None = None,
    may_be_edges: bool = True,
    are_tags_labels: bool = False,
) -> Sample:
    """Sample the text, using up nothing but Excel's ``sep=`` line.

    Unless it `may_be_edges`, a smaller sample will do, and blanks part the columns only if nothing
    else does. With `are_tags_labels`, a line that starts like ``#rain`` is a row.
    """
    for number, raw in text.peek():
        if hint := EXCEL_HINT.fullmatch(raw[:100].decode(errors="ignore")):
            text.skip_to(number + 1)
            delimiter = delimiter or hint[1]
        break
    first_number, (lines, n_bytes, is_whole) = text.line_number, _head_lines(text)
    runs, end = [(first_number, "\n".join([*lines, ""]))], first_number + len(lines)
    after_titles = "\n".join([*lines[MOST_TITLE_ROWS - HEAD_ROWS :], ""])
    is_plain = not is_whole and PLAIN_PAIRS.fullmatch(after_titles) is not None
    if (delimiter := "," if text.sheet else delimiter) is None:
        marks = [mark for mark in (*DELIMITERS, BLANKS) if mark in runs[0][1]]
        samples = {mark: _split(runs, mark, Comments(are_tags_labels)) for mark in marks}
        delimiter = choose_delimiter(samples, not may_be_edges, text.findings)
        delimiter = rare_delimiter(lines, samples[delimiter]) or delimiter
    last_number = end
    if not is_whole and not is_plain:
        later, is_whole, last_number = _later_runs(
            text, n_bytes, end, N_RUNS if may_be_edges else FEW_RUNS
        )
        runs += later
    rows = _split(runs, delimiter, comments := Comments(are_tags_labels))
    if (tagged := comments.as_rows(delimiter)) and _are_tags_labels(tagged, rows, delimiter):
        rows = _split(runs, delimiter, comments := Comments(True))
    n_head = sum(number < end for number, _ in rows[: len(lines)])
    n_titles = _count_titles(rows[:n_head])
    head = rows[n_titles:n_head]
    above = lines[: head[0][0] - first_number] if head else lines
    return Sample(
        text=text,
        delimiter=delimiter,
        head=head,
        later=rows[n_head:],
        titles=rows[:n_titles],
        comments=comments,
        preamble=[line.strip() for line in above if is_comment(line)],
        starts_quoted=bool(head) and lines[head[-1][0] - first_number].startswith('"'),
        is_whole=is_whole,
        n_lines=last_number - first_number,
        is_plain=is_plain,
    )
