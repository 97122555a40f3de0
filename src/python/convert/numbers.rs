//! Whatever callers give as numbers, checked and made into the arrays that [`super::arrays`] copies: int32, int64,
//! float16, float32 or float64. Integers stay exact or are refused, and floats keep their type.

use numpy::{Element, PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDictValues, PyFloat, PyInt, PyIterator, PyList, PyString};

use super::arrays::{self, Array, entry_type, export, numpy, precision, with_slice};
use crate::base::control::{Control, reserve};
use crate::numbers::{Precision, Total, UNBOUNDED};
use crate::{Error, Remark};

/// A float holds every integer up to this one.
const LARGEST_EXACT: u64 = 1 << 53;

/// An `InputError`.
pub fn bad_input(message: String) -> PyErr {
    Error::Input(message.into()).into()
}

/// A value as an error message shows it: short, and with control characters escaped.
#[pyfunction]
pub fn brief(value: &Bound<PyAny>) -> PyResult<String> {
    let py = value.py();
    if value.is_instance_of::<PyInt>() {
        let bits: usize = value.call_method0("bit_length")?.extract()?;
        if bits > 128 {
            return Ok(format!("an integer of {bits} bits"));
        }
    }
    let shown = match scalar_type(value)? {
        Some((b'M' | b'm', _)) => return Ok(value.to_string()),
        Some(_) => value.call_method0("item")?,
        None if value.hasattr("isoformat")? => return Ok(value.to_string()),
        None => value.clone(),
    };
    py.import("reprlib")?.call_method1("repr", (shown,))?.extract()
}

/// As [`entry_type`], for one of NumPy's scalars.
pub fn scalar_type(value: &Bound<PyAny>) -> PyResult<Option<(u8, usize)>> {
    let py = value.py();
    if !value.get_type().is_subclass(&numpy(py)?.getattr(pyo3::intern!(py, "generic"))?)? {
        return Ok(None);
    }
    let dtype = value.getattr(pyo3::intern!(py, "dtype"))?.cast_into::<numpy::PyArrayDescr>()?;
    Ok(Some((dtype.kind(), dtype.itemsize())))
}

/// A single integer argument, between `low` and `high`.
#[pyfunction]
#[pyo3(signature = (value, name, low = 0, high = 9223372036854775807))]
pub fn whole(value: &Bound<PyAny>, name: &str, low: i128, high: i128) -> PyResult<i128> {
    match value.extract() {
        Ok(number) if (low..=high).contains(&number) => Ok(number),
        Err(error) if !error.is_instance_of::<PyOverflowError>(value.py()) => {
            Err(bad_input(format!("{name} must be an integer, not {}", brief(value)?)))
        }
        _ => Err(bad_input(format!("{name} must be between {low} and {high}, not {}", brief(value)?))),
    }
}

/// A single float argument.
#[pyfunction]
pub fn real(value: &Bound<PyAny>, name: &str) -> PyResult<f64> {
    let array = numbers(value, name)?;
    if !shape(&array)?.is_empty() {
        return Err(bad_input(format!("{name} must be a single number, not {}", brief(value)?)));
    }
    array.extract()
}

/// An array of any shape. One that is ready is not copied.
#[pyfunction]
pub fn numbers<'py>(values: &Bound<'py, PyAny>, name: &str) -> PyResult<Array<'py>> {
    let py = values.py();
    refuse_masked(values, name)?;
    if values.is_instance_of::<PyIterator>() || values.is_instance_of::<PyDictValues>() {
        return numbers(&py.get_type::<PyList>().call1((values,))?, name);
    }
    let array = numpy(py)?.call_method1("asarray", (values,)).map_err(|error| {
        let ragged = || bad_input(format!("{name} must be an array of numbers, but its entries differ in shape"));
        if error.is_instance_of::<PyValueError>(py) { ragged() } else { error }
    })?;
    match entry_type(&array).unwrap_or_default() {
        (b'i', 4) => with_dtype(&array, "int32"),
        (b'u', 8) => {
            let (array, reason) = (with_dtype(&array, "uint64")?, "which does not fit a signed 64-bit integer");
            refuse_first(&array, name, |value: u64| i64::try_from(value).is_err(), reason)?;
            with_dtype(&array, "int64")
        }
        (b'i' | b'u' | b'b', _) => with_dtype(&array, "int64"),
        (b'f', 8) if may_hide_other_types(values, &array)? => from_objects(values, name),
        (b'f', ..=8) => with_dtype(&array, float_type(precision(&array))),
        (b'f', _) => from_long_doubles(&array, name),
        (b'O' | b'U' | b'S', _) => from_objects(values, name),
        _ => Err(bad_input(format!("{name} must hold integers or floats, not {}", array.getattr("dtype")?))),
    }
}

