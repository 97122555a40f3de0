"""Errors and summaries speak the user's terms."""

import pickle
import re
import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import ohmflow
from ohmflow import BipartiteGraph, Graph, InfeasibleError, InputError, OhmflowWarning

COMMAND = [sys.executable, "-m", "ohmflow"]
PLURAL_AFTER_ONE = r"\b1 (arcs|edges|rows|columns|vertices)"


def test_an_infeasible_flow_names_the_few_vertices_that_prove_it():
    farms = [f"farm{number}" for number in range(50)]
    graph = Graph.from_edges([*((farm, "depot") for farm in farms), ("depot", "Leeds")], capacity=[9] * 50 + [7])
    with pytest.raises(InfeasibleError, match="Leeds") as caught:
        ohmflow.min_cost_flow(graph, dict.fromkeys(farms, 1) | {"Leeds": -50})
    assert len(str(caught.value)) < 400


def test_an_infeasible_matching_names_the_few_rows_that_prove_it():
    others = [(f"worker{row}", f"job{col}") for row in range(30) for col in range(31)]
    with pytest.raises(InfeasibleError) as caught:
        ohmflow.min_cost_matching(BipartiteGraph.from_edges([*others, ("Ann", "cook"), ("Bob", "cook")]), fill="rows")
    assert "Ann" in str(caught.value) and "Bob" in str(caught.value) and "worker" not in str(caught.value)


def test_the_commands_summary_has_no_plural_after_one(tmp_path):
    (tmp_path / "f.csv").write_text("from,to\nAnn,cook\n")
    done = subprocess.run([*COMMAND, "match", "f.csv"], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert not re.search(PLURAL_AFTER_ONE, done.stdout)


def test_a_results_summary_has_no_plural_after_one():
    assert not re.search(PLURAL_AFTER_ONE, repr(ohmflow.minimum_cut(Graph([0], [1]), 0, 1)))


def test_an_unfilled_matching_says_who_can_only_take_what():
    wishes = [(name, paper) for name in ("Ann", "Bob", "Cy") for paper in ("p1", "p2")]
    wishes += [("Di", f"p{number}") for number in range(3, 12)]
    with pytest.raises(InfeasibleError, match="Ann, Bob and Cy can only take p1 and p2"):
        ohmflow.min_cost_matching(BipartiteGraph.from_edges(wishes), fill="rows")


def test_totals_that_differ_are_both_given_with_the_cure():
    with pytest.raises(InfeasibleError, match=r'add up to 7 and the demands to 5.*fill="demand"'):
        ohmflow.min_cost_flow(Graph([0], [1], cost=1), [7, 0], demand=[0, 5])


@pytest.mark.parametrize(
    "solve",
    [
        lambda graph: ohmflow.maximum_flow(graph, 0, 1),
        lambda graph: ohmflow.minimum_cut(graph, 0, 1),
        lambda graph: ohmflow.minimum_cut_values(graph, 0, 1),
        lambda graph: ohmflow.graph_cut(graph, [9, 0], [0, 9]),
        lambda graph: ohmflow.min_cost_flow(graph, [1, -1]),
        lambda graph: ohmflow.quadratic_cost_flow(graph, [1, -1], 1),
        ohmflow.global_minimum_cut,
        ohmflow.gomory_hu_tree,
    ],
)
def test_flows_and_cuts_say_that_they_ignore_conductances(solve):
    grid = Graph.from_grid(2, conductance=5)
    raster = Graph.from_raster([1, 2])
    for graph in (Graph([0], [1], conductance=5, directed=False), grid, raster, pickle.loads(pickle.dumps(raster))):
        with pytest.warns(OhmflowWarning, match="conductance is ignored"):
            solve(graph)
    solve(Graph.from_grid(2))
    solve(Graph.from_grid(2, capacity=1, conductance=5))


def test_quadratic_terms_may_be_made_of_conductances():
    wire = Graph([0], [1], conductance=4)
    assert ohmflow.quadratic_cost_flow(wire, [2, -2], 1 / wire.conductance).cost == pytest.approx(1)


@pytest.mark.parametrize("solve", [ohmflow.min_cost_flow, partial(ohmflow.quadratic_cost_flow, quadratic=0)])
def test_demands_that_are_all_negative_draw_a_warning(solve):
    lane = Graph.from_edges([("mill", "shop")], cost=2)
    with pytest.warns(OhmflowWarning, match="demand has only negative amounts"):
        solve(lane, {"mill": 5}, demand={"shop": -5}, fill="demand")
    assert solve(lane, 0, demand={"mill": -5, "shop": 5}).cost == pytest.approx(10)
    assert solve(lane, {"mill": 5, "shop": -5}, demand=0).cost == pytest.approx(10)


@pytest.mark.parametrize("form", [list, np.array, pd.DataFrame, sp.csr_array, sp.lil_array])
@pytest.mark.parametrize("solve", [ohmflow.maximum_matching, ohmflow.perfect_matching])
def test_a_matching_without_costs_says_that_inf_is_an_edge(solve, form):
    with pytest.warns(OhmflowWarning, match="inf, which is an edge"):
        assert solve(form([[np.inf]])).size == 1
    assert ohmflow.maximum_matching(BipartiteGraph.from_scipy(form([[np.inf]]), values="cost")).size == 0


@pytest.mark.parametrize(
    ("call", "cure"),
    [
        (lambda: ohmflow.transport([1], [1], Graph([0], [1])), "use min_cost_flow"),
        (lambda: ohmflow.maximum_matching(ohmflow.Distances([0], [1], within=2)), "min_cost_matching does"),
        (lambda: ohmflow.maximum_matching([[1, 1]], edge_capacity=[[1, 1]]), "ravel"),
        (lambda: ohmflow.min_cost_matching(np.ones((3, 2)), edge_capacity=np.ones((3, 2), int)), "ravel"),
        (lambda: ohmflow.graph_cut(Graph.from_grid(2), [0, -np.inf], 0), "inf in sink_capacity"),
        (lambda: ohmflow.graph_cut(Graph([0], [1]), 0, [0, -np.inf]), "inf in source_capacity"),
    ],
)
def test_a_refusal_names_what_works(call, cure):
    with pytest.raises(InputError, match=cure):
        call()
