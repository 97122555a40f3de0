"""Families from the literature that are built to hurt one flow or matching engine or another, beside the peers.

    python benches/hard_flows.py [FAMILY ...] --arcs 5e5 --peers hpf bk

They follow the descriptions of the first DIMACS challenge's generators, and those of Cherkassky, Goldberg, Martin,
Setubal and Stolfi, "Augment or push" (1998).
"""

import argparse
import statistics
import sys
from pathlib import Path

import numpy as np
from numpy.random import Generator

sys.path.insert(0, str(Path(__file__).parent / "yardstick"))
from families import Matching, MaxFlow, join, lattice, shuffled, skewed, with_terminals
from race import race


def ak(m: int, rng: Generator) -> MaxFlow:
    """Cherkassky and Goldberg's two modules, on which push-relabel and blocking flows take quadratic time."""
    k = m // 6
    step, ones = np.arange(k), np.ones(k)
    upper, lower, path = 2 + np.arange(k + 1), k + 3 + np.arange(k + 1), 2 * k + 4 + np.arange(2 * k + 2)
    tails = join(upper[:-1], upper, lower[:-1], path[:-1], path[:k], [0, 0, lower[-1], path[-1]])
    heads = join(
        upper[1:], np.full(k + 1, lower[0]), lower[1:], path[1:], path[: -k - 1 : -1], [upper[0], path[0], 1, 1]
    )
    caps = join(k - step, ones, [1], (k + 1) * ones, k - step, [1], step + 1, ones, np.full(4, 10**7))
    return MaxFlow(4 * k + 6, tails, heads, caps, 0, 1)


def acyclic_dense(m: int, rng: Generator) -> MaxFlow:
    n = int((2 * m) ** 0.5)
    tails, heads = np.triu_indices(n, 1)
    return MaxFlow(n, tails, heads, rng.integers(1, 10**6, size=len(tails)), 0, n - 1)


