"""NetworkX's numbers, terminals and exceptions."""

import math
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Any

import networkx as nx
import numpy as np

from .._arrays import UNBOUNDED, Array
from .._errors import InfeasibleError, InputError, UnboundedError
from .._graph import Graph


@contextmanager
def networkx_errors() -> Iterator[None]:
    try:
        yield
    except InfeasibleError as error:
        raise nx.NetworkXUnfeasible(f"no flow satisfies all node demands: {error}") from error
    except UnboundedError as error:
        raise nx.NetworkXUnbounded(str(error)) from error
    except InputError as error:
        raise nx.NetworkXError(str(error)) from error


def amounts(values: list[Any]) -> Array:
    """Integers if infinity is the only float among them.

    Raises:
        NotImplementedError: For numbers that would lose digits, so that NetworkX may try another backend.
    """
    kinds = {type(value) for value in values if value != math.inf}
    for kind in kinds:
        if not issubclass(kind, Integral | float | np.floating):
            raise NotImplementedError(f"ohmflow takes integers and floats, not {kind.__name__}")
    if not all(issubclass(kind, Integral) for kind in kinds):
        return np.array(values, np.float64)
    if any(UNBOUNDED <= abs(value) < math.inf for value in values):
        raise NotImplementedError("ohmflow takes integers of up to 64 bits")
    return np.array([UNBOUNDED if value == math.inf else value for value in values], np.int64)


def indexed(nodes: Iterable[Hashable], edges: list[tuple[Any, ...]], **columns: Any) -> Graph:
    """A graph on `nodes`, in their order. Each of the `edges` starts with its two ends."""
    index = {node: place for place, node in enumerate(nodes)}
    tails, heads = (np.array([index[edge[end]] for edge in edges], np.int64) for end in (0, 1))
    return Graph(tails, heads, n=len(index), **columns)


def terminals(G: Any, s: Hashable, t: Hashable) -> tuple[int, int]:
    for node in (s, t):
        if node not in G:
            raise nx.NetworkXError(f"node {node} not in graph")
    if s == t:
        raise nx.NetworkXError("source and sink are the same node")
    nodes = list(G)
    return nodes.index(s), nodes.index(t)
