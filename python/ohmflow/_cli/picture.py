"""The flag `--plot`."""

import warnings
from importlib.util import find_spec
from pathlib import Path

from .._errors import InputError
from .output import Report, check_destination, whole_file

FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")


def check(destination: str, *sources: str) -> None:
    check_destination("--plot", destination, *sources)
    if _format(destination) not in FORMATS:
        raise InputError(f"--plot {destination} must end in one of .{', .'.join(FORMATS)}")
    if missing := [package for package in ("matplotlib", "networkx", "scipy") if find_spec(package) is None]:
        raise InputError(f"--plot needs {' and '.join(missing)}: install ohmflow with its extra, [plot]")


def write(report: Report, destination: str) -> None:
    """The result, and beside it the central path if the method followed one."""
    from matplotlib.figure import Figure

    from .. import plot

    followed = report.stats is not None and bool(report.stats.trace)
    widths = [9, 4.5] if followed else [9]
    figure = Figure(figsize=(sum(widths), 6), layout="constrained")
    panels = figure.subplots(1, len(widths), width_ratios=widths, squeeze=False)[0]
    plot.draw(report.result(), ax=panels[0])
    if followed:
        plot.convergence(report.stats, ax=panels[1])
    with whole_file(destination, binary=True) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(file, format=_format(destination))


def _format(destination: str) -> str:
    return Path(destination).suffix[1:].lower()
