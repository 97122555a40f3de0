"""The module that NetworkX dispatches to. Each public function has the signature and conventions of its namesake."""

import math
from collections.abc import Callable, Hashable, Iterable
from functools import wraps
from typing import Any

import networkx as nx
import numpy as np

from .. import _flow
from .._bipartite import BipartiteGraph
from .._electrical import LaplacianSolver, effective_resistance
from .._graph import Graph
from .._matching import maximum_matching
from ._residual import flow_func as own_flow_func
from ._shared import amounts, indexed, networkx_errors, terminals

FlowDict = dict[Hashable, dict[Hashable, Any]]
RESISTANCE_TOLERANCE = 1e-11


def convert_from_nx(G: Any, *_args: object, **_kwargs: object) -> Any:
    """Each function reads the graph afresh, so there is no conversion for NetworkX to cache and warn of."""
    (getattr(G, "__networkx_cache__", None) or {}).get("backends", {}).pop("ohmflow", None)
    return G


def convert_to_nx(result: Any, **_kwargs: object) -> Any:
    return result


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """An algorithm that the caller names is never swapped for ours."""
    named = kwargs.get("flow_func", args[4] if name.startswith(("maximum_flow", "minimum_cut")) and args[4:] else None)
    return "another flow_func was named" if callable(named) and named is not own_flow_func else True


def _flow_function(solve: Callable[[Any, Graph, int, int], Any]) -> Callable[..., Any]:
    """Gives `solve(G, graph, source, sink)` the signature that NetworkX's flow and cut functions share."""

    @wraps(solve, assigned=["__name__"])
    def function(
        flowG: Any, _s: Hashable, _t: Hashable, capacity: Hashable = "capacity", flow_func: Any = None, **kwargs: Any
    ) -> Any:
        if kwargs or flow_func not in (None, own_flow_func):
            # NetworkX refuses these arguments, or hands them to our `flow_func`.
            return getattr(nx, solve.__name__)(flowG, _s, _t, capacity, flow_func, backend="networkx", **kwargs)
        with networkx_errors():
            return solve(flowG, *_flow_problem(flowG, _s, _t, capacity))

    return function


def _flow_problem(G: Any, s: Hashable, t: Hashable, capacity: Hashable) -> tuple[Graph, int, int]:
    source, sink = terminals(G, s, t)
    if G.is_multigraph():
        raise nx.NetworkXError("MultiGraph and MultiDiGraph not supported (yet).")
    edges = [(u, v, data.get(capacity, math.inf)) for u, v, data in G.edges(data=True)]
    capacities = np.maximum(amounts([edge[2] for edge in edges]), 0)
    return indexed(G, edges, capacity=capacities, directed=G.is_directed()), source, sink


@_flow_function
def maximum_flow(G: Any, graph: Graph, source: int, sink: int) -> tuple[float, FlowDict]:
    result, nodes = _flow.maximum_flow(graph, source, sink), list(G)
    flows: FlowDict = {node: dict.fromkeys(neighbours, 0) for node, neighbours in G.adjacency()}
    used = np.flatnonzero(result.flow)
    for tail, head, amount in zip(*(a[used].tolist() for a in (graph.tails, graph.heads, result.flow)), strict=True):
        u, v = (tail, head) if amount > 0 else (head, tail)
        flows[nodes[u]][nodes[v]] = abs(amount)
    return result.value, flows


@_flow_function
def maximum_flow_value(_G: Any, graph: Graph, source: int, sink: int) -> float:
    return _flow.minimum_cut(graph, source, sink).value


@_flow_function
def minimum_cut(G: Any, graph: Graph, source: int, sink: int) -> tuple[float, tuple[set[Hashable], set[Hashable]]]:
    cut = _flow.minimum_cut(graph, source, sink, side="largest")
    source_side = {node for node, inside in zip(G, cut.source_side.tolist(), strict=True) if inside}
    return cut.value, (source_side, set(G) - source_side)


minimum_cut_value = maximum_flow_value


