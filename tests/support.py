"""Seeded problems, and slow, plain solvers to compare with."""

from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

import ohmflow

ROOT = Path(__file__).parents[1]
FAST_METHODS = ["auto", "combinatorial", "electrical"]
PAPER_METHODS = ["madry", "madry-basic"]

fast_methods = pytest.mark.parametrize("method", FAST_METHODS)
all_methods = pytest.mark.parametrize("method", FAST_METHODS + PAPER_METHODS)


def generators(count: int):
    """One generator a trial. A failing test's output ends with the seed that repeats it."""
    for seed in range(count):
        print("seed", seed)
        yield np.random.default_rng(seed)


def random_ends(rng, most_vertices: int, most_arcs: int):
    """With parallel arcs, opposite arcs, self-loops and isolated vertices."""
    n = int(rng.integers(2, most_vertices + 1))
    return n, *rng.integers(n, size=(2, rng.integers(most_arcs + 1)))


def random_bipartite(rng, most_vertices: int, most_edges: int):
    shape = tuple(rng.integers(1, most_vertices + 1, size=2).tolist())
    m = rng.integers(most_edges + 1)
    return shape, rng.integers(shape[0], size=m), rng.integers(shape[1], size=m)


def grid(side: int, **data) -> ohmflow.Graph:
    """An undirected square grid. Each keyword is a function from the number of edges to a column."""
    ids = np.arange(side * side).reshape(side, side)
    tails, heads = np.r_[ids[:-1].ravel(), ids[:, :-1].ravel()], np.r_[ids[1:].ravel(), ids[:, 1:].ravel()]
    return ohmflow.Graph(tails, heads, directed=False, **{name: make(len(tails)) for name, make in data.items()})


def net_outflow(graph, flow):
    return np.bincount(graph.tails, flow, graph.n) - np.bincount(graph.heads, flow, graph.n)


def incidence(graph):
    arcs = np.arange(graph.m)
    signs = np.r_[np.ones(graph.m), -np.ones(graph.m)]
    return sp.csr_array((signs, (np.r_[graph.tails, graph.heads], np.r_[arcs, arcs])), shape=(graph.n, graph.m))


def crossing(graph, side):
    return side[graph.tails] & ~side[graph.heads] if graph.directed else side[graph.tails] != side[graph.heads]


def minimum_cuts(graph, sources, sinks):
    """The exact value of a minimum cut, and the source sides of them all, by trying every one."""
    sides = np.array(list(product([False, True], repeat=graph.n)))
    sides = sides[sides[:, sources].all(axis=1) & ~sides[:, sinks].any(axis=1)]
    capacity = np.array([c if c == np.inf else Fraction(c) for c in graph.capacity.tolist()], object)
    values = [sum(capacity[crossing(graph, side)]) for side in sides]
    return min(values), sides[np.array(values, object) == min(values)]


def loads(graph, multiplicity):
    return np.bincount(graph.rows, multiplicity, graph.shape[0]), np.bincount(graph.cols, multiplicity, graph.shape[1])


def b_matchings(graph, row_capacity, col_capacity, edge_capacity):
    """Every b-matching, as rows of multiplicities."""
    most = np.minimum(row_capacity[graph.rows], col_capacity[graph.cols])
    most = most if edge_capacity is None else np.minimum(most, edge_capacity)
    choices = np.array(list(product(*(range(limit + 1) for limit in most))), int)
    row_loads = choices @ (graph.rows[:, None] == np.arange(graph.shape[0]))
    col_loads = choices @ (graph.cols[:, None] == np.arange(graph.shape[1]))
    return choices[(row_loads <= row_capacity).all(axis=1) & (col_loads <= col_capacity).all(axis=1)]


def random_capacities(rng, graph) -> dict:
    return {
        "row_capacity": rng.integers(4, size=graph.shape[0]),
        "col_capacity": rng.integers(4, size=graph.shape[1]),
        "edge_capacity": rng.integers(3, size=graph.m) if rng.random() < 0.5 else None,
    }


def arcs(graph, column="capacity"):
    return list(zip(graph.tails.tolist(), graph.heads.tolist(), getattr(graph, column).tolist(), strict=True))


def pairs(graph):
    return list(zip(graph.rows.tolist(), graph.cols.tolist(), strict=True))


def labelled_ends(graph):
    return [(graph.labels[tail], graph.labels[head]) for tail, head in zip(graph.tails, graph.heads, strict=True)]


class Tensor:
    """As in deep-learning libraries: its rows and elements are tensors too, and hash by identity."""

    def __init__(self, values):
        self.values = np.asarray(values)
        self.shape, self.ndim = self.values.shape, self.values.ndim

    def __array__(self, dtype=None, copy=None):
        return np.array(self.values, dtype)

    def __len__(self):
        return len(self.values)

    def __iter__(self):
        return map(Tensor, self.values)

    def __getitem__(self, key):
        return Tensor(self.values[key])

    def __contains__(self, value):
        return value in self.values

    def __index__(self):
        return self.values.__index__()

    def __eq__(self, other):
        return self.values == np.asarray(other)

    __hash__ = object.__hash__

    def item(self):
        return self.values.item()

    def tolist(self):
        return self.values.tolist()
