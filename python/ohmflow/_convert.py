"""Matrices, NetworkX graphs, data frames and lists of pairs, taken apart into arrays.

SciPy, NetworkX and pandas are never imported here: whoever holds one of their objects has done that.
"""

import sys
from collections.abc import Collection, Hashable, Iterable
from numbers import Integral
from typing import Any

import numpy as np

from ._arrays import UNBOUNDED, Array, brief
from ._errors import InputError


def is_networkx(graph: object) -> bool:
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(graph, networkx.Graph)


def split_pairs(pairs: Any, name: str = "pairs") -> tuple[Any, Any]:
    if isinstance(pairs, np.ndarray) and pairs.ndim == 2 and pairs.shape[1] == 2:
        return np.asarray(pairs)[:, 0], np.asarray(pairs)[:, 1]
    if not isinstance(pairs, Iterable):
        raise InputError(f"{name} must hold pairs of vertices, not {brief(pairs)}")
    firsts, seconds = [], []
    for place, pair in enumerate(pairs):
        if isinstance(pair, str | bytes) or not isinstance(pair, Collection) or len(pair) != 2:
            raise InputError(f"{name}[{place}] is {brief(pair)}, but must be two vertices")
        first, second = pair
        firsts.append(first)
        seconds.append(second)
    return firsts, seconds


def frame_column(frame: Any, name: Hashable | None) -> Array | None:
    if name is None:
        return None
    if list(frame.columns).count(name) != 1:
        raise InputError(f"the frame needs one column called {brief(name)}, but has {brief(list(frame.columns))}")
    missing = frame[name].isna().to_numpy()
    if missing.any():
        raise InputError(f"column {brief(name)} has no value in row {brief(frame.index[missing.argmax()])}")
    return np.asarray(frame[name].to_numpy())


def edge_attribute(edges: list[tuple[Any, Any, dict[Hashable, Any]]], name: Hashable | None, default: int) -> Any:
    """An attribute of NetworkX edges, or `None` if no edge has it. Infinity leaves integers exact."""
    if name is None or not any(name in data for _, _, data in edges):
        return None
    values = [data.get(name, default) for _, _, data in edges]
    marked = [UNBOUNDED if isinstance(value, float) and value == np.inf else value for value in values]
    return marked if all(issubclass(kind, Integral) for kind in set(map(type, marked))) else values


def networkx_rows(graph: Any) -> set[Hashable]:
    """One side of a bipartite NetworkX graph: by its `bipartite` attribute, its arcs' direction, or a colouring."""
    sides = dict(graph.nodes(data="bipartite"))
    if set(sides.values()) <= {0, 1}:
        return {node for node, side in sides.items() if side == 0}
    if graph.is_directed() and not any(graph.in_degree(node) and graph.out_degree(node) for node in graph):
        return {node for node in graph if not graph.in_degree(node)}
    networkx = sys.modules["networkx"]
    try:
        colours = networkx.bipartite.color(graph)
    except networkx.NetworkXError:
        raise InputError("the graph is not bipartite: it has a cycle of odd length") from None
    return {node for node, colour in colours.items() if colour == 1}
