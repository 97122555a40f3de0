#!/usr/bin/env python3
"""Time calls beside their neighbours. One more keyword, or an ordinary change in the data, should not cost much.

    cliffs.py cuts costs circuits transports

Each builder gives a call and its neighbour. Each figure is the time of the first over that of the second.
"""

import argparse
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import ohmflow
from families import join, terminals
from jobs import load, raster
from ohmflow import Distances, Graph
from race import median_run
from tasks import district

Neighbours = tuple[Callable[[], object], Callable[[], object]]


def listed(grid: Graph) -> Graph:
    return Graph(grid.tails, grid.heads, capacity=grid.capacity, directed=grid.directed, n=grid.n)


def shares(masses: NDArray) -> NDArray:
    return masses / masses.sum()


def long_signal(rng: Generator, n: int = 100_000) -> Neighbours:
    """A step, smoothed hard. Beside it: the same arcs, listed."""
    grid, step = Graph.from_grid(n, capacity=1e6), (np.arange(n) < n // 2) * 1.0
    return tuple(partial(ohmflow.graph_cut, graph, step, 1 - step) for graph in (grid, listed(grid)))


def thin_strip(rng: Generator, shape: tuple[int, ...] = (5000, 8)) -> Neighbours:
    """A ramp. Beside it: the same arcs, listed."""
    grid = Graph.from_grid(shape, capacity=1e4)
    ramp = np.linspace(0, 1, grid.n).reshape(shape)
    return tuple(partial(ohmflow.graph_cut, graph, ramp, 0.5) for graph in (grid, listed(grid)))


def weaker_ties(rng: Generator) -> Neighbours:
    """A warm start, after the scribbles have faded. Beside it: a cold one."""
    grid, left = Graph.from_grid((200, 200), capacity=10**5), np.indices((200, 200))[1] == 0
    old = ohmflow.graph_cut(grid, 10**6 * left, 10**6 * left[:, ::-1])
    cut = partial(ohmflow.graph_cut, grid, 3 * left, 2 * left[:, ::-1])
    return partial(cut, initial=old), cut


def ring_tree(rng: Generator, n: int = 20_000) -> Neighbours:
    """The cut tree of a ring. Beside it: that of a square grid."""
    graphs = Graph(np.arange(n), (np.arange(n) + 1) % n, directed=False), Graph.from_grid((int(n**0.5),) * 2)
    return tuple(partial(ohmflow.gomory_hu_tree, graph) for graph in graphs)


def star_vertices(rng: Generator, n: int = 50_000) -> Neighbours:
    """The weakest vertex of a star. Beside it: its weakest edge."""
    star, cut = partial(Graph, np.zeros(n - 1, int), np.arange(1, n), directed=False), ohmflow.global_minimum_cut
    return partial(cut, star(capacity=ohmflow.UNBOUNDED), vertex_capacity=1), partial(cut, star())


def no_plan(rng: Generator, bands: int = 32) -> Neighbours:
    """More load than the roads carry, priced in bands. Beside it: finding that out by a maximum flow."""
    n, a, b, length = district(20_000)
    cost = np.outer(np.tile(length, 2), 10 + np.arange(bands)).ravel()
    graph = Graph(join(a, b).repeat(bands), join(b, a).repeat(bands), capacity=10, cost=cost, n=n)
    supply = terminals(n, 200, 200, rng)

    def plan() -> None:
        with suppress(ohmflow.InfeasibleError):
            ohmflow.min_cost_flow(graph, supply)
            raise AssertionError("there should be no plan")

    return plan, partial(ohmflow.graph_cut, graph, supply, 0)


def every_edge(rng: Generator) -> Neighbours:
    """The resistance across each of a million edges of a landscape. Beside it: those between twenty places."""
    n, a, b, conductance = raster(load("landscape_1m")["resistance"][:770, :770])
    land = Graph(a, b, conductance=conductance, n=n, directed=False)
    places = rng.choice(n, 20, replace=False).tolist()
    return partial(ohmflow.edge_resistances, land), partial(ohmflow.resistance_matrix, land, places)


def points_on_a_line(rng: Generator, n: int = 200_000) -> Neighbours:
    """Beside it: as many cells of a grid."""
    line, a, b = Distances(np.sort(rng.random(n)), np.sort(rng.random(n))), shares(rng.random(n)), shares(rng.random(n))
    return tuple(partial(ohmflow.transport, a, b, cost) for cost in (line, Distances.on_grid(n)))


def plain_histograms(rng: Generator, n: int = 40_000) -> Neighbours:
    """The earth mover's distance along one axis. Beside it: the squared distance."""
    a, b = shares(rng.random(n)), shares(rng.random(n) * np.linspace(0, 1, n))
    return tuple(partial(ohmflow.transport, a, b, Distances.on_grid(n, way)) for way in ("cityblock", "sqeuclidean"))


def faint_background(rng: Generator, side: int = 192) -> Neighbours:
    """A few lit pixels, and 1e-9 everywhere. Beside it: no background."""
    (a, b), grid = rng.random((2, side, side)) < 0.01, Distances.on_grid((side, side))
    return tuple(partial(ohmflow.transport, shares(a + floor), shares(b + floor), grid) for floor in (1e-9, 0.0))


def heavy_tails(rng: Generator, side: int = 128) -> Neighbours:
    """Log-normal pixels. Beside them: two photographs."""
    pairs = np.exp(rng.normal(0, 4, (2, side, side))), load("dotmark_ClassicImages")[f"r{side}"][:2]
    return tuple(partial(ohmflow.transport, shares(a), shares(b), Distances.on_grid(a.shape)) for a, b in pairs)


def empty_bins(rng: Generator, vocabulary: int = 3000) -> Neighbours:
    """Two texts of 300 words each. Beside them: the same without the words that they do not use."""
    words, (a, b) = rng.normal(size=(vocabulary, 50)), rng.random((2, vocabulary)) < 0.1
    whole = partial(ohmflow.transport, shares(a), shares(b), Distances(words, words, "euclidean"))
    return whole, partial(ohmflow.transport, None, None, Distances(words[a], words[b], "euclidean"))


def dead_row(rng: Generator, n: int = 1500) -> Neighbours:
    """One row has no pair at all. Beside it: no such row."""
    costs = rng.random((n, n))
    return tuple(partial(ohmflow.min_cost_matching, m) for m in (np.vstack([np.full(n, np.inf), costs[1:]]), costs))


def with_terms(**terms: object) -> Callable[[Generator], Neighbours]:
    """Keywords that change nothing. Beside them: none."""

    def build(rng: Generator) -> Neighbours:
        match = partial(ohmflow.min_cost_matching, rng.random((1500, 1500)))
        return partial(match, **terms), match

    build.__name__ = "_and_".join(terms)
    return build


CLIFFS = {
    "cuts": [long_signal, thin_strip, weaker_ties, ring_tree, star_vertices],
    "costs": [no_plan],
    "circuits": [every_edge],
    "transports": [
        points_on_a_line,
        plain_histograms,
        faint_background,
        heavy_tails,
        empty_bins,
        dead_row,
        with_terms(edge_capacity=1),
        with_terms(row_minimum=1),
        with_terms(cost_limit=0.001, fill="rows"),
    ],
}


def timed(call: Callable[[], object]) -> Callable:
    return lambda _: lambda: int(call() is not None)


def steepest(builders: list[Callable[[Generator], Neighbours]], seed: int, limit: float, repeats: int) -> float:
    """Prints a row for each builder, and then the largest ratio."""
    worst = 0.0
    for builder in builders:
        calls = builder(np.random.default_rng(seed))
        first, second = (median_run(timed(call), None, limit, repeats, warm=True) for call in calls)
        ratio = np.inf if first.failure or second.failure else first.seconds / second.seconds
        print(f"{builder.__name__:20} {first} beside {second} = {ratio:.1f}", flush=True)
        worst = max(worst, ratio)
    print(f"the slowest form takes {worst:.1f} times as long as its neighbour")
    return worst


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="+", choices=CLIFFS)
    parser.add_argument("--limit", type=float, default=10, help="seconds for one call")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    builders = [builder for name in args.names for builder in CLIFFS[name]]
    return int(steepest(builders, args.seed, args.limit, args.repeats) == np.inf)


if __name__ == "__main__":
    sys.exit(main())
