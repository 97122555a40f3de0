"""Files as other programs write them are read as meant, or refused with the cause, and never silently misread."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import ohmflow
from ohmflow import InputError
from support import generators

LAYOUT = "column|header|table|matrix"


@pytest.fixture
def write(tmp_path):
    def write(text, name="data.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def flow(path, source, sink):
    return ohmflow.maximum_flow(ohmflow.read(path).graph, source, sink).value


def cheapest_pairs(path, **options):
    graph = ohmflow.read(path, bipartite=True, **options).graph
    return sorted(edge[:2] for edge in ohmflow.min_cost_matching(graph).edges())


def test_a_leading_id_column_is_not_the_tail(write):
    assert flow(write("pipe_id,node1,node2,capacity\n1,1,2,5\n2,2,3,3\n3,1,3,1\n"), 1, 3) == 4


def test_to_before_from_is_not_read_backwards(write):
    assert flow(write("to_bus,from_bus,capacity\n2,1,5\n3,2,3\n3,1,1\n"), 1, 3) == 4


@pytest.mark.parametrize(
    "text",
    [
        "% sym unweighted\n% 3 3 3\n1 2\n2 3\n1 3\n",
        "# Undirected graph: triangle.txt\n# Nodes: 3 Edges: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n1\t3\n",
        "Source,Target,Type,Id,Weight\n1,2,Undirected,0,1\n2,3,Undirected,1,1\n1,3,Undirected,2,1\n",
    ],
    ids=["KONECT", "SNAP", "Gephi"],
)
def test_a_file_that_says_it_is_undirected_is(write, text):
    assert flow(write(text), 3, 1) == 2


def test_a_konect_file_that_says_it_is_bipartite_is(write):
    path = write("% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 1\n")
    assert ohmflow.read(path).graph.shape == (2, 2)


def test_a_wide_table_of_costs_is_not_an_edge_list(write):
    path = write("name,cook,drive\nAnn,4,1\nBob,2,8\n")
    with pytest.raises(InputError, match=LAYOUT):
        cheapest_pairs(path)
    assert cheapest_pairs(path, format="table") == [("Ann", "drive"), ("Bob", "cook")]


def test_a_wide_table_of_preferences_is_not_an_edge_list(write):
    path = write("student,choice1,choice2,choice3\nAnn,art,law,maths\nBob,art,maths,law\nCy,art,law,maths\n")
    assert ohmflow.maximum_matching(ohmflow.read(path, bipartite=True).graph).size == 3


def test_a_matrix_as_r_writes_it_is_not_an_edge_list(write):
    path = write('"","cook","drive"\n"Ann",4,1\n"Bob",2,8\n')
    assert cheapest_pairs(path) == [("Ann", "drive"), ("Bob", "cook")]


def test_a_matrix_without_names_as_r_writes_it_is_not_an_edge_list(write):
    path = write('"","V1","V2","V3"\n"1",9,1,9\n"2",9,9,2\n"3",4,9,9\n')
    with pytest.raises(InputError, match=LAYOUT):
        cheapest_pairs(path)
    assert ohmflow.min_cost_matching(ohmflow.read(path, bipartite=True, format="table").graph).cost == 7


def test_a_score_is_not_silently_a_cost(write):
    path = write("worker,job,score\nAnn,p,9\nAnn,q,1\nBob,p,2\nBob,q,8\n")
    with pytest.warns(ohmflow.OhmflowWarning, match="score"):
        cheapest_pairs(path)


def test_a_bipartite_files_capacity_is_not_silently_ignored(write):
    path = write("worker,job,capacity\nAnn,p,2\nBob,q,0\n")
    with pytest.warns(ohmflow.OhmflowWarning, match="capacity"):
        ohmflow.read(path, bipartite=True)


def test_matrix_market_duplicates_are_summed(write):
    path = write("%%MatrixMarket matrix coordinate integer general\n2 2 3\n1 1 3\n2 2 1\n1 1 4\n", "twice.mtx")
    assert ohmflow.min_cost_matching(ohmflow.read(path, bipartite=True).graph).cost == 8


def test_a_skew_symmetric_file_of_costs_is_read_as_scipy_reads_it(write):
    path = write("%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1\n2\n4\n", "skew.mtx")
    graph = ohmflow.read(path, bipartite=True).graph
    assert graph.m == 9
    assert np.array_equal(sp.coo_array((graph.cost, (graph.rows, graph.cols))).toarray(), scipy.io.mmread(path))


@pytest.mark.parametrize(("symmetry", "size"), [("general", 2), ("hermitian", 3)])
def test_the_pattern_of_a_complex_matrix_can_be_matched(write, symmetry, size):
    path = write(f"%%MatrixMarket matrix coordinate complex {symmetry}\n3 3 2\n2 1 0.5 -1\n3 3 2 0\n", "waves.mtx")
    assert ohmflow.maximum_matching(ohmflow.read(path, bipartite=True, columns={"weight": None}).graph).size == size


TNTP_NAMES = "Init node,Term node,Capacity,Length,Free Flow Time,B,Power,Speed limit,Toll,Type"


@pytest.mark.parametrize(
    ("extra", "end"),
    [("<ORIGINAL HEADER>~ \t" + TNTP_NAMES.replace(",", " \t") + "\t;\n", "\t;"), ("", ";")],
    ids=["original header", "semicolon after the last number"],
)
def test_a_tntp_network(write, extra, end):
    metadata = f"<NUMBER OF ZONES> 3\n<NUMBER OF NODES> 3\n<FIRST THRU NODE> 1\n<NUMBER OF LINKS> 3\n{extra}"
    header = "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\tlink_type\t;\n"
    rows = "".join(f"\t{link}\t6\t6\t0.15\t4\t0\t0\t1{end}\n" for link in ["1\t2\t5.5", "2\t3\t3.25", "1\t3\t1"])
    assert flow(write(f"{metadata}<END OF METADATA>\n\n\n{header}{rows}", "net.tntp"), 1, 3) == 4.25


def test_a_dimacs_shortest_path_file(write):
    graph = ohmflow.read(write("c roads\np sp 3 3\na 1 2 4\na 2 3 5\na 1 3 20\n", "roads.gr")).graph
    assert ohmflow.min_cost_flow(graph, {1: 1, 3: -1}).cost == 9


def test_a_dimacs_edge_file(write):
    assert flow(write("c triangle\np edge 3 3\ne 1 2\ne 2 3\ne 1 3\n", "triangle.col"), 3, 1) == 2


def test_a_dimacs_capacity_of_minus_one_is_unbounded(write):
    problem = ohmflow.read(write("p min 3 3\nn 1 7\nn 3 -7\na 1 2 0 -1 1\na 2 3 0 -1 1\na 1 3 0 2 1\n", "goods.min"))
    assert ohmflow.min_cost_flow(problem.graph, problem.supply).cost == 12


def test_a_warning_points_at_the_callers_line(write):
    with pytest.warns(ohmflow.OhmflowWarning, match="toll") as caught:
        ohmflow.read(write("from,to,capacity,toll\na,b,1,2\n"))
    assert [warning.filename for warning in caught] == [__file__]


def test_an_argument_wins_over_what_the_file_says(write):
    assert ohmflow.read(write("% sym unweighted\n1 2\n"), directed=True).graph.directed
    assert ohmflow.read(write("% asym unweighted\n1 2\n"), bipartite=True).graph.shape == (1, 1)


@pytest.mark.parametrize(
    "style", [{}, {"sep": ";", "decimal": ","}, {"sep": "\t", "na_rep": "NA"}, {"index_label": False}]
)
def test_a_frame_of_costs_comes_back_as_pandas_wrote_it(write, style):
    pd = pytest.importorskip("pandas")
    for rng in generators(40):
        costs = rng.integers(-8, 40, size=rng.integers(2, 6, size=2)) / rng.choice([1, 4])
        costs[rng.random(costs.shape) < 0.3] = np.nan
        # Under a header without a corner, a blank last column could be a stray separator.
        costs[-1, -1] = 2
        frame = pd.DataFrame(costs).rename(index="worker {}".format, columns="job {}".format)
        graph = ohmflow.read(write(frame.to_csv(**style)), format="table").graph
        found = np.full(graph.shape, np.nan)
        found[graph.rows, graph.cols] = graph.cost
        assert (graph.row_labels, graph.col_labels) == (tuple(frame.index), tuple(frame.columns))
        assert np.array_equal(found, costs, equal_nan=True)
