"""The `ohmflow` command: read a file, solve, report."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from enum import IntEnum

from .._arrays import printable
from .._errors import InfeasibleError, InputError, OhmflowError, UnboundedError
from .._options import Options, progress_bar
from .._read import Problem, read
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
        _run(parser().parse_args(argv))
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _fail("interrupted", Status.INTERRUPTED)
    except BrokenPipeError:
        # Python flushes again as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Status.BROKEN_PIPE
    except InfeasibleError as error:
        return _fail(f"infeasible: {error}", Status.NO_SOLUTION)
    except UnboundedError as error:
        return _fail(f"unbounded: {error}", Status.NO_SOLUTION)
    except InputError as error:
        return _fail(str(error), Status.BAD_INPUT)
    except (OhmflowError, MemoryError) as error:
        return _fail(str(error) or "out of memory", Status.GAVE_UP)
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), Status.BAD_INPUT)
    return Status.SOLVED


def _fail(message: str, status: Status) -> int:
    print(f"ohmflow: {printable(message)}", file=sys.stderr)
    return status


def _run(args: argparse.Namespace) -> None:
    if args.output not in (None, "-"):
        output.check_destination("--output", args.output, args.file)
    if args.plot is not None:
        picture.check(args.plot, args.file)
    problem = _read(args)
    options: Options = {"threads": args.threads, "time_limit": args.time_limit}
    with ExitStack() as stack:
        if "method" in args:
            options["method"], options["trace"] = args.method, args.plot is not None
            if sys.stderr.isatty():
                options["progress"] = stack.enter_context(progress_bar(args.command, fleeting=True))
        report = commands.COMMANDS[args.command](problem, args, options)
    output.deliver(report, args.output, as_json=args.json)
    if args.plot is not None:
        picture.write(report, args.plot)


def _read(args: argparse.Namespace) -> Problem:
    return read(
        sys.stdin.buffer if args.file == "-" else args.file,
        format=args.format,
        directed=False if args.undirected else None,
        bipartite=args.bipartite,
        columns=args.columns,
    )
