"""Each command: what it takes from the file and the flags, and what it reports."""

from argparse import Namespace
from functools import cache
from typing import Any

import numpy as np

from .._arrays import Array, brief, quantity
from .._bipartite import BipartiteGraph
from .._cuts import global_minimum_cut
from .._electrical import ElectricalFlow, effective_resistance, electrical_flow
from .._errors import InputError
from .._flow import MaximumFlow, MinimumCut, maximum_flow, min_cost_flow, minimum_cut
from .._graph import Graph
from .._matching import Matching, maximum_matching, min_cost_matching, perfect_matching
from .._options import Limits, Options
from .._read import Problem
from .._results import Table, arc_table, pair_table
from .output import PREVIEW_ROWS, Report, figure
from .paths import by_paths

CAPACITIES = ("row_capacity", "col_capacity", "edge_capacity")
MINIMUMS = ("row_minimum", "col_minimum")
GOALS = ("maximize", "cost_limit")


def maxflow(problem: Problem, args: Namespace, options: Options) -> Report:
    result = maximum_flow(_network(problem), *_terminals(problem, args), **options)
    report = _cut_report("Maximum flow", result)
    return by_paths(report, result) if args.paths else report


def mincut(problem: Problem, args: Namespace, options: Options) -> Report:
    if all(end is None for end in (args.source, args.sink, problem.source, problem.sink)):
        return _cut_report("Global minimum cut", global_minimum_cut(_network(problem), **options))
    cut = minimum_cut(_network(problem), *_terminals(problem, args), side=args.side, **options)
    return _cut_report("Minimum cut", cut)


def match(problem: Problem, args: Namespace, options: Options) -> Report:
    solve = perfect_matching if args.perfect else maximum_matching
    if args.perfect:
        _refuse_flags(args, "a perfect matching", *MINIMUMS)
    result = solve(problem.graph, **_given(args, *CAPACITIES, *MINIMUMS), **options)
    sides = ", ".join(map(quantity, result.graph.shape, ("row", "column")))
    headline = f"{'Perfect' if args.perfect else 'Maximum'} matching: {result.size} ({sides})"
    return Report(headline, {"size": result.size}, lambda: result, result.stats, _pairs_preview(result))


def mincost(problem: Problem, args: Namespace, options: Options) -> Report:
    graph = problem.graph
    if graph.m and "cost" not in graph._core.given:
        raise InputError("the file gives no costs: name their column, as in --columns cost=2")
    if isinstance(graph, BipartiteGraph):
        _refuse_flags(args, "an assignment", "source", "sink", "amount", "paths")
        if args.fill not in (None, "rows", "cols"):
            raise InputError(f"--fill {args.fill} does not apply to an assignment, which fills rows or cols")
        matching = min_cost_matching(graph, **_given(args, "fill", *CAPACITIES, *MINIMUMS, *GOALS), **options)
        title = "Maximum total" if args.maximize else "Minimum cost"
        headline = f"{title}: {figure(matching.cost)} (a matching of size {matching.size})"
        figures = {"cost": matching.cost, "size": matching.size}
        return Report(headline, figures, lambda: matching, matching.stats, _pairs_preview(matching, cost=graph.cost))
    _refuse_flags(args, "a network (see --bipartite)", *CAPACITIES, *MINIMUMS, *GOALS)
    if args.fill in ("rows", "cols"):
        raise InputError(f"--fill {args.fill} does not apply to a network (see --bipartite)")
    supply, sent = _supply(problem, args)
    result = min_cost_flow(graph, supply, demand=args.demand, fill=args.fill or "both", **options)
    used = np.flatnonzero(result.flow)
    preview = "Arcs in use", arc_table(graph, used[:PREVIEW_ROWS], flow=result.flow, cost=graph.cost), len(used)
    headline = f"Minimum cost: {figure(result.cost)}" + "".join(f" (to send {figure(a)})" for a in sent.values())
    report = Report(headline, {"cost": result.cost, **sent}, lambda: result, result.stats, preview)
    return by_paths(report, result) if args.paths else report


