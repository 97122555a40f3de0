"""A maximum flow as NetworkX's residual network."""

import math
from collections.abc import Hashable
from typing import Any

import networkx as nx
from networkx.algorithms.flow import build_residual_network

from .._flow import maximum_flow
from ._shared import amounts, indexed, networkx_errors, terminals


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
        residual: A residual network of `G` to fill in and return, instead of a new one.
        value_only: Allows a preflow, but the flow is always complete.
        cutoff: The flow stops at this value, rounded up if the capacities are integers.
    """
    terminals(G, s, t)
    R = build_residual_network(G, capacity) if residual is None else residual
    _, sink = terminals(R, s, t)
    arcs = list(R.edges(data=True))
    # One more arc, from a new source, holds the flow to the cutoff.
    inlet, infinity = object(), R.graph["inf"]
    limit = infinity if cutoff is None else max(0, min(cutoff, infinity))
    limit = limit if isinstance(infinity, float) else math.ceil(limit)
    with networkx_errors():
        # Flow that came back to `s` would derail NetworkX's disjoint paths.
        capacities = amounts([*(0 if v == s else data["capacity"] for _, v, data in arcs), limit])
        result = maximum_flow(indexed([*R, inlet], [*arcs, (inlet, s)], capacity=capacities), len(R), sink)
    # NetworkX stands in for infinity with three times the sum of the finite capacities.
    if 2 * result.value > infinity:
        raise nx.NetworkXUnbounded("Infinite capacity path, flow unbounded above.")
    for _, _, data in arcs:
        data["flow"] = 0
    for (u, v, data), amount in zip(arcs, result.flow[:-1].tolist(), strict=True):
        if amount:
            data["flow"] += amount
            R[v][u]["flow"] -= amount
    R.graph.update(flow_value=result.value, algorithm="ohmflow")
    return R
