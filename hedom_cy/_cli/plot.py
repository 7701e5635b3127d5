"""The commands' pictures: a plan's map, or else its run; a trade-off; and the classes."""

import io
import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hedom_cy._core.types import Ids, Mask, Reals
from hedom_cy._errors import InputError, require_extra
from hedom_cy._graph import Graph
from hedom_cy._io.places import Places
from hedom_cy._model import Edges
from hedom_cy._plan.map import annotate, draw_plan
from hedom_cy._plan.service import Service
from hedom_cy._result import Result
from hedom_cy._run.question import Objective

PICTURE_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
# Beyond these, a drawing is a hairball and its names overlap.
MOST_DRAWN_VERTICES = 300
MOST_NAMED_VERTICES = 60
LAYOUT_STEPS = 200
CHOSEN_COLOUR, OTHER_COLOUR, LINE_COLOUR = "#d55e00", "#b8c4cc", "#0072b2"
# Each kind of vertex has a colour, a marker and a size.
STYLES = {
    "dominated": (OTHER_COLOUR, "o", 1.0),
    "other": (OTHER_COLOUR, "o", 1.0),
    "left out": (LINE_COLOUR, "X", 1.3),
    "chosen": (CHOSEN_COLOUR, "s", 1.5),
    "never": (OTHER_COLOUR, "o", 1.0),
    "undecided": ("black", "X", 1.0),
    "sometimes": (LINE_COLOUR, "^", 1.3),
    "always": (CHOSEN_COLOUR, "s", 1.5),
}
# With more vertices than this, a vector picture holds the map as pixels.
MOST_VECTOR_VERTICES = 5000
# In square points: a smaller mark loses its colour.
SMALLEST_MARK = 3.5


def format_of(path: str) -> str:
    """Check, before the search, that this picture can be made."""
    ending = os.path.splitext(path)[1][1:].lower()
    if ending not in PICTURE_FORMATS:
        raise InputError(f"{path}: a plot's name must end in .{', .'.join(PICTURE_FORMATS)}")
    require_extra("matplotlib", "plot", "--plot")
    return ending


def _layout(n: int, edges: Ids) -> Reals:
    """Stress majorisation: distances on the page follow distances in the graph."""
    hops = np.full((n, n), np.inf)
    hops[edges[:, 0], edges[:, 1]] = hops[edges[:, 1], edges[:, 0]] = 1
    np.fill_diagonal(hops, 0)
    for k in range(n):
        np.minimum(hops, hops[:, k, None] + hops[k], out=hops)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    centring = np.eye(n) - 1 / n
    _, axes = np.linalg.eigh(centring @ hops**2 @ centring)
    places = np.random.default_rng(0).normal(scale=0.05, size=(n, 2))
    places[:, : min(n, 2)] += axes[:, :2] * hops.max()
    pull = 1 / np.maximum(hops, 1) ** 2
    for _ in range(LAYOUT_STEPS):
        apart = places[:, None] - places
        wanted = places + apart * (hops / (np.linalg.norm(apart, axis=2) + 1e-9))[..., None]
        places = (pull[..., None] * wanted).sum(axis=1) / pull.sum(axis=1)[:, None]
    return places


def _draw_history(axes: Any, result: Result, objective: Objective) -> None:
    times = [point["elapsed"] for point in result.history]
    values = [point["objective"] for point in result.history]
    is_size = objective.field == "cost" and result.cost == result.size
    axes.step([*times, result.elapsed], [*values, values[-1]], where="post", color=LINE_COLOUR)
    axes.plot(times, values, ".", color=LINE_COLOUR, label="best answer")
    if result.bound:
        axes.axhline(result.bound, color="grey", linestyle="--", label="bound")
    quantity = "size" if is_size else objective.name
    axes.set(xlabel="seconds", ylabel=quantity, xlim=(0, 1.05 * result.elapsed))
    axes.ticklabel_format(axis="y", useOffset=False)
    if is_size:
        axes.yaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    axes.legend()


def can_draw(graph: Graph, places: Places | None) -> bool:
    is_small = 0 < graph.n_vertices <= MOST_DRAWN_VERTICES and isinstance(graph._model, Edges)
    return is_small or places is not None


