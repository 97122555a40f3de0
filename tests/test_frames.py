"""Data frames of pandas, polars and Arrow, as tables of edges and as labelled matrices."""

import io
import pickle
from datetime import UTC, date, datetime
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import ohmflow
from ohmflow import BipartiteGraph, Graph, InputError, OhmflowWarning
from support import arcs, labelled_ends

PIPES = {"u": ["well", "pump", "well"], "v": ["pump", "town", "town"], "most": [5, 3, 1]}
CAPACITIES = [[0, 5, 1], [0, 0, 3], [0, 0, 0]]
each_library = pytest.mark.parametrize(
    "make", [pd.DataFrame, pl.DataFrame, pa.table], ids=["pandas", "polars", "arrow"]
)


def test_data_frames():
    frame = pd.DataFrame({"from": ["b", "a"], "to": ["a", "c"], "size": pd.array([4, 5], "Int64"), "gap": [1, None]})
    graph = Graph.from_pandas(frame, "from", "to", capacity="size")
    assert graph.labels == ("b", "a", "c") and arcs(graph) == [(0, 1, 4), (1, 2, 5)]
    assert graph.capacity.dtype == np.int64
    bipartite = BipartiteGraph.from_pandas(frame, "from", "to", cost="size")
    assert (bipartite.row_labels, bipartite.col_labels, bipartite.cost.tolist()) == (("b", "a"), ("a", "c"), [4, 5])
    with pytest.raises(InputError, match="'gap' has no value in row 1"):
        Graph.from_pandas(frame, "from", "to", capacity="gap")
    with pytest.raises(InputError, match="column called 'From'"):
        Graph.from_pandas(frame, "From", "to")
    with pytest.raises(InputError, match="takes the name of a column"):
        Graph.from_pandas(frame, "from", "to", capacity=frame["size"])


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(PIPES, index=[7, 7, 3]),
        pd.DataFrame(PIPES, dtype=object),
        pd.DataFrame(PIPES).convert_dtypes(dtype_backend="pyarrow"),
        pd.DataFrame(PIPES).astype({"u": "category"}),
        pd.concat([pd.DataFrame(PIPES), pd.DataFrame(0, range(3), ["spare", "spare"])], axis=1),
        pl.DataFrame(PIPES),
        pa.record_batch(PIPES),
        pl.LazyFrame(PIPES).with_columns(pl.col("u").cast(pl.Categorical)),
        pa.concat_tables([pa.table(PIPES).slice(0, 1), pa.table(PIPES).slice(1, 0), pa.table(PIPES).slice(1)]),
        pa.table(PIPES | {"u": pa.array(PIPES["u"]).dictionary_encode()}),
    ],
)
def test_every_kind_of_table_gives_the_same_graph(frame):
    for build in (Graph.from_table, Graph.from_pandas):
        graph = build(frame, "u", "v", capacity="most")
        assert graph.labels == ("well", "pump", "town") and arcs(graph) == [(0, 1, 5), (1, 2, 3), (0, 2, 1)]
    assert BipartiteGraph.from_pandas(frame, "u", "v", cost="most").cost.tolist() == [5, 3, 1]


@each_library
def test_a_missing_end_is_refused(make):
    with pytest.raises(InputError, match="'v' has no value in row 1"):
        Graph.from_table(make({"u": ["a", "b"], "v": ["b", None]}), "u", "v")


@each_library
def test_numbers_that_are_ignored_are_reported(make):
    with pytest.warns(OhmflowWarning, match="'most' is ignored: name it as capacity"):
        assert Graph.from_table(make(PIPES), "u", "v").capacity.tolist() == [1, 1, 1]
    with pytest.warns(OhmflowWarning, match="'most' is ignored: name it as cost"):
        BipartiteGraph.from_table(make(PIPES), "u", "v")
    with pytest.warns(OhmflowWarning, match="'Capacity' is ignored"):
        Graph.from_table(make(PIPES | {"Capacity": [1, 2, 3]}), "u", "v", cost="most")
    assert Graph.from_table(make(PIPES | {"year": [1, 2, 3]}), "u", "v", cost="most").m == 3


@each_library
@pytest.mark.parametrize("day", [date, datetime, lambda *parts: datetime(*parts, tzinfo=UTC)])
def test_dates_stay_dates(make, day):
    days = [day(2024, 3, number) for number in (1, 2, 3)]
    graph = Graph.from_table(make({"u": days[:-1], "v": days[1:]}), "u", "v")
    assert graph.labels == tuple(days) and graph.index(days[2]) == 2


