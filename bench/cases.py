"""The instances of a run, and a checker that shares no code with the solver."""

import csv
import lzma
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from bench.generators import Edges, generate


class BadAnswerError(Exception):
    pass


@dataclass
class Case:
    name: str
    path: Path
    matrix: sparse.csr_array  # a row for each target, a column for each vertex
    is_graph: bool = True
    reference: dict[str, str] = field(default_factory=dict)
    costs: NDArray[np.float64] | None = None
    options: list[str] = field(default_factory=list)  # the flags that ask the case's question

    @property
    def n(self) -> int:
        return int(self.matrix.shape[1])

    def check(self, vertices: list[int], solver: str) -> None:
        ids = np.array(vertices, np.int64) - 1
        chosen = np.zeros(self.n)
        chosen[ids[(ids >= 0) & (ids < self.n)]] = 1
        if chosen.sum() != len(ids) or not (self.matrix @ chosen).all():
            raise BadAnswerError(f"{solver} gave an INVALID answer on {self.name}")
        if "--connected" in self.options:
            among_chosen = self.matrix[ids][:, ids]
            if connected_components(among_chosen)[0] != connected_components(self.matrix)[0]:
                raise BadAnswerError(f"{solver} gave an answer in pieces on {self.name}")

    def cost(self, vertices: list[int]) -> float:
        if self.costs is None:
            return len(vertices)
        total = float(self.costs[np.array(vertices, np.int64) - 1].sum())
        return int(total) if total.is_integer() else total

    def peer_size(self, seconds: float) -> int | None:
        """The best of the reference table's columns for this time limit, such as ``root_10s``."""
        ending = f"_{seconds:g}s"
        sizes = [int(v) for name, v in self.reference.items() if v and name.endswith(ending)]
        return min(sizes, default=None)


def _neighbourhoods(n: int, edges: Edges) -> sparse.csr_array:
    arcs = sparse.csr_array((np.ones(len(edges), bool), tuple(edges.T)), shape=(n, n))
    return arcs + arcs.T + sparse.eye_array(n, dtype=bool, format="csr")


def generated_case(shape: str, n: int, scratch: Path) -> Case:
    edges, path = generate(shape, n), scratch / f"{shape}-{n}.gr"
    with open(path, "w") as file:
        file.write(f"p ds {n} {len(edges)}\n")
        for block in np.array_split(edges + 1, 1 + len(edges) // 10**6):
            file.write("%d %d\n" * len(block) % tuple(block.ravel().tolist()))
    return Case(shape, path, _neighbourhoods(n, edges))


def generated_cases(
    sizes: dict[str, int], only: str, scale: float, scratch: Path
) -> Iterator[Case]:
    for shape, n in sizes.items():
        if re.search(only, shape):
            yield generated_case(shape, max(50, int(scale * n)), scratch)


def _unpacked(source: Path, copy: Path) -> Path:
    data = source.read_bytes()
    copy.write_bytes(lzma.decompress(data) if source.suffix == ".xz" else data)
    return copy


def cases_in(folder: Path, only: str, scratch: Path) -> Iterator[Case]:
    """The files that ``reference.csv`` lists in its column ``file``, plain or packed with xz.

    A column ``costs`` names a file with a cost on each line; a 1 under ``connected`` asks for that.
    """
    with open(folder / "reference.csv") as table:
        rows = [
            r for r in csv.DictReader(table) if re.search(only, f"{r['file']} {r.get('family')}")
        ]
    for row in rows:
        path = _unpacked(folder / row["file"], scratch / "instance")
        data = path.read_bytes()
        header, *lines = (line for line in data.splitlines() if line.strip() and line[:1] != b"c")
        _, problem, n, _ = header.split()
        numbers = np.array(b" ".join(lines).split(), np.int64) - 1
        if problem == b"hs":
            starts = np.cumsum([0, *(len(line.split()) for line in lines)])
            entries = np.ones(len(numbers), bool), numbers, starts
            matrix = sparse.csr_array(entries, shape=(len(lines), int(n)))
        else:
            matrix = _neighbourhoods(int(n), numbers.reshape(-1, 2))
        name = row["file"].split(".gr")[0].split(".hgr")[0]
        case = Case(name, path, matrix, problem != b"hs", row)
        if row.get("costs"):
            costs = _unpacked(folder / row["costs"], scratch / "costs")
            case.costs = np.loadtxt(costs, ndmin=1)
            case.options += ["--weights", str(costs)]
        if row.get("connected") == "1":
            case.options.append("--connected")
        yield case
