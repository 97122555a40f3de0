"""Fast, exact and proved: assignment, optimal transport, flows, cuts, matchings and circuits.

>>> import ohmflow
>>> graph = ohmflow.Graph.from_edges([("s", "a"), ("a", "t"), ("s", "t")], capacity=[3, 2, 1])
>>> ohmflow.maximum_flow(graph, "s", "t").value
3
"""

from importlib import import_module as _import_module
from types import ModuleType as _Module
from typing import TYPE_CHECKING

from . import _core, paper
from ._arrays import UNBOUNDED
from ._bipartite import BipartiteGraph
from ._currents import current_flow_betweenness, current_map, random_walker
from ._cuts import GomoryHuTree, GraphCut, global_minimum_cut, gomory_hu_tree, graph_cut, minimum_cut_values
from ._distances import Distances
from ._electrical import (
    ElectricalFlow,
    LaplacianSolver,
    edge_resistances,
    effective_resistance,
    electrical_flow,
    resistance_matrix,
)
from ._errors import (
    ConvergenceError,
    InfeasibleError,
    InputError,
    OhmflowError,
    OhmflowWarning,
    TimeLimitError,
    UnboundedError,
)
from ._flow import MaximumFlow, MinCostFlow, MinimumCut, maximum_flow, min_cost_flow, minimum_cut
from ._graph import Graph
from ._matching import Matching, MinCostMatching, maximum_matching, min_cost_matching, perfect_matching
from ._options import Limits, Options, Stats
from ._quadratic import QuadraticCostFlow, quadratic_cost_flow
from ._read import Problem, read
from ._rounding import (
    BirkhoffDecomposition,
    MatchingSampler,
    RoundedFlow,
    RoundedMatching,
    birkhoff_decomposition,
    round_flow,
    round_matching,
)
from ._transport import Transport, transport, transport_costs

if TYPE_CHECKING:
    from . import csgraph as csgraph
    from . import networkx as networkx
    from . import optimize as optimize
    from . import plot as plot

__version__ = _core.VERSION

__all__ = [
    "UNBOUNDED",
    "BipartiteGraph",
    "BirkhoffDecomposition",
    "ConvergenceError",
    "Distances",
    "ElectricalFlow",
    "GomoryHuTree",
    "Graph",
    "GraphCut",
    "InfeasibleError",
    "InputError",
    "LaplacianSolver",
    "Limits",
    "Matching",
    "MatchingSampler",
    "MaximumFlow",
    "MinCostFlow",
    "MinCostMatching",
    "MinimumCut",
    "OhmflowError",
    "OhmflowWarning",
    "Options",
    "Problem",
    "QuadraticCostFlow",
    "RoundedFlow",
    "RoundedMatching",
    "Stats",
    "TimeLimitError",
    "Transport",
    "UnboundedError",
    "birkhoff_decomposition",
    "current_flow_betweenness",
    "current_map",
    "edge_resistances",
    "effective_resistance",
    "electrical_flow",
    "global_minimum_cut",
    "gomory_hu_tree",
    "graph_cut",
    "maximum_flow",
    "maximum_matching",
    "min_cost_flow",
    "min_cost_matching",
    "minimum_cut",
    "minimum_cut_values",
    "paper",
    "perfect_matching",
    "quadratic_cost_flow",
    "random_walker",
    "read",
    "resistance_matrix",
    "round_flow",
    "round_matching",
    "transport",
    "transport_costs",
]


def __getattr__(name: str) -> _Module:
    """The submodules that need other libraries load at first use."""
    if name in ("csgraph", "networkx", "optimize", "plot"):
        return _import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
