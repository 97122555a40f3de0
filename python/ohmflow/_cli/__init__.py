"""The `ohmflow` command: read a file, solve, report."""

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from enum import IntEnum

from .._arrays import printable
from .._errors import InfeasibleError, InputError, OhmflowError, OhmflowWarning, UnboundedError
from .._options import Options, progress_bar
from .._read import load
from . import commands, output, picture
from .arguments import parser


class Status(IntEnum):
    SOLVED = 0
    NO_SOLUTION = 1
    BAD_INPUT = 2
    GAVE_UP = 3
    # As a shell reports SIGINT and SIGPIPE.
    INTERRUPTED = 130
    BROKEN_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command line, and returns its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(record=True, action="always", category=OhmflowWarning) as caught:
            given = parser().parse_args(argv)
            if given.command == "match" or getattr(given, "maximize", False):
                warnings.filterwarnings("ignore", ".* is read as the cost, so less is better")
            _run(given)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _say("interrupted", Status.INTERRUPTED)
    except BrokenPipeError:
        # Python flushes again as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Status.BROKEN_PIPE
    except InfeasibleError as error:
        return _say(f"infeasible: {error}", Status.NO_SOLUTION)
    except UnboundedError as error:
        return _say(f"unbounded: {error}", Status.NO_SOLUTION)
    except InputError as error:
        return _say(str(error), Status.BAD_INPUT)
    except (OhmflowError, MemoryError) as error:
        return _say(str(error) or "out of memory", Status.GAVE_UP)
    except OSError as error:
        return _say(f"{error.filename}: {error.strerror}" if error.filename else str(error), Status.BAD_INPUT)
    for warning in caught:
        _say(f"warning: {warning.message}", Status.SOLVED)
    return Status.SOLVED


def _say(message: str, status: Status) -> int:
    # Advice names Python's keywords, and here they are flags.
    message = re.sub(r'\b(fill|format)="([\w-]+)"', r"--\1 \2", message).replace("`columns`", "--columns ROLE=COLUMN")
    print(f"ohmflow: {printable(message)}", file=sys.stderr)
    return status


def _run(args: argparse.Namespace) -> None:
    if args.file == args.supply == "-":
        raise InputError("only one of FILE and --supply can be standard input")
    if args.output not in (None, "-"):
        output.check_destination("--output", args.output, args.file, args.supply)
    if args.plot is not None:
        picture.check(args.plot, args.file, args.supply)
    file, supply = (sys.stdin.buffer if name == "-" else name for name in (args.file, args.supply))
    problem, args.demand = load(file, supply, {}, args.format, args.directed, args.bipartite, args.columns)
    options: Options = {"threads": args.threads, "time_limit": args.time_limit}
    with ExitStack() as stack:
        if "method" in args:
            options["method"], options["trace"] = args.method, args.plot is not None
            if sys.stderr.isatty():
                options["progress"] = stack.enter_context(progress_bar(args.command, fleeting=True))
        report = commands.COMMANDS[args.command](problem, args, options)
    # The picture comes first, since whatever reads the output may stop early.
    if args.plot is not None:
        picture.write(report, args.plot)
    output.deliver(report, args.output, as_json=args.json)
