"""What the names in a header say about its columns."""

import re
from functools import lru_cache
from itertools import combinations, permutations

from hedom_cy._io.tables.evidence import Pair

# Column names, in lower case, with separators and words such as "node" and "id" taken out.
NAME_PAIRS = [
    *[(tail, head) for tail in ("source", "src") for head in ("target", "tgt", "dst", "dest")],
    *[(tail, "destination") for tail in ("source", "src", "origin")],
    ("from", "to"),
    ("origin", "dest"),
    ("start", "end"),
    ("tail", "head"),
    ("parent", "child"),
    ("sender", "receiver"),
    ("von", "nach"),
    ("regulator", "target"),
    ("bait", "prey"),
    ("fbus", "tbus"),
    ("init", "term"),
    ("upstream", "downstream"),
    ("subject", "object"),
    ("tf", "target"),
    ("sender", "recipient"),
    ("ligand", "receptor"),
    ("ego", "alter"),
    ("u", "v"),
]
FILLER = re.compile(r"node|vertex|name|label|id$|^id|[\W_]")
# Two names that differ in one of these words alone are a pair, as in "From Bus" and "To Bus".
PAIRED_WORDS = {*NAME_PAIRS, ("0", "1"), ("1", "2"), ("a", "b"), ("f", "t"), ("i", "j")}
PAIRED_WORDS |= {("left", "right"), ("first", "second"), ("one", "two")}
WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_A-Za-z]+")
VERTEX_WORDS = frozenset(
    "node vertex id protein gene interactor participant user person site station city name "
    "bus junction stop actor author character item drug disease target airport country".split()
)
# These tell the names of one vertex apart, and not two vertices.
FACET_WORDS = frozenset("id name code label symbol index number num no key".split())
# A column with one of these in its name measures something, and holds no vertices.
MEASURE_WORDS = frozenset(
    "weight value cost length distance type score rating count time timestamp date year lat "
    "latitude lon lng longitude capacity kv voltage organism taxid "
    "note notes remark remarks comment comments status description".split()
)
INDEX_NAMES: tuple[str, ...] = (
    "",
    "index",
    "id",
    "no",
    "nr",
    "row",
    "edge",
    "edgeid",
    "unnamed0",
    "fid",
    "linkid",
)
INDEX_NAMES += ("objectid", "rank", "rownumber")
ID_WORDS = frozenset("id code geoid fips gid oid uid osmid zip zipcode postcode key".split())
AMOUNT_WORDS = frozenset(
    "weight cost price value population pop people demand households inhabitants residents count "
    "capacity persons patients customers pupils einwohner habitants habitantes".split()
)
VALUE_NAMES = ("weight", "value", "cost", "length", "distance", "type", "score")
TOTAL_WORDS = frozenset(
    "total totals grandtotal subtotal rowtotal columntotal sum sums rowsum rowsums colsums gesamt "
    "gesamtergebnis summe insgesamt totaal totale suma toplam "
    "итого всего 合计 总计 合計 합계".split()
)
# These may name a place as well, so they count only where the numbers agree.
SUMMARY_WORDS = TOTAL_WORDS | frozenset(
    "all min minimum max maximum mean average avg median nearest closest best overall".split()
)
# What may follow the name of an amount: a unit in brackets, or a year.
NAME_SUFFIX = re.compile(r"\s*[(\[].*[)\]]\s*$|[ _]?\d{4}$|_(?:kg|t|tons|mw|kw|eur|usd)$")
# A header wider than this is a matrix's, and its names are vertices.
MOST_PAIRED_NAMES = 100
MOST_REMEMBERED = 1024


@lru_cache(MOST_REMEMBERED)
def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def words_of(name: str) -> list[str]:
    return [word.lower() for word in WORD.findall(name)]


def is_measure(name: str) -> bool:
    return not MEASURE_WORDS.isdisjoint(words_of(name))


def is_known(name: str) -> bool:
    """Whether it is made of words that headers use."""
    words = set(words_of(name))
    return bool(words) and words <= VERTEX_WORDS | FACET_WORDS | MEASURE_WORDS


def is_id_name(name: str) -> bool:
    """Such as stop_id, GEOID10 with the year of its census, and OBJECTID_1 after a join."""
    words = words_of(name)
    if len(words) > 1 and words[-1].isdecimal() and len(words[-2]) > 2:
        words.pop()
    return plain(name) in INDEX_NAMES or not (ID_WORDS | {"objectid", "fid"}).isdisjoint(
        ["".join(words), *words[-1:]]
    )


def is_amount_name(name: str) -> bool:
    """Whether it names what a place has or costs. A year may follow."""
    words = [word for word in words_of(name) if not word.isdecimal()]
    return bool(words) and not AMOUNT_WORDS.isdisjoint((words[0], words[-1])) and len(words) <= 3


def is_just_an_amount(name: str) -> bool:
    """Whether it is one of the words for an amount and no more, but for a unit or a year."""
    return plain(NAME_SUFFIX.sub("", name.lower())) in AMOUNT_WORDS


def is_total(name: str) -> bool:
    return plain(name) in TOTAL_WORDS


def is_summary(name: str) -> bool:
    """Whether it may name a sum, a least value or a mean."""
    return plain(name) in SUMMARY_WORDS or not SUMMARY_WORDS.isdisjoint(words_of(name)[:3])


def named_ends(fields: list[str]) -> Pair | None:
    names = [FILLER.sub("", plain(field)) for field in fields[:MOST_PAIRED_NAMES]]
    for tail, head in NAME_PAIRS:
        if tail in names and head in names:
            return names.index(tail), names.index(head)
    return None


def paired_names(fields: list[str]) -> list[Pair]:
    """From left to right. Each name has a stem, so the vertices "a, b" and "1, 2" are no pair."""
    names = [words_of(field) for field in fields[:MOST_PAIRED_NAMES]]
    pairs = []
    for (i, tail), (j, head) in permutations(enumerate(names), 2):
        if len(tail) == len(head) > 1 and not is_measure(fields[i]):
            differences = [(a, b) for a, b in zip(tail, head, strict=True) if a != b]
            if len(differences) == 1 and differences[0] in PAIRED_WORDS:
                pairs.append((i, j))
    return pairs


def twin_names(fields: list[str]) -> list[Pair]:
    """Names such as nodeHV and nodeLV: the same word for a vertex, and one other that differs.

    Unlike paired names, they may also be two facts about one vertex, so the values must agree.
    """
    names = [words_of(field) for field in fields[:MOST_PAIRED_NAMES]]
    twins = []
    for (i, one), (j, other) in combinations(enumerate(names), 2):
        shared, apart = set(one) & set(other), set(one) ^ set(other)
        is_alike = len(apart) == 1 < len(shared) or (len(apart) == 2 and len(one) == len(other))
        is_vertex = not shared.isdisjoint(VERTEX_WORDS | FACET_WORDS)
        if is_alike and is_vertex and apart.isdisjoint(FACET_WORDS | MEASURE_WORDS):
            twins.append((i, j))
    return twins


def is_series(fields: list[str], pair: Pair) -> bool:
    """Whether the pair is part of V1, V2, V3... or A, B, C..., which only counts the columns."""
    stems = [re.sub(r"\d+|(?<=[a-z_ .])[A-Z]$|(?<=[_ .])[a-z]$", "", field) for field in fields]
    return stems.count(stems[pair[0]]) > 2


def names_a_vertex(name: str) -> bool:
    words = [word for word in words_of(name) if len(word) > 1 and not word.isdecimal()]
    return bool(words) and words[-1] in VERTEX_WORDS
