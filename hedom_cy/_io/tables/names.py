"""What the names in a header say about its columns."""

import re
from itertools import permutations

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
# A column with one of these in its name measures something, and holds no vertices.
MEASURE_WORDS = frozenset(
    "weight value cost length distance type score rating count time timestamp date year lat "
    "latitude lon lng longitude capacity kv voltage organism taxid".split()
)
INDEX_NAMES = ("", "index", "id", "no", "nr", "row", "edge", "edgeid", "unnamed0", "fid", "linkid")
VALUE_NAMES = ("weight", "value", "cost", "length", "distance", "type", "score")
# A header wider than this is a matrix's, and its names are vertices.
MOST_PAIRED_NAMES = 100


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def words_of(name: str) -> list[str]:
    return [word.lower() for word in WORD.findall(name)]


def is_measure(name: str) -> bool:
    return not MEASURE_WORDS.isdisjoint(words_of(name))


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


def is_series(fields: list[str], pair: Pair) -> bool:
    """Whether the pair is part of V1, V2, V3..., which only numbers the columns."""
    stems = [re.sub(r"\d+", "", field) for field in fields]
    return stems.count(stems[pair[0]]) > 2


def names_a_vertex(name: str) -> bool:
    words = [word for word in words_of(name) if len(word) > 1 and not word.isdecimal()]
    return bool(words) and words[-1] in VERTEX_WORDS