def _draw_graph(axes: Any, graph: Graph, places: Places | None, kinds: Mapping[str, Mask]) -> None:
    ends = graph._model.ends if isinstance(graph._model, Edges) else np.empty(0, np.int32)
    edges = np.unique(np.sort(ends.reshape(-1, 2), axis=1), axis=0)
    points = _layout(graph.n_vertices, edges) if places is None else places.points
    is_few = graph.n_vertices <= MOST_NAMED_VERTICES
    _draw_map(axes, points, edges, kinds, dict(enumerate(graph.labels if is_few else ())), places)


def _draw_map(
    axes: Any,
    points: Reals,
    edges: Any,
    kinds: Mapping[str, Mask],
    names: Mapping[Any, Any],
    places: Places | None,
) -> None:
    n = len(points)
    strokes = np.concatenate([points[edges], np.full((len(edges), 1, 2), np.nan)], axis=1)
    as_pixels, width = n > MOST_VECTOR_VERTICES, min(0.8, max(0.15, 40 / n**0.5))
    axes.plot(
        *strokes.reshape(-1, 2).T,
        color=OTHER_COLOUR,
        linewidth=width,
        zorder=1,
        rasterized=as_pixels,
    )
    for name, mask in kinds.items():
        colour, marker, size = STYLES[name]
        # Few vertices of a kind stay large enough to find, however large the graph.
        area = size * min(90, 6000 / (n * max(1, mask.sum()) ** 2) ** (1 / 3))
        area = max(area, SMALLEST_MARK * (colour != OTHER_COLOUR))
        style = {"color": colour, "marker": marker, "linewidths": 0, "rasterized": as_pixels}
        if mask.any():
            axes.scatter(*points[mask].T, s=area, label=f"{name} ({mask.sum():,})", **style)
    for place, name in names.items():
        annotate(axes, name, points[place])
    if places is not None:
        latitude = np.nanmean(points[:, 1]) if places.are_degrees else 0
        axes.set_aspect(1 / np.cos(np.radians(latitude)), "datalim")
    axes.margins(0.08 if names else 0.02)
    axes.set_axis_off()
    legend = axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), frameon=False, ncols=4)
    for handle in legend.legend_handles:
        handle.set_sizes([40])


def _figure(width: float, height: float) -> Any:
    import matplotlib
    from matplotlib.figure import Figure

    matplotlib.rcParams["agg.path.chunksize"] = 20_000  # a city's streets are one long path
    return Figure(figsize=(width, height), layout="constrained")


def of_run(service: Service, places: Places | None, result: Result, objective: Objective) -> Any:
    problem = service.problem
    if places is not None:
        figure = _figure(10, 9)
        draw_plan(figure.add_subplot(), service, places)
        return figure
    if not can_draw(problem.graph, None):
        figure = _figure(7, 5)
        _draw_history(figure.add_subplot(), result, objective)
        return figure
    figure, (chosen, missed) = _figure(12, 5), np.zeros((2, len(problem.labels)), bool)
    left, right = figure.subplots(1, 2)
    _draw_history(left, result, objective)
    chosen[service.site_ids], missed[service.target_ids] = True, ~service.is_served
    rest = "dominated" if problem.terms.targets is None else "other"
    _draw_graph(
        right, problem.graph, None, {rest: ~(missed | chosen), "left out": missed, "chosen": chosen}
    )
    return figure


def of_classes(graph: Graph, places: Places | None, classes: Mapping[str, list[Any]]) -> Any:
    figure, everyone = _figure(8, 7), np.arange(graph.n_vertices)
    ids = {
        name: graph._model.labels.ids_of(classes[name], name) for name in STYLES if name in classes
    }
    _draw_graph(
        figure.add_subplot(), graph, places, {name: np.isin(everyone, ids[name]) for name in ids}
    )
    return figure


def of_tradeoff(budgets: Sequence[float], results: Sequence[Result]) -> Any:
    figure = _figure(7, 5)
    axes, order = figure.add_subplot(), np.argsort(budgets)
    spent = np.array(budgets)[order]
    axes.plot(
        spent, [results[k].covered for k in order], "o-", color=LINE_COLOUR, label="best answer"
    )
    axes.plot(spent, [results[k].covered_bound for k in order], "--", color="grey", label="bound")
    axes.set(xlabel="budget", ylabel="value dominated", ylim=(0, None))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    return figure


def rendered(figure: Any, title: str, picture_format: str) -> bytes:
    figure.suptitle(title)
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(picture, format=picture_format, dpi=120)
    return picture.getvalue()
