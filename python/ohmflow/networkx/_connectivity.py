"""NetworkX's connectivity functions, with the signatures and conventions of their namesakes."""

import math
from collections.abc import Hashable
from itertools import compress
from typing import Any

import networkx as nx

import ohmflow

from ._shared import amounts, check_uncut, indexed, network, networkx_errors, terminals


def _simple(G: Any, capacity: int = 1) -> ohmflow.Graph:
    """Parallel edges count as one, and loops not at all."""
    edges = [(u, v) for u, v in (dict.fromkeys(G.edges()) if G.is_multigraph() else G.edges()) if u != v]
    return indexed(G, edges, capacity=capacity, directed=G.is_directed())


def _ends(G: Any, s: Hashable, t: Hashable) -> tuple[int, ...]:
    if (s is None) != (t is None):
        raise nx.NetworkXError("Both source and target must be specified.")
    if s is None and not G:
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")
    return () if s is None else terminals(G, s, t)


def _decline_if_degrees_decide(G: Any, value: int) -> None:
    """On a whole undirected graph NetworkX starts from the least degree, in which parallel edges all count."""
    if G.is_directed() or not G.is_multigraph() or G.number_of_edges() == len(dict.fromkeys(G.edges())):
        return
    if value == min(len(G[node]) - (node in G[node]) for node in G) != min(degree for _, degree in G.degree()):
        raise NotImplementedError("NetworkX may count the parallel edges at a node, and ohmflow does not")


def _connectivity(G: Any, s: Hashable, t: Hashable, vertex_capacity: int | None) -> int:
    if ends := _ends(G, s, t):
        return int(ohmflow.minimum_cut_values(_simple(G), *ends, vertex_capacity=vertex_capacity)[0])
    return int(ohmflow.global_minimum_cut(_simple(G), vertex_capacity=vertex_capacity).value) if len(G) > 1 else 0


def _require_connected(G: Any, message: str = "Input graph is not connected") -> None:
    if not (nx.is_weakly_connected if G.is_directed() else nx.is_connected)(G):
        raise nx.NetworkXError(message)


def edge_connectivity(
    G: Any, s: Hashable = None, t: Hashable = None, flow_func: Any = None, cutoff: float | None = None
) -> float:
    value = _connectivity(G, s, t, None)
    if s is None and value:
        _decline_if_degrees_decide(G, value)
    if cutoff is None or cutoff >= value:
        return value
    return cutoff if s is None else max(0, math.ceil(cutoff))


def node_connectivity(G: Any, s: Hashable = None, t: Hashable = None, flow_func: Any = None) -> int:
    if s is not None and s == t:
        raise NotImplementedError("ohmflow does not count the cycles through a node")
    value = _connectivity(G, s, t, 1)
    if s is None and value == len(G) - 1:
        _decline_if_degrees_decide(G, value)
    return value


def minimum_edge_cut(G: Any, s: Hashable = None, t: Hashable = None, flow_func: Any = None) -> set[tuple[Any, Any]]:
    graph, nodes = _simple(G), list(G)
    if ends := _ends(G, s, t):
        cut = ohmflow.minimum_cut(graph, *ends, side="largest")
    elif len(G) == 1:
        return set()
    else:
        _require_connected(G)
        cut = ohmflow.global_minimum_cut(graph)
        _decline_if_degrees_decide(G, len(cut.cut_arcs))
    return {(nodes[u], nodes[v]) if cut.source_side[u] else (nodes[v], nodes[u]) for u, v, _ in cut.edges()}


def minimum_node_cut(G: Any, s: Hashable = None, t: Hashable = None, flow_func: Any = None) -> set[Hashable]:
    if s is not None and s == t:
        raise NotImplementedError("ohmflow does not cut the cycles through a node")
    graph, nodes = _simple(G, ohmflow.UNBOUNDED), list(G)
    if ends := _ends(G, s, t):
        if G.has_edge(s, t) or G.has_edge(t, s):
            return set()
        return {nodes[v] for v in ohmflow.minimum_cut(graph, *ends, side="largest", vertex_capacity=1).cut_vertices}
    _require_connected(G)
    if graph.m * (1 if graph.directed else 2) == graph.n * (graph.n - 1):
        return set(nodes[1:])
    return {nodes[v] for v in ohmflow.global_minimum_cut(graph, vertex_capacity=1).cut_vertices}


def stoer_wagner(G: Any, weight: Hashable = "weight", heap: Any = None) -> tuple[float, tuple[list[Any], list[Any]]]:
    if len(G) < 2:
        raise nx.NetworkXError("graph has less than two nodes.")
    _require_connected(G, "graph is not connected.")
    edges = [(u, v, data.get(weight, 1)) for u, v, data in G.edges(data=True) if u != v]
    if any(edge[2] < 0 for edge in edges):
        raise nx.NetworkXError("graph has a negative-weighted edge.")
    with networkx_errors():
        cut = ohmflow.global_minimum_cut(
            indexed(G, edges, capacity=amounts([edge[2] for edge in edges]), directed=False)
        )
    check_uncut(cut.graph.capacity, cut.value)
    return cut.value, (list(compress(G, cut.source_side)), list(compress(G, ~cut.source_side)))


def gomory_hu_tree(G: Any, capacity: Hashable = "capacity", flow_func: Any = None) -> Any:
    if not G:
        raise nx.NetworkXError("Empty Graph does not have a Gomory-Hu tree representation")
    with networkx_errors():
        found = ohmflow.gomory_hu_tree(graph := network(G, capacity))
    values = found.graph.capacity.tolist()
    if (math.inf if found.graph.capacity.dtype.kind == "f" else ohmflow.UNBOUNDED) in values:
        raise nx.NetworkXUnbounded("Infinite capacity path, flow unbounded above.")
    check_uncut(graph.capacity, max(values, default=0))
    tree, nodes = nx.Graph(), list(G)
    tree.add_nodes_from(nodes)
    tree.add_weighted_edges_from((nodes[u], nodes[v], value) for u, v, value in found.edges())
    return tree
