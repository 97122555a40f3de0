"""The cells of an array as vertices, and the arguments that describe a grid. Pickles name the class here."""

import math
from collections.abc import Iterable
from typing import Any, Self

import numpy as np

from ._arrays import Array, brief, numbers, quantity, whole
from ._errors import InputError
from ._labels import Vertices


class Cells(Vertices):
    """Vertices that are numbered in C order. Arguments about them may have the grid's shape."""

    shape: tuple[int, ...]

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.count, self.shape = math.prod(shape), shape

    def index(self, vertices: Any, name: str) -> Any:
        if isinstance(vertices, np.ndarray) and vertices.ndim > 1:
            return np.flatnonzero(_mask(vertices, self.shape, name))
        if isinstance(vertices, np.ndarray) and vertices.dtype == bool:
            return np.flatnonzero(self.flat(np.ma.filled(vertices, False), name))
        if isinstance(vertices, list | set | frozenset):
            return super().index([self._number(cell, name) for cell in vertices], name)
        return super().index(self._number(vertices, name), name)

    def indices(self, vertices: Iterable[Any], name: str) -> Array:
        return super().indices([self._number(cell, name) for cell in vertices], name)

    def _number(self, cell: Any, name: str) -> Any:
        """A tuple with a coordinate for each axis is one cell, as it is in NumPy."""
        if not isinstance(cell, tuple) or len(self.shape) == 1:
            return cell
        try:
            return int(np.ravel_multi_index(cell, self.shape))
        except (TypeError, ValueError):
            raise InputError(f"{name} has {brief(cell)}, which is no cell of a grid of shape {self.shape}") from None

    def flat(self, values: Array, name: str) -> Array:
        if values.ndim and values.shape not in (self.shape, (self.count,)):
            raise InputError(f"{name} has shape {values.shape}, but the grid has shape {self.shape}")
        return values.ravel() if values.ndim else values

    def __reduce__(self) -> tuple[type[Self], tuple[Any]]:
        return type(self), (self.shape,)


def grid_shape(shape: Any) -> tuple[int, ...]:
    sides = list(shape) if isinstance(shape, Iterable) and not isinstance(shape, str) else [shape]
    if not sides:
        raise InputError("shape is empty, but needs at least one axis")
    return tuple(whole(side, f"shape[{axis}]") for axis, side in enumerate(sides))


def grid_arguments(shape: Any, offsets: Any, mask: Any, directed: bool, **columns: Any) -> tuple[Any, ...]:
    """The arguments of `Graph.from_grid`, checked, as the core takes them."""
    sides = grid_shape(shape)
    steps = np.eye(len(sides), dtype=int).tolist() if offsets is None else _offsets(offsets, len(sides))
    data = [None if given is None else layers(given, name, sides, len(steps)) for name, given in columns.items()]
    return sides, steps, None if mask is None else _mask(mask, sides), bool(directed), data


def _offsets(offsets: Any, axes: int) -> list[list[int]]:
    def steps(offset: Any, name: str) -> list[int]:
        if not isinstance(offset, Iterable) and axes > 1:
            raise InputError(f"{name} is {brief(offset)}, but needs one step for each of the {axes} axes")
        return [
            whole(step, f"a step of {name}", -(2**62), 2**62)
            for step in (offset if isinstance(offset, Iterable) else [offset])
        ]

    if not isinstance(offsets, Iterable):
        raise InputError(f"offsets must be a list of steps such as [(0, 1), (1, 0)], not {brief(offsets)}")
    return [steps(offset, f"offsets[{index}]") for index, offset in enumerate(offsets)]


def _mask(mask: Any, shape: tuple[int, ...], name: str = "mask") -> Array:
    flags = np.ma.filled(mask, False) if hasattr(mask, "filled") else np.asarray(mask)
    if flags.shape != shape:
        raise InputError(f"{name} has shape {flags.shape}, but the grid has shape {shape}")
    # Images hold a mask as 0 and 1, or as 0 and 255.
    if flags.dtype != bool and (flags.dtype.kind not in "iuf" or not np.isin(flags, (0, 1, 255)).all()):
        raise InputError(f"{name} must be true or false for each cell, but holds other values of type {flags.dtype}")
    return np.ravel(flags != 0).view(np.uint8)


def unmasked(given: Any, name: str) -> Any:
    """A masked capacity or conductance is zero. No cost stands for no arc, so a masked one is NaN."""
    if not hasattr(given, "filled"):
        return given
    return given.astype(float).filled(np.nan) if name == "cost" and given.mask.any() else given.filled(0)


def layers(given: Any, name: str, shape: tuple[int, ...], count: int) -> list[Array]:
    """One array for each offset, of the grid's shape or of none. A single array serves every offset."""
    if not isinstance(given, list | tuple):
        given = numbers(unmasked(given, name), name)
        if given.shape in ((), shape):
            return [given] * count
        if given.shape not in ((count,), (count, *shape)):
            raise InputError(f"{name} has shape {given.shape}, but needs an array of shape {shape} for each offset")
    if len(given) != count:
        raise InputError(
            f"{name} has {quantity(len(given), 'entry', 'entries')}, but needs one for each of the {count} offsets"
        )
    arrays = [numbers(unmasked(layer, name), f"{name}[{index}]") for index, layer in enumerate(given)]
    for index, layer in enumerate(arrays):
        if layer.shape not in ((), shape):
            raise InputError(f"{name}[{index}] has shape {layer.shape}, but the grid has shape {shape}")
    return arrays
