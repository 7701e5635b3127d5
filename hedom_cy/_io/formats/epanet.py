"""EPANET water networks: junctions, reservoirs and tanks, joined by pipes, pumps and valves."""

import re
from collections import defaultdict

from hedom_cy._errors import InputError, counted, quote
from hedom_cy._io.attributes import with_integer_labels
from hedom_cy._io.builder import Builder, as_real
from hedom_cy._io.source import Text
from hedom_cy._model import Edges

# A section goes by the first letters of its title, as in EPANET itself.
TITLE_LETTERS = 4
NODE_KINDS = {"JUNC": "junction", "RESE": "reservoir", "TANK": "tank"}
LINK_KINDS = ("PIPE", "PUMP", "VALV")
OTHER_SECTIONS = (
    "DEMA STAT OPTI COOR TITL TAGS PATT CURV CONT RULE ENER EMIT QUAL SOUR REAC MIXI TIME REPO "
    "VERT LABE BACK ROUG LEAK"
).split()
# With any other unit of flow, lengths are in feet.
METRIC_FLOWS = ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI")
ENTRY = re.compile(r'"([^"]*)"|(\S+)')

Line = tuple[int, str, list[str]]  # its number, its section and its words


def _lines(text: Text) -> list[Line]:
    lines, section = [], "TITL"
    for number, line in enumerate(text.lines(), 1):
        words = [quoted or bare for quoted, bare in ENTRY.findall(line.partition(";")[0])]
        if words and words[0].upper() == "[END]":
            break
        if words and words[0].upper() == "[CONDUITS]":
            raise InputError(f"line {number}: this is SWMM, which is not read")
        if words and words[0].startswith("["):
            section = words[0][1 : 1 + TITLE_LETTERS].upper()
            if section not in (*NODE_KINDS, *LINK_KINDS, *OTHER_SECTIONS):
                section = words[0]
        elif words:
            lines.append((number, section, words))
    return lines


def _add_nodes(builder: Builder, lines: list[Line]) -> None:
    demands: defaultdict[str, float] = defaultdict(float)
    for _, section, words in lines:
        if section in NODE_KINDS:
            demand = as_real(words[2]) if section == "JUNC" and len(words) > 2 else 0.0
            builder.vertex(words[0], {"kind": NODE_KINDS[section], "demand": demand})
    for _, section, (name, *rest) in lines:
        if section == "DEMA" and rest and name in builder.index:
            demands[name] += as_real(rest[0])  # together they replace the junction's own
            builder.vertex(name, {"demand": demands[name]})
        elif section == "COOR" and len(rest) > 1 and name in builder.index:
            builder.vertex(name, {"x": as_real(rest[0]), "y": as_real(rest[1])})


def _add_links(builder: Builder, lines: list[Line]) -> dict[str, bool]:
    """Return whether each one starts closed."""
    is_closed = {}
    for number, section, words in lines:
        if section not in LINK_KINDS:
            continue
        if len(words) < (4 if section == "PIPE" else 3):
            raise InputError(
                f"line {number}: a link needs an id and two nodes, a pipe a length too"
            )
        for end in words[1:3]:
            if end not in builder.index:
                raise InputError(f"line {number}: {quote(end)} is no junction, reservoir or tank")
        builder.edge(words[1], words[2], {"length": words[3] if section == "PIPE" else 0})
        is_closed[words[0]] = words[-1].upper() == "CLOSED"
    for _, section, words in lines:
        if section == "STAT" and words[0] in is_closed:
            is_closed[words[0]] = words[-1].upper() == "CLOSED"
    return is_closed


def read(text: Text) -> Edges:
    builder, lines = Builder(), _lines(text)
    _add_nodes(builder, lines)
    if not builder.index:
        raise InputError("not valid EPANET: there are no [JUNCTIONS]")
    if not (is_closed := _add_links(builder, lines)):
        raise InputError("the network has no [PIPES]; is the file cut short?")
    graph = with_integer_labels(builder.edges())
    options = {words[0].upper(): words[-1].upper() for _, kind, words in lines if kind == "OPTI"}
    text.findings.note(f"lengths in {'metres' if options.get('UNITS') in METRIC_FLOWS else 'feet'}")
    if n_closed := sum(is_closed.values()):
        text.findings.note(f"kept {counted(n_closed, 'closed link')}")
    unknown = [line for line in lines if line[1].startswith("[")]
    for number, section, words in unknown:
        if len(words) > 2 and all(end in builder.index for end in words[1:3]):
            cause = (
                f"line {number}: the section {quote(section)} is unknown, but seems to hold links"
            )
            text.findings.doubt(cause, "move them to [PIPES]")
    text.findings.pass_over("section", dict.fromkeys(section for _, section, _ in unknown))
    return graph
