//! From the vertices that an argument names to their indices.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyInt, PyList, PyTuple};
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

use super::arrays::{Array, entry_type, export};
use super::columns::{as_list, integer_column, is_builtin, plain, tuple_of};
use super::numbers::{bad_input, brief, is_text, scalar_type};
use crate::base::control::{Control, reserve};
use crate::labels::Numbering;

enum LabelTable {
    Indices,
    Integers(Numbering<i64>),
    /// From each label to its index, and from its [`comparable`] form if that is no label itself.
    Objects(Py<PyDict>),
}

/// Finds the indices of vertices, by their labels if they have any.
#[pyclass(frozen, name = "Lookup", module = "ohmflow._core")]
pub struct PyLookup {
    count: usize,
    labels: Option<Py<PyAny>>,
    table: LabelTable,
    /// Whether an integer that is no label is an index.
    takes_indices: bool,
    has_tuples: bool,
    has_booleans: bool,
}

#[pymethods]
impl PyLookup {
    /// `labels` is an array of integers, a tuple or `None`. With `or_index`, indices serve too if no label is a number.
    #[new]
    fn new(py: Python, count: usize, labels: Option<Bound<PyAny>>, or_index: bool) -> PyResult<Self> {
        let (mut takes_indices, mut has_tuples, mut has_booleans) = (labels.is_none(), false, false);
        let mut table = LabelTable::Indices;
        if let Some(labels) = &labels {
            if let Some(integers) = integer_column(labels, "labels")? {
                table = LabelTable::Integers(
                    Numbering::of(integers.len(), |at| Ok(integers[at]), || py.check_signals())?.0,
                );
            } else {
                let indices = PyDict::new(py);
                takes_indices = or_index;
                // Python makes the integers, since PyO3 panics if there is no memory for one.
                let counted = py.import("builtins")?.call_method1("range", (labels.len()?,))?;
                for (index, label) in counted.try_iter()?.zip(labels.cast::<PyTuple>()?) {
                    let index = index?;
                    indices.set_item(&label, &index)?;
                    has_tuples |= label.is_instance_of::<PyTuple>();
                    has_booleans |= label.is_instance_of::<PyBool>();
                    takes_indices = takes_indices && !is_number(&label)?;
                    if !is_builtin(&label) {
                        indices.call_method1("setdefault", (comparable(&label)?, index))?;
                    }
                }
                table = LabelTable::Objects(indices.unbind());
            }
        }
        Ok(Self { count, labels: labels.map(Bound::unbind), table, takes_indices, has_tuples, has_booleans })
    }

    /// The index of one vertex, or an array of indices for a collection of vertices or a mask over them.
    fn index<'py>(&self, vertices: &Bound<'py, PyAny>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        if let Some(index) = self.find(vertices)? {
            return index.into_bound_py_any(vertices.py());
        }
        // Where tuples are labels, an unknown tuple is a wrong label, and not a list of vertices.
        let is_label = is_text(vertices) || self.has_tuples && vertices.is_instance_of::<PyTuple>();
        if is_label || vertices.try_iter().is_err() {
            return Err(self.missing(vertices, name)?);
        }
        if matches!(entry_type(vertices), Some((b'i' | b'u', _))) {
            return self.indices(vertices, name);
        }
        if let Ok(marks) = vertices.cast::<PyDict>()
            && let Some(mask) = as_mask(&marks.values())?
        {
            let chosen = marks.keys().iter().zip(mask).filter_map(|(label, chosen)| chosen.then_some(label));
            return self.indices(&tuple_of(vertices.py(), chosen.map(Ok))?, name);
        }
        let listed = as_list(vertices, name)?;
        match as_mask(&listed)? {
            Some(mask) if !self.has_booleans => self.chosen(vertices, &mask, name),
            _ => self.indices(&listed, name),
        }
    }

    /// The index of each label in a collection.
    fn indices<'py>(&self, vertices: &Bound<'py, PyAny>, name: &str) -> PyResult<Array<'py>> {
        let (py, mut found) = (vertices.py(), Vec::new());
        let missing = |label: &Bound<PyAny>, place: usize| self.missing(label, &format!("{name}[{place}]"));
        if !matches!(self.table, LabelTable::Objects(_))
            && let Some(integers) = integer_column(vertices, name)?
        {
            found = integers;
            for (place, entry) in found.iter_mut().enumerate() {
                let Some(index) = self.find_integer(*entry)? else {
                    return Err(missing(&entry.into_bound_py_any(py)?, place)?);
                };
                *entry = index;
            }
        } else {
            let listed = as_list(vertices, name)?;
            reserve(&mut found, listed.len())?;
            for (place, label) in listed.iter().enumerate() {
                let Some(index) = self.find(&label)? else { return Err(missing(&label, place)?) };
                found.push(index);
            }
        }
        export(py, &found, &Control::default())
    }

    fn __traverse__(&self, visit: PyVisit) -> Result<(), PyTraverseError> {
        visit.call(&self.labels)?;
        if let LabelTable::Objects(table) = &self.table { visit.call(table) } else { Ok(()) }
    }
}

