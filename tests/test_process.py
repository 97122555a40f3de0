"""Living in a process: interrupts, time limits, callbacks, threads, fork, pickling and imports."""

import _thread
import ast
import copy
import dataclasses
import multiprocessing
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import numpy as np
import pytest

import ohmflow
from ohmflow import BipartiteGraph, Graph, maximum_flow
from support import ROOT, fast_methods, grid

PATH = Graph.from_edges([("s", "m"), ("m", "t")], capacity=[2, 3], cost=[1, 2], conductance=1)
SQUARE = BipartiteGraph.from_edges([("a", 7), ("a", 8), ("b", 7), ("b", 8)], cost=[1, 2, 4, 3])
CALLS = {
    "maximum_flow": lambda **options: maximum_flow(PATH, "s", "t", **options),
    "minimum_cut": lambda **options: ohmflow.minimum_cut(PATH, "s", "t", **options),
    "min_cost_flow": lambda **options: ohmflow.min_cost_flow(PATH, {"s": 2, "t": -2}, **options),
    "quadratic_cost_flow": lambda **options: ohmflow.quadratic_cost_flow(PATH, {"s": 2, "t": -2}, 0.5, **options),
    "vertex_capacity": lambda **how: ohmflow.min_cost_flow(PATH, {"s": 2, "t": -2}, vertex_capacity=2, **how),
    "maximum_matching": lambda **options: ohmflow.maximum_matching(SQUARE, **options),
    "min_cost_matching": lambda **options: ohmflow.min_cost_matching(SQUARE, **options),
    "round_flow": lambda **options: ohmflow.round_flow(PATH, 1.5, "s", "t", **options),
    "round_matching": lambda **options: ohmflow.round_matching(SQUARE, 0.5, **options),
    "birkhoff_decomposition": lambda **options: ohmflow.birkhoff_decomposition(SQUARE, **options),
    "electrical_flow": lambda **options: ohmflow.electrical_flow(PATH, {"s": 1, "t": -1}, **options),
}
NEWER_CALLS = {"quadratic_cost_flow", "vertex_capacity"}


def rough_grid(side):
    return grid(side, capacity=lambda m: np.random.default_rng(0).integers(1, 1000, size=m))


def endless_solve(**options):
    """The paper's method would need days for this."""
    return maximum_flow(grid(300), 0, 300 * 300 - 1, method="madry-basic", **options)


def test_ctrl_c_stops_a_solve_while_other_threads_run():
    # The timer's thread can fire only if the solve has let go of the GIL.
    timer = threading.Timer(0.3, _thread.interrupt_main)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        endless_solve(time_limit=60)
    timer.join()
    assert maximum_flow(PATH, "s", "t").value == 2


def test_the_time_limit_stops_a_solve_on_any_thread():
    with pytest.raises(ohmflow.TimeLimitError, match=r"0\.1 s"):
        endless_solve(time_limit=0.1)
    with ThreadPoolExecutor(1) as pool, pytest.raises(TimeoutError):
        pool.submit(endless_solve, time_limit=0.1).result()


@pytest.mark.parametrize("name", CALLS)
def test_every_call_takes_limits(name):
    assert list(CALLS[name](threads=1, time_limit=np.inf).edges())
    with pytest.raises(ohmflow.InputError, match="time_limit"):
        CALLS[name](time_limit=np.nan)
    with pytest.raises(TypeError, match="timeout"):
        CALLS[name](timeout=1)


def test_the_callback_sees_what_the_trace_keeps():
    steps = []
    stats = maximum_flow(rough_grid(12), 0, 143, method="electrical", progress=steps.append, trace=True).stats
    assert steps == stats.trace and len(steps) >= stats.steps > 0
    assert all(0 <= step["progress"] <= 1 and isinstance(step["operation"], str) for step in steps)
    assert maximum_flow(rough_grid(12), 0, 143, method="electrical").stats.trace == []


def test_combinatorial_engines_report_their_progress():
    rng = np.random.default_rng(0)
    rows, cols = np.arange(20_000) % 5_000, np.r_[rng.permutation(5_000), rng.integers(5_000, size=15_000)]
    pairs, mesh = BipartiteGraph(rows, cols, cost=rng.integers(1_000, size=20_000)), grid(60, cost=np.ones)
    solves = {
        "round": lambda **how: maximum_flow(rough_grid(60), range(60), range(3_540, 3_600), **how),
        "auction": lambda **how: ohmflow.min_cost_matching(pairs, **how),
        "pivots": lambda **how: ohmflow.min_cost_flow(mesh, rng.permutation(3_600) - 1_799.5, **how),
    }
    for operation, solve in solves.items():
        steps = []
        solve(method="combinatorial", progress=steps.append)
        shares = [step["progress"] for step in steps if step["operation"] == operation]
        assert 0 <= shares[0] < shares[-1] <= 1


