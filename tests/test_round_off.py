"""Round-off in the input is forgiven at the input's own precision, is never billed, and hides no real shortfall."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import laplacian

import everyday
import ohmflow
from ohmflow import Graph, InfeasibleError, LaplacianSolver, transport


def line(n):
    """Bins side by side. What crosses each edge is the running sum of the supplies."""
    return Graph(np.arange(n - 1), np.arange(1, n), cost=1.0, conductance=1, directed=False)


def crossing(supply):
    return np.cumsum(supply, dtype=np.float64)[:-1]


def all_pairs(n):
    """Every one of n bins to every one of n others, at the squared distance."""
    rows, cols = np.indices((n, n)).reshape(2, -1)
    return Graph(rows, cols + n, cost=(rows - cols) ** 2.0)


def normalised(weights):
    return weights / weights.sum()


def single_precision_histograms(seed):
    return map(normalised, np.random.default_rng(seed).random((2, 50), dtype=np.float32))


@pytest.mark.parametrize("method", ["combinatorial", "electrical"])
def test_round_off_is_not_billed_over_a_dear_arc(method):
    graph = Graph([0, 1, 3, 0, 3], [2, 2, 4, 4, 2], cost=[1, 1, 1, 1e18, 1e18])
    result = ohmflow.min_cost_flow(graph, [0.1, 0.2, -0.3, 1, -1], method=method)
    assert result.cost == pytest.approx(1.3, rel=1e-12)


def test_a_lower_bound_elsewhere_does_not_excuse_a_missing_unit():
    graph = Graph([0, 2, 3], [1, 3, 2], capacity=[1.5, 2e13, 2e13], lower=[0, 1e13, 1e13], cost=[1.0, 0, 0])
    with pytest.raises(InfeasibleError):
        ohmflow.min_cost_flow(graph, [2.5, -2.5, 0, 0])


def test_an_infinite_capacity_does_not_excuse_a_missing_unit_of_whole_supplies():
    graph = Graph([0, 1], [1, 2], capacity=[10**13, np.inf], cost=1)
    with pytest.raises(InfeasibleError):
        ohmflow.min_cost_flow(graph, [10**13 + 1, 0, -(10**13) - 1])


def test_min_cost_flow_takes_single_precision_histograms():
    for seed in range(5):
        p, q = single_precision_histograms(seed)
        assert ohmflow.min_cost_flow(line(50), p - q).cost == pytest.approx(np.abs(crossing(p - q)).sum(), abs=2e-5)


def test_electrical_flow_takes_single_precision_histograms():
    for seed in range(5):
        p, q = single_precision_histograms(seed)
        assert ohmflow.electrical_flow(line(50), p - q).flow == pytest.approx(crossing(p - q), abs=1e-6)


def test_the_solver_takes_single_precision_histograms():
    solver = LaplacianSolver(line(50))
    for seed in range(5):
        p, q = single_precision_histograms(seed)
        assert -np.diff(solver.solve(p - q)) == pytest.approx(crossing(p - q), abs=1e-6)


@pytest.mark.parametrize("kind", [np.asarray, sp.csr_array], ids=["dense", "sparse"])
def test_the_solver_takes_a_single_precision_laplacian(kind):
    upper = np.triu(np.random.default_rng(0).random((30, 30), dtype=np.float32), 1)
    weights, supply = upper + upper.T, np.r_[1.0, np.zeros(28), -1.0]
    exact = np.linalg.pinv(np.diag(weights.sum(1, dtype=np.float64)) - weights, hermitian=True, rcond=1e-10) @ supply
    solver = LaplacianSolver.from_matrix(kind(np.diag(weights.sum(1)) - weights))
    assert solver.solve(supply) == pytest.approx(exact, abs=1e-6)


def test_an_image_is_no_distance_from_a_brighter_copy():
    image = np.random.default_rng(0).random(400)
    assert ohmflow.min_cost_flow(line(400), normalised(image) - normalised(1.1 * image)).cost < 1e-12


@pytest.mark.parametrize("size", [1e-7, 1e-10])
def test_an_image_is_close_to_a_noisy_copy(size):
    image, noise = np.random.default_rng(0).random((2, 400))
    supply = normalised(image) - normalised(image + size * noise)
    assert ohmflow.min_cost_flow(line(400), supply).cost == pytest.approx(np.abs(crossing(supply)).sum(), abs=1e-12)


def test_a_small_supply_that_plainly_does_not_balance_is_still_refused():
    with pytest.raises(InfeasibleError):
        ohmflow.min_cost_flow(line(2), [2e-9, -1e-9])


@pytest.mark.parametrize("shift", [0, 1e-15], ids=["itself", "a slight shift"])
def test_a_gaussian_with_tiny_tails_moves_for_next_to_nothing(shift):
    grid = np.linspace(-12, 12, 60)
    p, q = (normalised(np.exp(-((grid - mean) ** 2) / 2)) for mean in (0, shift))
    assert 0 <= ohmflow.min_cost_flow(all_pairs(60), np.r_[p, -q]).cost < 1e-12


@pytest.mark.parametrize("amount", [np.nextafter(1, 2), 0.1 * 3 * 10])
def test_electrical_method_gives_near_whole_flows_for_near_whole_supplies(amount):
    rows, cols = np.indices((6, 6)).reshape(2, -1)
    graph = Graph(rows, cols + 6, cost=(rows + cols) % 2 + 1.0)
    result = ohmflow.min_cost_flow(graph, np.repeat([amount, -amount], 6), method="electrical")
    assert result.cost == pytest.approx(6 * amount)
    assert result.flow == pytest.approx(result.flow.round(), abs=1e-9)


def test_a_row_of_huge_costs_does_not_spoil_the_other_pairs():
    huge = float(np.finfo(np.float32).max)
    try:
        result = ohmflow.min_cost_matching([[0.9, 0.1], [huge, huge]])
    except ohmflow.InputError:
        return
    assert result.pairs.tolist() == [[0, 1], [1, 0]]


def test_blocks_that_balance_in_decimals_pay_nothing_for_the_barrier_between_them():
    barrier = 1e20
    cost = [2, 5, barrier, 4, 1.5, barrier, barrier, barrier, 0.5]
    graph = ohmflow.Graph(np.repeat([0, 1, 2], 3), np.tile([3, 4, 5], 3), cost=cost)
    try:
        result = ohmflow.min_cost_flow(graph, [0.1, 0.2, 0.7, -0.15, -0.15, -0.7])
    except ohmflow.InputError:
        return
    assert result.cost == pytest.approx(0.1 * 2 + 0.05 * 4 + 0.15 * 1.5 + 0.7 * 0.5)


def single_precision_path(first, second):
    return laplacian(np.array([[0, first, 0], [first, 0, second], [0, second, 0]], np.float32))


def test_a_single_precision_laplacian_whose_row_sum_rounds_down_is_solved():
    potentials = ohmflow.LaplacianSolver.from_matrix(single_precision_path(0.2, 0.5)).solve([1, 0, -1])
    assert potentials == pytest.approx([4, -1, -3], rel=1e-5)


def test_a_single_precision_laplacian_whose_row_sum_rounds_up_is_not_grounded():
    solver = ohmflow.LaplacianSolver.from_matrix(single_precision_path(0.1, 0.2))
    assert solver.solve([1, 0, -1]) == pytest.approx([25 / 3, -5 / 3, -20 / 3], rel=1e-5)
    with pytest.raises(ohmflow.InfeasibleError):
        solver.solve([1, 0, 0])


def test_single_precision_conductances_may_differ_in_the_last_place_across_the_diagonal():
    matrix = np.array([[0, 0.4], [0.4, 0]], np.float32)
    matrix[1, 0] = np.nextafter(matrix[1, 0], np.float32(1))
    assert ohmflow.effective_resistance(matrix, 0, 1) == pytest.approx(2.5, rel=1e-5)


@pytest.mark.parametrize("first", range(len(everyday.KINDS)), ids=[kind.__name__ for kind in everyday.KINDS])
def test_everyday_numbers_against_exact_arithmetic(first):
    for seed in range(first, 1_500, len(everyday.KINDS)):
        print("seed", seed)
        assert everyday.check(seed)[1] == "right"


def rippled(ripple):
    """Two float32 images whose sums are exactly 1. Every other pixel must pass `ripple` to its neighbour."""
    a = np.full(4096, 2.0**-12, np.float32)
    b = a + np.float32(ripple) * np.tile(np.float32([1, -1]), 2048)
    return transport(a, b, ohmflow.Distances.on_grid((64, 64)))


def test_close_float32_images_are_not_at_distance_zero():
    assert rippled(2.0**-21).cost == pytest.approx(2048 * 2.0**-21, rel=1e-3)


def test_close_float32_images_do_not_fail_the_proof():
    assert rippled(7 * 2.0**-23).cost == pytest.approx(2048 * 7 * 2.0**-23, rel=1e-3)


def test_round_off_is_not_carried_over_a_big_m():
    assert transport([0.5, 0.5], [0.5, 0.500000001], [[1, 1e12], [1e12, 1]]).cost == pytest.approx(1)


@pytest.mark.parametrize(("kind", "gap"), [(np.float32, 1e-5), (np.float64, 1e-8)])
def test_round_off_is_not_sent_over_a_dear_pair(kind, gap):
    a, b = np.array([0.5, 0.5], kind), np.array([0.5, 0.5 - gap], kind)
    graph = ohmflow.Graph([0, 0, 1, 1], [2, 3, 2, 3], cost=[1, 1e9, 1e9, 1])
    assert ohmflow.min_cost_flow(graph, np.r_[a, -b]).cost == pytest.approx(1, abs=1e-4)
    assert transport(a, b, [[1, 1e9], [1e9, 1]]).cost == pytest.approx(1, abs=1e-4)


def test_widened_float32_weights():
    """`torch.full((60,), 1 / 60).double()`, which POT takes. The totals are 5e-8 apart."""
    a, b = (np.full(n, 1 / n, np.float32).astype(float) for n in (60, 140))
    assert transport(a, b, np.ones((60, 140))).cost == pytest.approx(1, abs=1e-6)


def test_shares_typed_to_six_decimals():
    assert transport([0.333333] * 3, [0.25, 0.75], np.ones((3, 2))).cost == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("metric", ["sqeuclidean", "cityblock"])
def test_close_float64_images_are_at_their_exact_distance(metric):
    a = np.full(4096, 2.0**-12)
    b = a + 2.0**-48 * np.tile([1, -1], 2048)
    assert transport(a, b, ohmflow.Distances.on_grid((64, 64), metric)).cost == 2048 * 2.0**-48


def test_a_tiny_mass_is_no_round_off_of_the_others():
    costs = [[0, 1e18], [1e18, 1e18]]
    assert transport([1, 1e-25], [1, 1e-25], costs).cost == pytest.approx(1e-7, rel=1e-12)


def test_round_off_finds_a_way_out_of_its_block_that_the_plan_does_not_use():
    rng, block = np.random.default_rng(0), np.arange(240) // 120
    costs = np.where(block[:, None] == block, rng.random((240, 240)), 1e15)
    a = np.full(240, 1 / 240, np.float32)
    b = np.where(block, np.nextafter(a, 0), np.nextafter(a, 1))
    b[0] = np.nextafter(b[0], 1)
    assert transport(a, b, costs).cost == pytest.approx(transport(a, a, costs).cost, rel=1e-4)


def test_histograms_balance_on_every_route_and_report_the_rest():
    shares = np.array([0.333333] * 3 + [-0.25, -0.75])
    assert ohmflow.min_cost_flow(line(5), shares).unmet.sum() == pytest.approx(-1e-6)
    assert transport(shares[:3], -shares[3:], np.ones((3, 2))).unmet.sum() == pytest.approx(-1e-6)
    assert ohmflow.electrical_flow(line(5), shares).flow[2] == pytest.approx(1, abs=1e-5)
    with pytest.raises(InfeasibleError):
        transport([0.3333] * 3, [0.25, 0.75], np.ones((3, 2)))


@pytest.mark.parametrize("order", "CF")
def test_a_cost_limit_may_dwarf_the_costs_in_use(order):
    costs = np.array([[1.1, 3.4e38], [0.4, 3.4e38], [0.5, 3.4e38]], np.float32, order=order)
    result = ohmflow.min_cost_matching(costs, cost_limit=1.7e38, col_capacity=ohmflow.UNBOUNDED)
    assert result.pairs.tolist() == [[0, 0], [1, 0], [2, 0]]
