"""The `ohmflow` command: read a file, solve, report."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from enum import IntEnum
from typing import cast

from .._arrays import printable
from .._errors import InfeasibleError, InputError, OhmflowError, OhmflowWarning, UnboundedError, wording_of
from .._options import Options, progress_bar
from .._read import load
from . import commands, output, picture
from .arguments import FLAGS, parser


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
            _run(given)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _say("interrupted", Status.INTERRUPTED)
    except BrokenPipeError:
        # Python flushes again as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Status.BROKEN_PIPE
    except InfeasibleError as error:
        return _say(f"infeasible: {_with_flags(error)}", Status.NO_SOLUTION)
    except UnboundedError as error:
        return _say(f"unbounded: {error}", Status.NO_SOLUTION)
    except InputError as error:
        return _say(_with_flags(error), Status.BAD_INPUT)
    except (OhmflowError, MemoryError) as error:
        return _say(str(error) or "out of memory", Status.GAVE_UP)
    except OSError as error:
        return _say(f"{error.filename}: {error.strerror}" if error.filename else str(error), Status.BAD_INPUT)
    takes_scores = given.command == "match" or getattr(given, "maximize", False)
    wordings = (wording_of(cast(Warning, warning.message)) for warning in caught)
    kept = (wording.spelt(FLAGS) for wording in wordings if not (takes_scores and wording.names("maximize")))
    for message in dict.fromkeys(kept):
        _say(f"warning: {message}", Status.SOLVED)
    return Status.SOLVED


def _with_flags(error: OhmflowError) -> str:
    return wording_of(error).spelt(FLAGS)


def _say(message: str, status: Status) -> int:
    print(f"ohmflow: {printable(message)}", file=sys.stderr)
    return status


def _run(args: argparse.Namespace) -> None:
    inputs = [args.file, *args.supply]
    if inputs.count("-") > 1:
        raise InputError("only one of FILE and --supply can be standard input")
    if args.output not in (None, "-"):
        output.check_destination("--output", args.output, *inputs)
    if args.plot is not None:
        picture.check(args.plot, *inputs)
        if args.output is not None and output.is_same_file(args.output, args.plot):
            raise InputError(f"--output and --plot both name {args.plot}, so one would overwrite the other")
    (_, file), *supplies = ((name, sys.stdin.buffer if name == "-" else name) for name in inputs)
    problem, args.demand = load(file, supplies, {}, args.format, args.directed, args.bipartite, args.columns)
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
