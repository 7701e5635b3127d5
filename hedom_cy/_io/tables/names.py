"""What the names in a header say about its columns."""

import re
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
]
FILLER = re.compile(r"node|vertex|name|label|id$|^id|[\W_]")
# Two names that differ in one of these words alone are a pair, as in "From Bus" and "To Bus".
PAIRED_WORDS = {*NAME_PAIRS, ("0", "1"), ("1", "2"), ("a", "b"), ("f", "t"), ("i", "j"), ("u", "v")}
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
    "capacity".split()
)
VALUE_NAMES = ("weight", "value", "cost", "length", "distance", "type", "score")
TOTALS = "total totals grandtotal rowtotal columntotal sum sums rowsum rowsums colsums all".split()
# A header wider than this is a matrix's, and its names are vertices.
MOST_PAIRED_NAMES = 100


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
    """Such as stop_id, and GEOID10 with the year of its census."""
    words = words_of(name)
    is_dated_code = (
        len(words) == 2 and words[0] in ID_WORDS and len(words[0]) > 3 and words[1].isdecimal()
    )
    return (
        plain(name) in INDEX_NAMES
        or not ID_WORDS.isdisjoint([plain(name), *words[-1:]])
        or is_dated_code
    )


def is_amount_name(name: str) -> bool:
    """Whether it names what a place has or costs. A year may follow."""
    words = [word for word in words_of(name) if not word.isdecimal()]
    return bool(words) and not AMOUNT_WORDS.isdisjoint((words[0], words[-1])) and len(words) <= 3


def is_total(name: str) -> bool:
    return plain(name) in TOTALS


def doubt_totals(*last_labels: object) -> list[str]:
    totals = (one for one in last_labels if isinstance(one, str) and is_total(one))
    return [f"{one!r} was read as a place; delete any sums" for one in dict.fromkeys(totals)]


def named_ends(fields: list[str]) -> Pair | None:
    names = [FILLER.sub("", plain(field)) for field in fields]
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
