#!/usr/bin/env python3
"""Race ohmflow against its peers on the same problems, in one run, and compare the answers.

    race.py max_flow --arcs 1e6 --methods auto electrical
    race.py cost_images --arcs 4e6 --limit 300 --peers ortools

Exit status 1 if answers differ, a peer is broken, or an ohmflow method fails or is wrong.
Memory is the peak growth of the process during the call (Linux only).
"""

import argparse
import multiprocessing
import re
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from families import SUITES, Laplacian, Matching, Problem
from solvers import PEERS, TOLERANCE, Unproved, laplacian_matrix, ohmflow_entry


@dataclass
class Run:
    seconds: float = float("inf")
    answer: int | None = None
    failure: str = ""
    remarks: str = ""

    def __str__(self) -> str:
        return self.failure or f"{self.seconds:.3g}s"


def resident_bytes(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def measure(entry: Callable, problem: Problem, pipe) -> None:
    """Sends None when the clock starts, None when it stops, and then the `Run`."""
    try:
        if (call := entry(problem)) is None:
            return pipe.send(Run(failure="n/a"))
        before = resident_bytes("VmRSS")
        pipe.send(None)
        start = time.perf_counter()
        answer = call()
        run = Run(time.perf_counter() - start)
        pipe.send(None)
        arcs = len(problem.rows if isinstance(problem, Matching) else problem.tails)
        run.remarks = f"{(resident_bytes('VmHWM') - before) / arcs:.0f} B/arc"
        if isinstance(problem, Laplacian):
            residual = np.linalg.norm(laplacian_matrix(problem) @ answer - problem.supplies)
            if not residual <= 10 * TOLERANCE * np.linalg.norm(problem.supplies):
                run = Run(failure="inaccurate")
        elif isinstance(answer, Unproved):
            run.answer, stats = answer.prove(), answer.result.stats
            run.remarks += (
                f", {stats.method}, {stats.steps} steps, augmented {stats.augmented} in {stats.finish_seconds:.2g}s"
            )
        else:
            run.answer = int(answer)
    except Exception as error:
        run = Run(failure=f"BROKEN {error!r}")
    pipe.send(run)


def run_once(entry: Callable, problem: Problem, limit: float) -> Run:
    """One timed call in a child process, so that a slow or crashing solver can be stopped."""
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=measure, args=(entry, problem, theirs))
    child.start()
    theirs.close()
    try:
        return ours.recv() or ((ours.recv() or ours.recv()) if ours.poll(limit) else Run(failure=f">{limit:.3g}s"))
    except EOFError:
        return Run(failure="BROKEN crashed")
    finally:
        child.kill()
        child.join()


def median_run(entry: Callable, problem: Problem, limit: float, repeats: int) -> Run:
    runs = [run_once(entry, problem, limit)]
    while len(runs) < repeats and not runs[-1].failure:
        runs.append(run_once(entry, problem, limit))
    if not runs[-1].failure:
        runs[-1].seconds = statistics.median(run.seconds for run in runs)
    return runs[-1]


def race(
    name: str, problem: Problem, methods: list[str], peers: list[str] | None, limit: float, repeats: int
) -> dict[str, float]:
    """Print one row. Returns each method's speed-up over the fastest peer: 0 if it failed or is wrong."""
    entries = {peer: entry for peer, entry in PEERS[type(problem)].items() if peers is None or peer in peers}
    theirs = {peer: median_run(entry, problem, limit, repeats) for peer, entry in entries.items()}
    ours = {method: median_run(ohmflow_entry(method), problem, limit, repeats) for method in methods}
    answers = {who: run.answer for who, run in (theirs | ours).items() if run.answer is not None}
    agreed = len(set(answers.values())) <= 1
    sound = agreed and not any(run.failure.startswith("BROKEN") for run in theirs.values())
    # A peer that ran out of time counts as taking exactly the limit; an inaccurate one does not count.
    times = [min(run.seconds, limit) for run in theirs.values() if not run.failure or run.failure.startswith(">")]
    best = min(times, default=float("nan"))
    speedups = {method: best / run.seconds if sound and not run.failure else 0.0 for method, run in ours.items()}
    cells = [f"{peer} {run}" for peer, run in theirs.items() if run.failure != "n/a"]
    cells += [f"[{method}] {run} = {speedups[method]:.2f}x ({run.remarks})" for method, run in ours.items()]
    print(f"{name:20}", " | ".join(cells), "" if agreed else f"DISAGREE {answers}", flush=True)
    return speedups if sound else speedups | {"peers": 0.0}


def main() -> int:
    families = {builder.__name__: builder for suite in SUITES.values() for builder in suite}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="+", choices=[*SUITES, *families], metavar="SUITE_OR_FAMILY")
    parser.add_argument("--arcs", type=float, default=1e6)
    parser.add_argument("--methods", nargs="*", default=["auto"])
    parser.add_argument("--peers", nargs="*", choices=sorted({peer for peers in PEERS.values() for peer in peers}))
    parser.add_argument("--limit", type=float, default=60, help="seconds for one call")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    rows = []
    for builder in (b for name in args.names for b in SUITES.get(name) or [families[name]]):
        problem = builder(int(args.arcs), np.random.default_rng(args.seed))
        rows.append(race(builder.__name__, problem, args.methods, args.peers, args.limit, args.repeats))
    for method in args.methods if args.peers != [] else []:
        speedups = [row[method] for row in rows]
        mean = statistics.geometric_mean(speedups) if min(speedups) > 0 else 0.0
        print(f"[{method}] over the fastest peer: geometric mean {mean:.2f}x, worst {min(speedups):.2f}x")
    return int(any(speedup == 0 for row in rows for speedup in row.values()))


if __name__ == "__main__":
    sys.exit(main())
