"""Series, coordinates, masks and frames mean what their owners mean, and errors use their words."""

import contextlib
import re
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist
from scipy.stats import wasserstein_distance

import ohmflow
from ohmflow import Distances, min_cost_matching, transport


@contextlib.contextmanager
def right_or_told():
    """Input that is open to two readings may be refused or warned of. It may not be answered wrongly in silence."""
    with warnings.catch_warnings(), contextlib.suppress(ohmflow.InputError, ohmflow.OhmflowWarning):
        warnings.simplefilter("error", ohmflow.OhmflowWarning)
        yield


def test_columns_of_one_frame_stay_together():
    p = pd.DataFrame({"x": [10.0, 0, 5], "w": [0.7, 0.2, 0.1]}).sort_values("x")
    q = pd.DataFrame({"x": [0.0, 5, 10], "w": [0.2, 0.1, 0.7]})
    assert wasserstein_distance(p.x, q.x, p.w, q.w) == 0
    assert transport(p.w, q.w, Distances(p.x, q.x, "euclidean")).cost == pytest.approx(0)


def test_series_of_scores_keep_their_labels():
    frame = pd.DataFrame({"ps": [0.1, 0.8, 0.15, 0.5, 0.82, 0.3], "treated": [1, 0, 0, 0, 1, 0]})
    best = min_cost_matching(Distances(frame.ps[frame.treated == 1], frame.ps[frame.treated == 0]))
    assert [edge[:2] for edge in best.edges()] == [(0, 2), (4, 1)]


def test_value_counts_as_a_histogram():
    u, v = pd.Series([2, 2, 2, 2, 0, 0, 1]), pd.Series([0, 0, 0, 0, 1, 1, 2])
    a, b = u.value_counts(normalize=True), v.value_counts(normalize=True)
    with right_or_told():
        plan = transport(a, b, Distances(a.index, b.index, "euclidean"))
        assert plan.cost == pytest.approx(wasserstein_distance(u, v))


def test_masses_of_a_sorted_frame_beside_a_plain_matrix():
    p = pd.DataFrame({"x": [10.0, 0, 5], "w": [0.7, 0.2, 0.1]}).sort_values("x")
    q = pd.DataFrame({"x": [0.0, 5, 10], "w": [0.2, 0.1, 0.7]})
    with right_or_told():
        assert transport(p.w, q.w, cdist(p[["x"]], q[["x"]])).cost == pytest.approx(0)


def test_frames_whose_column_names_overlap_in_part():
    x, y = (pd.get_dummies(pd.DataFrame({"r": list(kinds)})) for kinds in ("ab", "bc"))
    with right_or_told():
        assert transport(None, None, Distances(x, y)).cost == pytest.approx(1)


def test_sparse_points_and_masses_are_read():
    points = csr_array(np.eye(2))
    assert transport(csr_array([1.0, 0]), [0.5, 0.5], Distances(points, points)).cost == pytest.approx(1)


@pytest.mark.parametrize("column", [["m", "f"], [30, np.nan]], ids=["text", "missing"])
def test_a_bad_covariate_is_named_without_talk_of_edges_or_masks(column):
    frame = pd.DataFrame({"age": [30, 40], "trait": column})
    with pytest.raises(ohmflow.InputError, match="trait") as error:
        Distances(frame, frame)
    assert "edge" not in str(error.value) and "masked" not in str(error.value)


LAND = ohmflow.Graph.from_grid((5, 6))
WEST, EAST = (np.indices((5, 6))[1] == col for col in (0, 5))


def test_rows_of_coordinates_are_cells():
    cells = [(0, 0), (4, 5), (2, 3)]
    right = ohmflow.resistance_matrix(LAND, cells)
    assert ohmflow.resistance_matrix(LAND, np.array(cells)) == pytest.approx(right)
    with right_or_told():
        assert ohmflow.resistance_matrix(LAND, [list(cell) for cell in cells]) == pytest.approx(right)


def test_two_rows_of_argwhere_are_two_cells():
    u, v = np.array([[0, 0], [4, 5]])
    with right_or_told():
        assert np.ravel(ohmflow.effective_resistance(LAND, u, v)) == pytest.approx([2.2813278])