def test_nanosecond_dates_are_found_by_the_frames_own_cells():
    days = pd.date_range("2024-03-01", periods=3).as_unit("ns")
    frame = pd.DataFrame({"u": days[:-1], "v": days[1:], "most": [5, 3]})
    assert ohmflow.maximum_flow(Graph.from_pandas(frame, "u", "v", capacity="most"), frame.u[0], days[2]).value == 3


@each_library
def test_single_precision_reaches_the_core(make):
    tenths = np.array([0.1, 0.2], np.float32)
    table, matrix = make({"u": [0, 1], "v": [1, 2], "most": tenths}), make({"a": [0, 7], "b": tenths})
    for graph in (Graph.from_table(table, "u", "v", capacity="most"), Graph.from_scipy(matrix)):
        assert graph._core.precision == "float32"


@pytest.mark.parametrize("labels", [[0, 1, 2], [1, 2, 3], [2, 0, 1], ["s", "a", "t"], [date(2024, 1, 1), 1.5, (0, 1)]])
def test_columns_are_matched_to_the_index_by_label(labels):
    frame = pd.DataFrame(CAPACITIES, labels, labels).iloc[:, [2, 0, 1]]
    assert ohmflow.maximum_flow(frame, labels[0], labels[2]).value == 4
    assert ohmflow.maximum_flow(frame, labels[0], labels[1]).value == 5


def test_a_laplacian_keeps_its_labels():
    frame = pd.DataFrame([[1, -1, 0], [-1, 2, -1], [0, -1, 1]], list("abc"), list("abc"))[list("cab")]
    solver = pickle.loads(pickle.dumps(ohmflow.LaplacianSolver.from_matrix(frame)))
    assert solver.solve({"c": -1, "a": 1}) == pytest.approx([1, 0, -1])


@pytest.mark.parametrize("index_col", [0, None])
def test_a_matrix_read_from_csv_keeps_its_labels(index_col):
    frame = pd.read_csv(io.StringIO(",t,s\ns,4,\nt,,\n"), index_col=index_col)
    assert labelled_ends(Graph.from_scipy(frame, values="cost")) == [("s", "t")]


@pytest.mark.parametrize(("source", "sink"), [(10, 20), (0, 1)])
@pytest.mark.parametrize("read", [pd.read_csv, partial(pd.read_csv, index_col=0), pl.read_csv])
def test_a_header_of_text_matches_an_index_of_numbers(read, source, sink):
    frame = read(io.StringIO(f",{sink},{source}\n{source},4,0\n{sink},0,0\n"))
    assert ohmflow.maximum_flow(frame, source, sink).value == 4


def test_positions_still_name_the_vertices_of_a_frame_with_text_labels():
    assert ohmflow.maximum_flow(pd.DataFrame(CAPACITIES, columns=list("sat")), 0, "t").value == 4


def test_axes_that_do_not_match_are_refused_with_the_cure():
    with pytest.raises(InputError, match=r"to_numpy\(\): columns\[2\] is 'x'"):
        Graph.from_scipy(pd.DataFrame(CAPACITIES, list("sat"), list("sax")))


def test_an_axis_with_a_repeated_label_goes_by_position():
    with pytest.warns(OhmflowWarning, match="'Ann' twice"):
        result = ohmflow.min_cost_matching(pd.DataFrame([[4, 1], [2, 8]], ["Ann", "Ann"], ["p", "q"]))
    assert list(result.edges()) == [(0, "q", 1, 1), (1, "p", 1, 2)]


def test_a_matching_has_the_frames_labels():
    frame = pd.DataFrame([[4, 1], [2, 8]], ["Ann", "Bob"], ["p", "q"])
    assert list(ohmflow.min_cost_matching(frame).edges()) == [("Ann", "q", 1, 1), ("Bob", "p", 1, 2)]
    assert {row[:2] for row in ohmflow.birkhoff_decomposition(frame < 3).edges()} == {("Ann", "q"), ("Bob", "p")}


@each_library
def test_a_first_column_of_text_names_the_rows_and_a_missing_cell_is_no_edge(make):
    frame = make({"worker": ["Ann", "Bob"], "p": [None, 2], "q": [9, 1]})
    assert list(ohmflow.min_cost_matching(frame).edges()) == [("Ann", "q", 1, 9), ("Bob", "p", 1, 2)]
    assert ohmflow.maximum_matching(frame).graph.m == 3


