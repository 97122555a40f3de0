"""Seeded problems with extreme numbers, checked against exact rational arithmetic."""

import math
import random
from fractions import Fraction

import numpy as np

import exact
import ohmflow
from exact import rational

ROUND_OFF = Fraction(1, 10**12)
SMALLEST_FLOAT = Fraction(math.ulp(0))
# A solve of a few arcs that takes this long has hung.
LIMITS = {"time_limit": 20, "threads": 1}
EDGES = [2**31, 2**32, 2**53, 2**62]


def source_of_numbers(rng):
    """A function that draws numbers of one kind, and whether a cost problem may refuse them as too wide."""
    scale = 10.0 ** rng.uniform(-290, 290)
    return rng.choice(
        [
            (lambda: rng.randint(0, 5), False),
            (lambda: rng.randint(0, 10 ** rng.randint(0, 12)), False),
            (lambda: rng.choice([1, 3, rng.choice(EDGES) + rng.randint(-2, 2), 2**63 - 2]), True),
            (lambda: rng.randint(0, 30) / 10, False),
            (lambda: rng.choice([0.001, 0.25, 1, 7.5, 1e18]), False),
            (lambda: scale * 10.0 ** rng.uniform(-6, 6), True),
            (lambda: rng.choice([rng.randint(0, 9), 10.0 ** rng.uniform(-300, 300)]), True),
        ]
    )


def bounds(rng, draw, count):
    values = [None if rng.random() < 0.15 else draw() for _ in range(count)]
    endless = math.inf if any(isinstance(value, float) for value in values) else ohmflow.UNBOUNDED
    return np.array([endless if value is None else value for value in values])


def random_ends(rng, most_vertices, most_arcs):
    n, m = rng.randint(2, most_vertices), rng.randint(1, most_arcs)
    return n, [rng.randrange(n) for _ in range(m)], [rng.randrange(n) for _ in range(m)]


def assert_close(found, wanted, size, whole):
    assert type(found) is (int if whole else float), f"{found!r} has the wrong type"
    assert abs(Fraction(found) - wanted) <= (0 if whole else ROUND_OFF * size + 32 * SMALLEST_FLOAT), (
        found,
        float(wanted),
    )


def assert_feasible(graph, flow, supply, whole):
    """Returns the flow as fractions."""
    amounts, net = list(map(Fraction, flow.tolist())), [0] * graph.n
    columns = (
        graph.tails.tolist(),
        graph.heads.tolist(),
        rational(graph.lower.tolist()),
        rational(graph.capacity.tolist()),
    )
    for amount, tail, head, lower, capacity in zip(amounts, *columns, strict=True):
        assert capacity is None or abs(amount) <= capacity, "a flow is above its capacity"
        # No float may lie between two integer bounds past 2^53, and then the capacity holds.
        last_bit = 0 if whole or lower <= 2**53 else Fraction(math.ulp(lower))
        assert not graph.directed or amount >= lower - last_bit, "a flow is below its bound"
        net[tail] += amount
        net[head] -= amount
    margin = 0 if whole else ROUND_OFF * (sum(map(abs, amounts)) + sum(abs(amount) for amount in supply))
    assert all(abs(out - wanted) <= margin for out, wanted in zip(net, supply, strict=True)), "flow is not conserved"
    return amounts


def outcomes(solve, methods):
    """Each method's result, or its error."""
    for method in methods:
        try:
            yield solve(method=method, **LIMITS)
        except (ohmflow.InputError, ohmflow.InfeasibleError, ohmflow.UnboundedError) as error:
            yield error


def maximum_flow(rng):
    (n, tails, heads), directed = random_ends(rng, 7, 14), rng.random() < 0.7
    graph = ohmflow.Graph(
        tails, heads, capacity=bounds(rng, source_of_numbers(rng)[0], len(tails)), n=n, directed=directed
    )
    arcs = list(zip(tails, heads, rational(graph.capacity.tolist()), strict=True))
    arcs += [] if directed else [(head, tail, capacity) for tail, head, capacity in arcs]
    (value, side), whole = exact.minimum_cut(n, arcs, 0, 1), graph.capacity.dtype.kind == "i"
    paper = [rng.choice(["madry", "madry-basic"])] if whole and graph.capacity.max() <= 5 and rng.random() < 0.3 else []
    for result in outcomes(lambda **how: ohmflow.maximum_flow(graph, 0, 1, **how), ["auto", "electrical", *paper]):
        if value == math.inf:
            assert isinstance(result, ohmflow.UnboundedError), result
        elif isinstance(result, ohmflow.InputError):
            assert whole and value >= 2**63 - 1, result
            yield "refused"
        else:
            assert_close(result.value, value, value, whole)
            assert_feasible(graph, result.flow, [value, -value] + [0] * (n - 2), whole)
            assert abs(exact.capacity_out(arcs, result.source_side) - value) <= ROUND_OFF * value
            assert not whole or result.source_side.tolist() == side


