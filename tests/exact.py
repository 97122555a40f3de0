"""Plain solvers in exact rational arithmetic, for tiny problems. `None` stands for no bound."""

import math
from fractions import Fraction
from itertools import product

import ohmflow


def rational(values):
    return [None if value in (math.inf, ohmflow.UNBOUNDED) else Fraction(value) for value in values]


def subsets(n):
    return product([False, True], repeat=n)


def capacity_out(arcs, side):
    """`arcs` start with tail, head and capacity."""
    leaving = [arc[2] for arc in arcs if side[arc[0]] and not side[arc[1]]]
    return math.inf if None in leaving else sum(leaving)


def minimum_cut(n, arcs, source, sink):
    """Its value, and its smallest source side."""
    sides = (side for side in subsets(n) if side[source] and not side[sink])
    value, _, side = min((capacity_out(arcs, side), sum(side), side) for side in sides)
    return value, list(side)


def shortfall(arcs, supply):
    """The most supply that some set of vertices cannot get rid of."""
    capacities = ((side, capacity_out(arcs, side)) for side in subsets(len(supply)))
    return max(
        sum(s for s, inside in zip(supply, side, strict=True) if inside) - out
        for side, out in capacities
        if out < math.inf
    )


def has_endless_negative_cycle(n, arcs):
    distance = [0] * n
    for _ in range(n + 1):
        before = distance[:]
        for tail, head, capacity, cost in arcs:
            if capacity is None:
                distance[head] = min(distance[head], distance[tail] + cost)
    return distance != before


def cheapest_flow(arcs, supply):
    """By successive shortest paths, for a feasible and bounded problem. Arcs are (tail, head, capacity, cost)."""
    plenty = sum(map(abs, supply)) + sum(arc[2] or 0 for arc in arcs)
    capacity = [plenty if arc[2] is None else arc[2] for arc in arcs]
    flow, excess = [most if arc[3] < 0 else 0 for arc, most in zip(arcs, capacity, strict=True)], list(supply)
    for (tail, head, *_), amount in zip(arcs, flow, strict=True):
        excess[tail] -= amount
        excess[head] += amount
    while any(excess):
        steps = [(t, h, cost, capacity[a] - flow[a], a, 1) for a, (t, h, _, cost) in enumerate(arcs)]
        steps += [(h, t, -cost, flow[a], a, -1) for a, (t, h, _, cost) in enumerate(arcs)]
        # Each vertex's cheapest path from an excess: its cost, its length, its start and its steps.
        best = {vertex: (0, 0, vertex, ()) for vertex, amount in enumerate(excess) if amount > 0}
        for _ in supply:
            for tail, head, cost, room, arc, sign in steps:
                if room > 0 and tail in best:
                    total, length, start, path = best[tail]
                    if head not in best or (total + cost, length + 1) < best[head][:2]:
                        best[head] = total + cost, length + 1, start, (*path, (room, arc, sign))
        (_, _, start, path), end = min((best[vertex], vertex) for vertex in best if excess[vertex] < 0)
        amount = min(excess[start], -excess[end], *(room for room, _, _ in path))
        for _, arc, sign in path:
            flow[arc] += sign * amount
        excess[start] -= amount
        excess[end] += amount
    return flow


def resistance(n, edges, u, v):
    """By eliminating every other vertex. Edges are (one end, the other, conductance)."""
    name = list(range(n))
    for a, b, conductance in edges:
        if conductance is None:
            name = [name[a] if old == name[b] else old for old in name]
    if name[u] == name[v]:
        return 0
    weight = [[Fraction(0)] * n for _ in range(n)]
    for a, b, conductance in edges:
        if name[a] != name[b]:
            weight[name[a]][name[b]] += conductance
            weight[name[b]][name[a]] += conductance
    left = set(name)
    for gone in left - {name[u], name[v]}:
        left.remove(gone)
        total = sum(weight[gone][other] for other in left)
        for a, b in product(left, left):
            if total and a != b:
                weight[a][b] += weight[gone][a] * weight[gone][b] / total
    return 1 / weight[name[u]][name[v]] if weight[name[u]][name[v]] else math.inf


def unit_flows(n, edges, u, v):
    """Each edge's current, as a float, when a unit flows from `u` to `v`. `None` if no path joins them."""
    reached = {v}
    for _ in range(n):
        reached |= {end for a, b, conductance in edges if conductance and {a, b} & reached for end in (a, b)}
    if u not in reached:
        return None
    volts = _potentials(n, edges, dict.fromkeys({*range(n)} - reached | {v}, 0) | {u: 1})
    flows = [conductance * (volts[a] - volts[b]) for a, b, conductance in edges]
    total = sum(abs(flow) for (a, b, _), flow in zip(edges, flows, strict=True) if u in (a, b))
    return [float(flow / total) for flow in flows]


def held_potentials(n, edges, fixed):
    return list(map(float, _potentials(n, edges, fixed)))


def _potentials(n, edges, fixed):
    """By Gaussian elimination, where every vertex has a path to a fixed one. Edges are as for `resistance`."""
    rows = [[Fraction(0)] * (n + 1) for _ in range(n)]
    for a, b, conductance in edges:
        for own, other in ((a, b), (b, a)):
            rows[own][own] += conductance
            rows[own][other] -= conductance
    for vertex, potential in fixed.items():
        rows[vertex] = [Fraction(other == vertex) for other in range(n)] + [Fraction(potential)]
    for pivot, other in product(range(n), range(n)):
        if other != pivot and (share := rows[other][pivot] / rows[pivot][pivot]):
            rows[other] = [own - share * taken for own, taken in zip(rows[other], rows[pivot], strict=True)]
    return [row[n] / row[vertex] for vertex, row in enumerate(rows)]