@pytest.mark.parametrize("make", [partial(pd.DataFrame, dtype="Int64"), pl.DataFrame, pa.table])
def test_integers_beside_a_missing_cell_stay_exact(make):
    assert Graph.from_scipy(make({"a": [None, 2**60 + 1], "b": [1, None]})).capacity.tolist() == [1, 2**60 + 1]


def test_unbounded_integers_beside_a_column_of_floats_stay_unbounded():
    assert Graph.from_scipy(pd.DataFrame([[0, 0.5], [ohmflow.UNBOUNDED, 0]])).capacity.tolist() == [0.5, np.inf]


@each_library
def test_a_table_of_edges_is_not_taken_for_a_matrix_in_silence(make):
    with pytest.raises(InputError, match=r"'v' holds text.*from_table"):
        ohmflow.maximum_flow(make(PIPES), "well", "town")
    with pytest.warns(OhmflowWarning, match="read as a matrix: from_table"):
        ohmflow.maximum_matching(make({"source": [1, 2], "target": [2, 3]}))


def test_labels_rename_a_frames_vertices_but_do_not_shuffle_them():
    frame = pd.DataFrame(CAPACITIES, list("sat"), list("sat"))
    assert Graph.from_scipy(frame, labels="xyz").labels == ("x", "y", "z")
    with pytest.raises(InputError, match="another order"):
        BipartiteGraph.from_scipy(frame, col_labels="tas")


@each_library
@pytest.mark.parametrize("name", ["employee", "ID", "truck_id", "TruckId"])
def test_a_column_of_integer_ids_is_not_taken_for_a_task_in_silence(make, name):
    with pytest.warns(OhmflowWarning, match=f"{name}' is read as entries.*first column of text"):
        ohmflow.min_cost_matching(make({name: [1, 2], "roof": [3, 4], "paint": [5, 6]}))


@pytest.mark.parametrize(
    ("name", "cells"), [("roof", [1, 2]), ("Madrid", [1, 2]), ("worker 1", [1, 2]), ("staff", [2, 2]), ("id", [0.5, 2])]
)
def test_an_ordinary_first_column_is_no_id(name, cells):
    assert ohmflow.min_cost_matching(pl.DataFrame({name: cells, "paint": [5, 6]})).size == 2


def test_the_margins_of_a_shipping_table_are_not_taken_for_costs_in_silence():
    table = pd.DataFrame([[4, 1, 30], [2, 8, 20], [25, 25, 0]], ["mill", "farm", "Demand"], ["Lyon", "Lille", "Supply"])
    with pytest.warns(OhmflowWarning, match="last row, 'Demand'"):
        ohmflow.min_cost_matching(table)


def test_totals_are_not_taken_for_a_task_in_silence():
    bids = pd.DataFrame({"who": [1, 1, 2, 2], "task": ["roof", "paint"] * 2, "hours": [3, 5, 4, 6]})
    hours = bids.pivot_table("hours", "who", "task", margins=True)
    with pytest.warns(OhmflowWarning, match="last row, 'All'"):
        ohmflow.min_cost_matching(hours)
    with pytest.warns(OhmflowWarning, match="last column, 'All'"):
        ohmflow.transport(None, None, hours.iloc[:-1])
    assert ohmflow.min_cost_matching(hours.iloc[:-1, :-1]).cost == 9


def test_a_first_column_of_names_labels_a_frame_that_was_filtered_or_sorted():
    hours = pd.DataFrame({"name": ["Ann", "Bob", "Cy"], "roof": [1, 2, 3], "paint": [3, 1, 2]})
    best = ohmflow.min_cost_matching(hours[hours.name != "Bob"])
    assert [row[:2] for row in best.edges()] == [("Ann", "roof"), ("Cy", "paint")]
    ordered = hours.sort_values("paint")
    assert ohmflow.min_cost_matching(ordered, row_capacity={"Bob": 0}).cost == 3
    # The index of such a Series no longer gives the rows' positions.
    with pytest.raises(InputError, match="to_numpy"):
        ohmflow.min_cost_matching(ordered, row_capacity=ordered.roof)
    with pytest.raises(InputError, match="to_numpy"):
        ohmflow.transport(ordered.roof, [6], ohmflow.Distances(ordered, [[0, 0]]))