/// One number for each of `count` things. A scalar applies to them all.
#[pyfunction]
pub fn column<'py>(values: &Bound<'py, PyAny>, name: &str, count: usize) -> PyResult<Array<'py>> {
    let array = numbers(values, name)?;
    if shape(&array)?.is_empty() { numpy(values.py())?.call_method1("full", (count, array)) } else { flat(array, name) }
}

/// A [`column`] as floats, for work that is done in them. Integers that would change are refused.
#[pyfunction]
pub fn floats<'py>(values: &Bound<'py, PyAny>, name: &str, count: usize) -> PyResult<Array<'py>> {
    let array = column(values, name, count)?;
    if holds_floats(&array) {
        return Ok(array);
    }
    let inexact = |value: i64| value.unsigned_abs() > LARGEST_EXACT;
    refuse_first(&array, name, inexact, "which is more than a float holds exactly")?;
    with_dtype(&array, "float64")
}

/// A flat array of integers. Whole floats count, since that is how `numpy.loadtxt` gives indices.
#[pyfunction]
pub fn integers<'py>(values: &Bound<'py, PyAny>, name: &str) -> PyResult<Array<'py>> {
    if matches!(entry_type(values), Some((b'b', _))) || is_boolean_series(values)? {
        return Err(bad_input(format!("{name} must hold indices, not a mask: numpy.flatnonzero converts it")));
    }
    let array = flat(numbers(values, name)?, name)?;
    if !holds_floats(&array) {
        return Ok(array);
    }
    refuse_first(&array, name, |value| !is_whole(value), "but must be a 64-bit integer")?;
    with_dtype(&array, "int64")
}

/// Whole amounts, with infinity as [`UNBOUNDED`]. A scalar stays one.
#[pyfunction]
pub fn counts<'py>(values: &Bound<'py, PyAny>, name: &str) -> PyResult<Array<'py>> {
    let mut array = numbers(values, name)?;
    let is_scalar = shape(&array)?.is_empty();
    if holds_floats(&array) {
        refuse_first(&array, name, |value: f64| value < 0.0, "but must be zero or more")?;
        refuse_first(&array, name, |value| !is_whole(value) && value != f64::INFINITY, "but must be a 64-bit integer")?;
        let control = Control::default();
        let amounts = arrays::floats(&array.call_method0("ravel")?, &control)?;
        let amounts: Vec<i64> = amounts.into_iter().map(|amount| amount as i64).collect();
        array = export(values.py(), &amounts, &control)?.call_method1("reshape", (shape(&array)?,))?;
    } else {
        refuse_first(&array, name, |value: i64| value < 0, "but must be zero or more")?;
    }
    if is_scalar { array.call_method0("item") } else { flat(array, name) }
}

/// NumPy's name for a type of float.
pub fn float_type(precision: Precision) -> &'static str {
    match precision {
        Precision::Double => "float64",
        Precision::Single => "float32",
        Precision::Half => "float16",
    }
}

/// The lengths of an array's axes.
pub fn shape(array: &Array) -> PyResult<Vec<usize>> {
    Ok(array.cast::<PyUntypedArray>()?.shape().to_vec())
}

/// The array itself if it has that type, and otherwise a copy that has.
pub fn with_dtype<'py>(values: &Bound<'py, PyAny>, dtype: impl IntoPyObject<'py>) -> PyResult<Array<'py>> {
    numpy(values.py())?.call_method1("asarray", (values, dtype))
}

