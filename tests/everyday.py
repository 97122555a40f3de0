"""Seeded problems with numbers as people make them, checked against exact rational arithmetic. None may be refused.

Each draw gives the floats that a user would hold, and the fractions that they meant.
"""

import math
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

import exact
import ohmflow
from exact import rational

LIMITS = {"time_limit": 20, "threads": 1}
METHODS = ["auto", "electrical"]
ACCURACY = Fraction(1, 10**12)


def draw_type(rng):
    return [np.float16, np.float32, np.float64, np.float64][rng.integers(4)]


def epsilon(kind):
    return Fraction(float(np.finfo(kind).eps))


def weights(rng, count, kind):
    """Counts, noise, a softmax before it is normalised, a bell curve, or all alike."""
    logits, places = rng.normal(size=count) * rng.choice([1, 5, 40]), np.linspace(-9, 9, count)
    shapes = [
        rng.integers(0, 20, count) + np.eye(count)[0],
        rng.random(count) + 1e-3,
        np.exp(logits - logits.max()),
        np.exp(-((places - rng.choice(places) + rng.random()) ** 2) / 2),
        np.ones(count),
    ]
    return shapes[rng.integers(len(shapes))].astype(kind)


def normalised(values):
    meant = rational(values.tolist())
    return values / values.sum(), [value / sum(meant) for value in meant]


def cents(amounts, kind):
    return (np.asarray(amounts) / 100).astype(kind), [Fraction(int(amount), 100) for amount in amounts]


def two_sides(rng, rows, cols, kind):
    """Amounts with the same total: two histograms, or one sum of money split twice."""
    if rng.random() < 0.6:
        return [normalised(weights(rng, count, kind)) for count in (rows, cols)]
    total = rng.integers(1, 10 ** rng.integers(1, 3 if kind is np.float16 else 6))
    return [cents(rng.multinomial(total, np.ones(count) / count), kind) for count in (rows, cols)]


def prices(rng, count):
    """Costs, and the dearest that is no stand-in for infinity."""
    kind, one, other = draw_type(rng), *rng.normal(size=(2, count))
    shapes = [(one - other) ** 2, rng.integers(0, 10_000, count) / 100, np.abs(one).round(1), rng.integers(0, 9, count)]
    cost = shapes[rng.integers(len(shapes))].astype(kind)
    dearest = Fraction(float(cost.max()))
    if rng.random() < 0.5:
        stand_ins = [big for big in (1e4, 1e9, 1e18, 1e30, 3.4e38, 1e100, 1e300) if big <= float(np.finfo(kind).max)]
        cost[rng.random(count) < rng.random()] = rng.choice(stand_ins)
    return cost, dearest


def net_outflow(graph, flow):
    net = [Fraction(0)] * graph.n
    for tail, head, amount in zip(graph.tails, graph.heads, rational(flow.tolist()), strict=True):
        net[tail] += amount
        net[head] -= amount
    return net


def plain_arcs(graph):
    columns = graph.tails.tolist(), graph.heads.tolist(), rational(graph.capacity.tolist())
    arcs = list(zip(*columns, rational(graph.cost.tolist()), strict=True))
    return arcs + ([] if graph.directed else [(head, tail, *rest) for tail, head, *rest in arcs])


def optimum(arcs, supply):
    """The least cost, and the dearest cost in use."""
    used = [(arc[3], amount) for arc, amount in zip(arcs, exact.cheapest_flow(arcs, supply), strict=True) if amount]
    return sum(cost * amount for cost, amount in used), max((cost for cost, _ in used), default=0)


def assert_cheapest(result, given, meant_optimum, dearest, noise):
    """`noise` is how far the given amounts may be from the meant ones, in all."""
    graph, (least, dearest_in_use) = result.graph, meant_optimum
    sent, unmet = net_outflow(graph, result.flow), rational(result.unmet.tolist())
    size = sum(map(abs, given))
    assert all(abs(a - b - c) <= ACCURACY * size for a, b, c in zip(given, sent, unmet, strict=True)), "unmet is wrong"
    assert abs(Fraction(result.cost) - least) <= noise * graph.n * max(dearest, dearest_in_use), "round-off is billed"


