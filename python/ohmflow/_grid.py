"""The cells of an array as vertices, and the arguments that describe a grid. Pickles name the class here."""

import math
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import suppress
from typing import Any, Self

import numpy as np

from ._arrays import Array, brief, dense, is_frame, is_series, numbers, quantity, whole, with_nan
from ._errors import InputError, warn
from ._labels import Vertices, is_mask


class Cells(Vertices):
    """Vertices that are numbered in C order. Arguments about them may have the grid's shape."""

    shape: tuple[int, ...]

    def __init__(self, shape: tuple[int, ...], has_data: Array | None = None) -> None:
        self.count, self.shape = math.prod(shape), shape
        self.has_data = has_data

    def as_written(self, index: int) -> Any:
        return tuple(map(int, np.unravel_index(index, self.shape))) if len(self.shape) > 1 else None

    def is_mask(self, given: Any) -> bool:
        array = self._array(given)
        return is_mask(given) if array is None else _is_mask(array, self.shape)

    def index(self, vertices: Any, name: str) -> Any:
        if (array := self._array(vertices)) is not None:
            are_cells = self._are_cells(array, vertices, name, "mask", _is_mask(array, self.shape))
            return self._numbers(array, name) if are_cells else np.flatnonzero(_mask(array, self.shape, name))
        if isinstance(vertices, np.ndarray) and vertices.dtype == bool:
            return np.flatnonzero(self.flat(np.ma.filled(vertices, False), name))
        if self._has_column_per_axis(vertices):
            return self._numbers(np.column_stack(vertices), name)
        if hasattr(vertices, "items") and is_mask(vertices):
            if is_series(vertices):
                self._check_order(vertices, name)
            return self.indices([cell for cell, is_chosen in vertices.items() if is_chosen], name)
        given = (
            [self._number(cell, name) for cell in vertices]
            if _may_hold_cells(vertices)
            else self._number(vertices, name)
        )
        found = super().index(given, name)
        if np.size(found) == len(self.shape) > 1 and _could_be_cell(vertices):
            cell = tuple(found.tolist())
            warn(f"{name} is read as {len(cell)} flat indices: one cell is a tuple, such as {cell}")
        return found

    def indices(self, vertices: Iterable[Any], name: str) -> Array:
        is_flat = getattr(getattr(vertices, "dtype", None), "kind", None) in ("i", "u")
        return super().indices(vertices if is_flat else [self._number(cell, name) for cell in vertices], name)

    def amounts(self, values: Any, name: str, default: int = 0, *, many: bool = False) -> Array:
        """On a cell without data, NaN or a masked entry is zero."""
        if self.has_data is None:
            return super().amounts(values, name, default, many=many)
        given = super().amounts(unmasked(values, "cost"), name, default, many=many)
        fits = given.shape[: len(self.shape)] == self.shape or given.shape[:1] == (self.count,)
        if fits and given.dtype.kind == "f" and (gaps := np.isnan(given)).any():
            hidden = gaps.reshape(self.count, -1) & ~self.has_data[:, None]
            return np.where(hidden.reshape(given.shape), 0, given)
        return given

    def places_in_array(self, places: Any, name: str) -> tuple[Array | None, list[Array]] | None:
        array = self._listed_raster(places) if isinstance(places, list | tuple) else self._array(places)
        if self._has_column_per_axis(places) and self._could_be_coordinates(places):
            cure = f"pass np.column_stack({name}) for a place at each cell, or a list to confirm this"
            warn(f"{name} is read as {len(places)} places of flat indices, not as the cells of nonzero: {cure}")
        # A file's only band. Booleans of that shape are a stack of one mask.
        if array is not None and array.shape == (1, *self.shape) and array.dtype != bool:
            array = array[0]
        if array is None or array.ndim > len(self.shape) or len(self.shape) == 1:
            return None
        if self._are_cells(array, places, name, "raster of ids", array.shape == self.shape):
            return None, list(self._numbers(array, name)[:, None])
        if array.shape == self.shape:
            return (
                (None, list(np.flatnonzero(np.ma.filled(array, False))[:, None]))
                if array.dtype == bool
                else _by_id(array, name)
            )
        rows = [np.unique(row) for row in array]
        if array.dtype == bool or (rows and len(np.unique(array)) < sum(map(len, rows))):
            raise InputError(f"{name} has shape {array.shape}, but a raster of ids needs the grid's, {self.shape}")
        return None

    def _has_column_per_axis(self, given: Any) -> bool:
        return isinstance(given, tuple) and len(given) == len(self.shape) > 1 and all(map(_is_column, given))

    def _could_be_coordinates(self, columns: tuple[Array, ...]) -> bool:
        return all(
            column.dtype.kind in "iu" and len(column) == len(columns[0]) and (column < side).all()
            for column, side in zip(columns, self.shape, strict=True)
        )

    def _listed_raster(self, places: Any) -> Array | None:
        """Nested lists in the grid's shape are a raster if a number repeats. Otherwise each row may be a place."""
        if len(places) == self.shape[0] and all(isinstance(row, list) for row in places):
            with suppress(ValueError):
                array = np.array(places)
                if array.shape == self.shape and array.dtype.kind in "biuf" and len(np.unique(array)) < self.count:
                    return array
        return None

    def _array(self, given: Any) -> Array | None:
        """The array, if this stands for one with two axes or more."""
        if isinstance(given, list) and given and all(isinstance(row, list | np.ndarray) for row in given):
            return np.asarray(given) if len({np.shape(row) for row in given}) == 1 else None
        return np.asanyarray(dense(with_nan(given))) if len(getattr(given, "shape", ())) > 1 else None

    def _are_cells(self, array: Array, given: Any, name: str, other: str, fits_other: bool) -> bool:
        """Whether each row of an array is a cell, as from `argwhere`. One that is the `other` thing too is refused."""
        if array.dtype.kind not in "iu" or array.shape[1:] != (len(self.shape),) or len(self.shape) == 1:
            return False
        if fits_other and ((array >= 0) & (array < self.shape)).all():
            raise InputError(f"{name} could be a {other} or a cell in each row: pass masks of booleans, or tuples")
        if is_frame(given) and not fits_other:
            raise InputError(f"{name} is a data frame: pass its to_numpy(), with the columns in the order of the axes")
        return not fits_other

    def _numbers(self, cells: Array, name: str) -> Array:
        if cells.dtype.kind not in "iu":
            raise InputError(f"{name} must have whole coordinates, not {cells.dtype}")
        for cell in cells[((cells < 0) | (cells >= self.shape)).any(axis=1)][:1]:
            self._number(tuple(cell.tolist()), name)
        return np.asarray(np.ravel_multi_index(tuple(cells.astype(np.int64).T), self.shape))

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


