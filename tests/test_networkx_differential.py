"""Seeded graphs with every kind of number, on which the backend must give what NetworkX gives, or decline."""

import math
import sys
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from ohmflow.networkx import flow_func
from support import generators

TRIALS = 40
MISSING = object()
KINDS = [nx.DiGraph, nx.DiGraph, nx.Graph, nx.DiGraph, nx.MultiDiGraph, nx.Graph, nx.MultiGraph]
# Each makes an attribute of a small integer. Floats are quarters, so that NetworkX meets no round-off either.
ORDINARY = {
    "int": int,
    "bool": bool,
    "float": lambda k: k / 4,
    "int or float": lambda k: k / 2 if k % 2 else k,
    "int64": np.int64,
    "int32": np.int32,
    "float64": lambda k: np.float64(k / 4),
    "float32": lambda k: np.float32(k / 4),
    "negative": lambda k: k - 1,
}
RARE = {"missing": MISSING, "inf": math.inf, "-inf": -math.inf, "zero": 0.0}
AWKWARD = {"nan": math.nan, "none": None, "text": "3", "maxsize": sys.maxsize, "2**70": 2**70, "2**62": 2**62}
NUMBERS = ORDINARY | {"fraction": lambda k: Fraction(k, 3), "huge": lambda k: k * (2**60 + 1)}
NUMBERS |= {name: lambda k, odd=odd: odd if k == 5 else k for name, odd in (RARE | AWKWARD).items()}
numbers = pytest.mark.parametrize("number", NUMBERS)


def random_graph(rng, **attributes):
    """With self-loops, opposite edges and, in a multigraph, parallel ones. Now and then the sink is a wrong one."""
    G = KINDS[rng.integers(len(KINDS))]()
    G.add_nodes_from(range(5))
    for u, v in rng.integers(5, size=(rng.integers(4, 16), 2)).tolist():
        data = {name: NUMBERS[number](int(rng.integers(9))) for name, number in attributes.items()}
        G.add_edge(u, v, **{name: value for name, value in data.items() if value is not MISSING})
    return G, 0, int(rng.choice([4] * 18 + [0, 9]))


def outcome(function, *arguments, **options):
    try:
        return function(*arguments, **options)
    except (nx.NetworkXException, ArithmeticError, KeyError, NotImplementedError, TypeError, ValueError) as error:
        return type(error)


def answers(function, *arguments, may_decline):
    """Ours and NetworkX's, or nothing if we decline or both raise the same."""
    ours = outcome(function, *arguments, backend="ohmflow")
    if ours is NotImplementedError:
        assert may_decline
        return None
    theirs = outcome(function, *arguments, backend="networkx")
    if isinstance(ours, type) or isinstance(theirs, type):
        assert ours is theirs
        return None
    return ours, theirs


def check_number(ours, theirs, *numbers):
    """Where integers and floats mix, NetworkX's type depends on the paths that it happens to take."""
    theirs = theirs.item() if isinstance(theirs, np.generic) else theirs
    assert ours == theirs
    assert type(ours) is type(theirs) or (type(ours) is float and {"int or float", "zero"} & {*numbers})


def amounts(flows):
    return {
        (u, v, *key): amount
        for u in flows
        for v, held in flows[u].items()
        for *key, amount in (held.items() if isinstance(held, dict) else [[held]])
    }


def check_flows(G, ours, theirs):
    """The same edges and the same net flows, since the optimum may be another. Gives the amounts by edge."""
    ours, theirs = amounts(ours), amounts(theirs)
    assert ours.keys() == theirs.keys()
    assert all(amount == 0 or 0 < amount <= G.edges[edge].get("capacity", math.inf) for edge, amount in ours.items())
    assert all(type(amount) is int for amount in ours.values() if amount == 0)
    for node in G:
        net = [sum(x * ((u == node) - (v == node)) for (u, v, *_), x in flows.items()) for flows in (ours, theirs)]
        assert net[0] == net[1]
    return ours, theirs


def check_types(ours, theirs, *numbers):
    plain = {type(np.asarray(x).tolist() + 0) for x in theirs.values() if x}
    found = {type(x) for x in ours.values() if x}
    assert found <= {int, float} and (len(found | plain) <= 1 or {"int or float", "zero"} & {*numbers})


def unusual(*numbers):
    return not {*numbers} <= {*ORDINARY, *RARE}


@numbers
def test_flows_and_cuts(number):
    may_decline = unusual(number)
    for rng in generators(TRIALS):
        problem = random_graph(rng, capacity=number)
        for function in (nx.maximum_flow_value, nx.minimum_cut_value):
            if both := answers(function, *problem, may_decline=may_decline):
                check_number(*both, number)
        if both := answers(nx.minimum_cut, *problem, may_decline=may_decline):
            assert both[0] == both[1]
        if both := answers(nx.maximum_flow, *problem, may_decline=may_decline):
            values, flows = zip(*both, strict=True)
            check_number(*values, number)
            check_types(*check_flows(problem[0], *flows), number)
            assert not any(flows[0][u][v] and flows[0][v].get(u) for u, v in problem[0].edges)