def assert_best_for_what_is_sent(result):
    """On the complete graph between two sides, where rounding a flow to floats opens no cheaper route."""
    least, dearest = optimum(plain_arcs(result.graph), net_outflow(result.graph, result.flow))
    assert abs(Fraction(result.cost) - least) <= ACCURACY * least + Fraction(math.ulp(0)) * (1 + dearest)


def complete(rng, rows, cols):
    (tails, heads), (cost, dearest) = np.indices((rows, cols)).reshape(2, -1), prices(rng, rows * cols)
    return ohmflow.Graph(tails, heads + rows, cost=cost), dearest


def transport(rng):
    (rows, cols), kind = rng.integers(1, 5, 2), draw_type(rng)
    (graph, dearest), ((a, meant_a), (b, meant_b)) = complete(rng, rows, cols), two_sides(rng, rows, cols, kind)
    supply, demand = np.r_[a, 0 * b], np.r_[0 * a, b]
    amounts = {"supply": supply, "demand": demand} if rng.random() < 0.5 else {"supply": supply - demand}
    best, noise = (
        optimum(plain_arcs(graph), meant_a + [-amount for amount in meant_b]),
        16 * epsilon(kind) * sum(meant_a),
    )
    for method in METHODS:
        result = ohmflow.min_cost_flow(graph, **amounts, method=method, **LIMITS)
        assert_cheapest(result, rational((supply - demand).tolist()), best, dearest, noise)
        assert_best_for_what_is_sent(result)
        assert np.abs(result.unmet).sum() <= noise


def blocks(rng):
    """Two markets that each balance, with a barrier between them."""
    kind, sizes = draw_type(rng), rng.integers(1, 3, (2, 2))
    (one, two), (rows, cols) = (two_sides(rng, *size, kind) for size in sizes), sizes.sum(axis=0)
    supply = np.r_[one[0][0], two[0][0], -one[1][0], -two[1][0]]
    meant = one[0][1] + two[0][1] + [-amount for amount in one[1][1] + two[1][1]]
    tails, heads = np.indices((rows, cols)).reshape(2, -1)
    is_barrier, barrier = (tails < sizes[0, 0]) != (heads < sizes[0, 1]), rng.choice([1e6, 1e18, 1e100, np.inf])
    cost = np.where(is_barrier, barrier, rng.integers(0, 1_000, rows * cols) / 100)
    graph = ohmflow.Graph(*(ends[cost < np.inf] for ends in (tails, heads + rows)), cost=cost[cost < np.inf])
    best, noise = optimum(plain_arcs(graph), meant), 16 * epsilon(kind) * sum(map(abs, meant))
    for method in METHODS:
        result = ohmflow.min_cost_flow(graph, supply, method=method, **LIMITS)
        assert_cheapest(result, rational(supply.tolist()), best, 10, noise)


def limits(rng):
    """Stocks and orders whose totals differ, or nearly do not."""
    (rows, cols), kind, fill = rng.integers(1, 4, 2), draw_type(rng), rng.choice(["demand", "supply", "most"])
    (graph, dearest), sides = complete(rng, rows, cols), two_sides(rng, rows, cols, kind)
    larger, factor = {"demand": 0, "supply": 1, "most": rng.integers(2)}[fill], int(rng.integers(1, 4))
    sides[larger] = sides[larger][0] * factor, [amount * factor for amount in sides[larger][1]]
    (a, meant_a), (b, meant_b) = sides
    arcs = plain_arcs(graph) + [(graph.n, row, most, 0) for row, most in enumerate(meant_a)]
    arcs += [(rows + col, graph.n + 1, most, 0) for col, most in enumerate(meant_b)]
    shipped = min(sum(meant_a), sum(meant_b))
    # Even in float64, an amount under 10⁻¹² of the others may be left off a dear arc.
    best, noise = optimum(arcs, [0] * graph.n + [shipped, -shipped]), max(16 * epsilon(kind), 4 * ACCURACY) * shipped
    for method in METHODS:
        result = ohmflow.min_cost_flow(
            graph, np.r_[a, 0 * b], demand=np.r_[0 * a, b], fill=fill, method=method, **LIMITS
        )
        assert_cheapest(result, rational(np.r_[a, -b].tolist()), best, dearest, noise)
        assert abs(Fraction(result.flow.sum()) - shipped) <= noise