def _cheapest(G: Any, demands: list[Any], capacity: Hashable, weight: Hashable) -> tuple[float, FlowDict]:
    if not G.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for undirected type")
    if not demands:
        raise nx.NetworkXError("graph has no nodes")
    edges = list(G.edges(keys=True, data=True) if G.is_multigraph() else G.edges(data=True))
    costs = [edge[-1].get(weight, 0) for edge in edges]
    for kind, items, name, values in [("node", list(G), "demand", demands), ("edge", edges, "weight", costs)]:
        for infinity in {math.inf, -math.inf}.intersection(values):
            item = items[values.index(infinity)]
            raise nx.NetworkXError(f"{kind} {item[:-1] if kind == 'edge' else item!r} has infinite {name}")
    capacities = amounts([edge[-1].get(capacity, math.inf) for edge in edges])
    for arc in np.flatnonzero(capacities < 0):
        raise nx.NetworkXUnfeasible(f"edge {edges[arc][:-1]!r} has negative capacity")
    with networkx_errors():
        result = _flow.min_cost_flow(indexed(G, edges, capacity=capacities, cost=amounts(costs)), -amounts(demands))
    flows: FlowDict = {node: {} for node in G}
    for (u, v, *key, _), amount in zip(edges, result.flow.tolist(), strict=True):
        if key:
            flows[u].setdefault(v, {})[key[0]] = amount
        else:
            flows[u][v] = amount
    return result.cost, flows


def _demands(G: Any, demand: Hashable) -> list[Any]:
    return [data.get(demand, 0) for data in G.nodes.values()]


def min_cost_flow(
    G: Any, demand: Hashable = "demand", capacity: Hashable = "capacity", weight: Hashable = "weight"
) -> FlowDict:
    return _cheapest(G, _demands(G, demand), capacity, weight)[1]


def min_cost_flow_cost(
    G: Any, demand: Hashable = "demand", capacity: Hashable = "capacity", weight: Hashable = "weight"
) -> float:
    return _cheapest(G, _demands(G, demand), capacity, weight)[0]


def max_flow_min_cost(
    G: Any, s: Hashable, t: Hashable, capacity: Hashable = "capacity", weight: Hashable = "weight"
) -> FlowDict:
    value, demands, (source, sink) = maximum_flow_value(G, s, t, capacity), _demands(G, "demand"), terminals(G, s, t)
    demands[source], demands[sink] = -value, value
    return _cheapest(G if G.is_directed() else G.to_directed(as_view=True), demands, capacity, weight)[1]


def hopcroft_karp_matching(G: Any, top_nodes: Iterable[Hashable] | None = None) -> dict[Hashable, Hashable]:
    top, _ = nx.bipartite.sets(G, top_nodes)
    rows, cols = [node for node in G if node in top], [node for node in G if node not in top]
    with networkx_errors():
        graph = BipartiteGraph.from_edges([(u, v) for u in rows for v in G[u]], row_labels=rows, col_labels=cols)
    matched = {rows[row]: cols[col] for row, col in maximum_matching(graph).pairs.tolist()}
    return matched | {col: row for row, col in matched.items()}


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
    weights = [1 if weight is None else data.get(weight, 1) for _, _, data in edges]
    conductance = np.array([1 / value for value in weights] if invert_weight else weights, np.float64)
    if (conductance < 0).any():
        raise NotImplementedError("ohmflow takes no negative resistance")
    with networkx_errors():
        graph = indexed(G, edges, conductance=conductance, directed=False)
        match [nodes.index(node) for node in (nodeA, nodeB) if node is not None]:
            case [u, v]:
                return effective_resistance(graph, u, v, tol=RESISTANCE_TOLERANCE)
            case [u]:
                found = effective_resistance(graph, u, range(graph.n), tol=RESISTANCE_TOLERANCE)
                return dict(zip(nodes, found.tolist(), strict=True))
        inverse = LaplacianSolver(graph).solve(np.eye(graph.n) - 1 / graph.n, tol=RESISTANCE_TOLERANCE)
    one_way = inverse.diagonal() - inverse
    return {u: dict(zip(nodes, row, strict=True)) for u, row in zip(nodes, (one_way + one_way.T).tolist(), strict=True)}
