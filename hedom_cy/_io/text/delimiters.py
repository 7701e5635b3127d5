"""Which character parts the columns of a text."""

from collections import Counter

from hedom_cy._errors import option, quote
from hedom_cy._io.findings import Findings
from hedom_cy._io.tables.evidence import Evidence, Row
from hedom_cy._io.tables.names import named_ends
from hedom_cy._io.tables.numbers import are_numbers, is_amount
from hedom_cy._io.text.rows import BLANKS, filled, is_comment, is_unbalanced

# In order of preference: the rarer a character is inside a label, the more it says.
DELIMITERS = "\t;|,"
# These part columns too, where none of the above does, and every line has as many.
RARE_DELIMITERS = "#~^"
# A file may open with a few rows of titles and notes.
MOST_TITLE_ROWS = 10


def _share_split(rows: list[Row]) -> float:
    return sum(filled(fields) >= 2 for _, fields in rows) / max(len(rows), 1)


def _belongs_to_third_column(delimiter: str, fields: list[str]) -> bool:
    """As the commas do in ``1 2 0,5`` and ``a b {'w': 1, 'c': 2}``, split here at blanks."""
    if len(fields) < 3 or delimiter in fields[0] + fields[1]:
        return False
    return fields[2].startswith("{") or are_numbers(fields[2:])


def _body(rows: list[Row]) -> list[Row]:
    """The later rows are the ones that are surely no titles."""
    return rows[min(len(rows) // 2, MOST_TITLE_ROWS) :]


def _candidates(samples: dict[str, list[Row]]) -> list[str]:
    words = [fields for _, fields in _body(samples[BLANKS])]
    all_numeric = all(len(fields) > 1 and are_numbers(fields[:2]) for fields in words)
    found = []
    for delimiter in DELIMITERS:
        body = _body(samples.get(delimiter, []))
        is_even = len({len(fields) for _, fields in samples.get(delimiter, [])}) == 1
        share = _share_split(samples[delimiter] if is_even else body)
        if share < 0.5 or share == 0.5 <= _share_split(_body(samples[BLANKS])):
            continue
        if delimiter == "\t":
            # Between numbers, any mix of tabs and spaces is one separator.
            regular = share == 1 and all(are_numbers(fields[:2]) for _, fields in body)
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
    evidence = Evidence.of_rows(rows)
    return (
        2 * sum(any(map(is_unbalanced, fields[:2])) for _, fields in body) < len(body),
        any(len(fields) == width and named_ends(fields) for _, fields in rows[:MOST_TITLE_ROWS]),
        any(evidence.strength(pair) > 0 for pair in ((0, 1), (0, 2), (1, 2))),
        n_as_wide == len(body),
    )


def choose_delimiter(samples: dict[str, list[Row]], prefers_marks: bool, findings: Findings) -> str:
    """`samples` has the first rows under each delimiter that occurs in them, and under blanks."""
    candidates = _candidates(samples)
    candidates = list(filter(None, candidates)) if prefers_marks and candidates[0] else candidates
    if len(candidates) == 1:
        return candidates[0]
    # Names hold blanks of all kinds, so an even width says nothing for those.
    fits = {d: _fit(samples[d])[: 4 if d else 3] for d in candidates}
    best, second = sorted(candidates, key=fits.__getitem__, reverse=True)[:2]
    if second and fits[best] == fits[second]:
        ends = (end for _, fields in _body(samples[best]) for end in fields[:2])
        if any(second in end and second + " " not in end and not is_amount(end) for end in ends):
            cause = f"the columns could be split at {quote(best)} or at {quote(second)}"
            findings.doubt(cause, f"name the {option('delimiter')}")
    return best


def rare_delimiter(lines: list[str], rows: list[Row]) -> str | None:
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
