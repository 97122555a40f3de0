"""The options that solvers share, the progress bar, and what a solve reports about itself."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, TypeVar, get_args

from ._arrays import brief, real, whole
from ._errors import InputError

if TYPE_CHECKING:
    from .paper import Options as PaperOptions

Method: TypeAlias = Literal["auto", "electrical", "combinatorial", "madry", "madry-basic"]
Step: TypeAlias = dict[str, Any]
"""One step of a solve: `step`, `operation`, `progress` from 0 to 1, and the method's own measurements."""
Settings: TypeAlias = tuple[
    str, int | None, int, float | None, Callable[[Step], object] | None, bool, "PaperOptions | None"
]
Answer = TypeVar("Answer")

_METHODS = get_args(Method)


class Limits(TypedDict, total=False):
    """Keywords of every long call.

    Attributes:
        threads: How many to use. By default, up to one for each core.
        time_limit: Seconds until `TimeLimitError`.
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
    """

    method: Method
    seed: int | None
    progress: bool | Callable[[Step], object] | None
    trace: bool
    paper: "PaperOptions | None"


@dataclass(slots=True)
class Stats:
    """What a solve did.

    Attributes:
        method: The method that ran, never "auto".
        steps: Steps along the central path.
        augmented: Units of flow that the exact finish had to route after rounding.
        finish_seconds: The part of `seconds` that the exact finish took.
        trace: With `trace=True`, a dict for each step.
    """

    method: str
    seconds: float
    steps: int
    laplacian_solves: int
    cg_iterations: int
    augmented: int
    finish_seconds: float
    trace: list[Step] = field(repr=False)


def choose_seed(seed: int | None) -> int:
    """The caller's seed, or fresh entropy for `None`."""
    return int.from_bytes(os.urandom(8)) >> 1 if seed is None else whole(seed, "seed", 0, 2**64 - 1)


def settings(
    method: str = "auto",
    threads: int | None = None,
    seed: int | None = 0,
    time_limit: float | None = None,
    progress: Any = None,
    trace: bool = False,
    paper: "PaperOptions | None" = None,
    **unknown: object,
) -> Settings:
    """The options in the order that the core reads them."""
    if unknown:
        raise TypeError(f"unexpected keyword argument {next(iter(unknown))!r}")
    if method not in _METHODS:
        raise InputError(f"method must be one of {', '.join(_METHODS)}, not {brief(method)}")
    if progress and not callable(progress):
        raise InputError(f"progress must be True, False or a function, not {brief(progress)}")
    if paper is not None:
        _check_paper(paper, method)
    return (
        method,
        None if threads is None else whole(threads, "threads", 1),
        choose_seed(seed),
        None if time_limit is None else real(time_limit, "time_limit"),
        progress if callable(progress) else None,
        bool(trace),
        paper,
    )


def _check_paper(paper: object, method: str) -> None:
    from .paper import Options as PaperOptions

    if not isinstance(paper, PaperOptions):
        raise InputError(f"paper must be an ohmflow.paper.Options, not {brief(paper)}")
    if not method.startswith("madry"):
        raise InputError(f"paper holds constants of the methods 'madry' and 'madry-basic', but method is {method!r}")


def limits(options: Limits, seed: int | None = 0) -> Settings:
    """The settings of a call that has no method to choose and no steps to show."""
    if unknown := options.keys() - Limits.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
    return settings(seed=seed, **options)


def run(solver: Callable[..., Answer], options: Options, *arguments: object) -> Answer:
    """Calls one of the core's solvers, which take their settings last."""
    if not options:
        return solver(*arguments, None)
    if options.get("progress") is not True:
        return solver(*arguments, settings(**options))
    with progress_bar(solver.__name__.replace("_", " ")) as show:
        return run(solver, {**options, "progress": show}, *arguments)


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
