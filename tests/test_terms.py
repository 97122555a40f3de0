"""Every keyword of an assignment and of a transport with every kind of cost, against linear programs."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp

from ohmflow import (
    UNBOUNDED,
    BipartiteGraph,
    Distances,
    InfeasibleError,
    InputError,
    UnboundedError,
    min_cost_matching,
    transport,
)
from programs import METRICS, check_proof, optimum, random_costs
from support import generators

KINDS = ["matrix", *METRICS]
LOADS = ["row_capacity", "col_capacity", "edge_capacity", "row_minimum", "col_minimum"]
KEYWORDS = ["maximize", "cost_limit", "fill", *LOADS, "within"]
METHODS = ["auto", "auto", "electrical"]


def random_terms(rng, matrix, names):
    rows, cols = matrix.shape
    finite = matrix[np.isfinite(matrix)]
    terms = {
        "maximize": True,
        "cost_limit": round(np.quantile(finite, rng.choice([0.02, 0.5])), rng.choice([0, 2])) if finite.size else 0,
        "fill": "rows" if rng.random() < (0.8 if rows < cols else 0.2) else "cols",
        "row_capacity": rng.choice([0, 1, 2, 3, 5], rows) if rng.random() < 0.7 else np.full(rows, 3),
        "col_capacity": rng.choice([1, 2, 4, np.inf if rng.random() < 0.2 else 3], cols),
        "edge_capacity": rng.choice([0, 1, 1, 2], finite.size) if rng.random() < 0.4 else 1,
        "row_minimum": rng.random(rows) < 0.4,
        "col_minimum": rng.random(cols) < 0.4,
    }
    terms = {name: value for name, value in terms.items() if name in names}
    for side in ("row", "col"):
        if f"{side}_minimum" in terms:
            most = terms.get(f"{side}_capacity", 1)
            terms[f"{side}_minimum"] = np.minimum(terms[f"{side}_minimum"] * rng.integers(1, 3), most).astype(int)
    return terms


def check_assignment(given, matrix, terms, method):
    """Whether there was an answer."""
    sides = list(zip(("row", "col"), matrix.shape, strict=True))
    most = [np.broadcast_to(terms.get(f"{side}_capacity", 1), count) for side, count in sides]
    least = [np.broadcast_to(terms.get(f"{side}_minimum", 0), count) for side, count in sides]
    if "fill" in terms:
        least[terms["fill"] == "cols"] = most[terms["fill"] == "cols"]
    least, most = np.concatenate(least), np.concatenate(most)
    sign, limit, allowed = -1 if terms.get("maximize") else 1, terms.get("cost_limit"), np.isfinite(matrix)
    costs, bounds = np.where(allowed, sign * matrix, np.inf), np.full(matrix.shape, np.inf)
    bounds[allowed] = terms.get("edge_capacity", np.inf)
    size = "largest" if limit is None else None
    expected = np.isfinite(least).all() and optimum(costs - sign * (limit or 0), least, most, bounds[allowed], size)
    if not expected:
        with pytest.raises(InfeasibleError) as caught:
            min_cost_matching(given, method=method, **terms)
        check_crowd(caught.value, np.where(allowed, bounds, 0), least, most)
        return False
    found = min_cost_matching(given, method=method, **terms)
    assert found.stats.engine != "listed pairs" and (method == "auto" or found.stats.method == method)
    assert sign * (found.cost - (limit or 0) * found.size) == pytest.approx(expected[0], rel=1e-7, abs=1e-6)
    assert limit is not None or found.size == round(expected[1])
    plan = np.zeros(matrix.shape)
    plan[allowed] = found.multiplicity
    potentials = sign * found.row_potentials, sign * found.col_potentials
    check_proof(costs, potentials, plan, least, most, bounds, (None, None) if limit is None else (sign * limit, 0))
    covered = np.r_[found.row_cover, found.col_cover]
    largest = optimum(np.where(allowed, -1.0, np.inf), 0 * most.clip(max=1), most, bounds[allowed])[1]
    assert most[covered].sum() + bounds[allowed][found.edge_cover].sum() == round(largest)
    return True


def check_crowd(error, bounds, least, most):
    """One of the error's sets wants more than the other set and its other pairs can take."""
    rows, cols = np.isin(np.arange(bounds.shape[0]), error.rows), np.isin(np.arange(bounds.shape[1]), error.cols)
    (row_least, col_least), (row_most, col_most) = (np.split(own, [len(rows)]) for own in (least, most))
    for_rows = col_most[cols].sum() + bounds[rows][:, ~cols & (col_most > 0)].sum()
    for_cols = row_most[rows].sum() + bounds[~rows & (row_most > 0)][:, cols].sum()
    assert row_least[rows].sum() > for_rows or col_least[cols].sum() > for_cols


