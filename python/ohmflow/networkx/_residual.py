"""A maximum flow as NetworkX's residual network."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

import networkx as nx

from .._flow import maximum_flow
from ._shared import WHOLE, amounts, check_uncut, indexed, networkx_errors, terminals


def flow_func(
    G: Any,
    s: Hashable,
    t: Hashable,
    capacity: Hashable = "capacity",
    residual: Any = None,
    value_only: bool = False,
    cutoff: float | None = None,
) -> Any:
    """For the `flow_func` argument of NetworkX's flow, connectivity and Gomory-Hu functions.

    Args:
        G: A NetworkX graph.
        s: The source.
        t: The sink.
        capacity: The name of the edge attribute with the capacities.
        residual: A residual network of `G` to fill in and return, instead of a new one.
        value_only: Allows a preflow, but the flow is always complete.
        cutoff: The flow stops at this value, rounded up if the capacities are integers.

    Returns:
        The residual network, as NetworkX lays it out.

    Raises:
        NetworkXError: For numbers that ohmflow does not take, such as fractions.

    Examples:
        >>> import ohmflow
        >>> import networkx as nx
        >>> nx.node_connectivity(nx.petersen_graph(), flow_func=ohmflow.networkx.flow_func)
        3
    """
    terminals(G, s, t)
    R = nx.flow.build_residual_network(G, capacity) if residual is None else residual
    _, sink = terminals(R, s, t)
    # Flow that came back to `s` would derail NetworkX's disjoint paths.
    arcs = [arc for arc in R.edges(data=True) if arc[1] != s]
    # NetworkX's infinity is three times the sum of the finite capacities.
    inlet, infinity = object(), R.graph["inf"]
    capacities = [math.inf if data["capacity"] == infinity else data["capacity"] for *_, data in arcs]
    # One more arc, from a new source, holds the flow to the cutoff.
    rounded = math.ceil if isinstance(infinity, WHOLE) else float
    capacities.append(math.inf if cutoff is None or 2.0 * cutoff > infinity else rounded(max(0, cutoff)))
    try:
        with networkx_errors():
            graph = indexed([*R, inlet], [*arcs, (inlet, s)], capacity=amounts(capacities))
            result = maximum_flow(graph, len(R), sink)
        check_uncut(graph.capacity, result.value)
    except NotImplementedError as error:
        # NetworkX would take that for a backend's refusal, and hide it.
        raise nx.NetworkXError(f"{error}: name another flow_func") from error
    nx.set_edge_attributes(R, 0, "flow")
    flow = result.flow.tolist()
    # NetworkX finds the cut by its full arcs, so round-off must leave no room on them.
    for arc in result.cut_arcs:
        flow[arc] = max(flow[arc], capacities[arc])
    for (u, v, data), amount in zip(arcs, flow[:-1], strict=True):
        if amount:
            data["flow"] += amount
            R[v][u]["flow"] -= amount
    R.graph.update(flow_value=result.value or 0, algorithm="ohmflow")
    return R
