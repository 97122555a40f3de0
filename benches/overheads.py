"""What surrounds a solve: importing, tiny problems, numbering labels and reading a file.

Run `python benches/overheads.py` on an idle machine, with the yardstick's requirements and pandas installed.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import ohmflow


def seconds(call: Callable[[], object], loops: int = 1) -> float:
    start = time.perf_counter()
    for _ in range(loops):
        call()
    return (time.perf_counter() - start) / loops


def alternate(ours: Callable[[], object], theirs: Callable[[], object], loops: int = 1) -> list[float]:
    """Median times. Taking turns keeps a change in the machine's load from favouring either."""
    turns = [(seconds(ours, loops), seconds(theirs, loops)) for _ in range(9)]
    return [statistics.median(times) for times in zip(*turns, strict=True)]


def importing(_arcs: int) -> None:
    script = "from time import perf_counter as t; a = t(); import numpy; b = t(); import ohmflow; print(b - a, t() - b)"
    # -E lets Python keep bytecode whatever the environment says, as it has for any installed package.
    runs = [subprocess.check_output([sys.executable, "-E", "-c", script], text=True).split() for _ in range(21)]
    numpy, ours = (statistics.median(map(float, times)) for times in zip(*runs, strict=True))
    print(f"import: NumPy {1e3 * numpy:.0f} ms, then ohmflow {1e3 * ours:.0f} ms, which adds {ours / numpy:.0%}")


def tiny(_arcs: int) -> None:
    rng = np.random.default_rng(0)
    (tails, heads), capacity = rng.integers(6, size=(2, 20)), rng.integers(1, 100, size=20)
    matrix = rng.integers(1, 100, size=(5, 5))
    calls = {
        "a flow on 20 arcs": lambda: ohmflow.maximum_flow(ohmflow.Graph(tails, heads, capacity=capacity), 0, 5),
        "a 5 × 5 assignment": lambda: ohmflow.min_cost_matching(matrix),
    }
    for name, call in calls.items():
        print(f"{name}: {1e6 * statistics.median(seconds(call, 1_000) for _ in range(9)):.0f} µs")


def labelling(arcs: int) -> None:
    def build(towns: int, holder: Callable[[np.ndarray], object]) -> float:
        # New strings each time, since Python keeps a string's hash once it is found.
        pairs = holder(np.char.add("Town ", np.random.default_rng(0).integers(towns, size=(arcs, 2)).astype(str)))
        return seconds(partial(ohmflow.Graph.from_edges, pairs))

    holders = {"tuples": lambda texts: list(map(tuple, texts.tolist())), "an array": np.asarray}
    for towns in (arcs // 1000 + 1, arcs // 8, arcs):
        for name, holder in holders.items():
            median = statistics.median(build(towns, holder) for _ in range(5))
            print(f"from_edges, {arcs:,} pairs drawn from {towns:,} text labels, as {name}: {median:.3f} s", flush=True)


def reading(arcs: int) -> None:
    import pandas

    rng = np.random.default_rng(0)
    ends = rng.integers(arcs // 8, size=(2, arcs))
    tables = {
        "integers": [*ends, rng.integers(1_000, size=arcs)],
        "floats": [*ends, rng.random(arcs)],
        "scattered ids": [*rng.integers(10**12, size=arcs // 8)[ends], rng.integers(1_000, size=arcs)],
        "text labels": [*np.char.add("town", ends.astype(str)), rng.integers(1_000, size=arcs)],
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        for name, columns in tables.items():
            pandas.DataFrame(dict(zip(["source", "target", "capacity"], columns, strict=True))).to_csv(
                path, index=False
            )
            own, peer = alternate(partial(ohmflow.read, path), partial(pandas.read_csv, path))
            print(f"read {name}: ohmflow {own:.3f} s, pandas {peer:.3f} s, {peer / own:.2f}x")


def main() -> None:
    benchmarks = {function.__name__: function for function in (importing, tiny, labelling, reading)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=benchmarks, default=list(benchmarks))
    parser.add_argument("--arcs", type=float, default=1e6)
    args = parser.parse_args()
    for name in args.only:
        benchmarks[name](int(args.arcs))


if __name__ == "__main__":
    main()
