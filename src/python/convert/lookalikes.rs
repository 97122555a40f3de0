//! The text of labels of any type, for the search for those that look alike.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyBytes, PyString, PyTuple};

use super::lookup::{as_integer, comparable, is_number};
use crate::labels::{Likeness, first_lookalikes};

/// The indices of the first two labels that differ only in case, spaces or type.
#[pyfunction]
pub fn lookalikes(labels: &Bound<PyTuple>) -> PyResult<Option<(usize, usize)>> {
    let Ok(first) = labels.get_item(0) else { return Ok(None) };
    let have_one_type = labels.iter_borrowed().all(|label| label.get_type().is(first.get_type()));
    if have_one_type && !first.is_instance_of::<PyString>() {
        return Ok(None);
    }
    let text = |index: usize| -> PyResult<Option<PyBackedStr>> {
        let label = labels.get_item(index)?;
        match label.cast::<PyString>() {
            Ok(text) => Ok(text.extract().ok()),
            Err(_) => as_text(&label)?.map(|text| PyString::new(labels.py(), &text).extract()).transpose(),
        }
    };
    first_lookalikes(labels.len(), text, Likeness::InProgram, !have_one_type, || labels.py().check_signals())
}

fn as_text(label: &Bound<PyAny>) -> PyResult<Option<String>> {
    if let Ok(bytes) = label.cast::<PyBytes>() {
        return Ok(str::from_utf8(bytes.as_bytes()).ok().map(str::to_owned));
    }
    if let Some(integer) = as_integer(label)? {
        return Ok(Some(integer.to_string()));
    }
    if !is_number(label)? && !label.hasattr("isoformat")? {
        return Ok(None);
    }
    Ok(comparable(label)?.str().ok().map(|text| text.to_string().trim_end_matches(" 00:00:00").to_owned()))
}