def test_a_raster_of_focal_ids_gives_a_place_for_each_id():
    assert ohmflow.resistance_matrix(LAND, WEST + 2 * EAST) == pytest.approx(np.array([[0, 1], [1, 0]]))


def test_a_dict_of_habitats_is_read_by_its_values():
    assert ohmflow.resistance_matrix(LAND, {1: WEST, 2: EAST})[0, 1] == pytest.approx(1)


def test_cut_values_do_not_pair_two_masks_cell_by_cell():
    with right_or_told():  # effective_resistance refuses this, and minimum_cut gives 5.
        assert np.ravel(ohmflow.minimum_cut_values(LAND, WEST, EAST)).tolist() == [5]


def test_a_solver_takes_a_supply_in_the_shape_of_its_grid():
    supply = WEST * 1.0 - EAST  # from_grid: "Arguments about its vertices may have `shape`."
    right = ohmflow.electrical_flow(LAND, supply).potentials
    assert ohmflow.LaplacianSolver(LAND).solve(supply).ravel() == pytest.approx(right)


def test_a_graph_from_a_weighted_matrix_has_the_resistance_of_that_matrix():
    weights = csr_array([[0, 10.0, 0], [10, 0, 10], [0, 10, 0]])
    assert ohmflow.effective_resistance(weights, 0, 2) == pytest.approx(0.2)
    with right_or_told():
        assert ohmflow.effective_resistance(ohmflow.Graph.from_scipy(weights), 0, 2) == pytest.approx(0.2)


def network():
    lanes = [("North mill", "Lille"), ("North mill", "Depot"), ("South mill", "Depot"), ("Depot", "Lyon")]
    return ohmflow.Graph.from_edges(lanes, cost=[4, 2, 4, 3])


STOCK, ORDERS = {"North mill": 120, "South mill": 160}, {"Lyon": 120}


def test_a_shortage_is_told_in_the_users_amounts():
    with pytest.raises(ohmflow.InfeasibleError) as error:
        ohmflow.min_cost_flow(network(), STOCK, demand={"Lille": 130}, fill="demand")
    assert "130" in str(error.value) and "120" in str(error.value)


def test_a_blank_stock_is_named_by_its_label():
    stock = pd.Series({"North mill": 120, "South mill": 160, "Lille": None})
    with pytest.raises(ohmflow.InputError, match="Lille"):
        ohmflow.min_cost_flow(network(), stock, demand=ORDERS, fill="demand")


@pytest.mark.parametrize("call", [ohmflow.Graph.from_edges, ohmflow.min_cost_matching], ids=["pairs", "matrix"])
def test_a_lazy_frame_draws_no_warning_from_polars(call):
    with warnings.catch_warnings(action="error"):
        call(pl.LazyFrame({"p": [4, 2], "q": [1, 9]}))


def test_polars_int128_is_read_or_refused_as_input():
    frame = pl.DataFrame({"u": [1], "v": [2], "c": pl.Series([3], dtype=pl.Int128)})
    try:
        graph = ohmflow.Graph.from_table(frame, "u", "v", capacity="c")
    except ohmflow.InputError:
        return
    assert graph.capacity.tolist() == [3]