def min_cost_flow(rng):
    (n, tails, heads), (amount, wide_amounts), (price, wide_costs) = (
        random_ends(rng, 6, 12),
        *(source_of_numbers(rng) for _ in "ab"),
    )
    capacity = bounds(rng, amount, len(tails))
    lower = [min(amount(), most, 2**62) if rng.random() < 0.05 else 0 for most in capacity.tolist()]
    cost = [price() * (-1 if rng.random() < 0.2 else 1) for _ in tails]
    supply = [0] * n
    for vertex in range(0, n - 1, 2):
        supply[vertex] = amount() if vertex == 0 or rng.random() < 0.3 else 0
        supply[vertex + 1] = -supply[vertex]
    graph, supply = ohmflow.Graph(tails, heads, capacity=capacity, cost=cost, lower=lower, n=n), np.array(supply)
    whole = all(column.dtype.kind == "i" for column in (graph.capacity, graph.cost, graph.lower, supply))
    capacity, cost, lower, wanted = (rational(a.tolist()) for a in (graph.capacity, graph.cost, graph.lower, supply))
    arcs, left = [], wanted[:]
    for tail, head, most, unit_cost, least in zip(tails, heads, capacity, cost, lower, strict=True):
        arcs.append((tail, head, None if most is None else most - least, unit_cost))
        left[tail] -= least
        left[head] += least
    short, endless = exact.shortfall(arcs, left), exact.has_endless_negative_cycle(n, arcs)
    forgivable = not whole and 0 < short <= 2 * ROUND_OFF * (sum(map(abs, wanted)) + 2 * sum(lower))
    best = None if short or endless else [a + b for a, b in zip(exact.cheapest_flow(arcs, left), lower, strict=True)]
    for result in outcomes(lambda **how: ohmflow.min_cost_flow(graph, supply, **how), ["auto", "electrical"]):
        if isinstance(result, ohmflow.InputError):
            assert wide_amounts or wide_costs, result
            yield "refused"
        elif isinstance(result, ohmflow.InfeasibleError):
            assert short > 0, result
        elif isinstance(result, ohmflow.UnboundedError):
            assert endless and (forgivable or not short), result
        else:
            assert not endless and (forgivable or not short), result
            flow = assert_feasible(graph, result.flow, wanted, whole)
            terms = [[c * x for c, x in zip(cost, amounts, strict=True)] for amounts in (flow, best or flow)]
            dearest = max(abs(c) if x else 0 for c, x in zip(cost, flow, strict=True))
            blur = Fraction(2**-52) * max(map(abs, flow + wanted)) * dearest / ROUND_OFF
            assert_close(result.cost, sum(terms[1]), max(blur, *(sum(map(abs, each)) for each in terms)), whole)


def matching(rng):
    rows, cols, m = rng.randint(1, 3), rng.randint(1, 3), rng.randint(1, 7)
    ends = [rng.randrange(rows) for _ in range(m)], [rng.randrange(cols) for _ in range(m)]
    (price, wide), huge = source_of_numbers(rng), rng.random() < 0.5
    graph = ohmflow.BipartiteGraph(*ends, shape=(rows, cols), cost=[price() * rng.choice([1, 1, -1]) for _ in range(m)])
    counts = [
        [rng.choice(EDGES) - rng.randint(0, 2) if huge else rng.randint(0, 3) for _ in range(k)]
        for k in (rows, cols, m)
    ]
    capacities = dict(zip(["row_capacity", "col_capacity", "edge_capacity"], counts, strict=True))
    cost = rational(graph.cost.tolist())
    arcs = [(2 + r, 2 + rows + c, most, unit) for r, c, most, unit in zip(*ends, counts[2], cost, strict=True)]
    arcs += [(0, 2 + row, most, 0) for row, most in enumerate(counts[0])]
    arcs += [(2 + rows + col, 1, most, 0) for col, most in enumerate(counts[1])]
    size, _ = exact.minimum_cut(2 + rows + cols, arcs, 0, 1)
    best = exact.cheapest_flow(arcs, [size, -size] + [0] * (rows + cols))[:m]
    for result in outcomes(lambda **how: ohmflow.maximum_matching(graph, **capacities, **how), ["auto", "electrical"]):
        assert result.size == size == sum(result.multiplicity.tolist())
    for result in outcomes(lambda **how: ohmflow.min_cost_matching(graph, **capacities, **how), ["auto", "electrical"]):
        if isinstance(result, ohmflow.InputError):
            assert wide or huge, result
            yield "refused"
            continue
        used = result.multiplicity.tolist()
        assert result.size == size == sum(used) and all(0 <= x <= most for x, most in zip(used, counts[2], strict=True))
        for side, limits in zip(ends, counts[:2], strict=True):
            assert all(
                sum(x for x, end in zip(used, side, strict=True) if end == v) <= most for v, most in enumerate(limits)
            )
        terms = [[c * x for c, x in zip(cost, amounts, strict=True)] for amounts in (used, best)]
        assert_close(
            result.cost, sum(terms[1]), max(sum(map(abs, each)) for each in terms), graph.cost.dtype.kind == "i"
        )


def resistance(rng):
    (n, tails, heads), scale = random_ends(rng, 8, 14), rng.choice([1, 10.0 ** rng.uniform(-280, 280)])
    conductance = [rng.choice([0, math.inf, *[scale * 10 ** rng.uniform(-8, 8)] * 12]) for _ in tails]
    wanted = exact.resistance(n, list(zip(tails, heads, rational(conductance), strict=True)), 0, 1)
    found = ohmflow.effective_resistance(ohmflow.Graph(tails, heads, conductance=conductance, n=n), 0, 1, **LIMITS)
    assert math.isclose(found, wanted, rel_tol=1e-6), (found, float(wanted))
    return []


KINDS = [maximum_flow, maximum_flow, min_cost_flow, min_cost_flow, min_cost_flow, matching, resistance]


def check(seed):
    """Raises if an answer is wrong. Returns the kind of problem, and whether it was refused as too wide."""
    kind = KINDS[seed % len(KINDS)]
    return kind.__name__, "refused" if list(kind(random.Random(seed))) else "right"
