from collections.abc import Iterator
from typing import Any, Self, TypeAlias, final

from numpy.typing import ArrayLike

from ._arrays import Array, Flags, Floats, Indices, Ints
from ._options import Settings, Stats
from .paper import Options

__all__ = [
    "VERSION",
    "BipartiteGraph",
    "FlowReduction",
    "Graph",
    "LaplacianSolver",
    "MatchingReduction",
    "MatchingSampler",
    "birkhoff_decomposition",
    "brief",
    "check_paper_options",
    "column",
    "counts",
    "edge_resistances",
    "effective_resistances",
    "electrical_flow",
    "floats",
    "integers",
    "is_sparse",
    "matrix_bipartite",
    "matrix_graph",
    "maximum_flow",
    "maximum_matching",
    "min_cost_flow",
    "min_cost_matching",
    "minimum_cut",
    "numbers",
    "paths",
    "read",
    "real",
    "round_flow",
    "round_matching",
    "whole",
]

_Terminal: TypeAlias = Array | int
_Capacities: TypeAlias = tuple[Array | int, Array | int, Array | int | None]
_Cut: TypeAlias = tuple[int | float, Flags, Indices, Stats]
_Matched: TypeAlias = tuple[int, Indices, Ints, list[Flags], Stats]

VERSION: str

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
    def column(self, name: str) -> Array | None: ...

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
    def column(self, name: str) -> Array | None: ...

def brief(value: object) -> str: ...
def whole(value: Any, name: str, low: int = 0, high: int = ...) -> int: ...
def real(value: Any, name: str) -> float: ...
def numbers(values: Any, name: str) -> Array: ...
def column(values: Any, name: str, count: int) -> Array: ...
def floats(values: Any, name: str, count: int) -> Array: ...
def integers(values: Any, name: str) -> Array: ...
def counts(values: Any, name: str) -> Array | int: ...
def is_sparse(matrix: object) -> bool: ...
def matrix_graph(matrix: Any, role: str, directed: bool) -> Graph: ...
def matrix_bipartite(matrix: Any, values: str | None) -> BipartiteGraph: ...
def read(
    chunks: Iterator[bytes],
    format: str | None,
    directed: bool | None,
    bipartite: bool,
    columns: list[tuple[str, str | int | None]],
    call: Settings | None,
) -> tuple[Any, ...]: ...
def maximum_flow(
    graph: Graph, source: _Terminal, sink: _Terminal, initial: Array | None, call: Settings | None
) -> tuple[Array, _Cut]: ...
def minimum_cut(graph: Graph, source: _Terminal, sink: _Terminal, largest: bool, call: Settings | None) -> _Cut: ...
def paths(
    graph: Graph, flow: Array, source: _Terminal, sink: _Terminal, call: Settings | None
) -> tuple[list[int], Indices, Indices, Array]: ...
def min_cost_flow(graph: Graph, supply: Array, call: Settings | None) -> tuple[int | float, Array, Array, Stats]: ...
def maximum_matching(
    graph: BipartiteGraph, capacities: _Capacities, initial: Array | None, perfect: bool, call: Settings | None
) -> _Matched: ...
def min_cost_matching(
    graph: BipartiteGraph, capacities: _Capacities, fill: str | None, call: Settings | None
) -> tuple[_Matched, int | float, Array, Array]: ...
def round_flow(
    graph: Graph, flow: Floats, source: _Terminal, sink: _Terminal, call: Settings | None
) -> tuple[int, Ints]: ...
def round_matching(
    graph: BipartiteGraph, capacities: _Capacities, x: Floats, unbiased: bool, call: Settings | None
) -> tuple[int, Ints]: ...
def birkhoff_decomposition(
    matrix: BipartiteGraph, weighted: bool, tol: float, call: Settings | None
) -> tuple[Floats, Indices, float]: ...

@final
class MatchingSampler:
    def __new__(cls, matrix: BipartiteGraph, weighted: bool, call: Settings | None) -> Self: ...
    def sample(self, call: Settings | None) -> tuple[Indices, int]: ...

@final
class LaplacianSolver:
    def __new__(cls, graph: Graph, call: Settings | None) -> Self: ...
    @staticmethod
    def from_matrix(matrix: BipartiteGraph, call: Settings | None) -> LaplacianSolver: ...
    def solve(self, supply: Floats, columns: int, tol: float, call: Settings | None) -> Floats: ...
    def precondition(self, supply: Floats, call: Settings | None) -> Floats: ...

def electrical_flow(
    graph: Graph, supply: Floats, tol: float, call: Settings | None
) -> tuple[Floats, Floats, float, Stats]: ...
def effective_resistances(graph: Graph, u: Array, v: Array, tol: float, call: Settings | None) -> Floats: ...
def edge_resistances(graph: Graph, epsilon: float, call: Settings | None) -> Floats: ...
def check_paper_options(options: Options) -> None: ...

@final
class FlowReduction:
    def __new__(cls, graph: Graph, source: _Terminal, sink: _Terminal, value: int, call: Settings | None) -> Self: ...
    def instance(self) -> tuple[BipartiteGraph, Ints, Ints]: ...
    def flow(self, multiplicity: Array) -> Array: ...

@final
class MatchingReduction:
    def __new__(cls, graph: BipartiteGraph, capacities: _Capacities, call: Settings | None) -> Self: ...
    def network(self) -> tuple[Graph, int, int]: ...
    def matching(self, flow: Array) -> Array: ...
