"""Under a cap on memory, a call succeeds or raises. It never aborts Python."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS and /proc")

PREAMBLE = """
import io, os, re, resource
import numpy as np, ohmflow
from ohmflow import *

def cap(spare):
    used = 1024 * int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1])
    _, hard = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (used + spare if hard < 0 else min(used + spare, hard), hard))

def outcome(call):
    try:
        call()
    except (MemoryError, InputError) as error:
        return type(error).__name__
    return "solved"
"""
HUGE_CALLS = [
    "maximum_flow(huge, 0, 1)",
    "minimum_cut(huge, 0, 1, method='electrical')",
    "maximum_flow(huge, 0, 1, method='madry')",
    "min_cost_flow(large, {0: 1, 1: -1})",
    "min_cost_flow(large, {0: 1, 1: -1}, vertex_capacity=1)",
    "quadratic_cost_flow(large, {0: 1, 1: -1}, 1)",
    "maximum_matching(wide)",
    "min_cost_matching(wide)",
    "maximum_matching(wide, row_minimum=1)",
    "transport(None, None, wide)",
    "transport(None, None, np.zeros((2**27, 0)))",
    "min_cost_matching(np.zeros((0, 2**26)))",
    "Distances.on_grid((2**14, 2**14))",
    "Distances(*np.broadcast_to(np.int32(1), (2, 2**25, 2)))",
    "Graph.from_grid((2**14, 2**14), capacity=1.0)",
    "graph_cut(large, {0: 1}, {1: 1})",
    "minimum_cut_values(huge, [0], [1])",
    "global_minimum_cut(huge)",
    "electrical_flow(large, fixed={0: 1})",
    "resistance_matrix(huge, [0, 1])",
    "round_flow(huge, 0.5, 0, 1)",
    "round_matching(wide, 0.5)",
    "MatchingSampler(wide)",
    "birkhoff_decomposition(wide)",
    "LaplacianSolver(huge)",
    "effective_resistance(huge, 0, 1)",
    "edge_resistances(huge)",
    "current_map(huge, [0, 1])",
    "random_walker(huge, [0, 1])",
    "current_flow_betweenness(huge)",
    "Graph.from_raster(np.broadcast_to(1.0, (2**13, 2**12)))",
    "paper.flow_to_matching(huge, 0, 1, 1)",
    "paper.matching_to_flow(wide)",
]


def run(script):
    command = [sys.executable, "-c", PREAMBLE + script]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_a_problem_too_large_for_memory_raises_and_leaves_the_library_usable():
    script = f"""
huge, large = Graph([0], [1], n=2**29), Graph([0], [1], n=2**25)
wide = BipartiteGraph([0], [0], shape=(2**25, 2**25))
cap(2**30)
print(*(outcome(lambda: eval(call)) for call in {HUGE_CALLS}), maximum_flow(Graph([0], [1]), 0, 1).value)
"""
    assert run(script) == ["MemoryError"] * len(HUGE_CALLS) + ["1"]


def test_a_transport_that_is_refused_memory_does_not_blame_its_pairs():
    script = """
masses, cells = np.ones(10**6), Distances.on_grid((1000, 1000))
for megabytes in (100, 200, 400, 600):
    cap(megabytes << 20)
    print(outcome(lambda: transport(masses, masses, cells)))
"""
    assert "InputError" not in run(script)


def test_a_tiny_file_cannot_claim_all_memory():
    files = [
        "p max 4000000000 0\nn 1 s\n",
        "p max 500000000 1\nn 1 s\nn 2 t\na 1 2 1\n",
        "p min 500000000 500000000\nn 1 5\n",
        "%%MatrixMarket matrix array real general\n500000000 500000000\n1\n",
        "%%MatrixMarket matrix coordinate real general\n500000000 500000000 1\n1 1 1\n",
    ]
    script = f"""
