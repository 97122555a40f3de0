//! NumPy arrays in and out. Input is copied once, in parallel when large, while the GIL keeps it still.
//! Large results move into NumPy without a copy, and a graph's arrays are shown in place.

use std::mem::{ManuallyDrop, MaybeUninit};

use numpy::ndarray::ArrayView1;
use numpy::{
    Element, IntoPyArray, PyArray1, PyArrayDescrMethods, PyArrayMethods, PyUntypedArray, PyUntypedArrayMethods,
};
use pyo3::prelude::*;
use pyo3::pyclass::boolean_struct::True;
use pyo3::types::PyInt;
use pyo3::{PyClass, PyTypeInfo};

use crate::control::{Control, WORTH_WAKING, reserve, split_mut};
use crate::graph::{MAX_VERTICES, Numbers, Total};
use crate::{Result, refuse};

/// A flat int32, int64 or float64 array: the wrapper makes one of whatever the caller gave.
pub type Array<'py> = Bound<'py, PyAny>;

/// The element types that the core reads, with NumPy's letter for their kind.
trait Entry: Element + Copy {
    const KIND: u8;
}

impl Entry for i32 {
    const KIND: u8 = b'i';
}

impl Entry for i64 {
    const KIND: u8 = b'i';
}

impl Entry for f64 {
    const KIND: u8 = b'f';
}

/// `given`, if it is a flat array of `T`. A checked cast asks NumPy, which takes longer than a small copy.
fn flat<'a, 'py, T: Entry>(given: &'a Array<'py>) -> Option<&'a Bound<'py, PyArray1<T>>> {
    let array = given.cast::<PyUntypedArray>().ok()?;
    let dtype = array.dtype();
    let holds = dtype.kind() == T::KIND && dtype.itemsize() == size_of::<T>();
    // SAFETY: it has one dimension, and entries of `T`'s kind, size and byte order.
    (holds && array.ndim() == 1 && dtype.is_native_byteorder() == Some(true)).then(|| unsafe { given.cast_unchecked() })
}

fn flat_or_fail<'a, 'py, T: Entry>(given: &'a Array<'py>) -> PyResult<&'a Bound<'py, PyArray1<T>>> {
    flat(given).map_or_else(|| Ok(given.cast()?), Ok)
}

/// Whether `given` is an array of integers that the wrapper would leave as it is, or with `floats`, of any numbers.
pub fn is_ready(given: &Array, floats: bool) -> bool {
    // A subclass may mean more than its entries, as a masked array does.
    let is_plain = given.get_type_ptr() == PyUntypedArray::type_object_raw(given.py());
    is_plain && (flat::<i64>(given).is_some() || flat::<i32>(given).is_some() || floats && flat::<f64>(given).is_some())
}

/// Calls `read` with the array's entries, after a copy only if they are strided or misaligned.
fn with_slice<T: Element, R>(array: &Bound<'_, PyArray1<T>>, read: impl FnOnce(&[T]) -> Result<R>) -> PyResult<R> {
    if !(array.is_contiguous() && array.is_aligned()) {
        return with_slice(array.call_method0("copy")?.cast()?, read);
    }
    // SAFETY: the GIL is held while `read` copies them, and this module never writes to a caller's array.
    Ok(read(unsafe { array.as_slice() }?)?)
}

/// Converts each value. Also tells whether all of them were `valid`.
fn convert<S: Copy + Sync, T: Send>(
    values: &[S],
    control: &Control,
    valid: impl Fn(S) -> bool + Sync,
    cast: impl Fn(S) -> T + Sync,
) -> Result<(Vec<T>, bool)> {
    let mut converted = Vec::new();
    reserve(&mut converted, values.len())?;
    let fill = |(slots, values): (&mut [MaybeUninit<T>], &[S])| {
        slots.iter_mut().zip(values).fold(true, |all_valid, (slot, &value)| {
            slot.write(cast(value));
            all_valid & valid(value)
        })
    };
    let slots = &mut converted.spare_capacity_mut()[..values.len()];
    let all_valid = if values.len() < WORTH_WAKING {
        fill((slots, values))
    } else {
        let ranges = control.ranges(values.len());
        let parts = split_mut(slots, &ranges).into_iter().zip(ranges.iter().map(|range| &values[range.clone()]));
        !control.map(parts, fill).contains(&false)
    };
    // SAFETY: the ranges cover `0..values.len()`, and `fill` wrote every slot of each.
    unsafe { converted.set_len(values.len()) };
    Ok((converted, all_valid))
}

