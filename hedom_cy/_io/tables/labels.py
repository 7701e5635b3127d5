"""From the cells of a table to labels: which spellings are one vertex, and which are none."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.numbering import number_in_order, number_integers, number_objects
from hedom_cy._core.types import Ids, Offsets
from hedom_cy._errors import InputError, quote
from hedom_cy._io.findings import Findings
from hedom_cy._io.tables.numbers import GAPS, each_matches, is_number
from hedom_cy._io.words import numbered_as_they_appear
from hedom_cy._labels import Labels

# Labels become integers only if every one is written the way Python would print it.
are_plain_integers = each_matches("0|-?[1-9][0-9]{0,17}+")
# How programs mark a gap. In other letter cases, these words are likelier to be names.
GAP_MARKS = frozenset("NA NaN nan N/A n/a NULL null None <NA> \\N ? - #N/A #REF! #VALUE!".split())
# A whole number as a column of floats prints it: 7.0, or 1e+05.
AS_FLOAT = re.compile(r"-?\d{1,18}[.,]0*|-?\d(?:[.,]\d{1,18})?[eE]\+\d\d?")
ODD_NUMBER = re.compile(r"\0-?(?:0\d+|\d+[.,]0*|\d(?:[.,]\d+)?[eE]\+\d+)(?=\0)")
FRACTION = re.compile(r"\0\d+[.,]\d*[1-9]\d*\0")
# What a spreadsheet leaves of a long id.
ROUNDED_ID = re.compile(r"\0(\d[.,]\d{2,5}E\+[1-9]\d)\0")


def as_labels(ids: Ids, names: list[Any]) -> tuple[Ids, Labels]:
    """Return text labels, or integers if all of them are written plainly."""
    if not names or not all(
        are_plain_integers(list(map(str, some))) for some in (names[:1], names)
    ):
        return ids, Labels(names)
    rank, numbers = number_integers(np.array(names, np.int64), Budget())
    return rank[ids], Labels(numbers)


def distinct(names: list[Any], noun: str) -> Labels:
    if len(set(names)) < len(names):
        repeated = Counter(names).most_common(1)[0][0]
        raise InputError(f"the {noun} label {quote(repeated)} is repeated")
    return Labels(names)


def plain_spelling(name: str) -> str:
    """Write a whole float as an integer, and each accent as one character with its letter."""
    if AS_FLOAT.fullmatch(name):
        from decimal import Decimal

        number = Decimal(name.replace(",", "."))
        return str(int(number)) if number == int(number) else name
    return unicodedata.normalize("NFC", name)


def loose_spelling(name: str) -> str:
    """Also without the letter case, and the zeros in front that a spreadsheet drops."""
    plain = plain_spelling(name).casefold()
    return (plain.lstrip("0") or "0") if plain.isdecimal() else plain


def _first_twins(texts: list[str], keys: list[str]) -> tuple[str, str] | None:
    ids = numbered_as_they_appear(keys)[0]
    if not (is_twin := ids != np.arange(len(ids))).any():
        return None
    return texts[ids[is_twin.argmax()]], texts[is_twin.argmax()]


def _merged(ids: Ids, names: list[Any], joined: str, findings: Findings) -> tuple[Ids, list[Any]]:
    """Make one vertex of labels that are the same but for how a program wrote them."""
    texts = list(map(str, names))
    keys = list(map(plain_spelling, texts))
    if twins := _first_twins(list(map(quote, names)), keys):
        cause = f"{twins[0]} and {twins[1]} differ only in how they are written"
        if FRACTION.search(joined) and any(map(is_number, _first_twins(texts, keys) or ())):
            findings.doubt(f"{cause}, and other labels have decimals", "write each label one way")
        index: dict[Hashable, int] = {}
        ids, texts = number_objects(keys, index)[ids], list(map(str, index))
        of_other_types = {
            key: one for key, one in zip(keys, names, strict=True) if type(one) is int
        }
        names = [of_other_types.get(key, key) for key in texts]
        findings.note(f"{cause}, and are one vertex")
    if twins := _first_twins(texts, [one.lstrip("0") if one.isdecimal() else one for one in texts]):
        cause = f"{quote(twins[0])} and {quote(twins[1])} differ only by zeros in front"
        findings.doubt(cause, "if they are one vertex, write them alike")
    if rounded := ROUNDED_ID.search(joined):
        cause = f"the label {quote(rounded[1])} is a long id that has lost its last digits"
        findings.doubt(cause, "export the column as text")
    return ids, names


def warn_of_case(texts: list[str], findings: Findings) -> None:
    joined = "\0".join(texts)
    if findings.as_is or joined in ((folded := joined.casefold()), joined.upper()):
        return
    if twins := _first_twins(texts, folded.split("\0")[: len(texts)]):
        findings.warn(
            f"{quote(twins[0])} and {quote(twins[1])} differ only by case, and are two vertices"
        )


def _doubt_gaps(texts: list[str], findings: Findings) -> None:
    """NA may be Namibia, but then it looks like the other labels."""
    if not (gaps := (GAPS | GAP_MARKS).intersection(texts)) or len(gaps) == len(texts):
        return
    among_numbers = all(is_number(name) or name in gaps for name in texts)
    looks = Counter((len(name), name.isupper(), name.istitle()) for name in texts)
    for gap in sorted(gaps):
        is_usual = gap.isalpha() and 2 * looks[len(gap), gap.isupper(), gap.istitle()] > len(texts)
        if among_numbers or (gap in GAP_MARKS and not is_usual):
            findings.doubt(
                f"{quote(gap)} would be a vertex", "if it marks a gap, delete those rows"
            )


def labels_of(
    codes: Ids, names: list[Any] | Offsets, is_text: bool, findings: Findings
) -> tuple[Ids, Labels]:
    """Number the names that these codes use: integers in rising order, others as they appear."""
    flat = np.ascontiguousarray(codes).ravel()
    if not isinstance(names, list):
        seen = np.sort(number_in_order(flat, len(names))[1])
        if len(seen) == len(names):
            return flat, Labels(names)
        rank = np.empty(len(names), np.int32)
        rank[seen] = np.arange(len(seen))
        return flat if seen[-1:].tolist() == [len(seen) - 1] else rank[flat], Labels(names[seen])
    ids, order = number_in_order(flat, len(names))
    # The names are judged where they lie in memory, which is quicker than in their new order.
    used = (
        names if len(order) == len(names) else list(map(names.__getitem__, np.sort(order).tolist()))
    )
    types = {str} if is_text else set(map(type, used))
    if not np.array_equal(order, np.arange(len(names))):
        names = list(map(names.__getitem__, order.tolist()))
    if types <= {str, int} and not findings.as_is:
        texts = used if types == {str} else list(map(str, used))
        joined = "\0".join(["", *texts, ""])
        is_normal = unicodedata.is_normalized("NFC", joined)
        if len(types) > 1 or not is_normal or ODD_NUMBER.search(joined):
            ids, names = _merged(ids, names, joined, findings)
            texts, types = list(map(str, names)), set(map(type, names))
        _doubt_gaps(texts, findings)
        warn_of_case(texts, findings)
    return as_labels(ids, names) if is_text or types == {int} else (ids, Labels(names))