/// Whether this is one of NumPy's masked arrays. Asking NumPy would import their module.
pub fn is_masked_array(values: &Bound<PyAny>) -> PyResult<bool> {
    let is_subclass = values.is_instance_of::<PyUntypedArray>() && !values.is_exact_instance_of::<PyUntypedArray>();
    Ok(is_subclass && values.hasattr("mask")?)
}

/// Refuses a masked array that hides any entry.
pub fn refuse_masked(values: &Bound<PyAny>, name: &str) -> PyResult<()> {
    if !is_masked_array(values)? {
        return Ok(());
    }
    let mask = values.py().import("numpy.ma")?.call_method1("getmaskarray", (values,))?;
    let Some(position) = find(&mask, |hidden: bool| hidden)? else { return Ok(()) };
    Err(refusal(&values.getattr("data")?, position, name, "but is masked: fill it in or leave it out")?)
}

/// Whether this is a `str` or `bytes`, which Python could iterate or parse but which is one label.
pub fn is_text(value: &Bound<PyAny>) -> bool {
    value.is_instance_of::<PyString>() || value.is_instance_of::<PyBytes>()
}

fn is_boolean_series(values: &Bound<PyAny>) -> PyResult<bool> {
    let dtype = if values.is_instance_of::<PyUntypedArray>() { None } else { values.getattr_opt("dtype")? };
    Ok(dtype.is_some_and(|dtype| dtype.to_string().to_lowercase().contains("bool")))
}

fn holds_floats(array: &Array) -> bool {
    matches!(entry_type(array), Some((b'f', _)))
}

fn is_whole(value: f64) -> bool {
    value.fract() == 0.0 && value.abs() < UNBOUNDED as f64
}

fn flat<'py>(array: Array<'py>, name: &str) -> PyResult<Array<'py>> {
    match shape(&array)?.len() {
        1 => Ok(array),
        _ => Err(bad_input(format!("{name} must be one-dimensional, but has shape {}", array.getattr("shape")?))),
    }
}

/// NumPy makes float64 of an empty list, of huge integers beside others, and of float32 beside Python's numbers.
fn may_hide_other_types(values: &Bound<PyAny>, array: &Array) -> PyResult<bool> {
    if values.hasattr("dtype")? {
        return Ok(false);
    }
    let is_huge = |value: f64| value.is_finite() && value.abs() >= LARGEST_EXACT as f64;
    Ok(!values.hasattr("__array__")? || find(array, is_huge)?.is_some())
}

fn from_long_doubles<'py>(array: &Array<'py>, name: &str) -> PyResult<Array<'py>> {
    let convert = |item: &Bound<PyAny>| match item.extract::<f64>()? {
        narrow if (narrow == 0.0 || narrow.is_infinite()) && item.ne(narrow)? => Err(PyOverflowError::new_err(())),
        narrow => Ok(narrow),
    };
    convert_each(array, &array.call_method0("ravel")?, name, "64-bit float", convert)
}

fn from_objects<'py>(values: &Bound<'py, PyAny>, name: &str) -> PyResult<Array<'py>> {
    let array = with_dtype(values, "object")?;
    let items = array.call_method0("ravel")?.call_method0("tolist")?;
    let integral = values.py().import("numbers")?.getattr("Integral")?;
    let (mut all_integers, mut coarsest, mut last_type) = (true, Precision::Double, None);
    for item in items.try_iter()? {
        let item = item?;
        if last_type.replace(item.get_type_ptr()) != Some(item.get_type_ptr()) {
            let scalar = scalar_type(&item)?;
            all_integers &= item.is_instance(&integral)? || matches!(scalar, Some((b'b', _)));
            if let Some((b'f', size @ (2 | 4))) = scalar {
                coarsest = coarsest.max(if size == 2 { Precision::Half } else { Precision::Single });
            }
        }
    }
    if all_integers {
        let exact = |item: &Bound<PyAny>| item.py().get_type::<PyInt>().call1((item,))?.extract::<i64>();
        return convert_each(&array, &items, name, "signed 64-bit integer", exact);
    }
    narrowed(convert_each(&array, &items, name, "float", float_or_unbounded)?, coarsest)
}

