"""The recipes of "Coming from another library", as the page has them, beside the libraries that are installed."""

import re

import numpy as np
import pytest
from scipy.stats import wasserstein_distance

import ohmflow
from support import ROOT, generators

PAGE = (ROOT / "docs" / "guides" / "choosing.md").read_text("utf-8")
ROWS = [line.split("|")[2:4] for line in PAGE.split("## Coming from")[1].splitlines() if line.startswith("|")]


def recipe(there, **names):
    """Runs the first code under "Here", in the one row whose "There" has these words."""
    (here,) = (here for theirs, here in ROWS if there in theirs)
    return eval(re.search("`(.*?)`", here)[1], vars(ohmflow) | names)


def peer(module):
    return pytest.importorskip(module)


pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def network(rng):
    """The last vertex often has no arc."""
    n = int(rng.integers(3, 8))
    tails, heads = rng.integers(n - rng.integers(2), size=(2, 20), dtype=np.int32)
    return {"n": n, "tails": tails, "heads": heads, "c": rng.integers(9, size=20), "w": rng.integers(9, size=20)}


def test_wasserstein_distance():
    for rng in generators(20):
        u, v = rng.normal(size=7), rng.normal(size=11)
        assert recipe("wasserstein_distance", u=u, v=v) == pytest.approx(wasserstein_distance(u, v))


def test_or_tools_maximum_flow():
    for rng in generators(40):
        given, theirs = network(rng), peer("ortools.graph.python.max_flow").SimpleMaxFlow()
        theirs.add_arcs_with_capacity(given["tails"], given["heads"], given["c"])
        assert theirs.solve(0, given["n"] - 1) == theirs.OPTIMAL
        assert recipe("SimpleMaxFlow", s=0, t=given["n"] - 1, **given).value == theirs.optimal_flow()


@pytest.mark.parametrize("solve", ["solve", "solve_max_flow_with_min_cost"])
def test_or_tools_minimum_cost_flow(solve):
    for rng in generators(60):
        given, theirs = network(rng), peer("ortools.graph.python.min_cost_flow").SimpleMinCostFlow()
        supplies = rng.integers(-4, 5, size=given["n"])
        supplies[0] -= supplies.sum() * (solve == "solve")
        theirs.add_arcs_with_capacity_and_unit_cost(given["tails"], given["heads"], given["c"], given["w"])
        theirs.set_nodes_supplies(np.arange(given["n"], dtype=np.int32), supplies)
        if getattr(theirs, solve)() == theirs.OPTIMAL:
            assert recipe(f"{solve}()", supplies=supplies, **given).cost == theirs.optimal_cost()
        else:
            with pytest.raises(ohmflow.InfeasibleError):
                recipe(f"{solve}()", supplies=supplies, **given)


def test_or_tools_assignment():
    for rng in generators(80):
        theirs = peer("ortools.graph.python.linear_sum_assignment").SimpleLinearSumAssignment()
        is_allowed = rng.random((4, 4)) < 0.6
        is_allowed[0, 3], is_allowed[3] = True, is_allowed[3] & (rng.random() < 0.8)
        rows, cols = np.int32(np.nonzero(is_allowed))
        given = {"rows": rows, "cols": cols, "w": rng.integers(9, size=len(rows)), "n": 4}
        theirs.add_arcs_with_cost(rows, cols, given["w"])
        if theirs.solve() == theirs.OPTIMAL:
            assert recipe("SimpleLinearSumAssignment", **given).cost == theirs.optimal_cost()
        else:
            with pytest.raises(ohmflow.InfeasibleError):
                recipe("SimpleLinearSumAssignment", **given)


def test_pot():
    ot = peer("ot")
    for rng in generators(20):
        x, y = rng.normal(size=(6, 3)), rng.normal(size=(9, 3))
        given = {"a": rng.dirichlet(np.ones(6)), "b": rng.dirichlet(np.ones(9)), "M": ot.dist(x, y)}
        assert recipe("ot.emd(", **given) == pytest.approx(ot.emd(*given.values()))
        for costs in (given["M"], recipe("ot.dist", x=x, y=y)):
            assert recipe("ot.emd2", **given | {"M": costs}) == pytest.approx(ot.emd2(*given.values()))
        assert recipe("partial_wasserstein2", m=0.6, **given) == pytest.approx(
            ot.partial.partial_wasserstein2(*given.values(), m=0.6)
        )
        many = rng.dirichlet(np.ones(9), 4).T
        assert recipe("a histogram in each column", B=many, **given) == pytest.approx(
            ot.emd2(given["a"], many, given["M"])
        )


@pytest.mark.parametrize(
    ("there", "keywords"),
    [
        ("add_grid_edges", {}),
        ("symmetric=True", {"symmetric": True, "structure": np.array([[0, 0, 0], [0, 0, 1], [0, 1, 0]])}),
    ],
)
def test_pymaxflow(there, keywords):
    for rng in generators(40):
        w, a, b = rng.integers(6, size=(3, 5, 7))
        theirs = peer("maxflow").Graph[int]()
        ids = theirs.add_grid_nodes(w.shape)
        theirs.add_grid_edges(ids, w, **keywords)
        theirs.add_grid_tedges(ids, 2 * a, 2 * b)
        cut = recipe("add_grid_tedges", grid=recipe(there, shape=w.shape, w=w), a=2 * a, b=2 * b)
        assert cut.value == theirs.maxflow()
        assert np.array_equal(recipe("get_grid_segments", cut=cut), theirs.get_grid_segments(ids))
