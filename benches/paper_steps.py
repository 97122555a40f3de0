"""Plot steps along the central path against the number of edges, and count section 6's operations.

Steps are counted, not timed, so the load on the machine does not matter. Needs matplotlib.
"""

import argparse
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import ohmflow
from ohmflow.paper import Options

OPERATIONS = ("boosts", "skipped_boosts", "freezes", "fixings")
STYLES = {"madry-basic": "s-", "madry": ".--", "electrical": "o-"}
EAGER = Options(eta=0.2, c_heavy=10)
"""Constants that make stretch-boosts due at these sizes."""


@dataclass
class Run:
    """One solve, seen through its step records."""

    steps: int = 0
    flow_values: set[float] = field(default_factory=set)
    last: dict[str, Any] = field(default_factory=dict)

    def __call__(self, step: dict[str, Any]) -> None:
        self.flow_values.add(step.get("flow_value", 0))
        self.last = step

    @property
    def steps_per_path(self) -> float:
        """The paper's methods follow one path for each value that their binary search tries."""
        return self.steps / max(1, len(self.flow_values))


def matching(m: int, **options: Any) -> ohmflow.Stats:
    """The union of three random perfect matchings."""
    random, side = np.random.default_rng(m), m // 3
    cols = np.concatenate([random.permutation(side) for _ in range(3)])
    return ohmflow.maximum_matching(ohmflow.BipartiteGraph(np.arange(m) % side, cols), **options).stats


def flow(m: int, **options: Any) -> ohmflow.Stats:
    """A ring, and random unit arcs that make six to a vertex."""
    n = m // 6
    tails, heads = np.random.default_rng(m).integers(n, size=(2, m))
    tails[:n], heads[:n] = np.arange(n), np.roll(np.arange(n), -1)
    return ohmflow.maximum_flow(ohmflow.Graph(tails, heads, n=n), 0, n - 1, **options).stats


def bottleneck(m: int, **options: Any) -> ohmflow.Stats:
    """A path with capacities U, 1 and U, which the paper counts as m = 2U + 1 unit arcs."""
    return ohmflow.maximum_flow(
        ohmflow.Graph([0, 1, 2], [1, 2, 3], capacity=[m // 2, 1, m // 2]), 0, 3, **options
    ).stats


FAMILIES: dict[str, Callable[..., ohmflow.Stats]] = {
    "cubic bipartite matching": matching,
    "random unit network": flow,
    "path with capacities U, 1, U": bottleneck,
}


def measure(family: str, sizes: list[int], **options: Any) -> list[Run]:
    runs = [Run() for _ in sizes]
    for m, run in zip(sizes, runs, strict=True):
        run.steps = FAMILIES[family](m, progress=run, threads=1, **options).steps
    return runs


def draw(axes: Axes, sizes: list[int], runs: dict[str, list[Run]]) -> None:
    for method, style in STYLES.items():
        steps = np.array([max(1, run.steps_per_path) for run in runs[method]])
        slope = np.polyfit(np.log(sizes), np.log(steps), 1)[0]
        axes.loglog(sizes, steps, style, label=f"{method}: slope {slope:.2f}")
        print(f"  {method:12} slope {slope:5.2f}  steps", *(f"{count:5.0f}" for count in steps))
    anchor = runs["madry-basic"][0].steps_per_path / 2
    for name, exponent, style in (("1/2", 1 / 2, "-"), ("3/7", 3 / 7, ":")):
        guide = anchor * (np.array(sizes) / sizes[0]) ** exponent
        axes.loglog(sizes, guide, style, color="grey", linewidth=1, label=f"$m^{{{name}}}$")
    axes.set_xlabel("unit edges, m")
    axes.grid(alpha=0.3)
    axes.legend(loc="center right", bbox_to_anchor=(1, 0.42), fontsize="small")


def report_operations(label: str, runs: list[Run]) -> None:
    totals: Counter[str] = Counter()
    for run in runs:
        totals.update(steps=run.steps, **{name: int(run.last.get(name, 0)) for name in OPERATIONS})
    print(f"  {label}:", ", ".join(f"{count} {name}" for name, count in totals.items()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--doublings", type=int, default=7, choices=range(1, 13), help="of m, from 24 (default: 7)")
    parser.add_argument("--output", type=Path, default=Path(__file__).parent.parent / "docs/images/steps.png")
    args = parser.parse_args()
    sizes = [24 << doubling for doubling in range(args.doublings + 1)]

    figure = Figure(figsize=(13, 4.5), layout="constrained")
    for axes, family in zip(figure.subplots(ncols=len(FAMILIES), sharey=True), FAMILIES, strict=True):
        print(f"{family}, m =", *sizes)
        runs = {method: measure(family, sizes, method=method) for method in STYLES}
        axes.set_title(family)
        draw(axes, sizes, runs)
        report_operations("madry", runs["madry"])
        small = sizes[:5]
        label = f"madry, eta={EAGER.eta}, c_heavy={EAGER.c_heavy}, m up to {small[-1]}"
        report_operations(label, measure(family, small, method="madry", paper=EAGER))
        print(f"  madry took {sum(run.steps for run in runs['madry'][: len(small)])} steps on those by default")
    figure.supylabel("steps on one central path", fontsize="medium")
    figure.savefig(args.output, dpi=110)


if __name__ == "__main__":
    main()
