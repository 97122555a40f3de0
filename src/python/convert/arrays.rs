//! NumPy arrays in and out. Each way is one copy, made in parallel when large, so Python never shares memory with
//! the core, and the core checks only what Python can no longer change.

use numpy::{Element, PyArray1, PyArrayDescrMethods, PyArrayMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyInt;

use crate::base::control::{Control, WORTH_WAKING, require_bytes, reserve};
use crate::base::processor::in_vectors;
use crate::graph::MAX_VERTICES;
use crate::numbers::sparse::SparseNumbers;
use crate::numbers::{Numbers, Precision, Total};
use crate::{Error, Result, refuse};

/// A flat array of int32, int64 or floats, as [`super::numbers`] makes of whatever the caller gave.
pub type Array<'py> = Bound<'py, PyAny>;

/// The module `numpy`.
pub fn numpy(py: Python<'_>) -> PyResult<&Bound<'_, PyModule>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    Ok(MODULE.get_or_try_init(py, || py.import("numpy").map(Bound::unbind))?.bind(py))
}

/// NumPy's letter for the kind of the array's entries, and their size in bytes. `None` if it is no array.
pub fn entry_type(array: &Array) -> Option<(u8, usize)> {
    let dtype = array.cast::<PyUntypedArray>().ok()?.dtype();
    Some((dtype.kind(), dtype.itemsize()))
}

/// The type of float that the array holds. Integers count as the finest.
pub fn precision(array: &Array) -> Precision {
    match entry_type(array) {
        Some((b'f', 2)) => Precision::Half,
        Some((b'f', 4)) => Precision::Single,
        _ => Precision::Double,
    }
}

/// Calls `read` with the entries of a flat array of `T`, after a copy only if they are strided or misaligned.
pub fn with_slice<T: Element, R>(array: &Array, read: impl FnOnce(&[T]) -> Result<R>) -> PyResult<R> {
    let typed = array.cast::<PyArray1<T>>()?;
    if !(typed.is_contiguous() && typed.is_aligned()) {
        return with_slice(&numpy(array.py())?.call_method1("array", (array,))?, read);
    }
    Ok(read(typed.try_readonly()?.as_slice()?)?)
}

fn copy<S: Copy + Sync, T: Copy + Default + Send>(
    values: &[S],
    cast: impl Fn(S) -> T + Sync,
    control: &Control,
) -> Result<Vec<T>> {
    require_bytes(values.len().saturating_mul(size_of::<T>()))?;
    Ok(match values.len() {
        count @ ..WORTH_WAKING => {
            let mut copies = Vec::new();
            reserve(&mut copies, count)?;
            copies.extend(values.iter().map(|&value| cast(value)));
            copies
        }
        count => control.collect(count, |index| cast(values[index])),
    })
}

fn widen<S: Element + Copy + Into<T>, T: Copy + Default + Send>(array: &Array, control: &Control) -> PyResult<Vec<T>> {
    with_slice(array, |values| copy(values, S::into, control))
}

fn narrow<S: Copy + Sync + Into<i64>>(values: &[S], name: &str, control: &Control) -> Result<Vec<u32>> {
    const { assert!(MAX_VERTICES.is_power_of_two()) };
    require_bytes(size_of::<u32>().saturating_mul(values.len()))?;
    let mut indices =
        bytemuck::allocation::try_zeroed_vec(values.len()).map_err(|()| Error::OutOfMemory(4 * values.len()))?;
    let fill = |part: &mut [u32], start: usize| {
        let values = &values[start..][..part.len()];
        let bits = in_vectors!(part.iter_mut().zip(values).fold(0, |bits, (index, &value)| {
            let value: i64 = value.into();
            *index = value as u32;
            bits | value
        }));
        if bits as u64 >= MAX_VERTICES as u64 {
            let at = values.iter().position(|&value| value.into() as u64 >= MAX_VERTICES as u64).unwrap_or(0);
            let (at, value) = (start + at, values[at].into());
            refuse!("{name}[{at}] is {value}, but an index must be between 0 and {}", MAX_VERTICES - 1);
        }
        Ok(())
    };
    if values.len() < WORTH_WAKING { fill(&mut indices, 0) } else { control.try_each_part(&mut indices, fill) }?;
    Ok(indices)
}

/// A copy of an array of integers, each of which could be the index of a vertex.
pub fn indices(array: &Array, name: &str, control: &Control) -> PyResult<Vec<u32>> {
    match entry_type(array) {
        Some((_, 4)) => with_slice::<i32, _>(array, |values| narrow(values, name, control)),
        _ => with_slice::<i64, _>(array, |values| narrow(values, name, control)),
    }
}

/// A copy of an array of integers.
pub fn integers(array: &Array, control: &Control) -> PyResult<Vec<i64>> {
    match entry_type(array) {
        Some((_, 4)) => widen::<i32, _>(array, control),
        _ => widen::<i64, _>(array, control),
    }
}

/// An array, or one integer that stands for `count` copies.
pub fn counts(given: &Array, count: usize, control: &Control) -> PyResult<Vec<i64>> {
    if !given.is_instance_of::<PyInt>() {
        return integers(given, control);
    }
    let mut copies = Vec::new();
    reserve(&mut copies, count)?;
    copies.resize(count, given.extract()?);
    Ok(copies)
}

/// Sources and sinks, each given as an array or one integer.
pub fn terminals(source: &Array, sink: &Array, control: &Control) -> PyResult<(Vec<u32>, Vec<u32>)> {
    let vertices = |given: &Array, name| match given.is_instance_of::<PyInt>() {
        true => Ok(vec![given.extract()?]),
        false => indices(given, name, control),
    };
    Ok((vertices(source, "source")?, vertices(sink, "sink")?))
}

/// A copy of an array as 64-bit floats. [`precision`] tells what they were.
pub fn floats(array: &Array, control: &Control) -> PyResult<Vec<f64>> {
    match entry_type(array) {
        Some((b'f', 4)) => widen::<f32, _>(array, control),
        Some((b'f', 8)) => widen::<f64, _>(array, control),
        _ => widen::<f64, _>(&array.call_method1("astype", ("float64",))?, control),
    }
}

/// A copy of an array, in which integers stay integers.
pub fn numbers(array: &Array, control: &Control) -> PyResult<Numbers> {
    match entry_type(array) {
        Some((b'f', _)) => floats(array, control).map(Numbers::Floats),
        _ => integers(array, control).map(Numbers::Ints),
    }
}

/// [`numbers`], for an argument that may be absent.
/// `count` booleans. They are read as bytes, since NumPy's may hold any.
pub fn flags(array: &Array, count: usize, name: &str) -> PyResult<Vec<bool>> {
    let bytes = array.call_method1("astype", ("bool",))?.call_method1("view", ("uint8",))?;
    with_slice::<u8, _>(&bytes, |bytes| {
        if bytes.len() != count {
            crate::refuse!("{name} has {} entries, but needs {count}", bytes.len());
        }
        copy(bytes, |byte| byte != 0, &Control::default())
    })
}

pub fn optional_numbers(array: Option<&Array>, control: &Control) -> PyResult<Option<Numbers>> {
    array.map(|array| numbers(array, control)).transpose()
}

/// An ordinary NumPy array of what `cast` makes of each value.
pub fn export_as<'py, S: Copy + Sync, T: Element>(
    py: Python<'py>,
    values: &[S],
    cast: impl Fn(S) -> T + Sync,
    control: &Control,
) -> PyResult<Array<'py>> {
    // The constructors of rust-numpy panic where this raises a MemoryError.
    let array = numpy(py)?.call_method1(pyo3::intern!(py, "empty"), (values.len(), T::get_dtype(py)))?;
    let mut writer = array.cast::<PyArray1<T>>()?.try_readwrite()?;
    let fill = |part: &mut [T], start: usize| {
        part.iter_mut().zip(&values[start..]).for_each(|(slot, &value)| *slot = cast(value));
        Ok(())
    };
    match writer.as_slice_mut()? {
        slots if slots.len() < WORTH_WAKING => fill(slots, 0)?,
        slots => control.try_each_part(slots, fill)?,
    }
    Ok(array)
}