fn narrow<S: Copy + Sync + Into<i64>>(values: &[S], name: &str, control: &Control) -> Result<Vec<u32>> {
    const { assert!(MAX_VERTICES.is_power_of_two()) };
    let valid = |value: S| value.into() & !(MAX_VERTICES as i64 - 1) == 0;
    let (indices, all_valid) = convert(values, control, valid, |value| value.into() as u32)?;
    if !all_valid {
        let at = values.iter().position(|&value| !valid(value)).unwrap_or_default();
        refuse!("{name}[{at}] is {}, but an index must be between 0 and {}", values[at].into(), MAX_VERTICES - 1);
    }
    Ok(indices)
}

fn widen<S: Element + Copy + Into<T>, T: Send>(array: &Bound<'_, PyArray1<S>>, control: &Control) -> PyResult<Vec<T>> {
    with_slice(array, |values| Ok(convert(values, control, |_| true, S::into)?.0))
}

pub fn indices(array: &Array, name: &str, control: &Control) -> PyResult<Vec<u32>> {
    match flat::<i64>(array) {
        Some(array) => with_slice(array, |values| narrow(values, name, control)),
        None => with_slice(flat_or_fail::<i32>(array)?, |values| narrow(values, name, control)),
    }
}

pub fn integers(array: &Array, control: &Control) -> PyResult<Vec<i64>> {
    match flat::<i64>(array) {
        Some(array) => widen(array, control),
        None => widen(flat_or_fail::<i32>(array)?, control),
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

pub fn floats(array: &Array, control: &Control) -> PyResult<Vec<f64>> {
    widen(flat_or_fail::<f64>(array)?, control)
}

pub fn numbers(array: &Array, control: &Control) -> PyResult<Numbers> {
    if flat::<f64>(array).is_some() {
        floats(array, control).map(Numbers::Floats)
    } else {
        integers(array, control).map(Numbers::Ints)
    }
}

pub fn optional_numbers(array: Option<&Array>, control: &Control) -> PyResult<Option<Numbers>> {
    array.map(|array| numbers(array, control)).transpose()
}

pub fn export<T: Element>(py: Python<'_>, values: Vec<T>) -> Array<'_> {
    // A moved vector needs a second object to own it, which costs more than a short copy.
    if values.len() <= 128 { PyArray1::from_slice(py, &values) } else { values.into_pyarray(py) }.into_any()
}

/// Indices as int32, so that differences between them do not wrap.
pub fn export_indices(py: Python<'_>, indices: Vec<u32>) -> Array<'_> {
    let mut indices = ManuallyDrop::new(indices);
    // SAFETY: u32 and i32 have one layout, and the old vector is never dropped.
    export(py, unsafe { Vec::from_raw_parts(indices.as_mut_ptr().cast::<i32>(), indices.len(), indices.capacity()) })
}

pub fn export_numbers(py: Python<'_>, numbers: Numbers) -> Array<'_> {
    match numbers {
        Numbers::Ints(values) => export(py, values),
        Numbers::Floats(values) => export(py, values),
    }
}

impl<'py> IntoPyObject<'py> for Total {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Ok(match self {
            // The stable ABI builds a 128-bit integer from several Python operations.
            Self::Int(value) => match i64::try_from(value) {
                Ok(small) => small.into_pyobject(py)?.into_any(),
                Err(_) => value.into_pyobject(py)?.into_any(),
            },
            Self::Float(value) => value.into_pyobject(py)?.into_any(),
        })
    }
}

/// A read-only array over `values`, which keeps `owner` alive.
///
/// # Safety
/// `owner` must hold `values`, and never change or free them.
unsafe fn view<'py, T: Element>(values: &[T], owner: &Bound<'py, PyAny>) -> Array<'py> {
    // SAFETY: the array keeps `owner` as its base, and the caller vouches for the rest.
    let array = unsafe { PyArray1::borrow_from_array(&ArrayView1::from(values), owner.clone()) };
    array.readwrite().make_nonwriteable();
    array.into_any()
}

pub fn view_indices<'py, C: PyClass<Frozen = True> + Sync>(
    owner: &Bound<'py, C>,
    select: impl FnOnce(&C) -> &[u32],
) -> Array<'py> {
    let indices = select(owner.get());
    // SAFETY: u32 and i32 have one layout, and the slice is borrowed from a frozen object.
    unsafe { view(std::slice::from_raw_parts(indices.as_ptr().cast::<i32>(), indices.len()), owner.as_any()) }
}

pub fn view_numbers<'py, C: PyClass<Frozen = True> + Sync>(
    owner: &Bound<'py, C>,
    select: impl FnOnce(&C) -> Option<&Numbers>,
) -> Option<Array<'py>> {
    // SAFETY: the numbers are borrowed from a frozen object.
    select(owner.get()).map(|numbers| unsafe {
        match numbers {
            Numbers::Ints(values) => view(values, owner.as_any()),
            Numbers::Floats(values) => view(values, owner.as_any()),
        }
    })
}
