"""The module that NetworkX dispatches to. Each public function has the signature and conventions of its namesake."""

import math
from collections.abc import Callable, Hashable, Iterable
from itertools import compress
from typing import Any

import networkx as nx
import numpy as np

import ohmflow

from ._circuits import current_flow_betweenness_centrality as current_flow_betweenness_centrality
from ._circuits import current_flow_closeness_centrality as current_flow_closeness_centrality
from ._circuits import edge_current_flow_betweenness_centrality as edge_current_flow_betweenness_centrality
from ._circuits import resistance_distance as resistance_distance
from ._connectivity import edge_connectivity as edge_connectivity
from ._connectivity import gomory_hu_tree as gomory_hu_tree
from ._connectivity import minimum_edge_cut as minimum_edge_cut
from ._connectivity import minimum_node_cut as minimum_node_cut
from ._connectivity import node_connectivity as node_connectivity
from ._connectivity import stoer_wagner as stoer_wagner
from ._residual import flow_func as own_flow_func
from ._shared import amounts, check_uncut, indexed, network, networkx_errors, terminals

FlowDict = dict[Hashable, dict[Hashable, Any]]
FLOW_FUNC_PLACES = {
    "maximum_flow": 4,
    "minimum_cut": 4,
    "connectivity": 3,
    "edge_cut": 3,
    "node_cut": 3,
    "gomory_hu_tree": 2,
}


def convert_from_nx(G: Any, *_args: object, **_kwargs: object) -> Any:
    """Each function reads the graph afresh, so there is no conversion for NetworkX to cache and warn of."""
    (getattr(G, "__networkx_cache__", None) or {}).get("backends", {}).pop("ohmflow", None)
    return G


def convert_to_nx(result: Any, **_kwargs: object) -> Any:
    return result


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """An algorithm that the caller names is never swapped for ours."""
    place = next((place for part, place in FLOW_FUNC_PLACES.items() if part in name), len(args))
    named = kwargs.get("flow_func", args[place] if args[place:] else None)
    return "another flow_func was named" if callable(named) and named is not own_flow_func else True


def _flow_function(solve: Callable[..., Any]) -> Callable[..., Any]:
    """Gives `solve(G, graph, source, sink)` the signature that NetworkX's flow and cut functions share."""

    def function(
        flowG: Any, _s: Hashable, _t: Hashable, capacity: Any = "capacity", flow_func: Any = None, **kwargs: Any
    ) -> Any:
        if kwargs or flow_func not in (None, own_flow_func):
            # NetworkX refuses these arguments, or hands them to our `flow_func`.
            return getattr(nx, solve.__name__)(flowG, _s, _t, capacity, flow_func, backend="networkx", **kwargs)
        ends = terminals(flowG, _s, _t)
        with networkx_errors():
            return solve(flowG, network(flowG, capacity), *ends)

    return function


def _value(result: ohmflow.MaximumFlow | ohmflow.MinimumCut) -> float:
    check_uncut(result.graph.capacity, result.value)
    return result.value or 0


@_flow_function
def maximum_flow(G: Any, graph: ohmflow.Graph, *ends: int) -> tuple[float, FlowDict]:
    result, nodes = ohmflow.maximum_flow(graph, *ends), list(G)
    flows: FlowDict = {node: dict.fromkeys(neighbours, 0) for node, neighbours in G.adjacency()}
    used = np.flatnonzero(result.flow)
    for tail, head, amount in zip(*(a[used].tolist() for a in (graph.tails, graph.heads, result.flow)), strict=True):
        u, v = (tail, head) if amount > 0 else (head, tail)
        flows[nodes[u]][nodes[v]] = abs(amount)
    return _value(result), flows


@_flow_function
def maximum_flow_value(_G: Any, graph: ohmflow.Graph, *ends: int) -> float:
    return _value(ohmflow.minimum_cut(graph, *ends))


@_flow_function
def minimum_cut(G: Any, graph: ohmflow.Graph, *ends: int) -> tuple[float, tuple[set[Hashable], set[Hashable]]]:
    cut = ohmflow.minimum_cut(graph, *ends, side="largest")
    source_side = set(compress(G, cut.source_side))
    return _value(cut), (source_side, set(G) - source_side)


minimum_cut_value = maximum_flow_value