/// An ordinary NumPy array that owns a copy of `values`.
pub fn export<'py, T: Element + Copy>(py: Python<'py>, values: &[T], control: &Control) -> PyResult<Array<'py>> {
    export_as(py, values, |value| value, control)
}

/// An ordinary NumPy array. Its zeros are never written, so pages that hold nothing else cost nothing.
pub fn export_sparse<'py>(py: Python<'py>, sparse: &SparseNumbers) -> PyResult<Array<'py>> {
    fn spread<'py, T: Element + Copy>(py: Python<'py>, sparse: &SparseNumbers, entries: &[T]) -> PyResult<Array<'py>> {
        let array = numpy(py)?.call_method1(pyo3::intern!(py, "zeros"), (sparse.len, T::get_dtype(py)))?;
        sparse.scatter(entries, array.cast::<PyArray1<T>>()?.try_readwrite()?.as_slice_mut()?);
        Ok(array)
    }
    match &sparse.entries {
        Numbers::Ints(entries) => spread(py, sparse, entries),
        Numbers::Floats(entries) => spread(py, sparse, entries),
    }
}

/// Indices as int32, so that differences between them do not wrap.
pub fn export_indices<'py>(py: Python<'py>, indices: &[u32], control: &Control) -> PyResult<Array<'py>> {
    export_as(py, indices, u32::cast_signed, control)
}

/// An int64 or a float64 array.
pub fn export_numbers<'py>(py: Python<'py>, numbers: &Numbers, control: &Control) -> PyResult<Array<'py>> {
    match numbers {
        Numbers::Ints(values) => export(py, values, control),
        Numbers::Floats(values) => export(py, values, control),
    }
}

impl<'py> IntoPyObject<'py> for Total {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Ok(match self {
            Self::Int(value) => value.into_pyobject(py)?.into_any(),
            Self::Float(value) => value.into_pyobject(py)?.into_any(),
        })
    }
}
