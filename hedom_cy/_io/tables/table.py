"""A sample of a table's rows, spread over the file, under the delimiter that fits it best."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from hedom_cy._errors import InputError, quote
from hedom_cy._io.source import Text
from hedom_cy._io.tables.evidence import Evidence
from hedom_cy._io.tables.names import named_ends
from hedom_cy._io.tables.numbers import is_number
from hedom_cy._io.tables.rows import (
    BLANKS,
    PADDING,
    Comments,
    Row,
    filled,
    is_comment,
    is_unbalanced,
    split_rows,
)

# In order of preference: the rarer a character is inside a label, the more it says.
DELIMITERS = "\t;|,"
# These part columns too, where none of the above does, and every line has as many.
RARE_DELIMITERS = "#~^"
# A file may open with a few rows of titles and notes.
MOST_TITLE_ROWS = 10
HEAD_ROWS = 200
# The rest is sampled in runs, since sorted edges share their labels with the rows nearby.
N_RUNS = 32
RUN_BYTES = 4096
# So much of a stream is held back to be sampled.
MOST_HELD_BYTES = 256 << 20
EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
PLAIN_PAIR = re.compile(r"\d+[ \t,;]\d+\n")


@dataclass
class Table:
    delimiter: str
    head: list[Row]  # the first rows, titles left out
    later: list[Row]  # runs of rows from the rest of the file
    titles: list[Row]
    comments: list[str]  # above the first row
    starts_quoted: bool  # the first field of the last row in the head is in quotes
    is_whole: bool  # the sample holds every row
    n_lines: int  # as far as they were looked at
    is_plain: bool  # the head is pairs of integers, which can be read in one way only
    are_tags_labels: bool  # a line that starts like ``#rain`` is a row
    warnings: list[str] = field(default_factory=list)

    @property
    def rows(self) -> list[Row]:
        return self.head + self.later

    def rows_of(self, text: Text, comments: Comments | None = None) -> Iterator[Row]:
        """Use up the rest of the text."""
        comments = comments or Comments(self.are_tags_labels)
        return split_rows(text.lines(), text.line_number, self.delimiter, comments)


Run = tuple[int, list[str]]


def _runs(text: Text, n_head_bytes: int, n_head_lines: int) -> tuple[list[Run], bool, int]:
    """Runs of lines after the head, whether they are all, and the number of lines."""
    blocks, is_all = text.hold(MOST_HELD_BYTES)
    blocks[0] = blocks[0][n_head_bytes:]
    number, size = text.line_number + n_head_lines, sum(map(len, blocks))
    if is_all and size <= N_RUNS * RUN_BYTES:
        lines = [line + "\n" for line in text.decode(b"".join(blocks)).split("\n")[:-1]]
        return [(number, lines)], True, n_head_lines + len(lines)
    runs, stride, place = [], max(RUN_BYTES, size // N_RUNS), 0
    for block in blocks:
        counted = 0
        while place < len(block):
            start = max(counted, block.rfind(b"\n", 0, place) + 1)
            end = block.find(b"\n", min(start + RUN_BYTES, len(block) - 1)) + 1
            number += block.count(b"\n", counted, start)
            lines = [line + "\n" for line in text.decode(block[start:end]).split("\n")[:-1]]
            # Where quotes run over several lines, a run may start inside one.
            if not any(line.count('"') % 2 for line in lines):
                runs.append((number, lines))
            number, counted, place = number + len(lines), end, max(end, place + stride)
        number += block.count(b"\n", counted)
        place -= len(block)
    return runs, False, number - text.line_number


def _split(runs: list[Run], delimiter: str, comments: Comments | None = None) -> list[Row]:
    rows: list[Row] = []
    for first_number, lines in runs:
        # A run may end inside a quote. A real fault is met again when the rows are read.
        with suppress(InputError):
            rows.extend(split_rows(lines, first_number, delimiter, comments))
    return rows


def _share_split(rows: list[Row]) -> float:
    return sum(filled(fields) >= 2 for _, fields in rows) / max(len(rows), 1)


def _belongs_to_third_column(delimiter: str, fields: list[str]) -> bool:
    """As the commas do in ``1 2 0,5`` and ``a b {'w': 1, 'c': 2}``, split here at blanks."""
    if len(fields) < 3 or delimiter in fields[0] + fields[1]:
        return False
    return fields[2].startswith("{") or all(map(is_number, fields[2:]))


def _body(rows: list[Row]) -> list[Row]:
    """The later rows are the ones that are surely no titles."""
    return rows[min(len(rows) // 2, MOST_TITLE_ROWS) :]


def _candidates(samples: dict[str, list[Row]]) -> list[str]:
    words = [fields for _, fields in _body(samples[BLANKS])]
    all_numeric = all(len(fields) > 1 and all(map(is_number, fields[:2])) for fields in words)
    found = []
    for delimiter in DELIMITERS:
        body = _body(samples.get(delimiter, []))
        is_even = len({len(fields) for _, fields in samples.get(delimiter, [])}) == 1
        share = _share_split(samples[delimiter] if is_even else body)
        if share < 0.5 or share == 0.5 <= _share_split(_body(samples[BLANKS])):
            continue
        if delimiter == "\t":
            # Between numbers, any mix of tabs and spaces is one separator.
            regular = share == 1 and all(all(map(is_number, fields[:2])) for _, fields in body)
            return [BLANKS] if all_numeric and not regular else [delimiter]
        if not all(_belongs_to_third_column(delimiter, fields) for fields in words):
            found.append(delimiter)
    # Blanks compete only if the others lie beyond the first two words, or within their brackets.
    ends = (word for fields in words for word in fields[:2] if word[:1] + word[-1:] != "()")
    apart = all(len(fields) > 1 for fields in words) and set(found).isdisjoint("".join(ends))
    return [*found, BLANKS] if apart or not found else found


def _fit(rows: list[Row]) -> tuple[bool, ...]:
    """The marks of a right split, the weightiest first."""
    body = _body(rows)
    width, n_as_wide = Counter(len(fields) for _, fields in body).most_common(1)[0]
    evidence = Evidence(rows)
    return (
        2 * sum(any(map(is_unbalanced, fields[:2])) for _, fields in body) < len(body),
        any(len(fields) == width and named_ends(fields) for _, fields in rows[:MOST_TITLE_ROWS]),
        any(evidence.strength(pair) > 0 for pair in ((0, 1), (0, 2), (1, 2))),
        n_as_wide == len(body),
    )


def _choose_delimiter(
    samples: dict[str, list[Row]], prefers_marks: bool, warnings: list[str]
) -> str:
    candidates = _candidates(samples)
    candidates = list(filter(None, candidates)) if prefers_marks and candidates[0] else candidates
    if len(candidates) == 1:
        return candidates[0]
    # Names hold blanks of all kinds, so an even width says nothing for those.
    fits = {d: _fit(samples[d])[: 4 if d else 3] for d in candidates}
    best, second = sorted(candidates, key=fits.__getitem__, reverse=True)[:2]
    if second and fits[best] == fits[second]:
        ends = (end for _, fields in _body(samples[best]) for end in fields[:2])
        if any(second in end and second + " " not in end and not is_number(end) for end in ends):
            warnings.append(
                f"columns were split at {quote(best)}, but {quote(second)} fits as well; "
                "settle it with --delimiter"
            )
    return best


def _rare_delimiter(lines: list[str], rows: list[Row]) -> str | None:
    widths = {len(fields) for _, fields in rows}
    lines = [line for line in lines if line.strip() and not is_comment(line)]
    for mark in RARE_DELIMITERS if len(widths) > 1 or widths == {1} else "":
        if (
            len(lines) > 1
            and len(counts := {line.count(mark) for line in lines}) == 1
            and counts != {0}
        ):
            return mark
    return None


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


def sniff(text: Text, delimiter: str | None = None, prefers_marks: bool = False) -> Table:
    """Sample the table, using up nothing but Excel's ``sep=`` line.

    With `prefers_marks`, blanks part the columns only if nothing else does.
    """
    lines: list[str] = []
    n_rows = n_bytes = n_quotes = 0
    for number, raw in text.peek():
        line = text.decode(raw)
        if number == text.line_number and (hint := EXCEL_HINT.fullmatch(line)):
            text.skip_to(number + 1)
            return sniff(text, delimiter or hint[1], prefers_marks)
        lines.append(line + "\n")
        n_bytes, n_quotes = n_bytes + len(raw) + 1, n_quotes + line.count('"')
        n_rows += bool(line.strip(PADDING + DELIMITERS)) and not is_comment(line)
        if n_rows > HEAD_ROWS << n_quotes % 2:
            break
    runs: list[Run] = []
    is_whole, n_lines = n_rows <= HEAD_ROWS, len(lines)
    is_plain = not is_whole and all(map(PLAIN_PAIR.fullmatch, lines[MOST_TITLE_ROWS - HEAD_ROWS :]))
    if not is_whole and not is_plain:
        runs, is_whole, n_lines = _runs(text, n_bytes, len(lines))
    runs.insert(0, (text.line_number, lines))
    warnings: list[str] = []
    if delimiter := "," if text.sheet else delimiter:
        rows = _split(runs, delimiter)
    else:
        everything = "" if delimiter == BLANKS else "".join("".join(some) for _, some in runs)
        samples = {d: _split(runs, d) for d in (*DELIMITERS, BLANKS) if d in everything}
        delimiter = _choose_delimiter(samples, prefers_marks, warnings)
        rows = samples[delimiter]
        if not is_plain and (rare := _rare_delimiter(lines, rows)):
            delimiter, rows = rare, _split(runs, rare)
    comments, are_tags_labels = Comments(), False
    for first_number, some in runs:
        for number, line in enumerate(some, first_number):
            comments.take(number, line)
    if (tagged := comments.as_rows(delimiter)) and _are_tags_labels(tagged, rows, delimiter):
        rows, are_tags_labels = _split(runs, delimiter, Comments(True)), True
    n_head = sum(number < text.line_number + len(lines) for number, _ in rows)
    n_titles = _count_titles(rows[:n_head])
    head = rows[n_titles:n_head]
    above = lines[: head[0][0] - text.line_number] if head else lines
    return Table(
        delimiter=delimiter,
        head=head,
        later=rows[n_head:],
        titles=rows[:n_titles],
        comments=[line.strip() for line in above if is_comment(line)],
        starts_quoted=bool(head) and lines[head[-1][0] - text.line_number].startswith('"'),
        is_whole=is_whole,
        n_lines=n_lines,
        is_plain=is_plain,
        are_tags_labels=are_tags_labels,
        warnings=warnings,
    )