@each_library
def test_two_columns_of_numbers_do_not_say_which_holds_the_labels(make):
    with pytest.raises(InputError, match=r"supply has two columns.*dict\(zip"):
        ohmflow.min_cost_flow(Graph.from_edges([(7, 9)], cost=2), make({"place": [7, 9], "tonnes": [9, -9]}))


def test_a_stray_word_beside_ids_is_not_taken_for_names():
    costs = pd.read_csv(io.StringIO(",roof,paint\n101,1,7\n102,-,2\n103,4,6\n"), index_col=0)
    with pytest.raises(InputError, match="'roof' holds text"):
        ohmflow.min_cost_matching(costs)


@each_library
@pytest.mark.parametrize("roof", [["1", "-", "4"], ["$1", "$2", "$4"], ["1,5", "2", "closed"]])
def test_amounts_that_became_text_are_not_taken_for_names_in_silence(make, roof):
    with pytest.warns(OhmflowWarning, match="'roof' has numbers among its text"):
        ohmflow.min_cost_matching(make({"roof": roof, "paint": [7, 2, 6], "tile": [8, 9, 3]}))


@pytest.mark.parametrize(
    "rooms", [["A1", "B2", "12", "C4"], ["101", "102", "103", "104"], ["1.0", "2.0", "3.0", "4.0"]]
)
def test_names_that_look_like_numbers_label_a_sorted_frame(rooms):
    costs = pd.DataFrame({"room": rooms, "roof": [3, 1, 2, 5], "paint": [1, 4, 6, 7]})
    pairs = {edge[:2] for edge in ohmflow.min_cost_matching(costs.sort_values("roof")).edges()}
    assert pairs == {(rooms[1], "roof"), (rooms[0], "paint")}


def test_ids_that_a_blank_row_made_floats_are_noticed():
    with pytest.warns(OhmflowWarning, match="'id' is read as entries"):
        ohmflow.min_cost_matching(pd.read_csv(io.StringIO("id,a,b\n1,7,5\n2,8,6\n,,\n")).dropna())


@pytest.mark.parametrize(
    ("argument", "title"), [("supply", "Demand (t)"), ("supply", "net_demand"), ("demand", "stock")]
)
def test_a_table_headed_as_the_opposite_amount_draws_a_warning(argument, title):
    roads = Graph.from_edges([("mill", "shop"), ("shop", "mill")], cost=[2, 9])
    amounts = {"supply": 0} | {argument: pd.DataFrame({"place": ["mill", "shop"], title: [-5, 5]})}
    with pytest.warns(OhmflowWarning, match=f"is read as the {argument}"):
        ohmflow.min_cost_flow(roads, **amounts)


def test_names_label_frames_that_were_concatenated():
    some = pd.DataFrame({"name": ["Ann", "Bob"], "roof": [3, 1], "paint": [2, 4]})
    found = ohmflow.min_cost_matching(pd.concat([some, some.assign(name=["Cy", "Di"], paint=[1, 9], roof=5)]))
    assert [row[:2] for row in found.edges()] == [("Bob", "roof"), ("Cy", "paint")]


@pytest.mark.parametrize("names", [["nurse", "a", "b"], ["warehouse", "a", "b"], ["a", "b", "employee_id"]])
def test_ids_are_warned_of_under_any_usual_name(names):
    with pytest.warns(OhmflowWarning, match="read as entries"):
        ohmflow.min_cost_matching(pd.DataFrame([[1, 5, 7], [2, 6, 8]], columns=names))


def test_a_table_of_amounts_may_be_empty_or_lazy():
    lane = Graph.from_edges([("mill", "shop")], cost=2)
    orders = {"city": ["shop"], "tonnes": [5]}

    def cost(demand):
        return ohmflow.min_cost_flow(lane, {"mill": 9}, demand=demand, fill="demand").cost

    assert cost(pl.LazyFrame(orders)) == 10
    assert cost(pd.DataFrame(orders)[:0]) == cost(pl.DataFrame(orders)[:0]) == 0
    with pytest.raises(InputError, match="just the labels and the amounts"):
        cost(pd.DataFrame(orders).assign(week=1))


def test_a_column_of_demands_is_no_supply_in_silence():
    lane = Graph.from_edges([("mill", "shop")], cost=2, directed=False)
    with pytest.warns(OhmflowWarning, match="'demand' is read as the supply"):
        ohmflow.min_cost_flow(lane, pd.DataFrame({"place": ["mill", "shop"], "demand": [-5, 5]}))
