"""Resistances, and the centralities that are made of currents."""

import math
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

import networkx as nx
import numpy as np

import ohmflow

from .. import _core
from .._errors import worded
from .._options import limits
from ._shared import amounts, check_uncut, indexed

TOLERANCE = 1e-11


@contextmanager
def _declining_errors() -> Iterator[None]:
    try:
        yield
    except ohmflow.OhmflowError as error:
        raise NotImplementedError(str(error)) from error


def _wires(G: Any, weight: Hashable, solver: str, fewest: int) -> ohmflow.Graph:
    """On fewer nodes than `fewest` NetworkX's versions differ, and with an open or short circuit it has no inverse."""
    if len(G) < fewest or solver not in ("full", "lu", "cg"):
        raise NotImplementedError("the graph is too small, or the solver is unknown")
    if not nx.is_connected(G):
        raise nx.NetworkXError("Graph not connected.")
    edges = list(G.edges(data=True))
    weights = [data.get(weight, 1) for *_, data in edges]
    check_uncut(conductance := amounts(weights))
    if math.inf in weights or not (conductance > 0).all():
        raise NotImplementedError("a weight is not positive and finite")
    return indexed(G, edges, conductance=conductance, directed=False)


def _betweenness(G: Any, normalized: bool, weight: Hashable, solver: str, edges: bool) -> Any:
    graph = _wires(G, weight, solver, 3)
    if G.is_multigraph():
        raise NotImplementedError("NetworkX ignores the weights of parallel edges in half of its formula")
    with _declining_errors():
        found = ohmflow.current_flow_betweenness(graph, edges=edges)
    return (found if normalized else found * ((len(G) - 1) * (len(G) - 2) / 2)).tolist()


def current_flow_betweenness_centrality(
    G: Any, normalized: bool = True, weight: Hashable = None, dtype: Any = float, solver: str = "full"
) -> dict[Hashable, float]:
    return dict(zip(G, _betweenness(G, normalized, weight, solver, edges=False), strict=True))


def edge_current_flow_betweenness_centrality(
    G: Any, normalized: bool = True, weight: Hashable = None, dtype: Any = float, solver: str = "full"
) -> dict[tuple[Hashable, Hashable], float]:
    found = _betweenness(G, normalized, weight, solver, edges=True)
    # NetworkX writes each edge's ends in this order.
    rank = {node: place for place, node in enumerate(nx.utils.reverse_cuthill_mckee_ordering(G))}
    return {(u, v) if rank[u] <= rank[v] else (v, u): value for (u, v), value in zip(G.edges, found, strict=True)}


def current_flow_closeness_centrality(
    G: Any, weight: Hashable = None, dtype: Any = float, solver: str = "lu"
) -> dict[Hashable, float]:
    graph = _wires(G, weight, solver, 2)
    with _declining_errors(), worded(graph):
        return dict(zip(G, _core.current_flow_closeness(graph._core, limits({})).tolist(), strict=True))


def resistance_distance(
    G: Any, nodeA: Hashable = None, nodeB: Hashable = None, weight: Hashable = None, invert_weight: bool = True
) -> Any:
    nodes = list(G)
    if not nodes:
        raise nx.NetworkXError("Graph G must contain at least one node.")
    if not nx.is_connected(G):
        raise nx.NetworkXError("Graph G must be strongly connected.")
    for name, node in [("A", nodeA), ("B", nodeB)]:
        if node is not None and node not in G:
            raise nx.NetworkXError(f"Node {name} is not in graph G.")
    edges = list(G.edges(data=True))
    weights = [1 if weight is None else 1 / d[weight] if invert_weight else d.get(weight, 1) for *_, d in edges]
    check_uncut(conductance := amounts(weights))
    ends = [nodes.index(node) for node in (nodeA, nodeB) if node is not None]
    with _declining_errors():
        graph = indexed(G, edges, conductance=conductance, directed=False)
        if ends:
            found = ohmflow.effective_resistance(graph, ends[0], ends[1:] or range(graph.n), tol=TOLERANCE)
        else:
            found = ohmflow.resistance_matrix(graph, range(graph.n), tol=TOLERANCE)
    if math.inf in weights or np.isinf(found).any():
        raise NotImplementedError("the circuit is short or open")
    values = np.asarray(found).tolist()
    rows = values if ends else [dict(zip(nodes, row, strict=True)) for row in values]
    return rows[0] if ends[1:] else dict(zip(nodes, rows, strict=True))
