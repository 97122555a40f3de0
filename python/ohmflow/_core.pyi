from collections.abc import Iterator, Sequence
from typing import Any, Self, TypeAlias, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = [
    "ARGUMENTS",
    "VERSION",
    "Assignment",
    "BipartiteGraph",
    "Distances",
    "Failure",
    "FlowReduction",
    "Graph",
    "Grid",
    "InputError",
    "LaplacianSolver",
    "Lookup",
    "MatchingReduction",
    "MatchingSampler",
    "OhmflowError",
    "Settings",
    "TimeLimitError",
    "arcs_leaving",
    "birkhoff_decomposition",
    "brief",
    "check_paper_options",
    "column",
    "counts",
    "current_flow_betweenness",
    "current_flow_closeness",
    "current_map",
    "distinct_labels",
    "edge_cover",
    "edge_resistances",
    "effective_resistances",
    "electrical_flow",
    "first_overlap",
    "floats",
    "global_minimum_cut",
    "gomory_hu_tree",
    "graph_cut",
    "integers",
    "intern_labels",
    "is_identifier",
    "is_kind_of_vertex",
    "is_margin",
    "is_sparse",
    "largest_cover",
    "listed_pairs",
    "lookalikes",
    "matrix_bipartite",
    "matrix_graph",
    "maximum_flow",
    "maximum_matching",
    "min_cost_assignment",
    "min_cost_flow",
    "min_cost_matching",
    "minimum_cut",
    "minimum_cut_values",
    "numbers",
    "pair_multiplicity",
    "pair_places",
    "paths",
    "quadratic_cost_flow",
    "random_walker",
    "read",
    "real",
    "reduced_costs",
    "resistance_matrix",
    "round_flow",
    "round_matching",
    "split_pairs",
    "transport",
    "transport_costs",
    "vertex_currents",
    "whole",
]

_Array: TypeAlias = NDArray[Any]
_Indices: TypeAlias = NDArray[np.int32]
_Ints: TypeAlias = NDArray[np.int64]
_Floats: TypeAlias = NDArray[np.float64]
_Flags: TypeAlias = NDArray[np.bool_]
_Stats: TypeAlias = dict[str, Any]
_Terminal: TypeAlias = _Array | int
_Capacities: TypeAlias = tuple[_Array | int, _Array | int, _Array | int | None]
_Minimums: TypeAlias = tuple[_Array | int | None, _Array | int | None]
_Terms: TypeAlias = tuple[str | None, bool, float | None, _Minimums]
_Cut: TypeAlias = tuple[int | float, _Flags, _Indices, _Indices, _Stats]
_Matched: TypeAlias = tuple[int, _Indices, _Flags, _Flags, list[_Array], _Stats]

ARGUMENTS: dict[str, str]
VERSION: str

class OhmflowError(Exception):
    """The base of ohmflow's errors."""

class InputError(OhmflowError, ValueError):
    """The data is malformed, or passes a stated limit."""

class TimeLimitError(OhmflowError, TimeoutError):
    """`time_limit` passed before the answer was found."""

class Failure(Exception): ...

@final
class Settings:
    def __new__(
        cls,
        *,
        method: object,
        seed: int,
        threads: object = None,
        time_limit: object = None,
        progress: object = None,
        trace: object = None,
        paper: object = None,
    ) -> Self: ...

@final
class Graph:
    def __new__(
        cls,
        n: int | None,
        tails: ArrayLike,
        heads: ArrayLike,
        directed: bool,
        capacity: ArrayLike | None = None,
        cost: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        conductance: ArrayLike | None = None,
        precision: str | None = None,
    ) -> Self: ...
    @property
    def n(self) -> int: ...
    @property
    def m(self) -> int: ...
    @property
    def directed(self) -> bool: ...
    @property
    def default_capacity(self) -> int: ...
    @property
    def precision(self) -> str: ...
    @property
    def given(self) -> list[str]: ...
    def column(self, name: str) -> _Array | None: ...

@final
class Grid:
    def __new__(
        cls,
        shape: Sequence[int],
        offsets: Sequence[Sequence[int]],
        mask: _Array | None,
        directed: bool,
        columns: Sequence[Sequence[_Array] | None],
        widened_from: str | None = None,
    ) -> Self: ...
    @staticmethod
    def from_raster(shape: Sequence[int], resistance: _Array, diagonals: bool, by_resistance: bool) -> Grid: ...
    def mask(self) -> _Array | None: ...
    @property
    def given(self) -> list[str]: ...
    @property
    def shape(self) -> list[int]: ...
    @property
    def m(self) -> int: ...
    @property
    def directed(self) -> bool: ...
    def listed(self) -> Graph: ...
    def arguments(self) -> tuple[Any, ...]: ...