def test_a_null_within_an_arrow_dictionary_is_a_missing_value():
    tails = pa.array(["a", None]).dictionary_encode(null_encoding="encode")
    with pytest.raises(ohmflow.InputError):
        ohmflow.Graph.from_table(pa.table({"u": tails, "v": ["b", "c"]}), "u", "v")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ohmflow.min_cost_flow(network(), {"Depot": "many"}), "supply['Depot'] is 'many'"),
        (lambda: ohmflow.min_cost_flow(network(), STOCK, demand={"Lyon": np.inf}), "demand['Lyon'] is inf"),
        (lambda: ohmflow.minimum_cut(network(), "Depot", "Lyon", vertex_capacity={"Lille": -1}), "['Lille'] is -1"),
        (lambda: ohmflow.minimum_cut(network(), ["Lille", "Lyon"], "Lyon"), "'Lyon' is both a source and a sink"),
        (lambda: ohmflow.minimum_cut(LAND, WEST, (2, 0)), "(2, 0) is both"),
        (lambda: ohmflow.electrical_flow(LAND, fixed={(1, 2): np.nan}), "fixed[1, 2] is NaN"),
        (lambda: ohmflow.electrical_flow(LAND, {(1, 2): np.nan}), "supply[1, 2] is NaN"),
        (lambda: ohmflow.graph_cut(LAND, {(1, 2): np.nan}, 0), "[1, 2]"),
        (lambda: transport({"Bob": -1, "Ann": 3}, [1, 1], BIDS), "a['Bob'] is -1"),
        (lambda: min_cost_matching(BIDS, col_capacity={"q": 1.5}), "col_capacity['q'] is 1.5"),
        (lambda: min_cost_matching(BIDS, row_minimum={"Bob": 2}), "row_minimum['Bob'] is 2"),
        (lambda: ohmflow.Graph.from_table(PIPES, "from", "to", capacity="size"), "column 'size' in row 7 is -2"),
        (lambda: ohmflow.maximum_flow(nx.DiGraph([("a", "b", {"capacity": -1})]), "a", "b"), "edge ('a', 'b') is -1"),
        (lambda: transport(PIPES["size"].abs(), None, np.eye(2)), "to_numpy() by position"),
        (lambda: ohmflow.minimum_cut(LAND, np.array([[0, 0], [5, 1]]), 7), "(5, 1), which is no cell"),
        (lambda: ohmflow.resistance_matrix(LAND, (WEST + 2 * EAST).T), "a raster of ids needs the grid's, (5, 6)"),
        (lambda: ohmflow.resistance_matrix(LAND, WEST / 2), "holds whole numbers"),
        (
            lambda: ohmflow.resistance_matrix(ohmflow.Graph.from_grid((3, 2)), [[0], np.eye(3, 2, dtype=int)]),
            "could be",
        ),
        (lambda: ohmflow.resistance_matrix(ohmflow.Graph.from_grid((3, 2)), np.eye(3, 2, dtype=int)), "could be"),
    ],
)
def test_an_error_speaks_of_what_the_caller_wrote(call, message):
    with pytest.raises(ohmflow.InputError, match=re.escape(message)):
        call()


BIDS = pd.DataFrame({"p": [4, 2], "q": [1, 9]}, index=["Ann", "Bob"])
PIPES = pd.DataFrame({"from": ["well", "pump"], "to": ["pump", "town"], "size": [5, -2]}, index=[3, 7])


def test_lower_bounds_are_named_as_a_cause():
    with pytest.raises(ohmflow.InfeasibleError, match=r"5, counting the lower bounds of arcs, but .* only 2"):
        ohmflow.min_cost_flow(ohmflow.Graph([0], [1], lower=5, cost=1), [2, -2])


def test_an_unbounded_route_is_named_by_its_labels():
    with pytest.raises(ohmflow.UnboundedError, match="through South mill, Depot and Lyon"):
        ohmflow.maximum_flow(network(), "South mill", "Lyon")


def test_no_data_among_ids_is_not_a_place_in_silence():
    ids = np.where(WEST | EAST, WEST + 2.0 * EAST, -9999)
    with pytest.warns(ohmflow.OhmflowWarning, match="-9999"):
        assert len(ohmflow.resistance_matrix(LAND, ids)) == 3


@pytest.mark.parametrize("weights", ["capacity", "cost"])
def test_a_circuit_does_not_drop_other_weights_in_silence(weights):
    for graph in (ohmflow.Graph.from_grid(2, **{weights: 5}), nx.Graph([(0, 1, {weights: 5})])):
        with pytest.warns(ohmflow.OhmflowWarning, match=f"{weights}'? is ignored"):
            assert ohmflow.effective_resistance(graph, 0, 1) == pytest.approx(1)
    assert ohmflow.effective_resistance(ohmflow.Graph.from_networkx(nx.path_graph(2)), 0, 1) == pytest.approx(1)
