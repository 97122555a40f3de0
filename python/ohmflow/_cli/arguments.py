"""The command line's flags and help."""

import argparse
from typing import Any, NoReturn, get_args

from .. import __version__
from .._errors import InputError
from .._options import Method
from .._read import Format

TO_TOWN = "waterworks.csv --source Reservoir --sink Town"
EXAMPLES = {
    "maxflow": [f"maxflow {TO_TOWN} --plot flow.png", f"maxflow {TO_TOWN} --output flow.csv"],
    "mincut": [f"mincut {TO_TOWN} --json", "mincut waterworks.csv --undirected"],
    "match": ["match bids.csv --columns tail=reviewer,head=paper --col-capacity 2 --edge-capacity 1"],
    "mincost": [
        "mincost freight.csv --supply stock.csv",
        "mincost freight.csv --supply stock.csv --paths",
        f"mincost {TO_TOWN} --amount 100 --method electrical",
        "mincost hours.csv --bipartite --cost-limit 6",
        "mincost bids.csv --bipartite --maximize --row-capacity 2 --row-minimum 1 --col-capacity 2 --edge-capacity 1",
    ],
    "resistance": [f"resistance {TO_TOWN} --columns conductance=capacity"],
}
FILLS = ["rows", "cols", "both", "demand", "supply", "most"]
ROLES = "the tail, head, capacity, cost, lower, conductance or weight, by name or by position from 0"
FLAGS = {
    "bipartite": "the command match or mincost --bipartite",
    "columns": "--columns ROLE=COLUMN",
    "conductance": "--columns conductance=COLUMN",
    "directed": "--directed",
    "direction": "--directed or --undirected",
    "edge_list": "--format edge-list",
    "fill_demand": "--fill demand",
    "fill_supply": "--fill supply",
    "maximize": "give --maximize",
    "table": "--format table",
}
"""What stands in a message where the library would name an argument."""
STATUSES = "exit status: 0 solved, 1 infeasible or unbounded, 2 bad input, 3 out of time, memory or accuracy"


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def parser() -> Parser:
    top = Parser(
        prog="ohmflow",
        description="Exact flows, cuts and matchings, and effective resistances, of a network in a file.",
        epilog=_epilog([examples[0] for examples in EXAMPLES.values()]),
    )
    top.add_argument("--version", action="version", version=f"ohmflow {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> Parser:
        sub = commands.add_parser(name, help=summary, description=f"Finds {summary}.", epilog=_epilog(EXAMPLES[name]))
        sub.set_defaults(bipartite=name == "match", directed=None, supply=[])
        _add_shared(sub)
        if name != "resistance":
            sub.add_argument("--method", choices=get_args(Method), default="auto", help="default: auto")
        if name != "match":
            _add_terminals(sub)
        return sub

    maxflow = command("maxflow", "a maximum flow, and the cut that proves it")
    mincut = command("mincut", "a minimum cut, or with no source and sink the least of all")
    mincut.add_argument("--side", choices=["smallest", "largest"], default="smallest", help="which source side")
    match = command("match", "a maximum bipartite matching")
    match.add_argument("--perfect", action="store_true", help="fail unless every row and column is filled")
    _add_capacities(match)
    mincost = command("mincost", "a minimum-cost flow or assignment")
    mincost.add_argument("--amount", type=number, help="what to send from source to sink (default: all that fits)")
    mincost.add_argument("--supply", action="append", metavar="FILE", help="supplies and demands; may be repeated")
    mincost.add_argument("--bipartite", action="store_true", help="read the file as rows, columns and costs")
    mincost.add_argument("--fill", choices=FILLS, help="the side to meet in full, or most to ship all that fits")
    _add_capacities(mincost)
    mincost.add_argument("--maximize", action="store_true", default=None, help="assign for the largest sum of scores")
    mincost.add_argument("--cost-limit", type=number, metavar="COST", help="leave pairs that are worse unmatched")
    for sub in (maxflow, mincost):
        sub.add_argument("--paths", action="store_true", default=None, help="give the flow as paths, and not by arcs")
    command("resistance", "the effective resistance between two vertices")
    return top


def _epilog(examples: list[str]) -> str:
    return "\n".join(
        [
            "examples, on the files in the source's folder examples:",
            *(f"  ohmflow {example}" for example in examples),
            "",
            STATUSES,
        ]
    )


def _add_shared(sub: Parser) -> None:
    sub.add_argument("file", metavar="FILE", help="a graph in any --format, compressed or not; - for stdin")
    sub.add_argument("--format", choices=get_args(Format), help="default: found from the content")
    sub.add_argument("--columns", action=Columns, metavar="ROLE=COLUMN,...", help=ROLES)
    sub.add_argument("--json", action="store_true", help="give the whole result as JSON")
    sub.add_argument("--output", "-o", metavar="FILE", help="write the result's edges as CSV, or as JSON to FILE.json")
    sub.add_argument("--plot", metavar="FILE", help="draw the result to a .png, .svg, .pdf or .jpg file")
    sub.add_argument("--threads", type=int, metavar="N", help="default: one for each core")
    sub.add_argument("--time-limit", type=float, metavar="SECONDS", help="give up on the solve after this long")


def _add_terminals(sub: Parser) -> None:
    for terminal in ("--source", "--sink"):
        sub.add_argument(terminal, action="append", metavar="VERTEX", help="its label, or a matrix's index from 0")
    for flag, directed, way in [("--undirected", False, "either way"), ("--directed", True, "only forwards")]:
        sub.add_argument(flag, action="store_const", const=directed, dest="directed", help=f"let flow run {way}")


def _add_capacities(sub: Parser) -> None:
    for flag, what, default in [("row", "a row", 1), ("col", "a column", 1), ("edge", "an edge", "no limit")]:
        summary = f"how often {what} may be matched (default: {default})"
        sub.add_argument(f"--{flag}-capacity", type=int, metavar="N", help=summary)
    for flag, what in [("row", "a row"), ("col", "a column")]:
        sub.add_argument(f"--{flag}-minimum", type=int, metavar="N", help=f"how often {what} must be matched")


def number(text: str) -> int | float:
    try:
        return int(text)
    except ValueError:
        return float(text)


class Columns(argparse.Action):
    """The flag may be repeated."""

    def __call__(
        self, _: argparse.ArgumentParser, given: argparse.Namespace, text: Any, flag: str | None = None
    ) -> None:
        roles = given.columns = given.columns or {}
        for item in text.split(","):
            role, equals, column = (part.strip() for part in item.partition("="))
            if not equals or role in roles:
                raise argparse.ArgumentError(self, f"needs each role once, as in tail=from,capacity=2, not {item!r}")
            roles[role] = int(column) if column.isdecimal() else column or None