def try_assignment(rng, shape, kind, names, method):
    given, matrix = random_costs(rng, shape, kind, rng.choice([0.02, 0.1, 0.6]) if "within" in names else 1)
    return check_assignment(given, matrix, random_terms(rng, matrix, names), method)


@pytest.mark.parametrize("kind", KINDS)
def test_every_combination_of_an_assignments_keywords(kind):
    outcomes = set()
    for number, rng in enumerate(generators(2 ** len(KEYWORDS))):
        names = [name for place, name in enumerate(KEYWORDS) if number >> place & 1]
        outcomes.add(try_assignment(rng, rng.integers(1, 8, 2), kind, names, METHODS[number % 3]))
    assert outcomes == {False, True}


@pytest.mark.parametrize("kind", KINDS)
def test_an_assignments_keywords_where_pairs_are_priced(kind):
    outcomes = set()
    for number, rng in enumerate(generators(12)):
        rng = rng.spawn(len(KINDS))[KINDS.index(kind)]
        names = [name for name in KEYWORDS if rng.random() < 0.5]
        shape = rng.permutation([rng.integers(72, 90), rng.integers(140, 160)])
        outcomes.add(try_assignment(rng, shape, kind, names, METHODS[number % 3]))
    assert True in outcomes


def try_transport(rng, shape, kind, fill, method):
    given, matrix = random_costs(rng, shape, kind, rng.choice([0.05, 0.3, 0.8, 1, 1]))
    unit, empty = rng.choice([1, 1, 0.1, np.pi]).item(), rng.choice([0, 0, 0.2, 0.7])
    a, b = (rng.integers(1, 9, count) * (rng.random(count) >= empty) for count in shape)
    if fill == "both" or rng.random() < 0.2:
        b = rng.multinomial(a.sum(), (b + 1e-9) / (b + 1e-9).sum())
    terms = {"amount": int(rng.integers(min(a.sum(), b.sum()) + 1))} if fill == "amount" else {"fill": fill}
    least, most = np.r_[a * (fill in ("both", "supply")), b * (fill in ("both", "demand"))], np.r_[a, b]
    expected = optimum(matrix, least, most, size=terms.get("amount", "largest"))
    if unit != 1:
        a, b, terms = a * unit, b * unit, terms | ({"amount": terms["amount"] * unit} if "amount" in terms else {})
    is_listed = kind == "matrix" and rng.random() < 0.3
    given = BipartiteGraph.from_scipy(matrix, values="cost") if is_listed else given
    if expected is None:
        with pytest.raises(InfeasibleError) as caught:
            transport(a, b, given, method=method, **terms)
        if not is_listed and len(caught.value.rows) + len(caught.value.cols):
            check_crowd(caught.value, np.where(np.isfinite(matrix), np.inf, 0), least, most)
        return False
    found = transport(a, b, given, method=method, **terms)
    assert found.stats.engine != "listed pairs" and found.amounts.dtype == a.dtype and len(found.pairs) < sum(shape)
    assert (found.cost / unit, found.amounts.sum() / unit) == pytest.approx(expected, rel=1e-7, abs=1e-6)
    plan = found.to_scipy().toarray()
    check_proof(matrix, (found.row_potentials, found.col_potentials), plan, least * unit, most * unit)
    assert found.unmet == pytest.approx(np.r_[a - plan.sum(axis=1), plan.sum(axis=0) - b], abs=1e-9)
    return True