def test_an_error_in_the_callback_reaches_the_caller():
    failure = LookupError("mine")

    def fail(_step):
        assert maximum_flow(PATH, "s", "t").value == 2
        raise failure

    with pytest.raises(LookupError) as raised:
        maximum_flow(rough_grid(12), 0, 143, method="electrical", progress=fail)
    assert raised.value is failure


def test_the_bar_goes_to_standard_error(capsys):
    maximum_flow(rough_grid(12), 0, 143, method="electrical", progress=True)
    out, err = capsys.readouterr()
    assert out == "" and "maximum flow: 100%" in err


@fast_methods
def test_threads_share_a_graph_and_get_the_same_bits(method):
    graph = rough_grid(140)
    with ThreadPoolExecutor(3) as pool:
        flows = list(pool.map(lambda _: maximum_flow(graph, 500, 19_000, method=method, threads=2).flow, range(3)))
    assert flows[0].any() and all((flow == flows[0]).all() for flow in flows)


def parallel_solve():
    return maximum_flow(rough_grid(200), 500, 39_000, threads=2).value


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")
def test_a_forked_child_solves_after_its_parent():
    value = parallel_solve()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(parallel_solve).get(timeout=60) == value


@pytest.mark.parametrize("protocol", [2, pickle.HIGHEST_PROTOCOL])
@pytest.mark.parametrize("name", CALLS)
def test_results_pickle_with_their_labels(name, protocol):
    result = CALLS[name]()
    twin = pickle.loads(pickle.dumps(result, protocol))
    assert list(twin.edges()) == list(result.edges()) and repr(twin) == repr(result) and len(repr(twin)) < 100
    assert list(result.to_pandas().itertuples(index=False, name=None)) == list(result.edges())
    for field in dataclasses.fields(result):
        if not isinstance(value := getattr(result, field.name), Graph | BipartiteGraph):
            np.testing.assert_equal(getattr(twin, field.name), value)


def test_graphs_pickle_their_arrays_out_of_band():
    graph = Graph(range(5000), range(1, 5001), cost=0.5, n=6000, directed=False)
    buffers = []
    message = pickle.dumps(graph, 5, buffer_callback=buffers.append)
    assert len(message) < 1000 and np.array_equal(buffers[0], graph.tails)
    for twin in (pickle.loads(message, buffers=buffers), copy.deepcopy(graph)):
        assert repr(twin) == repr(graph) and (twin.heads == graph.heads).all() and (twin.cost == 0.5).all()


@pytest.mark.parametrize(
    "error",
    [
        ohmflow.InputError("bad"),
        ohmflow.InfeasibleError("stuck", vertices=[1], rows=[2], cols=[3]),
        ohmflow.UnboundedError("endless", arcs=[4]),
        ohmflow.ConvergenceError("short", 0.5),
        ohmflow.TimeLimitError("late"),
    ],
    ids=str,
)
def test_errors_pickle_with_what_they_carry(error):
    twin = pickle.loads(pickle.dumps(error))
    assert type(twin) is type(error) and isinstance(twin, ohmflow.OhmflowError) and str(twin) == str(error)
    np.testing.assert_equal(vars(twin), vars(error))


def test_solving_imports_nothing_heavy():
    script = "import sys, ohmflow; ohmflow.maximum_flow([[0, 1], [0, 0]], 0, 1); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "ohmflow._core" in modules
    assert not {"scipy", "networkx", "pandas", "tqdm", "matplotlib", "argparse", "numpy.ma"} & set(modules)


def test_results_that_version_0_1_pickled_still_open():
    stored = pickle.loads((ROOT / "tests" / "data" / "results-0.1.pickle").read_bytes())
    assert list(stored["maximum_flow"].edges()) == [("s", "m", 2), ("m", "t", 2)]
    assert stored["maximum_flow"].paths() == [(["s", "m", "t"], 2)]
    assert list(stored["min_cost_matching"].edges()) == [("a", 7, 1, 1), ("b", 8, 1, 3)]
    assert all(list(stored[name].edges()) and repr(stored[name]) for name in CALLS.keys() - NEWER_CALLS)
    assert stored["solver"].solve({"s": 1, "t": -1}).round(6).tolist() == [1, 0, -1]
    assert sorted(stored["sampler"].sample()) == [0, 1]


def test_the_package_has_no_import_cycle():
    paths = {
        ".".join(path.relative_to(ROOT / "python").with_suffix("").parts): path
        for path in (ROOT / "python").rglob("*.py*")
    }
    modules = {name.removesuffix(".__init__"): (name, path) for name, path in paths.items() if path.suffix != ".pyc"}
    uses = {module: set() for module in modules}
    for module, (name, path) in modules.items():
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
                named = [f"{source}.{alias.name}" for alias in node.names]
                uses[module] |= {each if each in modules else source for each in named} & modules.keys()
    order = list(TopologicalSorter(uses).static_order())
    assert order.index("ohmflow._core") < order.index("ohmflow._options") < order.index("ohmflow.paper")