def resistance(problem: Problem, args: Namespace, options: Options) -> Report:
    graph, (source, sink) = _network(problem), _one_pair(problem, args)
    limits: Limits = {"threads": options["threads"], "time_limit": options["time_limit"]}
    value = effective_resistance(graph, source, sink, **limits)

    @cache
    def unit_current() -> ElectricalFlow:
        return electrical_flow(graph, {source: 1, sink: -1} if source != sink and value < np.inf else 0, **limits)

    return Report(f"Effective resistance: {value:.8g}", {"resistance": value}, unit_current)


COMMANDS = {command.__name__: command for command in (maxflow, mincut, match, mincost, resistance)}


def _cut_report(title: str, result: MaximumFlow | MinimumCut) -> Report:
    graph, arcs = result.graph, result.cut_arcs
    preview = "Arcs of the minimum cut", arc_table(graph, arcs[:PREVIEW_ROWS], capacity=graph.capacity), len(arcs)

    def details() -> dict[str, Any]:
        return {"source_side": graph._vertices.names(np.flatnonzero(result.source_side)), "cut_arcs": arcs.tolist()}

    headline = f"{title}: {figure(result.value)}"
    return Report(headline, {"value": result.value}, lambda: result, result.stats, preview, details)


def _pairs_preview(result: Matching, **columns: Array) -> tuple[str, Table, int]:
    return "Pairs", pair_table(result.graph, result.multiplicity, PREVIEW_ROWS, **columns), len(result.pairs)


def _network(problem: Problem) -> Graph:
    if not isinstance(problem.graph, Graph):
        raise InputError("the file holds an assignment problem, which is for the commands match and mincost")
    return problem.graph


def _terminals(problem: Problem, args: Namespace) -> tuple[Any, Any]:
    """The flags' source and sink, or else the file's, as labels."""
    return _terminal(problem, "source", args.source), _terminal(problem, "sink", args.sink)


def _terminal(problem: Problem, name: str, texts: list[str] | None) -> Any:
    if texts is None:
        if getattr(problem, name) is None:
            raise InputError(f"the file names no {name}: give --{name}")
        return getattr(problem, name)
    labels: list[Any] = texts
    if not isinstance(_network(problem).labels, tuple):
        try:
            labels = [int(text) for text in texts]
        except ValueError:
            raise InputError(f"--{name} is {brief(' '.join(texts))}, but this file's vertices are integers") from None
    return labels[0] if len(labels) == 1 else labels


def _one_pair(problem: Problem, args: Namespace) -> tuple[Any, Any]:
    source, sink = _terminals(problem, args)
    if isinstance(source, list) or isinstance(sink, list):
        raise InputError(f"{args.command} takes one source and one sink")
    _network(problem)._terminals(source, sink)
    return source, sink


def _supply(problem: Problem, args: Namespace) -> tuple[Any, dict[str, int | float]]:
    """The file's supplies, or an amount to send between two terminals, which is then reported."""
    if problem.supply is not None:
        _refuse_flags(args, "a problem with supplies", "source", "sink", "amount")
        return problem.supply, {}
    source, sink = _one_pair(problem, args)
    if source == sink:
        raise InputError(f"{brief(source)} is both the source and the sink")
    amount = args.amount
    if amount is None:
        amount = minimum_cut(problem.graph, source, sink, threads=args.threads, time_limit=args.time_limit).value
    return {source: amount, sink: -amount}, {"amount": amount}


def _given(args: Namespace, *flags: str) -> dict[str, Any]:
    return {flag: getattr(args, flag) for flag in flags if getattr(args, flag) is not None}


def _refuse_flags(args: Namespace, kind: str, *flags: str) -> None:
    for flag in _given(args, *flags):
        raise InputError(f"--{flag.replace('_', '-')} does not apply to {kind}")