def _cheapest(G: Any, demand: Hashable, capacity: Hashable, weight: Hashable, *fixed: Any) -> tuple[float, FlowDict]:
    demands = list(({node: data.get(demand, 0) for node, data in G.nodes.items()} | dict(fixed)).values())
    if not G.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for undirected type")
    if not demands:
        raise nx.NetworkXError("graph has no nodes")
    ends = G.edges(keys=True, data=True) if G.is_multigraph() else G.edges(data=True)
    every = [(*edge, data.get(capacity, math.inf), data.get(weight, 0)) for *edge, data in ends]
    # NetworkX reads nothing more of a closed edge, and checks the rest in this order.
    edges = [edge for edge in every if edge[0] == edge[1] or edge[-2] != 0]
    for node in compress(G, (abs(demand) == math.inf for demand in demands)):
        raise nx.NetworkXError(f"node {node!r} has infinite demand")
    for edge in (edge for edge in edges if abs(edge[-1]) == math.inf):
        raise nx.NetworkXError(f"edge {edge[:-2]!r} has infinite weight")
    if sum(demands) != 0:
        raise nx.NetworkXUnfeasible("total node demand is not zero")
    for edge in (edge for edge in edges if edge[-2] < 0):
        raise nx.NetworkXUnfeasible(f"edge {edge[:-2]!r} has negative capacity")
    edges = [edge for edge in edges if edge[0] != edge[1] or not edge[-1] >= 0]
    supply, capacities, costs = -amounts(demands), *(amounts([edge[at] for edge in edges]) for at in (-2, -1))
    check_uncut(supply)
    check_uncut(costs)
    check_uncut(capacities, sum(map(abs, supply.tolist())))
    with networkx_errors("negative cycle with infinite capacity found"):
        result = ohmflow.min_cost_flow(indexed(G, edges, capacity=capacities, cost=costs), supply)
    flow = result.flow
    if supply.dtype.kind == capacities.dtype.kind == "i" != flow.dtype.kind:
        if (flow >= 2**53).any():
            raise NotImplementedError("beside float weights, ohmflow's flows have 53 bits")
        flow = flow.astype(np.int64)
    check_uncut(capacities, flow.max(initial=0))
    found = {edge[:-2]: amount for edge, amount in zip(edges, flow.tolist(), strict=True) if amount}
    flows: FlowDict = {node: {} for node in G}
    for u, v, *key, _, _ in every:
        holder = flows[u].setdefault(v, {}) if key else flows[u]
        holder[key[0] if key else v] = found.get((u, v, *key), 0)
    return result.cost, flows


def min_cost_flow(
    G: Any, demand: Hashable = "demand", capacity: Hashable = "capacity", weight: Hashable = "weight"
) -> FlowDict:
    return _cheapest(G, demand, capacity, weight)[1]


def min_cost_flow_cost(
    G: Any, demand: Hashable = "demand", capacity: Hashable = "capacity", weight: Hashable = "weight"
) -> float:
    return _cheapest(G, demand, capacity, weight)[0]


def network_simplex(
    G: Any, demand: Hashable = "demand", capacity: Hashable = "capacity", weight: Hashable = "weight"
) -> tuple[float, FlowDict]:
    return _cheapest(G, demand, capacity, weight)


def capacity_scaling(
    G: Any, demand: Hashable = "demand", capacity: Hashable = "capacity", weight: Hashable = "weight", heap: Any = None
) -> tuple[float, FlowDict]:
    try:
        return _cheapest(G, demand, capacity, weight)
    except (nx.NetworkXError, nx.NetworkXUnfeasible) as error:
        if isinstance(error.__cause__, ohmflow.InfeasibleError):
            # This function reports an unbounded cycle first. No node has the new object as an attribute.
            _cheapest(G, object(), capacity, weight)
            raise
        if "not zero" in str(error):
            raise
        # This function reads negative capacities, infinite weights and empty graphs in a way of its own.
        raise NotImplementedError(str(error)) from error


def max_flow_min_cost(
    G: Any, s: Hashable, t: Hashable, capacity: Hashable = "capacity", weight: Hashable = "weight"
) -> FlowDict:
    value = maximum_flow_value(G, s, t, capacity)
    return _cheapest(G.to_directed(as_view=True), "demand", capacity, weight, (s, -value), (t, value))[1]


def hopcroft_karp_matching(G: Any, top_nodes: Iterable[Hashable] | None = None) -> dict[Hashable, Hashable]:
    top, _ = nx.bipartite.sets(G, top_nodes)
    # Like NetworkX, these raise `KeyError` for a top node that is absent, or next to another.
    rows = sorted(top, key={node: place for place, node in enumerate(G)}.__getitem__)
    cols = [node for node in G if node not in top]
    place = {node: col for col, node in enumerate(cols)}
    pairs = np.array([(row, place[v]) for row, u in enumerate(rows) for v in G[u]], np.int64).reshape(-1, 2)
    matching = ohmflow.maximum_matching(ohmflow.BipartiteGraph(pairs[:, 0], pairs[:, 1]))
    return _both_ways(matching, rows, cols)


def minimum_weight_full_matching(
    G: Any, top_nodes: Iterable[Hashable] | None = None, weight: Hashable = "weight"
) -> dict[Hashable, Hashable]:
    top, _ = nx.bipartite.sets(G, top_nodes)
    if not top or not top <= G.nodes.keys() or G.is_multigraph():
        raise NotImplementedError("the top nodes are missing, or parallel edges have to be merged")
    rows, cols = [node for node in G if node in top], [node for node in G if node not in top]
    place = {node: col for col, node in enumerate(cols)}
    every = ((row, place.get(v), data.get(weight, 1)) for row, u in enumerate(rows) for v, data in G[u].items())
    edges = [edge for edge in every if edge[1] is not None and edge[2] != math.inf]
    check_uncut(costs := amounts([edge[2] for edge in edges]))
    ends = (np.array([edge[end] for edge in edges], np.int64) for end in (0, 1))
    try:
        graph = ohmflow.BipartiteGraph(*ends, shape=(len(rows), len(cols)), cost=costs)
        matching = ohmflow.min_cost_matching(graph, fill="rows" if len(rows) <= len(cols) else "cols")
    except ohmflow.InfeasibleError as error:
        raise ValueError("cost matrix is infeasible") from error
    return _both_ways(matching, rows, cols)


def _both_ways(matching: ohmflow.Matching, rows: list[Hashable], cols: list[Hashable]) -> dict[Hashable, Hashable]:
    matched = {rows[row]: cols[col] for row, col in matching.pairs.tolist()}
    return matched | {col: row for row, col in matched.items()}
