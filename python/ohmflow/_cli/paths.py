"""A flow reported as its paths."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._flow import MaximumFlow, MinCostFlow, Paths
from .._results import Table
from .output import PREVIEW_ROWS, Report

# A preview shows this many vertices at each end of a long path.
PREVIEW_VERTICES = 5


def by_paths(report: Report, result: MaximumFlow | MinCostFlow) -> Report:
    paths = result.paths()

    def details() -> dict[str, Any]:
        both = zip(paths, result.paths(arcs=True), strict=True)
        listed = [{"vertices": vertices, "arcs": arcs, "amount": amount} for (vertices, amount), (arcs, _) in both]
        return report.details() | {"paths": listed}

    preview = _table([(_shortened(vertices), amount) for vertices, amount in paths[:PREVIEW_ROWS]])
    return replace(report, preview=("Paths", preview, len(paths)), details=details, rows=lambda: _table(paths))


def _shortened(vertices: list[Any]) -> list[Any]:
    is_long = len(vertices) > 2 * PREVIEW_VERTICES + 1
    return [*vertices[:PREVIEW_VERTICES], "...", *vertices[-PREVIEW_VERTICES:]] if is_long else vertices


def _table(paths: Paths) -> Table:
    columns = {
        "from": [vertices[0] for vertices, _ in paths],
        "to": [vertices[-1] for vertices, _ in paths],
        "amount": [amount for _, amount in paths],
        "path": [" > ".join(map(str, vertices)) for vertices, _ in paths],
    }
    return Table(np.arange(len(paths)), columns)
