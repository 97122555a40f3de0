"""Seeded everyday problems, each written in every form that it has and solved by every method. All must agree.

A kind of problem takes a generator and a size, and returns the names of the engines that answered.
"""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.spatial.distance import cdist

import everyday
import exact
import ohmflow
from ohmflow import BipartiteGraph, Distances, Graph, InfeasibleError, UnboundedError

METHODS = ["auto", "combinatorial", "electrical"]
PAPER_METHODS = ["madry", "madry-basic"]
METRICS = ["sqeuclidean", "euclidean", "cityblock"]
TINY = 4


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def outcomes(calls, refusal=()):
    """The result of each form by name, or nothing if all of them raise the `refusal`."""
    results = {}
    for name, call in calls.items():
        try:
            results[name] = call()
        except refusal:
            results[name] = None
    refused = [name for name, result in results.items() if result is None]
    assert len(refused) in (0, len(results)), f"only these are refused: {refused}"
    return {} if refused else results


def assert_agree(values, relative=0.0, absolute=0.0):
    least, most = min(values.values()), max(values.values())
    assert least == most or most - least <= relative * max(most, -least) + absolute, values


def engines(results):
    return {result.stats.engine for result in results.values()}


def by_method(name, call, *arguments, methods=METHODS, **keywords):
    return {
        f"{name}, {method}": lambda method=method: call(*arguments, method=method, **keywords) for method in methods
    }


