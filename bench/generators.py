"""Seeded graphs of many shapes. Each function returns an (m, 2) array of edges on 0 .. n - 1."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

Edges = NDArray[np.int64]
Random = np.random.Generator


def grid(n: int, rng: Random) -> Edges:
    side = int(n**0.5)
    ids = np.arange(side * side).reshape(side, side)
    across = np.column_stack([ids[:, :-1].ravel(), ids[:, 1:].ravel()])
    down = np.column_stack([ids[:-1].ravel(), ids[1:].ravel()])
    return np.concatenate([across, down])


def road(n: int, rng: Random) -> Edges:
    """A street grid with a third of its streets missing: planar, of mean degree 2.7."""
    streets = grid(n, rng)
    return streets[rng.random(len(streets)) < 0.68]


def small_world(n: int, rng: Random, degree: int = 12, rewired: float = 0.3) -> Edges:
    """Watts and Strogatz: a ring lattice with some edges sent anywhere."""
    tails = np.repeat(np.arange(n), degree // 2)
    heads = (tails + np.tile(np.arange(1, degree // 2 + 1), n)) % n
    heads = np.where(rng.random(len(tails)) < rewired, rng.integers(n, size=len(tails)), heads)
    return np.column_stack([tails, heads])


def scale_free(n: int, rng: Random, links: int = 3) -> Edges:
    """Each vertex links to earlier ones, with the chances that preferential attachment gives."""
    tails = np.repeat(np.arange(1, n), links)
    return np.column_stack([tails, (tails * rng.random(len(tails)) ** 2).astype(np.int64)])


def hubs(n: int, rng: Random) -> Edges:
    """Every vertex hangs on one to three hubs, and a few know each other."""
    n_hubs = max(2, n // 1000)
    tails = np.repeat(np.arange(n_hubs, n), rng.integers(1, 4, size=n - n_hubs))
    hanging = np.column_stack([tails, rng.integers(n_hubs, size=len(tails))])
    return np.concatenate([hanging, rng.integers(n, size=(n // 4, 2))])


def erdos_renyi(n: int, rng: Random, degree: float = 4) -> Edges:
    return rng.integers(n, size=(int(n * degree / 2), 2))


def geometric(n: int, rng: Random, degree: float = 10) -> Edges:
    from scipy.spatial import KDTree

    reach = (degree / (np.pi * n)) ** 0.5
    return np.asarray(KDTree(rng.random((n, 2))).query_pairs(reach, output_type="ndarray"))


def dense(n: int, rng: Random, share: float = 0.2) -> Edges:
    return np.argwhere(np.triu(rng.random((n, n)) < share, 1))


def star(n: int, rng: Random) -> Edges:
    return np.column_stack([np.zeros(n - 1, np.int64), np.arange(1, n)])


def path(n: int, rng: Random) -> Edges:
    return np.column_stack([np.arange(n - 1), np.arange(1, n)])


def path_and_hub(n: int, rng: Random) -> Edges:
    """Makes quadratic whatever rereads a hub, or follows a long chain, after each small change."""
    spokes = np.flatnonzero(rng.random(n - 1) < 0.3)
    return np.concatenate([path(n - 1, rng), np.column_stack([spokes, 0 * spokes + n - 1])])


def streets(n: int, seed: int = 0) -> tuple[Edges, NDArray[np.float64]]:
    """A road graph and its lengths. Blocks are 50 m long in the middle, and 200 m at the rim."""
    rng, side = np.random.default_rng(seed), int(n**0.5)
    lines = np.cumsum(50 + 150 * np.linspace(-1, 1, side) ** 2)
    places = np.column_stack([np.repeat(lines, side), np.tile(lines, side)])
    places += rng.normal(scale=12, size=places.shape)
    edges = road(n, rng)
    return edges, np.ceil(np.linalg.norm(places[edges[:, 0]] - places[edges[:, 1]], axis=1))


# Each shape, with its size in the benchmark.
SHAPES: dict[str, tuple[Callable[[int, Random], Edges], int]] = {
    "road": (road, 250_000),
    "small-world": (small_world, 20_000),
    "scale-free": (scale_free, 100_000),
    "hubs": (hubs, 1_000_000),
    "grid": (grid, 90_000),
    "erdos-renyi": (erdos_renyi, 100_000),
    "geometric": (geometric, 50_000),
    "discs": (partial(geometric, degree=150), 3000),
    "dense": (dense, 500),
    "star": (star, 1_000_000),
    "path": (path, 1_000_000),
    "path-and-hub": (path_and_hub, 600_000),
}


def generate(shape: str, n: int, seed: int = 0) -> Edges:
    """Vertices are shuffled, so that no solver profits from the order in which they were made."""
    rng = np.random.default_rng(seed)
    edges = rng.permutation(n)[SHAPES[shape][0](n, rng)]
    return edges[edges[:, 0] != edges[:, 1]]