def connected(rng):
    n = int(rng.integers(2, 8))
    extra = rng.integers(n, size=(2, rng.integers(5)))
    return n, np.r_[rng.integers(np.arange(1, n)), extra[0]], np.r_[np.arange(1, n), extra[1]]


def difference_of_histograms(rng, n, kind):
    first = weights(rng, n, kind)
    noisy = (first + 10.0 ** -rng.integers(2, 14) * rng.random(n)).astype(kind)
    second = [weights(rng, n, kind), first * kind(1.1), noisy][rng.integers(3)]
    (p, meant_p), (q, meant_q) = normalised(first), normalised(second)
    # Where only bins below the last place of 1 differ, and by much, the difference is any small supply that does not
    # balance. Those must be refused, so such a pair has to be passed apart, as `transport` does here.
    small = np.minimum(p, q)[p != q].sum(dtype=float) * float(epsilon(kind)) ** 0.5
    if small / 4 < np.abs(p - q).sum(dtype=float) < epsilon(kind):
        return difference_of_histograms(rng, n, kind)
    return p - q, [one - other for one, other in zip(meant_p, meant_q, strict=True)]


def difference(rng):
    (n, tails, heads), kind = connected(rng), draw_type(rng)
    (cost, _), (supply, meant) = prices(rng, len(tails)), difference_of_histograms(rng, n, kind)
    graph = ohmflow.Graph(tails, heads, cost=cost, directed=False)
    best = optimum(plain_arcs(graph), meant)
    for method in METHODS:
        result = ohmflow.min_cost_flow(graph, supply, method=method, **LIMITS)
        assert_cheapest(result, rational(supply.tolist()), best, Fraction(float(cost.max())), 16 * epsilon(kind))
        assert np.abs(result.unmet).sum() <= 16 * epsilon(kind)


def tight_network(rng):
    """Capacities in cents that the supplies only just fit, or miss by a cent."""
    (n, tails, heads), kind = connected(rng), [np.float32, np.float64][rng.integers(2)]
    flow = rng.integers(0, 1_000, len(tails))
    room = np.maximum(flow + rng.choice([0, 0, 0, 0, 50, -1], len(tails)), 0)
    supply, meant = cents(np.bincount(tails, flow, n) - np.bincount(heads, flow, n), kind)
    (capacity, meant_capacity), (cost, dearest) = cents(room, kind), prices(rng, len(tails))
    graph = ohmflow.Graph(tails, heads, capacity=capacity, cost=cost)
    arcs = [(*arc[:2], most, arc[3]) for arc, most in zip(plain_arcs(graph), meant_capacity, strict=True)]
    for method in METHODS:
        if exact.shortfall(arcs, meant) > 0:
            with pytest.raises(ohmflow.InfeasibleError):
                ohmflow.min_cost_flow(graph, supply, method=method, **LIMITS)
            continue
        result = ohmflow.min_cost_flow(graph, supply, method=method, **LIMITS)
        noise = 16 * epsilon(kind) * sum(map(abs, meant))
        assert_cheapest(result, rational(supply.tolist()), optimum(arcs, meant), dearest, noise)
        assert ((result.flow >= 0) & (result.flow <= capacity)).all()


def assignment(rng):
    rows, cols = (int(count) for count in rng.integers(1, 5, 2))
    cost = prices(rng, rows * cols)[0].reshape(rows, cols) * (-1 if rng.random() < 0.2 else 1)
    wide = cost if rows <= cols else cost.T
    least = min(
        sum(rational(wide[range(len(wide)), order].tolist()))
        for order in permutations(range(max(rows, cols)), len(wide))
    )
    for method in METHODS:
        result = ohmflow.min_cost_matching(cost, method=method, **LIMITS)
        paid = rational(cost[*result.pairs.T].tolist())
        assert sum(paid) - least <= ACCURACY * sum(map(abs, paid)) and result.size == min(rows, cols)
        assert abs(Fraction(result.cost) - least) <= ACCURACY * abs(least)


