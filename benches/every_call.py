"""How long Ctrl-C waits in every public call on a large input, and what that call does under ever wider caps on memory.

    every_call.py interrupts
    every_call.py caps --only transport --step 1.05

Each try runs in a fork, on Linux. Exit status 1 if a wait is over half a second, or a cap gives anything but
`MemoryError`. Needs the extra `all`.
"""

import argparse
import inspect
import io
import multiprocessing
import pickle
import resource
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import networkx
import numpy as np
import pandas
import scipy.sparse

import ohmflow
from ohmflow import BipartiteGraph, Graph

LONGEST_WAIT = 0.5
CALLS = """
Graph(rows, cols, capacity=sizes, labels=names)
Graph.from_edges(named_pairs)
Graph.from_grid(image.shape, capacity=image).tails
Graph.from_raster(image)
Graph.from_scipy(sparse)
Graph.from_networkx(linked)
Graph.from_table(frame, "tail", "head", capacity="size")
BipartiteGraph(rows, cols, cost=sizes)
BipartiteGraph.from_edges(named_pairs)
BipartiteGraph.from_scipy(sparse)
BipartiteGraph.from_networkx(linked, rows=range(n))
BipartiteGraph.from_table(frame, "tail", "head", cost="size")
read(io.BytesIO(text))
pickle.loads(pickle.dumps(labelled))
labelled.index(names)
maximum_flow(network, sources, sinks)
maximum_flow(network, sources, sinks, method="electrical")
maximum_flow(unit, sources, sinks, method="madry")
maximum_flow(network, sources, sinks, initial_flow=most)
maximum_flow(network, sources, sinks, vertex_capacity=2)
most.paths()
most.to_pandas()
list(most.edges())
minimum_cut(mesh, 0, mesh.n - 1)
graph_cut(mesh, image, image.T).cut_arcs
graph_cut(network, sizes[:n], sizes[-n:])
minimum_cut_values(network, sources, sinks)
global_minimum_cut(network)
global_minimum_cut(network, vertex_capacity=1)
gomory_hu_tree(mesh)
min_cost_flow(network, supply)
min_cost_flow(terrain, tilt).paths()
min_cost_flow(terrain, tilt, method="combinatorial")
min_cost_flow(terrain, {0: 1, 9999: -1}, vertex_capacity=1).reduced_costs
quadratic_cost_flow(terrain, tilt, 1)
quadratic_cost_flow(terrain, tilt, 1, method="combinatorial")
maximum_matching(pairs).multiplicity
maximum_matching(pairs, row_capacity=2, col_capacity=2, row_minimum=1)
maximum_matching(pairs, method="electrical")
perfect_matching(pairs)
min_cost_matching(pairs)
min_cost_matching(matrix).edge_cover
min_cost_matching(matrix, row_capacity=3, col_capacity=3, edge_capacity=1)
min_cost_matching(Distances(*points, within=1e-5))
transport(None, None, matrix).to_scipy()
transport(None, None, pairs)
transport(None, None, Distances(*points[:, :20_000]), amount=0.5)
transport(None, None, Distances(*sizes.reshape(2, -1, 250), "cosine"))
transport(None, None, Distances(sizes, sizes[::2] ** 2))
transport(image, image.T, Distances.on_grid(image.shape))
transport(image, image.T, Distances.on_grid(image.shape, "cityblock"))
transport_costs(matrix / matrix.sum(axis=1, keepdims=True), None, matrix)
electrical_flow(mesh, tilt).vertex_current
electrical_flow(wires, fixed={0: 1, 1: 0})
LaplacianSolver(mesh).solve(np.stack([tilt] * 4, axis=-1))
LaplacianSolver.from_matrix(laplacian).preconditioner() @ supply
effective_resistance(mesh, sources, sinks)
resistance_matrix(mesh, range(0, n, 999))
edge_resistances(mesh)
edge_resistances(wires)
current_map(mesh, range(0, n, 9999))
current_map(mesh, np.arange(400).reshape(20, 20).tolist(), join="pair")
random_walker(mesh, (image * 1e4).astype(int) % 3)
current_flow_betweenness(mesh)
round_flow(unit, 0.5, 0, 1)
round_matching(pairs, 0.25)
round_matching(pairs, 0.25, unbiased=True)
MatchingSampler(pairs).sample()
birkhoff_decomposition(pairs)
paper.flow_to_matching(unit, 0, 1, 1)
paper.matching_to_flow(pairs)
csgraph.maximum_flow(sparse, 0, 1)
csgraph.maximum_bipartite_matching(sparse)
csgraph.min_weight_full_bipartite_matching(sparse)
csgraph.structural_rank(sparse)
optimize.linear_sum_assignment(matrix)
nx.maximum_flow(linked, 0, 1, backend="ohmflow")
""".strip().splitlines()