def levels(depth: int, width: int, rng: Generator) -> MaxFlow:
    tails = np.repeat(np.arange((depth - 1) * width), 3)
    heads = (tails // width + 1) * width + rng.integers(width, size=len(tails))
    first, caps = np.arange(width), rng.integers(1, 10001, size=len(tails))
    return with_terminals(depth * width, tails, heads, caps, first, (depth - 1) * width + first, 30000, 30000)


def levels_long(m: int, rng: Generator) -> MaxFlow:
    return levels(m // 192, 64, rng)


def line(m: int, rng: Generator) -> MaxFlow:
    """Washington's line: each vertex has arcs to some of the next few."""
    degree = int(m ** (1 / 3))
    n = m // degree
    tails = np.repeat(np.arange(n), degree)
    heads = np.minimum(tails + rng.integers(1, 4 * degree, size=len(tails)), n - 1)
    caps = rng.integers(1, 10**4, size=len(tails))
    return with_terminals(n, tails, heads, caps, np.arange(4), n - 1 - np.arange(4), 10**6, 10**6)


def dinic_bad(m: int, rng: Generator) -> MaxFlow:
    """A path with an arc from each vertex to its end: a phase for each vertex."""
    n = m // 2
    path = np.arange(n - 1)
    return MaxFlow(
        n, join(path, path[:-1]), join(path + 1, np.full(n - 2, n - 1)), join(0 * path + n, np.ones(n - 2)), 0, n - 1
    )


def goldberg_bad(m: int, rng: Generator) -> MaxFlow:
    """Many unit paths that meet, and then share one long path."""
    k = m // 4
    fan, path = 2 + np.arange(k), 2 * k + 2 + np.arange(k)
    tails, heads = join([0], 0 * fan + 1, fan, fan + k, path[:-1]), join([1], fan, fan + k, 0 * fan + path[0], path[1:])
    return MaxFlow(
        3 * k + 2, tails, heads, join(np.full(k + 1, k), np.ones(k), np.full(2 * k - 1, k)), 0, int(path[-1])
    )


def cheriyan(m: int, rng: Generator) -> MaxFlow:
    """Chains that feed a wide bridge of unit arcs at staggered times."""
    k, gap = m // 44, 10
    chain = np.arange(k * gap)
    starts, (left, right), bridge = 4 + len(chain) * np.arange(4), (2, 3), 4 + 4 * len(chain) + np.arange(k)
    tails, heads = [bridge * 0 + left, bridge], [bridge, bridge * 0 + right]
    caps = [np.full(k, k), np.ones(k)]
    for start, (origin, end) in zip(starts, [(0, left), (0, right), (left, 1), (right, 1)], strict=True):
        tails += [[origin], start + chain[:-1], start + chain[gap - 1 :: gap]]
        heads += [[start], start + chain[1:], np.full(k, end)]
        caps += [np.full(len(chain), 10**6), np.full(k, k if origin == 0 else 1)]
    return MaxFlow(int(bridge[-1]) + 1, join(*tails), join(*heads), join(*caps), 0, 1)


def closure_of(n: int, tails: np.ndarray, heads: np.ndarray, worth: np.ndarray) -> MaxFlow:
    gains, losses = np.flatnonzero(worth > 0), np.flatnonzero(worth < 0)
    return with_terminals(n, tails, heads, np.full(len(tails), 10**9), gains, losses, worth[gains], -worth[losses])


def closure_acyclic(m: int, rng: Generator) -> MaxFlow:
    """Projects that each need a few of those shortly before."""
    n = m // 6
    tails = np.repeat(np.arange(n), 5)
    heads = np.maximum(tails - rng.integers(1, n // 50, size=len(tails)), 0)
    return closure_of(n, tails, heads, rng.integers(-1000, 1001, size=n))


def closure_selection(m: int, rng: Generator) -> MaxFlow:
    """Orders that each need a few machines."""
    orders, machines = m // 5, m // 10
    worth = join(rng.integers(1, 100, size=orders), -rng.integers(1, 200, size=machines))
    return closure_of(
        orders + machines, np.repeat(np.arange(orders), 4), orders + skewed(machines, 4 * orders, rng), worth
    )


def unit_karzanov(m: int, rng: Generator) -> MaxFlow:
    """Unit paths of every length lead through a large random block."""
    count = int(m**0.5)
    lengths = np.arange(1, count + 1)
    last = np.cumsum(lengths) - 1
    block, size = int(last[-1]) + 1, m // 40
    inner = np.setdiff1d(np.arange(block), last)
    tails = join(inner, last, block + rng.integers(size, size=m // 2))
    heads = join(inner + 1, block + rng.integers(size, size=count + m // 2))
    return with_terminals(
        block + size, tails, heads, np.ones(len(tails)), last - lengths + 1, block + np.arange(count), 1, 1
    )


def far_seeds(m: int, rng: Generator) -> MaxFlow:
    """An image with a weak ring between a seed and the border."""
    side = int((m / 4) ** 0.5)
    a, b = lattice(side, side)
    radius = np.hypot(*(np.indices((side, side)).reshape(2, -1) / side - 0.5))
    caps = np.tile(np.where((radius[a] < 0.35) != (radius[b] < 0.35), 1, 100) * rng.integers(1, 20, size=len(a)), 2)
    seeds, border = np.flatnonzero(radius < 0.05), np.flatnonzero(radius > 0.49)
    return with_terminals(side**2, join(a, b), join(b, a), caps, seeds, border, 10**6, 10**6)


def match_hilo(m: int, rng: Generator) -> Matching:
    """Groups in a row, with one perfect matching that greedy choices miss."""
    n, groups = m // 20, 128
    size = n // groups
    rows, back = np.indices((size * groups, 10)).reshape(2, -1)
    rows, cols = rows[back <= rows % size], (rows - back)[back <= rows % size]
    onward = cols + size < size * groups
    return shuffled(n, n, join(rows, rows[onward]), join(cols, cols[onward] + size), rng)


def grouped(m: int, groups: int, rng: Generator) -> Matching:
    size = m // 5 // groups
    rows = rng.integers(size * groups, size=m)
    cols = (rows // size + rng.integers(-1, 2, size=m)) % groups * size + rng.integers(size, size=m)
    return shuffled(size * groups, size * groups, rows, cols, rng)


def match_few_groups(m: int, rng: Generator) -> Matching:
    return grouped(m, 32, rng)


def match_many_groups(m: int, rng: Generator) -> Matching:
    return grouped(m, 256, rng)


def match_rope(m: int, rng: Generator) -> Matching:
    """Small blocks in a chain, joined in turn by a perfect matching and by random edges."""
    n, size = m // 6 // 6 * 6, 6
    rows = np.repeat(np.arange(size, n), 5)
    cols = (rows // size - 1) * size + rng.integers(size, size=len(rows))
    return shuffled(n, n, join(np.arange(n), rows), join(np.arange(n), cols), rng)


def match_zipf(m: int, rng: Generator) -> Matching:
    n = m // 6
    return shuffled(n, n, *((n ** rng.random((2, m))).astype(np.int64) - 1), rng)


def match_tall(m: int, rng: Generator) -> Matching:
    return shuffled(m // 3, m // 1000, rng.integers(m // 3, size=m), rng.integers(m // 1000, size=m), rng)


def match_wide(m: int, rng: Generator) -> Matching:
    return shuffled(m // 1000, m // 3, rng.integers(m // 1000, size=m), rng.integers(m // 3, size=m), rng)


FAMILIES = [
    *(ak, acyclic_dense, levels_long, line, dinic_bad, goldberg_bad, cheriyan),
    *(closure_acyclic, closure_selection, unit_karzanov, far_seeds),
    *(match_hilo, match_few_groups, match_many_groups, match_rope, match_zipf, match_tall, match_wide),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="FAMILY")
    parser.add_argument("--arcs", type=float, default=5e5)
    parser.add_argument("--peers", nargs="*")
    parser.add_argument("--limit", type=float, default=5, help="seconds for one call")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    ratios = []
    for family in (family for family in FAMILIES if family.__name__ in args.names or not args.names):
        problem = family(int(args.arcs), np.random.default_rng(1))
        ratios.append(race(family.__name__, problem, ["auto"], args.peers, args.limit, args.repeats)["auto"])
    mean = statistics.geometric_mean(ratios) if all(ratios) else 0
    print(f"over the fastest peer: geometric mean {mean:.2f}x, worst {min(ratios):.2f}x")


if __name__ == "__main__":
    main()
