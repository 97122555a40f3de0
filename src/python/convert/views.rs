//! NumPy arrays that are too large to copy, read where they lie. The caller must not write to one during the call. If
//! another thread does, the answer may be refused or fail its proof, but every index is still checked.

use numpy::{Element, PyArray1, PyArrayDyn, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;

use super::arrays::{Array, entry_type, numpy};
use crate::numbers::Values;
use crate::numbers::values::with_entries;

pub enum View<'py> {
    I32(PyReadonlyArrayDyn<'py, i32>),
    I64(PyReadonlyArrayDyn<'py, i64>),
    F32(PyReadonlyArrayDyn<'py, f32>),
    F64(PyReadonlyArrayDyn<'py, f64>),
}

impl<'py> View<'py> {
    /// `array` is as [`super::numbers::numbers`] gives it. It is copied only if it is not in C order, or of 16 bits.
    pub fn of(array: &Array<'py>) -> PyResult<Self> {
        fn typed<'py, T: Element>(array: &Array<'py>) -> PyResult<PyReadonlyArrayDyn<'py, T>> {
            Ok(array.cast::<PyArrayDyn<T>>()?.try_readonly()?)
        }
        let layout = array.cast::<PyUntypedArray>()?;
        if !(layout.is_c_contiguous() && layout.is_aligned()) {
            return Self::of(&array.call_method1("copy", ("C",))?);
        }
        Ok(match entry_type(array) {
            Some((b'f', 2)) => return Self::of(&numpy(array.py())?.call_method1("asarray", (array, "float32"))?),
            Some((b'f', 4)) => Self::F32(typed(array)?),
            Some((b'f', _)) => Self::F64(typed(array)?),
            Some((_, 4)) => Self::I32(typed(array)?),
            _ => Self::I64(typed(array)?),
        })
    }

    pub fn values(&self) -> Values<'_> {
        const CHECKED: &str = "it is contiguous";
        match self {
            Self::I32(array) => array.as_slice().expect(CHECKED).into(),
            Self::I64(array) => array.as_slice().expect(CHECKED).into(),
            Self::F32(array) => array.as_slice().expect(CHECKED).into(),
            Self::F64(array) => array.as_slice().expect(CHECKED).into(),
        }
    }
}

/// A flat array that takes over the memory of `values`, or a copy if they are borrowed.
pub fn give_away<'py>(py: Python<'py>, values: Values) -> Array<'py> {
    with_entries!(values, entries => PyArray1::from_vec(py, entries.into_owned()).into_any())
}
