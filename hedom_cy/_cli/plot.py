"""The picture of a run: the best answer against time and, if it is small, the graph."""

import io
import os
import warnings
from typing import Any

import numpy as np

from hedom_cy._core.types import Ids, Reals
from hedom_cy._errors import InputError, require_extra
from hedom_cy._graph import Graph
from hedom_cy._result import Result

PICTURE_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
# Beyond these, a drawing is a hairball and its names overlap.
MOST_DRAWN_VERTICES = 300
MOST_NAMED_VERTICES = 60
LONGEST_NAME = 24
LAYOUT_STEPS = 200
CHOSEN_COLOUR, OTHER_COLOUR, LINE_COLOUR = "#d55e00", "#b8c4cc", "#0072b2"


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


def _draw_history(axes: Any, result: Result) -> None:
    times = [point["elapsed"] for point in result.history]
    costs = [point["cost"] for point in result.history]
    weighted = result.cost != result.size
    axes.step([*times, result.elapsed], [*costs, costs[-1]], where="post", color=LINE_COLOUR)
    axes.plot(times, costs, ".", color=LINE_COLOUR, label="best answer")
    if result.lower_bound > 0:
        axes.axhline(result.lower_bound, color="grey", linestyle="--", label="lower bound")
    axes.set(
        xlabel="seconds", ylabel="cost" if weighted else "size", xlim=(0, 1.05 * result.elapsed)
    )
    axes.ticklabel_format(axis="y", useOffset=False)
    if not weighted:
        axes.yaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    axes.legend()


def _draw_graph(axes: Any, graph: Graph, result: Result) -> None:
    n, labels = graph.n_vertices, graph._content.labels
    edges = np.unique(np.sort(graph._content.ends.reshape(-1, 2), axis=1), axis=0)
    places = _layout(n, edges)
    strokes = np.concatenate([places[edges], np.full((len(edges), 1, 2), np.nan)], axis=1)
    axes.plot(*strokes.reshape(-1, 2).T, color=OTHER_COLOUR, linewidth=0.8, zorder=1)
    chosen = np.zeros(n, bool)
    chosen[labels.ids_of(result.vertices, "vertices")] = True
    area = min(90, 6000 / n)
    axes.scatter(*places[~chosen].T, s=area, color=OTHER_COLOUR)
    axes.scatter(*places[chosen].T, s=1.5 * area, color=CHOSEN_COLOUR, marker="s", label="chosen")
    for name, place in zip(labels.all if n <= MOST_NAMED_VERTICES else (), places, strict=False):
        text = "".join(c if c.isprintable() else " " for c in str(name)[:LONGEST_NAME])
        options = {"textcoords": "offset points", "ha": "center", "size": 8, "parse_math": False}
        axes.annotate(text, place, xytext=(0, 8), **options)
    axes.margins(0.1)
    axes.set_axis_off()
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), frameon=False)


def draw(graph: Graph, result: Result, title: str, picture_format: str) -> bytes:
    from matplotlib.figure import Figure

    small = 0 < graph.n_vertices <= MOST_DRAWN_VERTICES and graph._content.sets is None
    figure = Figure(figsize=(12 if small else 7, 5), layout="constrained")
    figure.suptitle(title)
    _draw_history(figure.add_subplot(1, 1 + small, 1), result)
    if small:
        _draw_graph(figure.add_subplot(1, 2, 2), graph, result)
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(picture, format=picture_format, dpi=120)
    return picture.getvalue()
