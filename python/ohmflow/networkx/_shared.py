"""NetworkX's numbers, terminals and exceptions. To decline a call is to raise `NotImplementedError`."""

import math
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import networkx as nx
import numpy as np

from .._arrays import UNBOUNDED
from .._errors import InfeasibleError, InputError, UnboundedError
from .._graph import Graph

WHOLE = int | np.integer
MOST = UNBOUNDED - 1


@contextmanager
def networkx_errors(unbounded: str | None = None) -> Iterator[None]:
    try:
        yield
    except InfeasibleError as error:
        raise nx.NetworkXUnfeasible("no flow satisfies all node demands") from error
    except UnboundedError as error:
        raise nx.NetworkXUnbounded(unbounded or str(error)) from error
    except InputError as error:
        raise NotImplementedError(str(error)) from error


def amounts(values: list[Any]) -> np.ndarray:
    """Integers, cut down to `MOST`, if infinity is the only float among them."""
    kinds = {type(value) for value in values if value != math.inf}
    for kind in kinds:
        if not issubclass(kind, WHOLE | float | np.float32 | np.float16):
            raise NotImplementedError(f"ohmflow takes integers and floats, not {kind.__name__}")
    if not all(issubclass(kind, WHOLE) for kind in kinds):
        return np.array(values, np.float64)
    return np.array([UNBOUNDED if x == math.inf else max(-MOST, min(int(x), MOST)) for x in values], np.int64)


def check_uncut(column: np.ndarray, reach: float = math.inf) -> None:
    """What `amounts` cut down is harmless only in an answer that does not reach it."""
    if reach >= MOST and column.dtype.kind == "i" and MOST in abs(column):
        raise NotImplementedError("the answer needs integers past ohmflow's 64 bits")


def indexed(nodes: Iterable[Hashable], edges: list[tuple[Any, ...]], **columns: Any) -> Graph:
    """A graph on `nodes`, in their order. Each of the `edges` starts with its two ends."""
    index = {node: place for place, node in enumerate(nodes)}
    tails, heads = (np.array([index[edge[end]] for edge in edges], np.int64) for end in (0, 1))
    return Graph(tails, heads, n=len(index), **columns)


def network(G: Any, capacity: Any) -> Graph:
    if G.is_multigraph():
        raise nx.NetworkXError("MultiGraph and MultiDiGraph not supported (yet).")
    edges = [(u, v, data.get(capacity, math.inf)) for u, v, data in G.edges(data=True) if u != v]
    if callable(capacity) or any(edge[2] is None for edge in edges):
        # What these mean depends on NetworkX's version.
        R = nx.flow.build_residual_network(G, capacity)
        found = {(u, v): math.inf if most == R.graph["inf"] else most for u, v, most in R.edges(data="capacity")}
        edges = [(u, v, found.get((u, v), 0)) for u, v, _ in edges]
    edges = [edge for edge in edges if edge[2] > 0]
    return indexed(G, edges, capacity=amounts([edge[2] for edge in edges]), directed=G.is_directed())


def terminals(G: Any, s: Hashable, t: Hashable) -> tuple[int, int]:
    for node in (s, t):
        if node not in G:
            raise nx.NetworkXError(f"node {node} not in graph")
    if s == t:
        raise nx.NetworkXError("source and sink are the same node")
    nodes = list(G)
    return nodes.index(s), nodes.index(t)
