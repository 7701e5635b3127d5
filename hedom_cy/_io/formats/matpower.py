"""MATPOWER cases: buses, joined by the branches that are in service."""

import re
from collections.abc import Iterator

from hedom_cy._errors import InputError, counted, quote
from hedom_cy._io.attributes import with_integer_labels
from hedom_cy._io.builder import Builder, as_real
from hedom_cy._io.content import Content
from hedom_cy._io.source import Text

# Columns, from 0, of MATPOWER's case format.
REAL_DEMAND = 2
RESISTANCE, REACTANCE, BRANCH_STATUS = 2, 3, 10


def _rows(code: str, name: str, width: int) -> Iterator[tuple[int, list[float]]]:
    opening = re.search(rf"(?m)^[ \t]*(\w+\.)?{name}[ \t]*=[ \t]*\[", code)
    if not opening:
        raise InputError(f"not a MATPOWER case: there is no mpc.{name}")
    body, closed, _ = code[opening.end() :].partition("]")
    if not closed:
        raise InputError(f"mpc.{name} is never closed; is the file cut short?")
    carried = ""
    for number, line in enumerate(body.split("\n"), code.count("\n", 0, opening.end()) + 1):
        line, goes_on, _ = (carried + line).partition("...")
        carried = line + " " if goes_on else ""
        for row in () if goes_on else line.split(";"):
            values = list(map(as_real, row.replace(",", " ").split()))
            if values and not (
                len(values) >= width and all(v.is_integer() for v in values[:width])
            ):
                raise InputError(f"line {number}: expected bus numbers, found {quote(row.strip())}")
            if values:
                yield number, values


def read(text: Text) -> Content:
    code = re.sub(r"(?ms)^\s*%\{\s*$.*?^\s*%\}", lambda m: "\n" * m[0].count("\n"), text.document())
    code = re.sub(r"[%#].*", "", code)
    builder, n_idle = Builder("MATPOWER"), 0
    for _, values in _rows(code, "bus", 1):
        demand = values[REAL_DEMAND] if len(values) > REAL_DEMAND else None
        builder.vertex(str(int(values[0])), {"demand": demand})
    for number, values in _rows(code, "branch", 2):
        tail, head = (str(int(value)) for value in values[:2])
        for end in (tail, head):
            if end not in builder.index:
                raise InputError(f"line {number}: bus {quote(end)} is not in mpc.bus")
        if values[BRANCH_STATUS : BRANCH_STATUS + 1] == [0]:
            n_idle += 1
        else:
            builder.edge(
                tail, head, dict(zip("rx", values[RESISTANCE : REACTANCE + 1], strict=False))
            )
    content = with_integer_labels(builder.content())
    if n_idle:
        content.notes.append(f"left out {counted(n_idle, 'branch', 'branches')} out of service")
    return content