@final
class BipartiteGraph:
    def __new__(
        cls,
        row_count: int | None,
        col_count: int | None,
        rows: ArrayLike,
        cols: ArrayLike,
        cost: ArrayLike | None = None,
        precision: str | None = None,
    ) -> Self: ...
    @property
    def shape(self) -> tuple[int, int]: ...
    @property
    def m(self) -> int: ...
    @property
    def precision(self) -> str: ...
    @property
    def given(self) -> list[str]: ...
    def column(self, name: str) -> _Array | None: ...

@final
class Lookup:
    def __new__(cls, count: int, labels: Any, or_index: bool) -> Self: ...
    def index(self, vertices: Any, name: str) -> _Ints | int: ...
    def indices(self, vertices: Any, name: str) -> _Ints: ...

def split_pairs(pairs: Any) -> tuple[Any, Any]: ...
def intern_labels(columns: Sequence[Any], name: str) -> tuple[Any, list[_Indices]]: ...
def distinct_labels(given: Any, name: str) -> Any: ...
def lookalikes(labels: tuple[Any, ...]) -> tuple[int, int] | None: ...
def brief(value: object) -> str: ...
def whole(value: Any, name: str, low: int = 0, high: int = ...) -> int: ...
def real(value: Any, name: str) -> float: ...
def numbers(values: Any, name: str) -> _Array: ...
def column(values: Any, name: str, count: int) -> _Array: ...
def floats(values: Any, name: str, count: int) -> _Array: ...
def integers(values: Any, name: str) -> _Array: ...
def counts(values: Any, name: str) -> _Array | int: ...
def is_sparse(matrix: object) -> bool: ...
def matrix_graph(matrix: Any, role: str, directed: bool) -> Graph: ...
def matrix_bipartite(matrix: Any, values: str | None) -> BipartiteGraph: ...
def is_identifier(name: str) -> bool: ...
def is_kind_of_vertex(name: str) -> bool: ...
def is_margin(name: str) -> bool: ...
def read(
    chunks: Iterator[bytes],
    supplies: Sequence[tuple[str, Iterator[bytes]]],
    call: Settings,
    format: object,
    directed: object,
    bipartite: object,
    columns: object,
) -> tuple[list[tuple[Any, ...]], tuple[Any, ...]]: ...
def maximum_flow(
    graph: Graph,
    source: _Terminal,
    sink: _Terminal,
    vertex_capacity: _Array | None,
    initial: _Array | None,
    call: Settings,
) -> tuple[_Array, _Cut]: ...
def minimum_cut(
    graph: Graph,
    source: _Terminal,
    sink: _Terminal,
    vertex_capacity: _Array | None,
    initial: _Array | None,
    largest: bool,
    call: Settings,
) -> _Cut: ...
def arcs_leaving(graph: Graph, side: _Flags) -> _Indices: ...
def graph_cut(
    graph: Graph | Grid,
    source: _Array,
    sink: _Array,
    largest: bool,
    initial: tuple[_Array, int | None] | None,
    call: Settings,
) -> tuple[int | float, _Flags, tuple[_Array, int | None], _Stats]: ...
def minimum_cut_values(
    graph: Graph, u: _Array, v: _Array, vertex_capacity: _Array | None, call: Settings
) -> _Array: ...
def global_minimum_cut(graph: Graph, vertex_capacity: _Array | None, call: Settings) -> _Cut: ...
def gomory_hu_tree(graph: Graph, call: Settings) -> tuple[Graph, _Stats]: ...
def paths(graph: Graph, flow: _Array, ends: tuple[_Terminal, _Terminal] | None, call: Settings) -> list[_Array]: ...
def min_cost_flow(
    graph: Graph, supply: tuple[_Array, _Array | None, str], vertex_capacity: _Array | None, call: Settings
) -> tuple[int | float, list[_Array], _Array | None, _Stats]: ...
def reduced_costs(graph: Graph, flow: _Array, potentials: _Array, tolls: _Array | None, call: Settings) -> _Array: ...
def quadratic_cost_flow(
    graph: Graph, supply: tuple[_Array, _Array | None, str], quadratic: _Array, tolerance: float, call: Settings
) -> tuple[list[float], list[_Array], _Stats]: ...
def maximum_matching(
    graph: BipartiteGraph,
    capacities: _Capacities,
    initial: _Array | None,
    perfect: bool,
    minimums: _Minimums,
    call: Settings,
) -> _Matched: ...
def min_cost_matching(
    graph: BipartiteGraph, capacities: _Capacities, terms: _Terms, call: Settings
) -> tuple[_Matched, int | float, _Array, _Array]: ...

@final
class Distances:
    @staticmethod
    def between(x: _Array, y: _Array, metric: str, within: float | None) -> Distances: ...
    @staticmethod
    def on_grid(shape: Sequence[int], metric: str) -> Distances: ...
    @property
    def shape(self) -> tuple[int, int]: ...
    def coordinates(self, side: int) -> _Floats: ...
    @property
    def outgrow_integers(self) -> bool: ...

