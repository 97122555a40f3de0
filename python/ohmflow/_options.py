"""The options that solvers share, the progress bar, and what a solve reports about itself."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar, get_args

from ._arrays import brief, whole
from ._constants import Options as PaperOptions
from ._core import Failure, Settings
from ._errors import InputError, error_of

Method: TypeAlias = Literal["auto", "electrical", "combinatorial", "madry", "madry-basic"]
Step: TypeAlias = dict[str, Any]
"""One step of a solve: `step`, `operation`, `progress` from 0 to 1, and the method's own measurements."""
Progress: TypeAlias = bool | Callable[[Step], object] | None
Answer = TypeVar("Answer")


class Limits(TypedDict, total=False):
    """Keywords of every long call.

    Attributes:
        threads: How many to use. By default, up to one for each core.
        time_limit: Seconds until `TimeLimitError`.

    Examples:
        >>> import ohmflow
        >>> ohmflow.effective_resistance([[0, 2], [2, 0]], 0, 1, threads=1, time_limit=60)
        0.5
    """

    threads: int | None
    time_limit: float | None


class Options(Limits, total=False):
    """Keywords of the solvers, beside `threads` and `time_limit`.

    Attributes:
        method: "auto" (the default), "electrical", "combinatorial", "madry" or "madry-basic".
        seed: 0 by default. The same input, seed and thread count give the same bits.
        progress: True for a bar on standard error, or a function to call with each step's record.
        trace: Whether to keep those records in `stats.trace`.
        paper: A `paper.Options` with the constants of "madry" and "madry-basic".

    Examples:
        >>> import ohmflow
        >>> ohmflow.maximum_flow([[0, 4], [0, 0]], 0, 1, method="electrical", seed=7).stats.method
        'electrical'
    """

    method: Method
    seed: int | None
    progress: Progress
    trace: bool
    paper: PaperOptions | None


@dataclass(slots=True)
class Stats:
    """What a solve did.

    Attributes:
        method: The method that ran, never "auto".
        seconds: How long the solve took.
        steps: Steps along the central path.
        laplacian_solves: The linear systems that those steps solved.
        cg_iterations: The iterations of conjugate gradients in all of them.
        augmented: Units of flow that the exact finish had to route after rounding.
        finish_seconds: The part of `seconds` that the exact finish took.
        trace: With `trace=True`, a dict for each step.
        engine: The engine that gave the answer, such as "pseudoflow". The names are for people to read, and may change.

    Examples:
        >>> import ohmflow
        >>> ohmflow.maximum_flow([[0, 4], [0, 0]], 0, 1).stats.method
        'combinatorial'
    """

    method: str
    seconds: float
    steps: int
    laplacian_solves: int
    cg_iterations: int
    augmented: int
    finish_seconds: float
    trace: list[Step] = field(repr=False)
    engine: str = "unknown"

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """Earlier releases stored no engine."""
        for name, value in {"engine": "unknown", **state[1]}.items():
            setattr(self, name, value)


def choose_seed(seed: int | None) -> int:
    """The caller's seed, or fresh entropy for `None`."""
    return int.from_bytes(os.urandom(8)) >> 1 if seed is None else whole(seed, "seed", 0, 2**64 - 1)


def _settings(options: Mapping[str, Any], known: type[Limits], seed: int | None) -> Settings:
    if unknown := options.keys() - known.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
    if not isinstance(options.get("paper"), PaperOptions | None):
        raise InputError(f"paper must be an ohmflow.paper.Options, not {brief(options['paper'])}")
    return Settings(**{"method": "auto", **options, "seed": choose_seed(seed)})


_PLAIN = {method: Settings(method=method, seed=0) for method in get_args(Method)}
"""The settings of a call that names at most its method."""


def limits(options: Limits, seed: int | None = 0) -> Settings:
    """The settings of a call that has no method to choose and no steps to show."""
    return _settings(options, Limits, seed)


@contextmanager
def watched(title: str, progress: Progress, options: Limits, seed: int | None) -> Iterator[Settings]:
    """The `limits` of a call that shows its progress."""
    limits(options, seed)
    with progress_bar(title) if progress is True else nullcontext(progress) as show:
        yield _settings({**options, "progress": show}, Options, seed)


def run(solver: Callable[..., Answer], options: Options, graph: Any, *arguments: object, core: object = None) -> Answer:
    """Calls one of the core's solvers, which take a graph's `core` first and their settings last."""
    if options and options.get("progress") is True:
        with progress_bar(solver.__name__.replace("_", " ")) as show:
            return run(solver, {**options, "progress": show}, graph, *arguments, core=core)
    method = options.get("method") if options else "auto"
    plain = _PLAIN.get(method) if type(method) is str and len(options) <= 1 else None
    settings = plain or _settings(options, Options, options.get("seed", 0))
    try:
        return solver(graph._core if core is None else core, *arguments, settings)
    except (Failure, InputError) as failure:
        raise error_of(failure, graph) from None


@contextmanager
def progress_bar(title: str, *, fleeting: bool = False) -> Iterator[Callable[[Step], None]]:
    """A callback that draws a bar. A fleeting bar shows only on a slow solve, and leaves no line behind."""
    from tqdm.auto import tqdm

    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
    delay = 0.5 if fleeting else 0
    with tqdm(desc=title, total=1000, bar_format=layout, miniters=0, delay=delay, leave=not fleeting) as bar:

        def show(step: Step) -> None:
            bar.set_postfix_str(f"step {step['step']}, {step['operation']}", refresh=False)
            bar.update(max(0, round(1000 * min(1.0, step["progress"])) - bar.n))

        yield show
        bar.update(1000 - bar.n)