def inputs(arcs: int) -> dict[str, Any]:
    """The names that the calls use."""
    rng = np.random.default_rng(0)
    n = arcs // 4
    rows = np.arange(arcs) % n
    cols = np.concatenate([rng.permutation(n) for _ in range(4)])
    sizes = 1 + rng.random(arcs)
    names = [f"v{vertex}" for vertex in range(n)]
    image = 1 + rng.random([round((arcs / 2) ** 0.5)] * 2)
    network = Graph(rows, cols, capacity=sizes, cost=sizes, directed=False)
    sparse = scipy.sparse.csr_array(((9 * sizes).astype(np.int32), (rows, cols)))
    frame = pandas.DataFrame({"tail": np.take(names, rows), "head": np.take(names, cols), "size": sizes})
    linked = networkx.Graph()
    linked.add_edges_from(zip(rows.tolist(), (n + cols).tolist(), strict=True), capacity=1)
    sources = np.arange(n // 100)
    modules = {"io": io, "np": np, "nx": networkx, "pickle": pickle}
    modules |= {name: getattr(ohmflow, name) for name in (*ohmflow.__all__, "csgraph", "optimize")}
    return modules | {
        **{"n": n, "rows": rows, "cols": cols, "sizes": sizes, "names": names, "image": image, "network": network},
        **{"sparse": sparse, "frame": frame, "linked": linked, "sources": sources, "sinks": n - 1 - sources},
        "named_pairs": list(zip(frame["tail"], frame["head"], strict=True)),
        "text": frame.set_axis(["from", "to", "capacity"], axis=1).to_csv(index=False).encode(),
        "labelled": Graph(rows, cols, labels=names),
        "unit": Graph(rows, cols),
        "wires": Graph(rows, cols, conductance=sizes, directed=False),
        "laplacian": scipy.sparse.csgraph.laplacian((sparse + sparse.T).astype(float)),
        "pairs": BipartiteGraph(rows, cols, cost=sizes),
        "mesh": Graph.from_grid(image.shape, capacity=image, conductance=image),
        "terrain": Graph.from_grid(image.shape, cost=image),
        "tilt": image - image.T,
        "supply": np.repeat([0.5, -0.5], n // 2),
        "matrix": rng.random([round(arcs**0.5)] * 2),
        "points": rng.random((2, n, 2)),
        "most": ohmflow.maximum_flow(network, sources, n - 1 - sources),
    }


def longest_wait(call: Callable[[], object], seconds: float) -> float:
    """The longest that a signal waits for its handler. After `seconds` that raises, and the way out counts too."""
    heard = [time.perf_counter()]

    def hear(*_: object) -> None:
        heard.append(time.perf_counter())
        if heard[-1] > heard[0] + seconds:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    signal.signal(signal.SIGALRM, hear)
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    # The signal may also come just after the call has returned.
    with suppress(KeyboardInterrupt):
        try:
            call()
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    return float(np.diff([*heard, time.perf_counter()]).max())


def capped(call: Callable[[], object], spare: int, seconds: float) -> float:
    """What the process has freed but still maps would add to `spare`, so that is used up first."""
    _, hard = resource.getrlimit(resource.RLIMIT_AS)
    mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (mapped, hard))
    # The core gives its spare blocks back before it fails.
    with suppress(MemoryError):
        ohmflow.maximum_flow(Graph([0], [1], n=2**29), 0, 1)
    ballast = []
    with suppress(MemoryError):
        while True:
            ballast.append(np.empty(2**16, np.uint8))
    resource.setrlimit(resource.RLIMIT_AS, (mapped + spare, hard))
    try:
        return longest_wait(call, seconds)
    finally:
        resource.setrlimit(resource.RLIMIT_AS, (hard, hard))


def in_fork(measure: Callable[[], float]) -> float | str:
    """The figure, or what went wrong."""

    def report(pipe: Connection) -> None:
        try:
            pipe.send(measure())
        except MemoryError:
            pipe.send("MemoryError")
        except BaseException as error:
            pipe.send(repr(error)[:200])

    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=report, args=(theirs,))
    child.start()
    theirs.close()
    try:
        return ours.recv() if ours.poll(60) else "no answer in a minute"
    except EOFError:
        return "aborted"
    finally:
        child.kill()
        child.join()


def interrupts(call: Callable[[], object], args: argparse.Namespace) -> tuple[bool, str]:
    wait = in_fork(partial(longest_wait, call, args.seconds))
    return (False, wait) if isinstance(wait, str) else (wait <= LONGEST_WAIT, f"{wait:.2f} s")


def caps(call: Callable[[], object], args: argparse.Namespace) -> tuple[bool, str]:
    spare = 2.0**20
    while (outcome := in_fork(partial(capped, call, int(spare), args.seconds))) == "MemoryError":
        spare *= args.step
    has_run = not isinstance(outcome, str)
    return has_run, f"{'runs' if has_run else outcome} in {spare / 1e6:.0f} MB"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("check", choices=["interrupts", "caps"])
    parser.add_argument("--only", default="", help="a part of the calls' text")
    parser.add_argument("--arcs", type=float, default=1e6)
    parser.add_argument("--seconds", type=float, default=5, help="after which a call is interrupted")
    parser.add_argument("--step", type=float, default=1.2, help="how many times wider each cap is than the last")
    args = parser.parse_args()
    functions = [name for name in ohmflow.__all__ if inspect.isfunction(getattr(ohmflow, name))]
    if missing := [name for name in functions if not any(call.startswith(f"{name}(") for call in CALLS)]:
        sys.exit(f"no call of {missing}")
    names = inputs(int(args.arcs))
    check = interrupts if args.check == "interrupts" else caps
    failures = 0
    for call in (call for call in CALLS if args.only in call):
        has_passed, outcome = check(partial(eval, call, names), args)
        failures += not has_passed
        print(f"{'' if has_passed else 'FAILED':6} {outcome:>16}  {call}", flush=True)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
