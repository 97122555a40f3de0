"""Reports as text, CSV and JSON. Labels come from strangers' files, so each form keeps them harmless."""

import csv
import io
import json
import math
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

from .._arrays import printable, quantity
from .._errors import InputError
from .._options import Stats
from .._results import Result, Table

PREVIEW_ROWS = 20
FORMULA_STARTS = ("=", "+", "-", "@")


@dataclass
class Report:
    """A command's answer."""

    headline: str
    figures: dict[str, Any]
    # Gives what is written or plotted, which may take a further solve.
    result: Callable[[], Result]
    stats: Stats | None = None
    # The caption, the first rows, and how many there are in all.
    preview: tuple[str, Table, int] | None = None
    # What only JSON has room for.
    details: Callable[[], dict[str, Any]] = dict
    # What CSV has in place of the result's edges.
    rows: Callable[[], Table] | None = None


def deliver(report: Report, destination: str | None, *, as_json: bool) -> None:
    if destination is None and not as_json:
        write_text(report, sys.stdout)
    elif destination is None or destination == "-":
        # These are data, so a narrow locale must not escape their labels.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
        (write_json if as_json else write_csv)(report, sys.stdout)
    else:
        with whole_file(destination) as file:
            (write_json if as_json or destination.lower().endswith(".json") else write_csv)(report, file)
        print(report.headline)


def figure(value: Any) -> str:
    """A number or label for people to read. Twelve digits hide round-off."""
    return f"{value:.12g}" if isinstance(value, float) else printable(str(value))


def write_text(report: Report, file: TextIO) -> None:
    print(report.headline, file=file)
    if report.preview is not None and report.preview[2]:
        caption, table, count = report.preview
        rows = [tuple(table.columns), *(tuple(map(figure, row)) for row in islice(table.rows(), PREVIEW_ROWS))]
        widths = [min(40, max(map(len, cells))) for cells in zip(*rows, strict=True)]
        print(f"{caption}:", file=file)
        for row in rows:
            print("  " + "  ".join(map(str.ljust, row, widths)).rstrip(), file=file)
        if count > PREVIEW_ROWS:
            print(f"  ... and {count - PREVIEW_ROWS:,} more (--output FILE writes the whole result)", file=file)
    if report.stats is not None:
        steps = f" and {quantity(report.stats.steps, 'step')}" if report.stats.steps else ""
        print(f"Solved by the {report.stats.method} method in {report.stats.seconds:.3f} s{steps}.", file=file)


def write_csv(report: Report, file: TextIO) -> None:
    table = report.rows() if report.rows else report.result()._table()
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow(table.columns)
    writer.writerows(map(_inert, row) for row in table.rows())


def _inert(cell: Any) -> Any:
    """A spreadsheet runs a cell that looks like a formula, even in quotes. An apostrophe keeps it text."""
    if not isinstance(cell, str):
        return cell
    cell = printable(cell)
    return f"'{cell}" if cell.lstrip().startswith(FORMULA_STARTS) else cell


def write_json(report: Report, file: TextIO) -> None:
    table = report.result()._table()
    document = {name: _finite(value) for name, value in report.figures.items()} | report.details()
    document["edges"] = [dict(zip(table.columns, map(_finite, row), strict=True)) for row in table.rows()]
    if report.stats is not None:
        document["stats"] = {name: value for name, value in asdict(report.stats).items() if name != "trace"}
    file.write(json.dumps(document, allow_nan=False) + "\n")


def _finite(value: Any) -> Any:
    """JSON has no infinity, so that is the string "inf"."""
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def is_same_file(first: str, second: str) -> bool:
    """Whether two paths lead to one file, which need not exist yet."""
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second)
    return os.path.normcase(os.path.realpath(first)) == os.path.normcase(os.path.realpath(second))


def check_destination(flag: str, destination: str, *sources: str) -> None:
    """Refuses before a long solve what would go wrong after it."""
    path = Path(destination)
    if path.is_dir():
        raise InputError(f"{flag} {destination} is a folder")
    if not path.absolute().parent.is_dir():
        raise InputError(f"{flag} {destination} is in a folder that does not exist")
    if path.is_file() and any(is_same_file(destination, source) for source in sources if source != "-"):
        raise InputError(f"{flag} {destination} would overwrite the input")


@contextmanager
def whole_file(destination: str, *, binary: bool = False) -> Iterator[Any]:
    """A file that replaces `destination` only once it is complete."""
    mode, text = ("b", None) if binary else ("", "utf-8")
    newline = None if binary else ""
    if os.path.exists(destination) and not os.path.isfile(destination):
        # A pipe or a device cannot be replaced.
        with open(destination, "w" + mode, encoding=text, newline=newline) as stream:
            yield stream
        return
    path = Path(os.path.realpath(destination))
    draft = path.with_name(f".ohmflow-{os.urandom(8).hex()}")
    try:
        with open(draft, "x" + mode, encoding=text, newline=newline) as file:
            if path.exists():
                shutil.copymode(path, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, destination) from None
    finally:
        draft.unlink(missing_ok=True)
