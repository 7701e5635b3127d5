"""A `Table` of the rows of a text, once it is known where they start."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.numbering import number_integers
from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, counted, quote
from hedom_cy._io.arrays import count_of
from hedom_cy._io.tables.evidence import HEAD_ROWS, Evidence, Row
from hedom_cy._io.tables.labels import are_plain_integers
from hedom_cy._io.tables.numbers import are_numbers
from hedom_cy._io.tables.table import Fact, Group, Table, Widen, Words
from hedom_cy._io.text import scanning
from hedom_cy._io.text.loading import Loader
from hedom_cy._io.text.rows import Comments, has_idle_line, split_text, splits_plainly
from hedom_cy._io.text.sample import Sample

# NetworkX writes the attributes of an edge as a dictionary after its ends.
DICTIONARY_KEY = re.compile(r"'([^']+)': (?:np\.\w+\()?[-+.\d]")
DICTIONARY_NUMBER = re.compile(r"(?:np\.\w+\()?([-+.\deE]+)")
# Rows wider than any in the sample are kept for a second look, up to this many.
MOST_WIDE_ROWS = 1000
# So many cells of a group of columns tell how its numbers are written.
TELLING_CELLS = 400


def dictionary_entry(fields: list[str], key: str) -> str:
    found = DICTIONARY_NUMBER.match(" ".join(fields[1:]).partition(f"'{key}': ")[2])
    return found[1] if found else ""


class TextTable(Table):
    """`body` has the sampled rows under the header. Unless it `is_ragged`, all are equally wide."""

    is_text = True

    def __init__(
        self, sample: Sample, header: list[str], body: list[Row], is_ragged: bool = False
    ) -> None:
        self._sample, self._text, self.findings = sample, sample.text, sample.text.findings
        self.delimiter, self.is_sampled_whole = sample.delimiter, sample.is_whole
        self._is_ragged = is_ragged
        # Files that are joined end to end repeat their header.
        self._repeated = header if header and not are_numbers(list(filter(None, header))) else None
        self.body = [row for row in body if row[1] != self._repeated]
        if not self.body:
            raise InputError("a header, and no rows under it")
        self._text.skip_to(self.body[0][0])
        if footnotes := sample.footnotes():
            self._cut_at(footnotes[0][0])
            self.findings.note(f"skipped {counted(len(footnotes), 'note')} under the table")
        self.evidence = Evidence.of_rows(self.body)
        self._n_fields = self.evidence.width if is_ragged else len(header or self.body[0][1])
        self._n_fields = max(self._n_fields, len(header), 2 * is_ragged)
        self.header = header + [""] * (self._n_fields - len(header)) if header else []
        last_cells = self.evidence[self._n_fields - 1].cells if is_ragged else []
        dictionaries = " ".join(cell for cell in last_cells if cell.endswith("}"))
        self._entries = list(dict.fromkeys(DICTIONARY_KEY.findall(dictionaries)))
        if self._entries:
            self.evidence = Evidence.of_rows([(k, self._even(k, row)) for k, row in self.body])
            self.evidence = self.evidence.without(range(self._n_fields, self.evidence.width))
        self.keys = [*(self.header or map(str, range(1, self._n_fields + 1))), *self._entries]
        self._words: dict[Group, Words] = {}
        self._numbers: dict[Group, Reals | None] = {}
        self.comments = sample.comments  # and after reading, those of the whole text
        self.wide_rows: list[Row] = []

    def _cut_at(self, line_number: int) -> None:
        self._text.cut_at(line_number)
        self.body = [row for row in self.body if row[0] < line_number]
        if not self.body:
            raise InputError("a header, and no rows under it")

    def drop_last_row(self) -> None:
        self._cut_at(self.body[-1][0])
        self.evidence = Evidence.of_rows(self.body)

    def _blocks(self) -> Iterator[bytes]:
        """Yield the text in blocks that leave no quote open."""
        pending, n_quotes = list[bytes](), 0
        for block in self._text.hold():
            pending.append(block)
            n_quotes += b'"' in block and count_of(b'"', block)
            if n_quotes % 2 == 0:
                yield b"".join(pending)
                pending = []
        if pending:
            yield b"".join(pending)

    def _rows(self, first_number: int, block: bytes) -> Iterator[Row]:
        width = len(self.body[0][1])
        rows = split_text(block.decode(), first_number, self.delimiter, self.comments, width)
        return (row for row in rows if row[1] != self._repeated)

    def place(self, row: int) -> str:
        rows = self._rows(self._text.line_number, b"".join(self._text.hold()))
        return f"line {next(islice(rows, row, None))[0]}"

    def _even(self, number: int, fields: list[str]) -> list[str]:
        """Give a row the table's width. A delimiter at the end of its line opens no column."""
        n, entries = self._n_fields, [dictionary_entry(fields, key) for key in self._entries]
        if len(fields) == n:
            return fields + entries
        n_due = n - (not self.header[-1] if self.header else not self.body[0][1][-1])
        if not self._is_ragged and (len(fields) < n_due or any(fields[n:])):
            raise InputError(f"line {number}: {len(fields)} columns, where {n_due} are due")
        return (fields + [""] * n)[:n] + entries

    def _rewritten(self, first_number: int, block: bytes) -> bytes:
        """Write the rows again as NumPy reads them: with tabs, in quotes, and each ended by a 0."""
        lines = []
        for number, fields in self._rows(first_number, block):
            if any(fields[self._n_fields :]) and len(self.wide_rows) < MOST_WIDE_ROWS:
                self.wide_rows.append((number, fields))
            cells = (field.replace('"', '""') for field in self._even(number, fields))
            lines.append('"' + '"\t"'.join(cells) + '"\0')
        return "".join(lines).encode()

    def _repeats_header(self, block: bytes) -> bool:
        titles = [title.encode() for title in self._repeated or [] if title][:2]
        opening = rb'["\s]*.?["\s]*'.join(map(re.escape, titles))
        return bool(titles) and titles[-1] in block and re.search(opening, block) is not None

    def _load_as_it_stands(self, block: bytes, loader: Loader) -> int | None:
        """Return the number of its lines, or None if they must be written again first."""
        mark = (self.delimiter or " ").encode()
        # Each line of the body may end in a delimiter, though the header's does not.
        line_end = mark * (len(self.body[0][1]) > self._n_fields) + b"\n"
        if self._entries or len(mark) > 1 or not splits_plainly(block, self.delimiter):
            return None
        lines = loader.prepared(block).split(line_end)
        if lines.pop() or not lines[0]:
            return None
        try:
            words, numbers, is_full = loader.parse(lines, mark.decode())
        except ValueError:
            return None
        # A line with all its numbers is surely a row. Of others, that must be checked.
        if not is_full and (has_idle_line(block, self.delimiter) or self._repeats_header(block)):
            return None
        loader.add(words, numbers)
        return len(lines)

    def _read(self, labels: list[Group], numbers: list[Group], has_decimal_comma: bool) -> None:
        """Raise ValueError if a cell among the `numbers` is no plain one."""
        self.comments, self.wide_rows = Comments(self.comments.are_tags_labels), []
        cells = (self.evidence[k].cells[:HEAD_ROWS] for group in labels for k in group)
        longest = max((len(max(some, key=len).encode()) for some in cells), default=0)
        are_ids = (len(group) == 1 and self.evidence[group[0]].never_repeats for group in labels)
        n_words = {
            g: self._sample.n_lines * is_id for g, is_id in zip(labels, are_ids, strict=True)
        }
        loader = Loader(self.width, n_words, numbers, longest, has_decimal_comma)
        number = self._text.line_number
        for block in self._blocks():
            n_lines = self._load_as_it_stands(block, loader)
            if n_lines is None and (rewritten := self._rewritten(number, block)):
                loader.add(*loader.parse(loader.prepared(rewritten).split(b"\0")[:-1], "\t")[:2])
            number += n_lines or block.count(b"\n")
        self._words |= {group: loader.words(group) for group in labels}
        self._numbers |= {group: loader.numbers(group) for group in numbers}

    def _sampled_mark(self, group: Group) -> str | None:
        """Return the decimal mark of plain numbers, "" if there is none, or None for others."""
        n_rows = 1 + TELLING_CELLS // len(group)
        columns = (self.evidence[k].cells for k in group)
        cells = [cell for column in columns for cell in column[:: 1 + len(column) // n_rows]]
        notation = self.notation(cells)
        is_lost = notation.decimal_mark == "," == self.delimiter
        return notation.decimal_mark if notation.is_bare and not is_lost else None

    def _may_hide_thousands(self, group: Group) -> bool:
        """Whether whole numbers in the sample are followed by one that reads like 12.500."""
        if (values := self._numbers[group]) is None or self.delimiter not in (";", "\t"):
            return False
        has_fractions = (np.abs(values - np.round(values)) > 0).any()
        return bool(has_fractions) or any(b".000" in block for block in self._text.hold())

    def _n_delimiters(self) -> int:
        return sum(count_of((self.delimiter or " ").encode(), block) for block in self._text.hold())

    def _scan(self, labels: list[Group], numbers: list[Group], has_decimal_comma: bool) -> bool:
        """Try the compiled scanner, which reads two columns of integers and single numbers."""
        if [len(group) for group in labels] != [2] or any(len(group) > 1 for group in numbers):
            return False
        (tail, head), sample = labels[0], self._sample
        are_integers = are_plain_integers(self.evidence[tail].cells + self.evidence[head].cells)
        if not are_integers or not self.delimiter.isascii() or self.comments.are_tags_labels:
            return False
        if sample.is_plain and self.width == 2:
            if (ends := scanning.scan_plain_pairs(sample, (tail, head))) is None:
                return False
        else:
            places = [
                k if k < self._n_fields else f"'{self.keys[k]}': ".encode() for (k,) in numbers
            ]
            found = scanning.scan_with_values(sample, (tail, head), places, has_decimal_comma)
            if found is None:
                return False
            ends = found[0]
            # The scanner passes over the rest of a line, where a field too many could hide.
            if not self._is_ragged and 2 * self._n_delimiters() != (self.width - 1) * len(ends):
                return False
            self._numbers |= {g: one[:, None] for g, one in zip(numbers, found[1], strict=True)}
        codes, names = number_integers(ends, Budget())
        self._words[tail, head] = Words(codes.reshape(-1, 2), names)
        return True

    def load(self, labels: Sequence[Group], numbers: Sequence[Group], facts: Group = ()) -> None:
        are_fractions = {k: self.evidence[k].is_fractional for k in facts}
        labels = [*labels, *((k,) for k in facts if not are_fractions[k])]
        numbers = [*numbers, *((k,) for k in facts if are_fractions[k])]
        labels = [group for group in dict.fromkeys(labels) if group not in self._words]
        marks = {
            group: self._sampled_mark(group) for group in numbers if group not in self._numbers
        }
        has_decimal_comma, as_words = "," in marks.values(), {k for group in labels for k in group}
        usable = ("", "," if has_decimal_comma else ".")
        plain = [g for g, mark in marks.items() if mark in usable and as_words.isdisjoint(g)]
        self._numbers |= dict.fromkeys(marks)
        written = [g for g in marks if g not in plain and as_words.isdisjoint(g)]
        if written or ((labels or plain) and not self._scan(labels, plain, has_decimal_comma)):
            try:
                self._read(labels + written, plain, has_decimal_comma)
            except InputError:
                raise
            except ValueError:
                self._read(labels + written + plain, [], False)
        for group in plain:
            if not marks[group] and self._may_hide_thousands(group):
                self._numbers[group] = None

    def words(self, group: Group) -> Words:
        self.load([group], [])
        return self._words[group]

    def _plain_numbers(self, group: Group, widen: Widen) -> Reals | None:
        self.load([], [group])
        return self._numbers[group]

    def fact(self, k: int) -> Fact:
        if (values := self._numbers.get((k,))) is not None:
            return Fact(values[:, 0])
        if self.holds_amounts(k):
            return self.written_fact(k)
        return Fact(self.words((k,)).cells())

    def doubt_hidden_rows(self, could_be_row: Callable[[list[str]], bool]) -> None:
        """Refuse a comment that fits the table, if `could_be_row` says so of its fields."""
        width = len(self.body[-1][1])
        for number, fields in self.comments.as_rows(self.delimiter):
            if len(fields) == width and could_be_row(fields):
                self.findings.doubt(
                    f"line {number} would be skipped as a comment, but fits the table",
                    f"if it is a row, put {quote(fields[0])} in quotes, or else delete it",
                )