@final
class Assignment:
    @property
    def cost(self) -> int | float: ...
    @property
    def size(self) -> int: ...
    @property
    def stats(self) -> _Stats: ...
    @property
    def pairs(self) -> _Indices: ...
    @property
    def row_potentials(self) -> _Array: ...
    @property
    def col_potentials(self) -> _Array: ...
    @property
    def forbids_pairs(self) -> bool: ...
    def cover(self) -> list[_Flags] | None: ...
    def per_pair(self) -> tuple[_Ints, _Array]: ...
    def ends(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]: ...
    def matrix(self) -> _Array | None: ...

def min_cost_assignment(
    costs: _Array | Distances, capacities: _Capacities, terms: _Terms, call: Settings
) -> Assignment: ...
def listed_pairs(costs: _Array | Distances, call: Settings) -> BipartiteGraph: ...
def pair_places(costs: _Array | Distances, forbids_pairs: bool, pairs: _Array, call: Settings) -> _Ints: ...
def pair_multiplicity(graph: BipartiteGraph, pairs: _Array, counts: _Array, costs: _Array) -> _Ints: ...
def edge_cover(graph: BipartiteGraph, rows: _Flags, cols: _Flags) -> _Flags: ...
def largest_cover(costs: _Array | Distances, capacities: _Capacities, call: Settings) -> list[_Flags]: ...
def transport(
    costs: _Array | Distances | BipartiteGraph,
    a: _Array | None,
    b: _Array | None,
    fill: str,
    amount: float | None,
    call: Settings,
) -> tuple[int | float, list[_Array], _Stats]: ...
def transport_costs(costs: _Array | Distances | BipartiteGraph, a: object, b: object, call: Settings) -> _Array: ...
def round_flow(
    graph: Graph, flow: _Floats, source: _Terminal, sink: _Terminal, call: Settings
) -> tuple[int, _Ints]: ...
def round_matching(
    graph: BipartiteGraph, capacities: _Capacities, x: _Floats, unbiased: bool, call: Settings
) -> tuple[int, _Ints]: ...
def birkhoff_decomposition(
    matrix: BipartiteGraph, weighted: bool, tol: float, call: Settings
) -> tuple[_Floats, _Indices, float]: ...

@final
class MatchingSampler:
    def __new__(cls, matrix: BipartiteGraph, weighted: bool, call: Settings) -> Self: ...
    def sample(self, call: Settings) -> tuple[_Indices, int]: ...

@final
class LaplacianSolver:
    def __new__(cls, graph: Graph, call: Settings) -> Self: ...
    @staticmethod
    def from_matrix(matrix: BipartiteGraph, call: Settings) -> LaplacianSolver: ...
    def solve(self, supply: _Array, columns: int, tol: float, call: Settings) -> _Floats: ...
    def precondition(self, supply: _Array, call: Settings) -> _Floats: ...

def electrical_flow(
    graph: Graph, supply: _Array, fixed: tuple[_Array, _Array], tol: float, call: Settings
) -> tuple[_Floats, _Floats, float, _Stats]: ...
def vertex_currents(graph: Graph, flow: _Array, call: Settings) -> _Floats: ...
def first_overlap(places: list[_Array], may_repeat: bool, call: Settings) -> tuple[list[int], int] | None: ...
def effective_resistances(graph: Graph, u: _Array, v: _Array, tol: float, call: Settings) -> _Floats: ...
def resistance_matrix(graph: Graph, places: list[_Array], by_pair: bool, tol: float, call: Settings) -> _Floats: ...
def current_map(
    graph: Graph, places: list[_Array], pairs: _Array | None, by_pair: bool, tol: float, call: Settings
) -> _Floats: ...
def random_walker(graph: Graph, places: list[_Array], tol: float, call: Settings) -> _Floats: ...
def current_flow_betweenness(graph: Graph, edges: bool, call: Settings) -> _Floats: ...
def current_flow_closeness(graph: Graph, call: Settings) -> _Floats: ...
def edge_resistances(graph: Graph, epsilon: float, call: Settings) -> _Floats: ...
def check_paper_options(options: object) -> None: ...

@final
class FlowReduction:
    def __new__(cls, graph: Graph, source: _Terminal, sink: _Terminal, value: int, call: Settings) -> Self: ...
    def instance(self) -> tuple[BipartiteGraph, _Ints, _Ints]: ...
    def flow(self, multiplicity: _Array) -> _Array: ...

@final
class MatchingReduction:
    def __new__(cls, graph: BipartiteGraph, capacities: _Capacities, call: Settings) -> Self: ...
    def network(self) -> tuple[Graph, int, int]: ...
    def matching(self, flow: _Array) -> _Array: ...
