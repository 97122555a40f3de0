"""The constants of the paper's methods, which `ohmflow.paper` exports."""

from dataclasses import dataclass, fields

from . import _core
from ._arrays import real


@dataclass(frozen=True, kw_only=True)
class Options:
    """The constants that the paper leaves open, for a solver's `paper=`. "madry-basic" uses only `gamma`.

    Attributes:
        gamma: The centrality that every step keeps, up to 1/20.
        eta: The exponent of (19), from 0 to 1/4.
        c_delta: The constant of Lemma 6.2, at least 1. If given, progress steps are as short as in Figure 3;
            otherwise as long as Theorem 5.5 allows.
        c_heavy: The constant of Definition 6.7, at least 1. The larger it is, the more arcs are heavy. A solve
            without `paper=` uses 2, which keeps the light arcs smooth.
        c_auxiliary: The constant of (28), at least 1. The larger it is, the less the auxiliary arcs carry.
        freeze_threshold: The relative change of flow that freezes an auxiliary arc, up to 1. By default the paper's.

    Examples:
        >>> import ohmflow
        >>> wide = ohmflow.paper.Options(gamma=1 / 20)
        >>> ohmflow.maximum_flow([[0, 2], [0, 0]], 0, 1, method="madry", paper=wide).value
        2
    """

    gamma: float = 1 / 400
    eta: float = 1 / 14
    c_delta: float | None = None
    c_heavy: float = 1.0
    c_auxiliary: float = 1.0
    freeze_threshold: float | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            if (value := getattr(self, field.name)) is not None or field.default is not None:
                real(value, field.name)
        _core.check_paper_options(self)


Options.__module__ = "ohmflow.paper"