@pytest.mark.parametrize("fill", ["both", "supply", "demand", "most", "amount"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_keyword_of_a_transport(kind, fill):
    outcomes = set()
    for number, rng in enumerate(generators(44)):
        shape = rng.integers(101, 130, 2) if number >= 40 else rng.integers(1, 8, 2)
        outcomes.add(try_transport(rng, shape, kind, fill, METHODS[number % 3]))
    assert outcomes == {fill == "most", True}


@pytest.mark.parametrize("terms", [{"edge_capacity": 1}, {"row_minimum": 1}], ids=str)
def test_terms_that_change_nothing_are_not_refused(terms):
    x = np.arange(24000.0)
    assert min_cost_matching(Distances(x, x + 0.25), **terms).cost == 1500


def test_cost_limit_with_fill_does_not_list_the_pairs():
    x = np.arange(24_000)
    assert min_cost_matching(Distances(x, x + 1), cost_limit=5, fill="rows").cost == 24_000


@pytest.mark.parametrize("kind", ["matrix", "euclidean", "cityblock"])
def test_a_full_matching_is_an_edge_cover(kind):
    engines = set()
    for rng in generators(60):
        shape = rng.integers(1, 40, 2)
        given, matrix = random_costs(rng, shape, kind, rng.choice([0.7, 1]))
        terms = {"row_capacity": rng.choice([8, np.inf]), "col_capacity": np.inf, "edge_capacity": 1}
        terms |= {"row_minimum": 1, "col_minimum": (rng.random(shape[1]) < rng.choice([0.5, 1])).astype(int)}
        terms["cost_limit"] = np.floor(matrix.min(initial=9)) + rng.choice([-1, 0, 0, 1])
        if check_assignment(given, matrix, terms, "auto"):
            engines.add(min_cost_matching(given, **terms).stats.engine)
    assert engines == {"edge cover", "simplex on candidates"}


@pytest.mark.parametrize("method", ["auto", "electrical"])
@pytest.mark.parametrize("load", [3, 40])
def test_rows_that_spread_over_many_pairs(load, method):
    matrix = np.random.default_rng(0).random((110, 110))
    assert check_assignment(matrix, matrix, {"row_capacity": load, "col_capacity": load, "edge_capacity": 1}, method)


@pytest.mark.parametrize("shift", [-3, 0])
@pytest.mark.parametrize("band", [40, 400])
def test_pairs_that_only_just_suffice_or_just_do_not(band, shift):
    rng = np.random.default_rng(0)
    allowed = np.tri(400, k=shift, dtype=bool) & ~np.tri(400, k=-band, dtype=bool)
    matrix = np.where(allowed, rng.random((400, 400)), np.inf)[rng.permutation(400)][:, rng.permutation(400)]
    found, expected = min_cost_matching(matrix), min_cost_matching(BipartiteGraph.from_scipy(matrix, values="cost"))
    assert (found.size, found.cost) == (400 + shift, pytest.approx(expected.cost, rel=1e-12))
    assert found.stats.engine != "listed pairs"


def test_the_central_path_ends_among_ties():
    for rng in generators(6):
        given, matrix = random_costs(rng, (82, 131), "chebyshev")
        terms = {"maximize": True, "cost_limit": 1, "fill": "rows", "col_minimum": rng.binomial(1, 0.4, 131)}
        assert check_assignment(given, matrix, terms, "electrical")


@pytest.mark.parametrize("kind", ["matrix", "sqeuclidean", "cityblock"])
def test_a_limit_far_beyond_the_costs_leaves_them_their_digits(kind):
    for rng in generators(60):
        given, matrix = random_costs(rng, rng.integers(1, 12, 2), kind, rng.choice([0.3, 1]))
        terms = random_terms(rng, matrix, [name for name in ["maximize", *LOADS] if rng.random() < 0.5])
        sign = -1 if terms.get("maximize") else 1
        for side in (1, -1):
            try:
                near = min_cost_matching(given, cost_limit=side * 1e7, **terms)
            except InfeasibleError:
                continue
            found = min_cost_matching(given, cost_limit=side * 1e100, **terms)
            assert (found.size, found.cost) == (near.size, pytest.approx(near.cost, rel=1e-9))
            load = np.bincount(found.pairs[:, 0], found.to_pandas().multiplicity, len(matrix))
            has_room = load < terms.get("row_capacity", 1)
            assert (sign * found.row_potentials[has_room] >= sign * side * 1e100 - 1e88).all()
            assert (sign * found.col_potentials[~np.isin(range(matrix.shape[1]), found.pairs[:, 1])] <= 1e88).all()


def test_an_empty_bin_beside_the_largest_float():
    assert transport([0.0, 1], [0.0, 1], [[0, 0], [np.inf, 1e308]]).cost == 1e308


def test_a_row_without_pairs_is_left_out_or_named():
    matrix = np.random.default_rng(0).random((300, 300))
    matrix[7] = np.inf
    found = min_cost_matching(matrix)
    assert found.cost == pytest.approx(min_cost_matching(np.delete(matrix, 7, axis=0)).cost, rel=1e-12)
    assert found.size == 299 and np.flatnonzero(~found.row_cover).tolist() == [7]
    with pytest.raises(InfeasibleError, match=r"nothing can be matched to row 7 .* has size 299"):
        min_cost_matching(matrix, fill="rows")
    with pytest.raises(InfeasibleError, match="every column its minimum: nothing can be matched to column 7 "):
        min_cost_matching(matrix.T, col_minimum=1)
    with pytest.raises(InfeasibleError, match="column 7 must receive 1, but nothing can arrive"):
        transport(np.ones(300, int), np.ones(300, int), matrix.T)


def test_capacities_without_limits():
    matrix, terms = np.array([[np.inf, 1], [2, 3]]), {"row_capacity": [np.inf, 2], "col_capacity": [np.inf, 4]}
    assert min_cost_matching(matrix, **terms).cost == 8
    assert min_cost_matching(matrix, row_capacity=np.inf, col_capacity=np.inf, edge_capacity=5).cost == 30
    assert min_cost_matching(matrix, edge_capacity=0).size == 0
    with pytest.raises(UnboundedError, match="edge 2") as caught:
        min_cost_matching(matrix, row_capacity=np.inf, col_capacity=np.inf, edge_capacity=[1, 1, UNBOUNDED])
    assert caught.value.arcs.tolist() == [2]
    with pytest.raises(InputError, match="edge_capacity has 2 entries, but needs 3"):
        min_cost_matching(matrix, edge_capacity=[1, 1])


def test_a_result_with_bounds_on_pairs_pickles():
    given, _ = random_costs(np.random.default_rng(3), (30, 40), "euclidean", 0.3)
    found = min_cost_matching(given, row_capacity=3, col_capacity=2, edge_capacity=1, cost_limit=1)
    loaded = pickle.loads(pickle.dumps(found))
    for name in ("multiplicity", "row_cover", "col_cover", "edge_cover"):
        assert np.array_equal(getattr(loaded, name), getattr(found, name))
    assert loaded.to_pandas().equals(found.to_pandas())


@pytest.mark.parametrize("form", [np.array, sp.csr_array])
def test_an_amount_is_held_to_the_totals_up_to_round_off(form):
    cost, thirds = form([[1.0, 4], [5, 2], [3, 3]]), np.float32([1, 1, 1]) / 3
    assert transport([3, 1, 0], [2, 2], cost, amount=2.5).cost == 3
    assert transport([3, 1, 0], [2, 2], cost, amount=3.0).amounts.tolist() == [2, 1]
    assert transport([np.inf] * 3, [np.inf, 1], cost, amount=7).cost == 7
    assert transport([0.1, 0.2, 0], [1, 1], cost, amount=0.1 + 0.2 + 5e-17).cost == pytest.approx(0.5)
    assert transport(thirds * np.float32(0.9999999), None, cost, amount=1).cost == pytest.approx(2)
    assert transport([0.1, 0.2, 0], [1, 1], cost, amount=np.float32(0.3)).cost == pytest.approx(0.5)
    with pytest.raises(InfeasibleError, match="amount is 5, but b adds up to only 4"):
        transport([3, 3, 0], [2, 2], cost, amount=5)
    for bad in (-1, np.nan, np.inf, "all", 2**63):
        with pytest.raises(InputError, match="amount"):
            transport([3, 3, 0], [2, 2], cost, amount=bad)
    with pytest.raises(InputError, match="cannot go with fill='supply'"):
        transport([3, 3, 0], [2, 2], cost, amount=1, fill="supply")


def test_an_amount_names_what_the_pairs_can_carry():
    for cost in (np.array([[1, np.inf], [np.inf, np.inf]]), sp.csr_array([[1, 0], [0, 0]])):
        with pytest.raises(InfeasibleError, match="amount is 3, but the allowed pairs can carry only 2"):
            transport([3, 3], [2, 2], cost, amount=3)


def test_the_round_off_of_an_amount_is_not_carried_over_a_dear_pair():
    a = np.random.default_rng(1).random(9)
    cost = np.r_[np.ones(8), 1e30][:, None]
    for amount in np.nextafter(a[:8].sum(), [0, 9]):
        for given in (cost, sp.csr_array(cost)):
            assert transport(a, [9.0], given, amount=amount).cost == pytest.approx(amount, rel=1e-12)