fn float_or_unbounded(item: &Bound<PyAny>) -> PyResult<f64> {
    if let Ok(float) = item.cast::<PyFloat>() {
        return Ok(float.value());
    }
    if is_text(item) || !item.is_instance_of::<PyInt>() && matches!(scalar_type(item)?, Some((b'c', _))) {
        return Err(PyTypeError::new_err(()));
    }
    let float = item.extract()?;
    let is_unbounded = float == UNBOUNDED as f64 && item.extract::<i64>().is_ok_and(|int| int == UNBOUNDED);
    Ok(if is_unbounded { f64::INFINITY } else { float })
}

/// Floats in the coarsest type that any of them came in, or the next that changes none of them.
fn narrowed(array: Array, coarsest: Precision) -> PyResult<Array> {
    const LARGEST_HALF: f64 = 65504.0;
    let needs_double = |value: f64| f64::from(value as f32) != value && !value.is_nan();
    if coarsest == Precision::Double || find(&array, needs_double)?.is_some() {
        return Ok(array);
    }
    let overflows_half = |value: f64| value.is_finite() && value.abs() > LARGEST_HALF;
    if coarsest == Precision::Half && find(&array, overflows_half)?.is_none() {
        let halves = with_dtype(&array, "float16")?;
        if numpy(array.py())?.call_method1("array_equal", (&halves, &array))?.is_truthy()? {
            return Ok(halves);
        }
    }
    with_dtype(&array, "float32")
}

/// An array of the shape of `array`, whose flattened `items` are each converted to the type called `target`.
fn convert_each<'py, T: Element + Copy>(
    array: &Array<'py>,
    items: &Bound<'py, PyAny>,
    name: &str,
    target: &str,
    convert: impl Fn(&Bound<PyAny>) -> PyResult<T>,
) -> PyResult<Array<'py>> {
    let (py, mut converted) = (array.py(), Vec::new());
    reserve(&mut converted, items.len()?)?;
    for (position, item) in items.try_iter()?.enumerate() {
        match convert(&item?) {
            Ok(number) => converted.push(number),
            Err(error) if error.is_instance_of::<PyOverflowError>(py) => {
                return Err(refusal(array, position, name, &format!("which does not fit a {target}"))?);
            }
            Err(error) if error.is_instance_of::<PyTypeError>(py) || error.is_instance_of::<PyValueError>(py) => {
                return Err(refusal(array, position, name, "but must be a number")?);
            }
            Err(error) => return Err(error),
        }
    }
    export(py, &converted, &Control::default())?.call_method1("reshape", (shape(array)?,))
}

/// The flat position of the first entry that is `wanted`, when read as a `T`.
fn find<T: Element + Copy>(array: &Array, wanted: impl Fn(T) -> bool) -> PyResult<Option<usize>> {
    let entries = with_dtype(array, T::get_dtype(array.py()))?.call_method0("ravel")?;
    with_slice(&entries, |entries: &[T]| Ok(entries.iter().position(|&entry| wanted(entry))))
}

fn refuse_first<T: Element + Copy>(array: &Array, name: &str, bad: impl Fn(T) -> bool, reason: &str) -> PyResult<()> {
    find(array, bad)?.map_or(Ok(()), |position| Err(refusal(array, position, name, reason)?))
}

fn refusal(array: &Array, position: usize, name: &str, reason: &str) -> PyResult<PyErr> {
    let value = brief(&array.getattr("flat")?.get_item(position)?)?;
    if shape(array)?.len() == 1 {
        return Ok(Error::Input(Remark::of_entry(name, position, format!("is {value}, {reason}"))).into());
    }
    let (mut place, mut rest) = (Vec::new(), position);
    for length in shape(array)?.into_iter().rev() {
        place.insert(0, (rest % length).to_string());
        rest /= length;
    }
    let place = if place.is_empty() { String::new() } else { format!("[{}]", place.join(", ")) };
    Ok(bad_input(format!("{name}{place} is {value}, {reason}")))
}

/// One number, which stays an integer if it is one.
pub fn total(given: &Bound<PyAny>, name: &str) -> PyResult<Total> {
    given.extract().map(Total::Int).or_else(|_| real(given, name).map(Total::Float))
}
