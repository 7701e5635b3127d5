"""Which columns of a table hold coordinates, by the words in their names."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from hedom_cy._io.tables import names

LONGITUDE = re.compile(
    r"longitud(?:ine|e)?|long|lon|lng|l(?:ä|ae)ngengrad|lengtegraad|boylam|долгота|경도|[经經経]度"
)
LATITUDE = re.compile(r"latitud(?:ine|e)?|lat|breitengrad|breedtegraad|enlem|широта|위도|[纬緯]度")
AXIS_WORDS = ("x", "y", "z"), ("easting", "northing"), ("east", "north")
GLUED_AXIS = re.compile(r"(?i)^([xyz])(?=coor|pos|cent)|(?<=coord)([xyz])$")


class Axes(NamedTuple):
    columns: list[int]  # for degrees, the longitude and then the latitude
    are_degrees: bool = False
    rival: tuple[int, int] | None = None  # another longitude and latitude that would do as well


def _degree_pairs(header: list[str]) -> Iterator[tuple[int, int]]:
    """Names that differ in just those words are a pair, even if the words are run together."""
    plain = list(map(names.plain, header))
    stems = [
        {k: word.sub("", name, 1) for k, name in enumerate(plain) if word.search(name)}
        for word in (LONGITUDE, LATITUDE)
    ]
    pairs = [(i, j) for i in stems[0] for j in stems[1] if stems[0][i] == stems[1][j]]
    yield from sorted(pairs, key=lambda pair: bool(stems[0][pair[0]]))
    whole = [
        [k for k in stem if any(map(word.fullmatch, names.words_of(header[k])))]
        for stem, word in zip(stems, (LONGITUDE, LATITUDE), strict=True)
    ]
    if not pairs and list(map(len, whole)) == [1, 1] and whole[0] != whole[1]:
        yield whole[0][0], whole[1][0]


def _plane_axes(header: list[str]) -> list[int] | None:
    """Several sets of them, such as x1, y1, x2, y2, are the axes of a vector."""
    words = [names.words_of(GLUED_AXIS.sub(r" \1\2 ", name)) for name in header]
    for letters in AXIS_WORDS:
        by_stem: dict[tuple[str, ...], dict[str, int]] = {}
        for k, some in enumerate(words):
            for letter in set(letters).intersection(some):
                by_stem.setdefault(tuple(w for w in some if w != letter), {}).setdefault(letter, k)
        sets = {stem: one for stem, one in by_stem.items() if set(letters[:2]) <= set(one)}
        if found := sets.get(()) or (len(sets) == 1 and next(iter(sets.values()))):
            return [found[letter] for letter in letters if letter in found]
    return None


def find_axes(
    titles: Iterable[object], has_numbers: Callable[[int], bool] = lambda k: True
) -> Axes | None:
    """Return the columns whose names say that they are coordinates, if any do."""
    header = list(map(str, titles))
    if pairs := list(_degree_pairs(header)):
        first, *others = [pair for pair in pairs if all(map(has_numbers, pair))] or pairs[:1]
        is_plainest = LATITUDE.fullmatch(names.plain(header[first[1]]))
        return Axes(list(first), True, others[0] if others and not is_plainest else None)
    plane = _plane_axes(header)
    return Axes(plane) if plane else None