cap(2**30)
print(*(outcome(lambda: read(io.StringIO(text))) for text in {files}), read(io.StringIO("1 1000000000000")).graph.n)
"""
    assert run(script) == ["InputError"] * len(files) + ["2"]


@pytest.mark.parametrize(
    "call",
    [
        "maximum_flow(network, 0, 1).paths()",
        "maximum_flow(network, 0, 1, method='electrical')",
        "min_cost_flow(network, {0: 0.1, 1: -0.1})",
        "min_cost_flow(network, {0: 0.1, 1: -0.1}, method='electrical')",
        "min_cost_flow(whole, (sizes * 9).astype(int)[:n] - (sizes * 9).astype(int)[n - 1 :: -1]).paths()",
        "min_cost_flow(Graph.from_grid((400, 200), cost=1), tilt).reduced_costs",
        "min_cost_flow(Graph.from_grid((400, 200), cost=1, capacity=300), tilt)",
        "min_cost_flow(network, {0: 0.1, 1: -0.1}, vertex_capacity=1)",
        "quadratic_cost_flow(network, {0: 0.1, 1: -0.1}, sizes)",
        "quadratic_cost_flow(network, {0: 0.1, 1: -0.1}, sizes, method='combinatorial', tol=1e-3)",
        "maximum_matching(pairs, row_capacity=2**62, col_capacity=2**62)",
        "min_cost_matching(pairs, col_capacity=2)",
        "transport(None, None, pairs)",
        "transport(sizes[:n], sizes[n - 1 :: -1], Distances(sizes[:n], sizes[-n:]))",
        "transport(sizes[:4096], sizes[4095::-1], Distances.on_grid((64, 64), 'cityblock'))",
        "min_cost_matching(Distances(sizes[:400], sizes), row_capacity=2).to_pandas()",
        "min_cost_matching(sizes.reshape(200, -1), edge_capacity=1).multiplicity",
        "min_cost_matching(sizes.reshape(200, -1), row_capacity=40, col_capacity=30, edge_capacity=1)",
        "min_cost_matching(Distances(*sizes.reshape(2, -1, 4), within=0.01)).to_pandas()",
        "min_cost_matching(Distances(*sizes.reshape(2, -1, 50)), col_minimum=1, col_capacity=2)",
        "transport(None, None, Distances(*sizes[:12_000].reshape(2, -1, 2)), amount=0.5)",
        "transport_costs(np.tile(np.eye(200), (2, 1)), None, sizes[:40_000].reshape(200, 200))",
        "graph_cut(Graph.from_grid((400, 200), capacity=[sizes.reshape(400, 200) ** -200] * 2), {0: 1}, {n: 1})",
        "graph_cut(network, sizes[:n], sizes[-n:])",
        "minimum_cut_values(network, [0, 1], [2, 3])",
        "electrical_flow(network, fixed={0: 1, 1: 0})",
        "read(io.BytesIO(text))",
        "Graph(rows, cols, labels=names).index(names)",
        "round_flow(unit, 0.5, 0, 1)",
        "round_matching(pairs, 0.25)",
        "MatchingSampler(pairs).sample()",
        "birkhoff_decomposition(pairs)",
        "effective_resistance(network, 0, [1, 2, 3])",
        "electrical_flow(Graph.from_grid((400, 200)), tilt)",
        "current_map(Graph.from_raster(sizes.reshape(400, 200)), range(0, n, 500))",
        "current_map(Graph.from_grid((400, 200)), np.arange(60).reshape(4, 15).tolist(), join='pair')",
        "random_walker(Graph.from_grid((400, 200)), range(0, n, 1000))",
        "edge_resistances(Graph.from_grid((400, 200)))",
        "electrical_flow(Graph.from_grid((200, 400), mask=sizes.reshape(200, 400) < 1.7), fixed={0: 1, n: 0})",
        "LaplacianSolver(network).preconditioner() @ np.ones(network.n)",
    ],
)
def test_the_tightest_cap_that_a_call_accepts_is_enough_for_it(call):
    script = f"""
import pandas, scipy.sparse.linalg
rng, n = np.random.default_rng(0), 20_000
rows, cols, sizes = np.arange(4 * n) % n, np.concatenate([rng.permutation(n) for _ in range(4)]), 1 + rng.random(4 * n)
network, pairs = Graph(rows, cols, capacity=sizes, cost=sizes, directed=False), BipartiteGraph(rows, cols, cost=sizes)
whole, tilt = Graph(rows, cols, cost=(sizes * 9).astype(int)), np.repeat([1, -1], 2 * n)
names = [f"v{{vertex}}" for vertex in range(8 * n)]
text = "".join(f"{{name}},hub,1\\n" for name in names).encode()
maximum_flow(unit := Graph(rows, cols), 0, 1)
for spare in range(2**20, 400 << 20, int(os.environ.get("OHMFLOW_CAP_STEP", 2**21))):
    cap(spare)
    print(last := outcome(lambda: {call}))
    if last != "MemoryError":
        break
"""
    outcomes = run(script)
    assert (outcomes[0], outcomes[-1]) == ("MemoryError", "solved")


@pytest.mark.parametrize("megabytes", [16, 48, 96])
def test_points_are_not_copied_before_the_check(megabytes):
    script = f"""
x = np.ones((10**6, 2))
cap({megabytes} << 20)
print(outcome(lambda: Distances(x, x)))
"""
    assert run(script) == ["MemoryError"]


def test_freed_blocks_are_kept_up_to_a_limit_and_given_back_when_memory_is_short():
    script = """
def mapped():
    return int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1]) >> 10

ends, more = np.arange(2**21), np.arange(5 * 2**20)
Graph(ends, ends)
before = mapped()
graphs = [Graph(ends, ends) for _ in range(30)]
del graphs
kept = mapped() - before
cap(2**22)
print(64 < kept <= 128, outcome(lambda: Graph(more, more)))
"""
    assert run(script) == ["True", "solved"]
