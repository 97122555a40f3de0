"""Whatever callers give as numbers, turned into the int32, int64 and float64 arrays that the core reads."""

import math
import operator
import reprlib
from collections.abc import Iterator
from numbers import Integral
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

Array: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.int32]
Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]

UNBOUNDED = 2**63 - 1
"""The integer that stands for no bound. Among floats, that is `inf`."""

_INT32, _INT64, _FLOAT64 = np.dtype(np.int32), np.dtype(np.int64), np.dtype(np.float64)


def brief(value: object) -> str:
    """A value as an error message shows it: short, and with control characters escaped."""
    if isinstance(value, int) and value.bit_length() > 128:
        return f"an integer of {value.bit_length()} bits"
    return reprlib.repr(value.item() if isinstance(value, np.generic) else value)


def printable(text: str) -> str:
    """With control characters escaped, so that a label cannot drive the terminal."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def whole(value: Any, name: str, low: int = 0, high: int = UNBOUNDED) -> int:
    """A single integer argument, between `low` and `high`."""
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be an integer, not {brief(value)}") from None
    if not low <= number <= high:
        raise InputError(f"{name} must be between {low} and {high}, not {brief(number)}")
    return number


def real(value: Any, name: str) -> float:
    """A single float argument."""
    array = numbers(value, name)
    if array.ndim:
        raise InputError(f"{name} must be a single number, not {brief(value)}")
    return float(array)


def numbers(values: Any, name: str) -> Array:
    """An int32, int64 or float64 array of any shape. Integers stay exact or are refused."""
    # Asking NumPy first would import its module of masked arrays.
    if isinstance(values, np.ndarray) and hasattr(values, "mask"):
        _refuse_first(np.ma.getmaskarray(values), np.asarray(values), name, "but is masked")
    if isinstance(values, Iterator):
        values = list(values)
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be an array of numbers, but its entries differ in shape") from None
    match array.dtype.kind:
        case "i" | "b":
            return array if array.dtype == _INT32 else array.astype(_INT64, copy=False)
        case "u":
            _refuse_first(array > np.uint64(UNBOUNDED), array, name, "which does not fit a signed 64-bit integer")
            return array.astype(_INT64)
        case "f" if not hasattr(values, "dtype") and (array.size == 0 or float(np.abs(array).max()) >= 2.0**53):
            # NumPy makes floats of a list that mixes huge and negative integers.
            return _from_objects(np.asarray(values, object), name)
        case "f":
            return _to_float64(array, name)
        case "O" | "U" | "S":
            return _from_objects(np.asarray(values, object), name)
    raise InputError(f"{name} must hold integers or floats, not {array.dtype}")


def column(values: Any, name: str, count: int) -> Array:
    """One number for each of `count` things. A scalar applies to them all."""
    if type(values) is np.ndarray and values.ndim == 1 and (values.dtype is _INT64 or values.dtype is _FLOAT64):
        return values
    array = numbers(values, name)
    return np.full(count, array) if array.ndim == 0 else _flat(array, name)


def floats(values: Any, name: str, count: int) -> Floats:
    """A `column` as floats, for work that is done in them. Integers that would change are refused."""
    array = column(values, name, count)
    if array.dtype.kind == "i":
        _refuse_first((array > 2**53) | (array < -(2**53)), array, name, "which is more than a float holds exactly")
    return array.astype(np.float64, copy=False)


def integers(values: Any, name: str) -> Array:
    """A flat array of integers. Whole floats count, since that is how `numpy.loadtxt` gives indices."""
    if type(values) is np.ndarray and values.ndim == 1 and (values.dtype is _INT64 or values.dtype is _INT32):
        return values
    if getattr(values, "dtype", None) == np.bool_:
        raise InputError(f"{name} must hold indices, not a mask: numpy.flatnonzero converts it")
    array = _flat(numbers(values, name), name)
    return _exactly_whole(array, name) if array.dtype.kind == "f" else array


def counts(values: Any, name: str) -> Array | int:
    """Whole amounts, with `inf` as `UNBOUNDED`. A scalar stays one."""
    if type(values) is int and 0 <= values <= UNBOUNDED:
        return values
    array = numbers(values, name)
    _refuse_first(array < 0, array, name, "but must be zero or more")
    if array.dtype.kind == "f":
        unbounded = array == np.inf
        array = np.where(unbounded, UNBOUNDED, _exactly_whole(np.where(unbounded, 0, array), name))
    return _flat(array, name) if array.ndim else int(array)


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


def _flat(array: Array, name: str) -> Array:
    if array.ndim != 1:
        raise InputError(f"{name} must be one-dimensional, but has shape {array.shape}")
    return array


def _exactly_whole(array: Array, name: str) -> Array:
    _refuse_first((array != np.floor(array)) | (np.abs(array) >= 2.0**63), array, name, "but must be a 64-bit integer")
    return array.astype(_INT64)


def _to_float64(array: Array, name: str) -> Array:
    if array.itemsize <= 8:
        return array.astype(_FLOAT64, copy=False)
    with np.errstate(over="ignore", under="ignore"):
        narrow = array.astype(_FLOAT64)
    lost = (np.isinf(narrow) & ~np.isinf(array)) | ((narrow == 0) & (array != 0))
    _refuse_first(lost, array, name, "which does not fit a 64-bit float")
    return narrow


def _from_objects(array: Array, name: str) -> Array:
    items = array.ravel().tolist()
    exact = all(issubclass(kind, Integral) for kind in set(map(type, items)))
    convert = _exact_integer if exact else _float_or_unbounded
    for position, item in enumerate(items):
        try:
            items[position] = convert(item)
        except OverflowError:
            _refuse(array, position, name, f"which does not fit a {'signed 64-bit integer' if exact else 'float'}")
        except (TypeError, ValueError):
            _refuse(array, position, name, "but must be a number")
    return np.array(items, _INT64 if exact else _FLOAT64).reshape(array.shape)


def _exact_integer(item: Any) -> int:
    if not -UNBOUNDED - 1 <= int(item) <= UNBOUNDED:
        raise OverflowError
    return int(item)


def _float_or_unbounded(item: Any) -> float:
    if isinstance(item, str | bytes | np.complexfloating):
        raise TypeError
    return math.inf if isinstance(item, Integral) and int(item) == UNBOUNDED else float(item)


def _refuse_first(faults: Array, array: Array, name: str, reason: str) -> None:
    if faults.any():
        _refuse(array, int(faults.argmax()), name, reason)


def _refuse(array: Array, position: int, name: str, reason: str) -> NoReturn:
    place = f"[{', '.join(map(str, np.unravel_index(position, array.shape)))}]" if array.ndim else ""
    raise InputError(f"{name}{place} is {brief(array.flat[position])}, {reason}") from None