def _is_column(given: Any) -> bool:
    return isinstance(given, np.ndarray) and given.ndim == 1


def _may_hold_cells(given: Any) -> bool:
    if isinstance(given, tuple):
        return any(isinstance(cell, tuple) for cell in given)
    if hasattr(given, "dtype"):
        return np.ndim(given) == 1 and str(given.dtype) == "object"
    return isinstance(given, list | Set | Mapping | Iterator)


def _could_be_cell(vertices: Any) -> bool:
    is_flat = hasattr(vertices, "dtype") or isinstance(vertices, list)
    return is_flat and not is_mask(vertices) and not any(isinstance(cell, tuple) for cell in vertices)


def _by_id(raster: Array, name: str) -> tuple[Array, list[Array]]:
    """The ids but 0 in ascending order, and the cells of each. A masked cell or NaN has none."""
    ids = numbers(np.ma.filled(raster, 0), name).ravel()
    cells = np.flatnonzero((ids != 0) & (ids == ids))
    cells = cells[np.argsort(ids[cells], kind="stable")]
    found, starts = np.unique(ids[cells], return_index=True)
    for fraction in found[found != np.floor(found)][:1]:
        raise InputError(f"{name} has {brief(fraction)}, but a raster of ids holds whole numbers")
    for negative in found[found < 0][:1]:
        warn(f"the id {brief(negative)} in {name} is read as a place: if it stands for no data, mask it or put 0 there")
    return found, np.split(cells, starts[1:]) if len(cells) else []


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


def raster_arguments(resistance: Any, diagonals: bool, average: str) -> tuple[Any, ...]:
    """The arguments of `Graph.from_raster`, checked, as the core takes them."""
    if not isinstance(average, str) or average not in ("conductance", "resistance"):
        raise InputError(f"average must be 'conductance' or 'resistance', not {brief(average)}")
    if str(getattr(resistance, "dtype", None)) == "bool":
        raise InputError("resistance holds booleans, but needs a number for each cell, and NaN for nodata")
    # A masked cell is NaN, as among costs.
    cells = numbers(unmasked(dense(with_nan(resistance)), "cost"), "resistance")
    if not cells.ndim:
        raise InputError(f"resistance must be an array with an entry for each cell, not {brief(resistance)}")
    # Files mark nodata with the largest float32 or float64, and may round it.
    largest = float(cells.max(initial=0, where=cells < np.inf))
    if 3.4e38 <= largest < 3.403e38 or largest >= 1.79e308:
        warn(f"the resistance {largest:.8g} is read as land: if it stands for nodata, mask it or put NaN there")
    return cells.shape, cells.ravel(), bool(diagonals), average == "resistance"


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


def _is_mask(array: Array, shape: tuple[int, ...]) -> bool:
    """Images hold a mask as 0 and 1, or as 0 and 255."""
    if array.shape != shape or array.dtype.kind not in "biuf":
        return False
    return array.dtype.kind == "b" or bool(np.isin(np.ma.filled(array, 0), (0, 1, 255)).all())


def _mask(mask: Any, shape: tuple[int, ...], name: str = "mask") -> Array:
    flags = np.ma.filled(mask, False) if hasattr(mask, "filled") else np.asarray(dense(mask))
    if flags.shape != shape:
        cells = f": cells are integers of shape (k, {len(shape)})" * (name != "mask" and flags.dtype != bool)
        raise InputError(f"{name} has shape {flags.shape}, but the grid has shape {shape}{cells}")
    if not _is_mask(flags, shape):
        raise InputError(f"{name} must be true or false for each cell, but holds other values of type {flags.dtype}")
    return np.ravel(flags != 0).view(np.uint8)


def unmasked(given: Any, name: str) -> Any:
    """A masked capacity or conductance is zero. No cost stands for no arc, so a masked one is NaN."""
    if not hasattr(type(given), "filled"):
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