def pair_costs(rng, shape, geometry=None):
    """A matrix, the same costs as `Distances` if they are any, and the dearest that is no stand-in for infinity."""
    geometry = geometry or pick(rng, "matrix", "matrix", "points", "line", "stamps", "grid")
    metric = pick(rng, *METRICS)
    if geometry == "matrix":
        matrix, dearest = everyday.prices(rng, math.prod(shape))
        matrix = matrix.reshape(shape)
        if rng.random() < 0.2:
            matrix[rng.random(shape) < 0.3] = np.inf
        elif rng.random() < 0.2:
            matrix, dearest = rng.integers(-5, 10 ** pick(rng, 1, 4, 16), shape), None
        return matrix, None, float(abs(matrix).max() if dearest is None else dearest)
    if geometry == "stamps":
        metric, span = pick(rng, ("cityblock", 10**17), ("sqeuclidean", 10**9))
        x, y = (17 * 10**17 + rng.choice([0, span], count) + rng.integers(0, 50, count) for count in shape)
        matrix = abs(x[:, None] - y) if metric == "cityblock" else (x[:, None] - y) ** 2
        return matrix, Distances(x, y, metric), float(matrix.max())
    if geometry.startswith("grid"):
        metric = geometry.removeprefix("grid").strip() or metric
        width = pick(rng, 1, 2, math.isqrt(shape[0])) if geometry == "grid" else math.isqrt(shape[0])
        sides = pick(rng, (-(-shape[0] // width), width), (width, 1, -(-shape[0] // width)))
        x = y = np.indices(sides).reshape(len(sides), -1).T
        distances = Distances.on_grid(sides, metric)
    else:
        axes = 1 if geometry == "line" else pick(rng, 2, 3, 7)
        x, y = (rng.normal(size=(count, axes)) * 9 for count in shape)
        x, y = pick(rng, (x, y), (x.round(1), y.round(1)), (x.astype(int), y.astype(int)))
        distances = Distances(x, y, metric)
    matrix = cdist(x, y, metric)
    matrix = matrix.astype(int) if x.dtype == int and metric != "euclidean" else matrix
    return matrix, distances, float(matrix.max())


def listed(matrix):
    """The allowed pairs as a graph, and as a sparse matrix."""
    rows, cols = np.nonzero(np.isfinite(matrix))
    costs = matrix[rows, cols].astype(float if matrix.dtype.kind == "f" else int)
    return BipartiteGraph(rows, cols, cost=costs, shape=matrix.shape), sp.coo_array((costs, (rows, cols)), matrix.shape)


def masses(rng, rows, cols, heaviest):
    """Two sides with the same total, and the share of each mass that may be round-off."""
    if rng.random() < 0.2:
        total = pick(rng, 3, 1000, heaviest)
        return *(rng.multinomial(total, np.ones(count) / count) for count in (rows, cols)), 0
    kind = everyday.draw_type(rng) if max(rows, cols) < 50 else pick(rng, np.float32, np.float64)
    (a, _), (b, _) = everyday.two_sides(rng, rows, cols, kind)
    if rows == cols and kind is not np.float16 and rng.random() < 0.3:
        b = (a * (1 + 10.0 ** -rng.integers(3, 16) * rng.normal(size=cols))).astype(kind)
        a, b = a / a.sum(), b / b.sum()
    return a, b, max(4 * float(np.finfo(kind).eps), 1e-12)


def transport(rng, size, geometry=None, fill=None, *, is_full=False):
    matrix, distances, dearest = pair_costs(rng, tuple(rng.integers(size // 2, size, 2) + 1), geometry)
    (rows, cols), (graph, sparse) = matrix.shape, listed(matrix)
    # A total cost beyond float64 is refused.
    a, b, round_off = masses(rng, rows, cols, heaviest=10**15 if graph.cost.max(initial=0) < 1e200 else 10**5)
    while is_full and min(np.mean(a > 0), np.mean(b > 0)) < 0.75:
        a, b, round_off = masses(rng, rows, cols, heaviest=10**5)
    fill = fill or pick(rng, "both", "both", "supply", "demand", "most")
    factor = pick(rng, 1, 2, 3)
    a, b = (a * factor, b) if fill == "demand" else (a, b if fill == "both" else b * factor)
    other_fill = {"supply": "demand", "demand": "supply"}.get(fill, fill)
    network = Graph(graph.rows, graph.cols + rows, cost=graph.cost, n=rows + cols)
    calls = by_method("dense", ohmflow.transport, a, b, matrix, fill=fill)
    calls |= by_method("listed", ohmflow.transport, a, b, graph, fill=fill)
    calls |= by_method("distances", ohmflow.transport, a, b, distances, fill=fill) if distances else {}
    calls |= {
        "by columns": lambda: ohmflow.transport(a, b, np.asfortranarray(matrix), fill=fill, threads=1),
        "transposed": lambda: ohmflow.transport(b, a, matrix.T.copy(), fill=other_fill),
        "sparse": lambda: ohmflow.transport(a, b, sparse, fill=fill),
        "flow": lambda: ohmflow.min_cost_flow(network, np.r_[a, 0 * b], demand=np.r_[0 * a, b], fill=fill),
    }
    if not (results := outcomes(calls, InfeasibleError)):
        return set()
    plan = results["listed, auto"]
    if not round_off:
        assert_agree({name: result.cost for name, result in results.items()}, 0 if matrix.dtype == int else 4e-12)
        return engines(results)
    totals = [math.fsum(side.tolist()) for side in (a, b)]
    imbalance = abs(totals[0] - totals[1]) if factor == 1 or fill == "both" else 0
    noise = imbalance + 2 * round_off * min(totals)
    moved = {name: (result.flow if name == "flow" else result.amounts).sum() for name, result in results.items()}
    assert_agree(moved, absolute=noise)
    # Forms may leave round-off at different places, and so differ by it at ordinary prices, but never at a dear one.
    paid = abs(matrix[*plan.pairs.T].astype(float)).max(initial=dearest, where=plan.amounts > noise)
    costs = {name: result.cost for name, result in results.items()}
    assert_agree(costs, 4e-12, noise * paid * min(rows + cols, 16))
    # Where none is left, they agree to the last digits, however small the cost is.
    if fill == "both":
        left = {name: math.fsum(abs(result.unmet)) for name, result in results.items()}
        is_kept = {name: left[name] <= imbalance + 2e-16 * totals[0] for name in results if name != "transposed"}
        if all(is_kept.values()):
            assert_agree({name: costs[name] for name in is_kept}, 4e-12, 1e-15 * totals[0] * paid)
    return engines(results)


def assignment(rng, size, geometry=None, shape=None):
    matrix, distances, _ = pair_costs(rng, shape or tuple(rng.integers(size // 2, size, 2) + 1), geometry)
    (rows, cols), (graph, sparse), terms = matrix.shape, listed(matrix), {}
    if shape is None:
        options = {
            "maximize": True,
            "cost_limit": np.median(graph.cost[:9] if graph.m else 0).astype(graph.cost.dtype).item(),
            "row_capacity": rng.integers(0, 3, rows),
            "col_capacity": pick(rng, 2, ohmflow.UNBOUNDED),
            "fill": pick(rng, "rows", "cols"),
            "col_minimum": rng.integers(0, 4, cols) // 3,
        }
        terms = {name: value for name, value in options.items() if rng.random() < 0.25}
    swap = {"row_capacity": "col_capacity", "col_capacity": "row_capacity", "col_minimum": "row_minimum"}
    turned = {swap.get(name, name): value for name, value in terms.items()}
    turned |= {"fill": {"rows": "cols", "cols": "rows"}[terms["fill"]]} if "fill" in terms else {}
    match = ohmflow.min_cost_matching
    calls = by_method("dense", match, matrix, **terms)
    calls |= by_method("listed", match, graph, methods=METHODS if graph.m < 10**5 else ["auto"], **terms)
    calls |= by_method("distances", match, distances, **terms) if distances else {}
    calls |= {
        "by columns": lambda: match(np.asfortranarray(matrix), threads=1, **terms),
        "transposed": lambda: match(matrix.T.copy(), **turned),
        "sparse": lambda: match(sparse, **terms),
        "idle capacities": lambda: match(matrix, edge_capacity=9, **terms),
    }
    results, limit = outcomes(calls, InfeasibleError), Fraction(terms.get("cost_limit", 0))
    totals, sizes = {}, [0]
    for name, result in results.items():
        paid = [count * (Fraction(cost) - limit) for _, _, count, cost in result.edges()]
        totals[name] = sum(paid)
        sizes.append(sum(map(abs, paid)) + result.size * abs(limit))
    if results:
        assert_agree(totals, absolute=0 if matrix.dtype == int else max(sizes) / 10**12)
        assert "cost_limit" in terms or len({result.size for result in results.values()}) == 1
    return engines(results)


def grid_weights(rng, shape, style):
    if style == "whole":
        return rng.integers(0, pick(rng, 2, 9, 10**6, 10**17), shape)
    if style == "bell":
        weights = np.exp(-((rng.integers(0, pick(rng, 30, 256), shape) / pick(rng, 5.0, 10.0)) ** 2) / 2)
    else:
        weights = pick(rng, rng.integers(0, 6, shape) / 10, rng.random(shape), rng.random(shape).astype(np.float32))
    weights = weights.astype(pick(rng, weights.dtype, float))
    weights[rng.random(shape) < pick(rng, 0, 0, 0.1)] = pick(rng, 1e9, 1e18, np.inf)
    return weights


def grid_problem(rng, shape, offsets, directed):
    style = pick(rng, "whole", "bell", "bell", "plain")
    capacity = [grid_weights(rng, shape, style) for _ in offsets]
    source, sink = (grid_weights(rng, shape, pick(rng, style, "plain" if style == "bell" else style)) for _ in "st")
    is_tied = rng.random((2, *shape)) < pick(rng, 0.05, 0.3, 1)
    source, sink = np.where(is_tied[0], source, 0), np.where(is_tied[1] & (source < np.inf), sink, 0)
    return Graph.from_grid(shape, offsets=offsets, capacity=capacity, directed=directed), source, sink


def cut(rng, size, reach=1):
    shape = pick(rng, (size + 2,), tuple(rng.integers(size // 2, size, 2)), (size // 2, 2, size // 2))
    shape = shape if size < 50 and reach == 1 else (size, size + 1)
    steps = [step for step in product(range(-reach, reach + 1), repeat=len(shape)) if any(step)]
    offsets = steps if reach > 1 else [steps[at] for at in rng.choice(len(steps), rng.integers(1, 5))]
    directed, side = rng.random() < 0.4, pick(rng, "smallest", "largest")
    (grid, source, sink), before = (grid_problem(rng, shape, offsets, directed) for _ in range(2))
    graph, n = Graph(grid.tails, grid.heads, capacity=grid.capacity, directed=directed, n=grid.n), grid.n
    pull = (source.astype(grid.capacity.dtype if source.dtype == int else float) - sink).ravel()
    tied = np.flatnonzero(pull)
    ends = np.where(pull[tied] > 0, [np.full_like(tied, n), tied], [tied, np.full_like(tied, n + 1)])
    joined = Graph(
        *np.c_[[grid.tails, grid.heads], ends],
        capacity=np.r_[grid.capacity, abs(pull[tied])],
        directed=directed,
        n=n + 2,
    )

    def warm(call, *arguments):
        try:
            earlier = ohmflow.graph_cut(before[0] if arguments[0] is grid else graph, *(x.ravel() for x in before[1:]))
        except UnboundedError:
            earlier = None
        return call(*arguments, side=side, initial=earlier)

    flat, start = (source.ravel(), sink.ravel()), rng.integers(-3, 9, joined.m)
    calls = by_method("grid", ohmflow.graph_cut, grid, source, sink, side=side)
    calls |= by_method("terminals", ohmflow.minimum_cut, joined, n, n + 1, side=side)
    calls |= {
        "grid, one thread": lambda: ohmflow.graph_cut(grid, source, sink, side=side, threads=1),
        "grid, warm": lambda: warm(ohmflow.graph_cut, grid, source, sink),
        "listed": lambda: ohmflow.graph_cut(graph, *flat, side=side),
        "listed, warm": lambda: warm(ohmflow.graph_cut, graph, *flat),
    }
    if side == "smallest":
        calls["terminals, warm flow"] = lambda: ohmflow.maximum_flow(joined, n, n + 1, initial_flow=start)
    if not (results := outcomes(calls, UnboundedError)):
        return set()
    sides = {name: result.source_side.ravel()[:n].tolist() for name, result in results.items()}
    assert [name for name in sides if sides[name] != sides["listed"]] == []
    relative = 0 if joined.capacity.dtype == int else 4e-12
    for has_terminals in (False, True):
        assert_agree({k: v.value for k, v in results.items() if k.startswith("terminals") == has_terminals}, relative)
    if n <= 6:
        arcs = [
            (*arc[:2], arc[2])
            for arc in zip(joined.tails, joined.heads, exact.rational(joined.capacity.tolist()), strict=True)
        ]
        arcs += [] if directed else [(head, tail, capacity) for tail, head, capacity in arcs]
        arcs, terminals = (arcs, (n, n + 1)) if side == "smallest" else ([(h, t, c) for t, h, c in arcs], (n + 1, n))
        inside = exact.minimum_cut(n + 2, arcs, *terminals)[1][:n]
        assert sides["listed"] == [each == (side == "smallest") for each in inside]
    return engines(results)


def symmetric(graph, weights):
    matrix = sp.csr_array((weights, (graph.tails, graph.heads)), (graph.n, graph.n))
    return matrix + matrix.T


def flow(rng, size, degree=3):
    """One pair of an undirected network, by one flow, as one of many cuts and from the tree of all."""
    n = size + 2
    tails, heads = (
        np.r_[np.arange(1, n), rng.integers(n, size=degree * size)],
        rng.integers(n, size=(degree + 1) * size + 1),
    )
    capacity = pick(
        rng, np.ones(len(tails), int), rng.integers(0, 4, len(tails)), grid_weights(rng, len(tails), "bell")
    )
    capacity = np.minimum(capacity, 10**9)
    graph = Graph(tails, heads, capacity=capacity, directed=False, n=n)
    both_ways = Graph(np.r_[tails, heads], np.r_[heads, tails], capacity=np.r_[capacity, capacity], n=n)
    takes_paper = capacity.dtype == int and size <= TINY and rng.random() < 0.05
    calls = by_method("edges", ohmflow.maximum_flow, graph, 0, 1, methods=METHODS + PAPER_METHODS * takes_paper)
    calls |= by_method("arcs", ohmflow.minimum_cut, both_ways, 0, 1)
    calls["sparse"] = lambda: ohmflow.maximum_flow(symmetric(graph, capacity), 0, 1)
    calls["warm"] = lambda: ohmflow.maximum_flow(graph, 0, 1, initial_flow=ohmflow.maximum_flow(graph, 1, 2).flow)
    results = outcomes(calls)
    values = {name: result.value for name, result in results.items()}
    values |= {f"many, {way}": ohmflow.minimum_cut_values(graph, [0], [1], method=way)[0] for way in METHODS}
    if size < 500:
        results["tree"] = tree = ohmflow.gomory_hu_tree(graph)
        values["tree"] = tree.minimum_cut(0, 1).value
    assert_agree(values, 0 if capacity.dtype == int else 4e-12)
    return engines(results)


def matching(rng, size, degree=2):
    rows, cols = int(rng.integers(size // 2, size + 1)), pick(rng, size, 5 * size)
    pattern = sp.csr_array(
        (np.ones(degree * size), rng.integers((rows, cols), size=(degree * size, 2)).T), (rows, cols)
    )
    graph, loads = BipartiteGraph.from_scipy(pattern), pick(rng, (1, 1), (2, 3))
    terms = {"row_capacity": loads[0], "col_capacity": loads[1]}
    methods = METHODS + PAPER_METHODS * (size <= TINY and rng.random() < 0.05)
    calls = by_method("listed", ohmflow.maximum_matching, graph, methods=methods, **terms)
    calls["sparse"] = lambda: ohmflow.maximum_matching(pattern, **terms)
    calls["warm"] = lambda: ohmflow.maximum_matching(graph, initial=rng.integers(2, size=graph.m), **terms)
    if size < 500:
        calls["dense"] = lambda: ohmflow.maximum_matching(pattern.toarray(), **terms)
        calls["free"] = lambda: ohmflow.min_cost_matching(np.where(pattern.toarray(), 0, np.inf), **terms)
    results = outcomes(calls)
    ends = np.r_[graph.rows, np.full(rows, rows + cols), rows + np.arange(cols)]
    ends = ends, np.r_[graph.cols + rows, np.arange(rows), np.full(cols, rows + cols + 1)]
    network = Graph(*ends, capacity=np.repeat([9, *loads], [graph.m, rows, cols]))
    as_flow = ohmflow.maximum_flow(network, rows + cols, rows + cols + 1).value
    assert_agree({name: result.size for name, result in results.items()} | {"flow": as_flow})
    return engines(results)


def shipments(rng, size, supplied=1.0, methods=METHODS, lanes=1):
    """Costs on a grid, with supplies at a share of its cells."""
    shape, unit = (size, size + 1), pick(rng, 1, 0.01)
    offsets = [(0, 1), (1, 0)] * lanes
    cost = [rng.integers(1, 100, shape) * unit for _ in offsets]
    grid = Graph.from_grid(
        shape, offsets=offsets, cost=cost, capacity=pick(rng, 10**4, np.inf) if size > 50 else pick(rng, 3, 50)
    )
    supply = rng.integers(0, 5, grid.n) * (rng.random(grid.n) < supplied)
    supply = (supply - np.roll(supply, pick(rng, 1, shape[1] + 2))) * pick(rng, 1, 0.1)
    ends = np.r_[grid.tails, grid.heads], np.r_[grid.heads, grid.tails]
    arcs = Graph(*ends, cost=np.tile(grid.cost, 2), capacity=np.tile(grid.capacity, 2))
    calls = by_method("grid", ohmflow.min_cost_flow, grid, supply.reshape(shape), methods=methods)
    calls["arcs"] = lambda: ohmflow.min_cost_flow(arcs, supply.clip(0), demand=-supply.clip(None, 0))
    if results := outcomes(calls, InfeasibleError):
        assert_agree(
            {name: result.cost for name, result in results.items()}, 0 if unit == 1 and supply.dtype == int else 4e-12
        )
    return engines(results)


def circuit(rng, size, degree=0):
    """A resistance, also from the current between two fixed potentials. `degree` adds random edges."""
    shape = (size, size + 1)
    grid = Graph.from_grid(shape, conductance=[10.0 ** rng.uniform(-pick(rng, 1, 9), 0, shape) for _ in range(2)])
    extra = rng.integers(grid.n, size=(2, degree * grid.n))
    ends, conductance = np.c_[[grid.tails, grid.heads], extra], np.r_[grid.conductance, np.ones(extra.shape[1])]
    graph, last = Graph(*ends, conductance=conductance, directed=False), grid.n - 1
    unit = np.zeros(grid.n)
    unit[[0, last]] = 1, -1
    held = ohmflow.electrical_flow(graph, fixed={0: 1, last: 0})
    values = {
        "listed": ohmflow.effective_resistance(graph, 0, last),
        "sparse": ohmflow.effective_resistance(symmetric(graph, conductance), 0, last),
        "many": ohmflow.effective_resistance(graph, [0, 1, 2, 0, 1], [last, last, last, 1, 2])[0],
        "matrix": ohmflow.resistance_matrix(graph, [0, last, 1, 2])[0, 1],
        "solver": ohmflow.LaplacianSolver(graph).solve(unit) @ unit,
        "supplied": ohmflow.electrical_flow(graph, unit).energy,
        "fixed": 1 / held.energy,
    }
    assert_agree(values | ({} if degree else {"grid": ohmflow.effective_resistance(grid, 0, last)}), 1e-6)
    if size <= TINY:
        edges = list(zip(*ends.tolist(), exact.rational(conductance.tolist()), strict=True))
        assert held.potentials == pytest.approx(exact.held_potentials(grid.n, edges, {0: 1, last: 0}), abs=1e-8)
    return engines({"fixed": held})


KINDS = [transport, assignment, cut, flow, matching, transport, shipments, cut, circuit]
MIDDLING = {transport: 150, assignment: 260, cut: 120, flow: 400, matching: 3000, shipments: 40, circuit: 30}


def check(seed):
    """Raises if two forms differ. One problem in a hundred is large enough for the engines' later rounds."""
    kind, rng = KINDS[seed % len(KINDS)], np.random.default_rng(seed)
    size = MIDDLING[kind] if seed % 100 == 99 else pick(rng, 2, 3, TINY, TINY, 9)
    kind(rng, size)
    return kind.__name__, "right"
