"""The Laplacian solver on one thread and on two, set-up included, on the yardstick's families."""

import statistics
import sys
import time
from pathlib import Path

import numpy as np

import ohmflow

sys.path.append(str(Path(__file__).with_name("yardstick")))
from families import SUITES, Laplacian

EDGES, TURNS = 1_000_000, 7


def seconds(problem: Laplacian, threads: int) -> float:
    start = time.perf_counter()
    graph = ohmflow.Graph(problem.tails, problem.heads, conductance=problem.conductances, directed=False)
    ohmflow.LaplacianSolver(graph, threads=threads).solve(problem.supplies)
    return time.perf_counter() - start


def main() -> None:
    ratios = []
    for build in SUITES["laplacian"]:
        problem = build(EDGES, np.random.default_rng(1))
        turns = [(seconds(problem, 1), seconds(problem, 2)) for _ in range(TURNS)]
        one, two = (statistics.median(times) for times in zip(*turns, strict=True))
        ratios.append(one / two)
        print(f"{build.__name__:20} one thread {one:.2f} s, two {two:.2f} s, {one / two:.2f}x")
    print(f"geometric mean {statistics.geometric_mean(ratios):.2f}x")


if __name__ == "__main__":
    main()
