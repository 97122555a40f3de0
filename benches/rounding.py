"""The walk sampler beside SciPy's matching, and how the time to round grows with the input.

Run `python benches/rounding.py` on an idle machine. It prints two Markdown tables.
"""

import argparse
import math
import statistics
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

import ohmflow

SAMPLES = 20
DEGREES = (16, 1024)
EDGES_PER_VERTEX = 5
PATH_LENGTH = 20

# Rounds one fixed input with the seed it is given.
Rounding = Callable[[int], object]


def milliseconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return 1e3 * (time.perf_counter() - start)


def regular_graph(n: int, degree: int, rng: np.random.Generator) -> csr_array:
    """A simple regular graph: random shifts of the identity, with rows and columns shuffled."""
    shifts = rng.choice(n, degree, replace=False).astype(np.int32)
    shifted = (rng.permutation(n).astype(np.int32)[:, None] + shifts) % n
    cols = np.sort(rng.permutation(n).astype(np.int32)[shifted], axis=1).ravel()
    starts = np.arange(n + 1, dtype=np.int32) * degree
    return csr_array((np.ones(len(cols), dtype=np.int8), cols, starts), shape=(n, n))


def race_sampler(n: int, rng: np.random.Generator) -> None:
    print(f"| Degree, {n:,} rows | Mean steps | Share of 2 n ln n | Preprocessing | Sample | SciPy's matching |")
    print("|---|---|---|---|---|---|")
    means = []
    for degree in DEGREES:
        graph = regular_graph(n, degree, rng)
        start = time.perf_counter()
        sampler = ohmflow.MatchingSampler(graph)
        preprocessing = 1e3 * (time.perf_counter() - start)
        times, steps = [], []
        for seed in range(SAMPLES):
            times.append(milliseconds(partial(sampler.sample, seed)))
            steps.append(sampler.steps)
        peer = statistics.median(milliseconds(partial(maximum_bipartite_matching, graph)) for _ in range(5))
        means.append(statistics.mean(steps))
        print(
            f"| {degree:,} | {means[-1]:,.0f} | {means[-1] / (2 * n * math.log(n)):.0%} | {preprocessing:.1f} ms "
            f"| {statistics.median(times):.1f} ms | {peer:.1f} ms |"
        )
    print(f"\nThe mean steps differ by {max(means) / min(means) - 1:.1%}.\n")


def fractional_matching(m: int, rng: np.random.Generator) -> tuple[ohmflow.BipartiteGraph, NDArray[np.float64]]:
    """A perfect one: the weighted sum of a few random permutations."""
    n = m // EDGES_PER_VERTEX
    cols = np.column_stack([rng.permutation(n) for _ in range(EDGES_PER_VERTEX)]).ravel()
    weights = np.arange(1, EDGES_PER_VERTEX + 1)
    return ohmflow.BipartiteGraph(np.arange(n).repeat(EDGES_PER_VERTEX), cols), np.tile(weights / weights.sum(), n)


def matching_call(m: int, rng: np.random.Generator, *, perfect: bool, unbiased: bool = False) -> Rounding:
    graph, x = fractional_matching(m, rng)
    amounts = x if perfect else x * rng.uniform(0.5, 1, len(x))
    return lambda seed: ohmflow.round_matching(graph, amounts, unbiased=unbiased, seed=seed)


def flow_call(m: int, rng: np.random.Generator, *, capacity: int) -> Rounding:
    """Random paths from vertex 0 to vertex 1, each with a random share of the capacity."""
    stops = rng.integers(2, m // EDGES_PER_VERTEX, (m // PATH_LENGTH, PATH_LENGTH + 1))
    stops[:, 0], stops[:, -1] = 0, 1
    graph = ohmflow.Graph(stops[:, :-1].ravel(), stops[:, 1:].ravel(), capacity=capacity)
    flow = rng.uniform(0, capacity, len(stops)).repeat(PATH_LENGTH)
    return lambda seed: ohmflow.round_flow(graph, flow, 0, 1, seed=seed)


def time_rounding(m: int, repeats: int, rng: np.random.Generator) -> None:
    cases: dict[str, Callable[[int, np.random.Generator], Rounding]] = {
        "perfect matching": partial(matching_call, perfect=True),
        "partial matching": partial(matching_call, perfect=False),
        "perfect matching, unbiased": partial(matching_call, perfect=True, unbiased=True),
        "flow, capacity 1": partial(flow_call, capacity=1),
        "flow, capacity 10⁹": partial(flow_call, capacity=10**9),
    }
    print(f"| Rounding, median of {repeats} | {m // 10:,} edges | {m:,} edges | Ratio |")
    print("|---|---|---|---|")
    for name, build in cases.items():
        small, large = (
            statistics.median(milliseconds(partial(call, seed)) for seed in range(repeats))
            for call in (build(m // 10, rng), build(m, rng))
        )
        print(f"| {name} | {small:.1f} ms | {large:.1f} ms | {large / small:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=20_000, help=f"of the regular graphs; at least {max(DEGREES)}")
    parser.add_argument("--edges", type=int, default=1_000_000, help="of the larger inputs to round")
    parser.add_argument("--repeats", type=int, default=7)
    arguments = parser.parse_args()
    rng = np.random.default_rng(0)
    race_sampler(arguments.rows, rng)
    time_rounding(arguments.edges, arguments.repeats, rng)


if __name__ == "__main__":
    main()