impl PyLookup {
    fn find(&self, label: &Bound<PyAny>) -> PyResult<Option<i64>> {
        if let LabelTable::Objects(table) = &self.table {
            let get = |key: &Bound<PyAny>| match table.bind(key.py()).get_item(key) {
                Err(error) if error.is_instance_of::<PyTypeError>(key.py()) => Ok(None),
                found => found?.map(|index| index.extract()).transpose(),
            };
            if let Some(index) = get(label)?.map_or_else(|| get(&comparable(label)?), |index| Ok(Some(index)))? {
                return Ok(Some(index));
            }
        }
        as_integer(label)?.map_or(Ok(None), |integer| self.find_integer(integer))
    }

    fn find_integer(&self, integer: i64) -> PyResult<Option<i64>> {
        match &self.table {
            LabelTable::Integers(table) => Ok(table.find(&integer)?.map(i64::from)),
            _ => Ok((self.takes_indices && (0..self.count as i64).contains(&integer)).then_some(integer)),
        }
    }

    /// The vertices at which a mask is true. A Series goes by its own labels, and any other mask by index.
    fn chosen<'py>(&self, given: &Bound<'py, PyAny>, mask: &[bool], name: &str) -> PyResult<Array<'py>> {
        let places: Vec<i64> = (0..).zip(mask).filter(|&(_, &chosen)| chosen).map(|(place, _)| place).collect();
        let places = export(given.py(), &places, &Control::default())?;
        if given.hasattr("iloc")? {
            return self.indices(&given.getattr("index")?.get_item(places)?, name);
        }
        if mask.len() != self.count {
            let (length, count) = (mask.len(), self.count);
            return Err(bad_input(format!(
                "{name} is a mask of length {length}, but needs {count}: one for each vertex"
            )));
        }
        Ok(places)
    }

    fn missing(&self, label: &Bound<PyAny>, name: &str) -> PyResult<PyErr> {
        let (shown, count) = (brief(label)?, self.count);
        let Some(labels) = &self.labels else {
            return Ok(bad_input(format!("{name} is {shown}, but must be an index below {count}")));
        };
        let examples = labels.bind(label.py()).try_iter()?.take(3).map(|label| brief(&label?));
        let (examples, more) =
            (examples.collect::<PyResult<Vec<_>>>()?.join(", "), if count > 3 { ", ..." } else { "" });
        Ok(bad_input(format!("{name} is {shown}, which is not among the labels [{examples}{more}]")))
    }
}

/// One form for what NumPy, pandas and Python each write in their own way: a day is its midnight.
pub fn comparable<'py>(label: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let label = plain(label)?;
    if is_builtin(&label) {
        return Ok(label);
    }
    if label.hasattr("to_datetime64")? && label.getattr("tzinfo")?.is_none() || label.hasattr("to_timedelta64")? {
        return plain(&label.call_method0("to_numpy")?);
    }
    let dates = label.py().import("datetime")?;
    if label.get_type().is(dates.getattr("date")?) {
        return dates.getattr("datetime")?.call_method1("combine", (label, dates.call_method0("time")?));
    }
    Ok(label)
}

/// Whether a label is a number of any type.
pub fn is_number(label: &Bound<PyAny>) -> PyResult<bool> {
    if is_builtin(label) {
        return Ok(label.is_instance_of::<PyInt>());
    }
    label.is_instance(&label.py().import("numbers")?.getattr("Number")?)
}

/// The 64-bit integer that a number of any type equals.
pub fn as_integer(label: &Bound<PyAny>) -> PyResult<Option<i64>> {
    let label = plain(label)?;
    if label.is_instance_of::<PyInt>() {
        return Ok(label.extract().ok());
    }
    if !is_number(&label)? || !label.extract::<f64>().is_ok_and(|size| size.abs() <= i64::MAX as f64) {
        return Ok(None);
    }
    let integer = label.py().get_type::<PyInt>().call1((&label,))?;
    Ok(if integer.eq(label)? { integer.extract().ok() } else { None })
}

fn as_mask(listed: &Bound<PyList>) -> PyResult<Option<Vec<bool>>> {
    let mut mask = Vec::new();
    for item in listed {
        if !item.is_instance_of::<PyBool>() && !matches!(scalar_type(&item)?, Some((b'b', _))) {
            return Ok(None);
        }
        reserve(&mut mask, 1)?;
        mask.push(item.is_truthy()?);
    }
    Ok((!mask.is_empty()).then_some(mask))
}
