"""EPANET water networks: junctions, reservoirs and tanks, joined by pipes, pumps and valves."""

import re

from hedom_cy._errors import InputError, quote
from hedom_cy._io.attributes import with_integer_labels
from hedom_cy._io.builder import Builder, as_real
from hedom_cy._io.content import Content
from hedom_cy._io.source import Text

NODE_SECTIONS = {"[JUNCTIONS]": "junction", "[RESERVOIRS]": "reservoir", "[TANKS]": "tank"}
LINK_SECTIONS = ("[PIPES]", "[PUMPS]", "[VALVES]")
ENTRY = re.compile(r'"([^"]*)"|(\S+)')


def read(text: Text) -> Content:
    builder, section = Builder("EPANET"), ""
    links, places = [], []
    for number, line in enumerate(text.lines(), 1):
        words = [quoted or bare for quoted, bare in ENTRY.findall(line.partition(";")[0])]
        if not words:
            continue
        if words[0].startswith("["):
            section = words[0].upper()
            if section == "[CONDUITS]":
                raise InputError(f"line {number}: this is SWMM, which is not read")
        elif section in NODE_SECTIONS:
            demand = as_real(words[2]) if section == "[JUNCTIONS]" and len(words) > 2 else 0.0
            builder.vertex(words[0], {"kind": NODE_SECTIONS[section], "demand": demand})
        elif section in LINK_SECTIONS:
            if len(words) < (4 if section == "[PIPES]" else 3):
                raise InputError(
                    f"line {number}: a link needs an id and two nodes, a pipe a length too"
                )
            links.append((number, words[1], words[2], words[3] if section == "[PIPES]" else 0))
        elif section == "[COORDINATES]" and len(words) > 2:
            places.append(words)
    if not builder.index:
        raise InputError("not valid EPANET: there are no [JUNCTIONS]")
    for number, tail, head, length in links:
        for end in (tail, head):
            if end not in builder.index:
                raise InputError(f"line {number}: {quote(end)} is no junction, reservoir or tank")
        builder.edge(tail, head, {"length": length})
    for name, x, y, *_ in places:
        if name in builder.index:
            builder.vertex(name, {"x": as_real(x), "y": as_real(y)})
    content = with_integer_labels(builder.content())
    if not links:
        raise InputError("the network has no [PIPES]; is the file cut short?")
    return content
