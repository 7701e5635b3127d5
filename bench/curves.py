"""Size against time: a separate run for each limit, since the schedule depends on the limit."""

import re
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterable

from matplotlib.figure import Figure

from bench.cases import Case
from bench.processes import hedom, print_header, print_row

LIMITS = (1, 2, 4, 10, 30, 60)
COLUMNS = 3


def _peer_points(case: Case) -> dict[str, list[tuple[int, int]]]:
    points = defaultdict(list)
    for column, size in case.reference.items():
        if size and (match := re.fullmatch(r"(.+)_(\d+)s", column)):
            points[match[1].replace("_", "-").title()].append((int(match[2]), int(size)))
    return points


def run(cases: Iterable[Case], args: Namespace) -> None:
    limits = [limit for limit in LIMITS if limit <= args.time_limit]
    print_header("graph", *(f"{limit} s" for limit in limits))
    panels = []
    for case in cases:
        outcomes = [hedom(case, "-t", limit) for limit in limits]
        print_row(case.name, *(outcome.size for outcome in outcomes))
        lines = {"hedom_cy": [(o.seconds, o.size) for o in outcomes], **_peer_points(case)}
        panels.append((f"{case.name} {case.reference.get('family', '')}", lines))
    n_rows = -(-len(panels) // COLUMNS)
    figure = Figure(figsize=(4 * COLUMNS, 3.2 * n_rows), layout="constrained")
    for place, (title, lines) in enumerate(panels, 1):
        axes = figure.add_subplot(n_rows, COLUMNS, place)
        for (name, points), marker in zip(lines.items(), "os^Dv", strict=False):
            axes.plot(*zip(*points, strict=True), marker=marker, label=name)
        axes.set(title=title, xscale="log", xlabel="seconds", ylabel="size")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
        axes.yaxis.set_major_formatter("{x:,.0f}")
    figure.axes[0].legend()
    figure.savefig(args.plot, dpi=90)