def flow_and_cut(rng):
    (n, tails, heads), directed = connected(rng), rng.random() < 0.5
    capacity = (
        prices(rng, len(tails))[0] if rng.random() < 0.5 else normalised(weights(rng, len(tails), draw_type(rng)))[0]
    )
    graph = ohmflow.Graph(tails, heads, capacity=capacity, directed=directed)
    value, _ = exact.minimum_cut(n, plain_arcs(graph), 0, n - 1)
    for method in METHODS:
        result = ohmflow.maximum_flow(graph, 0, n - 1, method=method, **LIMITS)
        cut = ohmflow.minimum_cut(graph, 0, n - 1, method=method, **LIMITS)
        found = (
            Fraction(result.value),
            net_outflow(graph, result.flow)[0],
            exact.capacity_out(plain_arcs(graph), cut.source_side),
        )
        assert all(abs(each - value) <= ACCURACY * value for each in found)


def circuit(rng):
    (n, tails, heads), kind = connected(rng), draw_type(rng)
    matrix = np.zeros((n, n), kind)
    matrix[np.minimum(tails, heads), np.maximum(tails, heads)] = rng.integers(10, 1_000, len(tails)) / 100
    matrix = np.triu(matrix, 1) + np.triu(matrix, 1).T
    edges = [(u, v, Fraction(float(matrix[u, v]))) for u, v in zip(*np.triu_indices(n, 1), strict=True)]
    resistance = [[exact.resistance(n, edges, u, v) for v in range(u)] for u in range(n)]
    resistance = np.array([row + [0] * (n - len(row)) for row in resistance], float)
    supply, meant = difference_of_histograms(rng, n, kind)
    wanted = -(resistance + resistance.T) @ np.array(meant, float) / 2
    solver = ohmflow.LaplacianSolver.from_matrix(np.diag(matrix.sum(axis=1)) - matrix)
    for found in (ohmflow.electrical_flow(matrix, supply, **LIMITS).potentials, solver.solve(supply)):
        assert np.ptp(found - wanted) <= (16 * epsilon(kind) + 1e-6 * np.abs(supply).sum()) * resistance.max()
    assert ohmflow.effective_resistance(matrix, 0, 1, **LIMITS) == pytest.approx(resistance[1, 0], rel=1e-6)


def lottery(rng):
    """A mixture of permutations, whose sums are 1 only up to round-off."""
    n, kind = int(rng.integers(1, 7)), draw_type(rng)
    chances = normalised(weights(rng, int(rng.integers(1, 6)), kind))[0]
    matrix = sum(chance * np.eye(n, dtype=kind)[rng.permutation(n)] for chance in chances)
    parts = ohmflow.birkhoff_decomposition(matrix)
    mixed = sum(weight * np.eye(n)[order] for weight, order in zip(parts.weights, parts.permutations, strict=True))
    assert np.abs(mixed - matrix).max() <= 16 * n * epsilon(kind) + 1e-8
    drawn = ohmflow.MatchingSampler(matrix).sample(seed=0)
    assert sorted(drawn) == list(range(n)) and matrix[range(n), drawn].all()
    rows, cols = np.nonzero(matrix)
    assert ohmflow.round_matching(ohmflow.BipartiteGraph(rows, cols), matrix[rows, cols], seed=0).size == n
    sides = np.arange(n)
    network = ohmflow.Graph(np.r_[rows, [2 * n] * n, sides + n], np.r_[cols + n, sides, [2 * n + 1] * n])
    assert ohmflow.round_flow(network, np.r_[matrix[rows, cols], np.ones(2 * n, kind)], 2 * n, 2 * n + 1).value == n


KINDS = [transport, blocks, limits, difference, tight_network, assignment, flow_and_cut, circuit, lottery]


def check(seed):
    """Raises if the problem is refused or an answer is wrong."""
    kind = KINDS[seed % len(KINDS)]
    kind(np.random.default_rng(seed))
    return kind.__name__, "right"