@numbers
def test_flow_func(number):
    for rng in generators(TRIALS):
        problem = random_graph(rng, capacity=number)
        ours, theirs = (outcome(nx.minimum_cut, *problem, flow_func=function) for function in (flow_func, None))
        if ours is nx.NetworkXError and ours is not theirs:
            assert number == "fraction" or theirs[0] >= sys.maxsize
            with pytest.raises(nx.NetworkXError, match="another flow_func"):
                flow_func(*problem)
            continue
        assert ours == theirs
        if isinstance(ours, tuple):
            check_number(ours[0], theirs[0], number)


@numbers
def test_callable_capacities(number):
    """NetworkX calls them from 3.7 on. Before that they name an attribute that no edge has."""

    def capacity(u, v, data):
        return None if u + v == 3 else data.get("width", math.inf)

    for rng in generators(TRIALS // 2):
        if both := answers(nx.minimum_cut, *random_graph(rng, width=number), capacity, may_decline=unusual(number)):
            assert both[0] == both[1]
            check_number(both[0][0], both[1][0], number)


@numbers
@pytest.mark.parametrize("role", ["capacity", "weight", "demand"])
def test_cheapest_flows(role, number):
    for rng in generators(TRIALS):
        chosen = {"capacity": "int", "weight": str(rng.choice(["negative", "float"])), "demand": "int"} | {role: number}
        if role == "capacity" and unusual(number):
            chosen["weight"] = "negative"  # NetworkX adds huge capacities to weights, and floats drown in the sum.
        if role == "capacity" and number in ("missing", "inf"):
            chosen["weight"] = "float"  # NetworkX can spin for ever on an unbounded cycle of negative cost.
        G, s, t = random_graph(rng, capacity=chosen["capacity"], weight=chosen["weight"])
        mixed = ["int or float"] if role != "weight" and "float" in number else [number]
        if role != "demand" and (both := answers(nx.max_flow_min_cost, G, s, t, may_decline=unusual(number))):
            ours, theirs = check_flows(G, *both)
            weights = {edge: G.edges[edge].get("weight", 0) for edge in ours}
            assert len({sum(x * weights[edge] for edge, x in flows.items() if x) for flows in (ours, theirs)}) == 1
            check_types(ours, theirs, *mixed)
        if (amount := NUMBERS[chosen["demand"]](int(rng.integers(7)))) is not MISSING:
            G.nodes[4]["demand"] = amount
            G.nodes[0]["demand"] = amount if amount in (None, "3") or rng.random() < 0.1 else -amount
        if both := answers(nx.min_cost_flow_cost, G, may_decline=unusual(number)):
            check_number(*both, *mixed)
        if both := answers(nx.min_cost_flow, G, may_decline=unusual(number)):
            check_types(*check_flows(G, *both), *mixed)


@pytest.mark.parametrize("invert", [True, False])
@pytest.mark.parametrize("number", sorted(NUMBERS.keys() - {"huge", "maxsize", "2**70", "2**62", "float32"}))
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_resistances(number, invert):
    """Without the weights on which NetworkX's own pseudo-inverse overflows, or loses every digit."""
    for rng in generators(TRIALS // 2):
        G, s, t = random_graph(rng, weight=number)
        G = G if rng.random() < 0.1 else G.to_undirected()
        G = nx.Graph(G) if number == "bool" else G  # SciPy joins parallel booleans with "or", where we add.
        ends = [(s, t), (s, None), (None, t), (None, None)][rng.integers(4)]
        weights = [weight for *_, weight in G.edges(data="weight", default=1)]
        may_decline = unusual(number) or not all(0 < weight < math.inf for weight in weights)
        if both := answers(nx.resistance_distance, G, *ends, "weight", invert, may_decline=may_decline):
            ours, theirs = map(amounts, both) if ends == (None, None) else both
            assert ours == pytest.approx(theirs, rel=1e-8, abs=0)
            assert {*map(type, ours.values() if None in ends else [ours])} == {float}


def test_matchings():
    for rng in generators(5 * TRIALS):
        G = KINDS[rng.integers(len(KINDS))]()
        G.add_edges_from(rng.integers([0, 3 if rng.random() < 0.2 else 4], [4, 8], size=(rng.integers(12), 2)).tolist())
        top = [None, [node for node in G if node < 4], range(4), []][rng.integers(4)]
        if both := answers(nx.bipartite.hopcroft_karp_matching, G, top, may_decline=False):
            ours, theirs = both
            assert len(ours) == len(theirs)
            assert all(ours[v] == u and (G.has_edge(u, v) or G.has_edge(v, u)) for u, v in ours.items())
