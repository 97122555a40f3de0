//! The distinct labels in some columns, and the columns as indices. Labels go back to Python as an int64 array if
//! they are all integers that fit, and otherwise as a tuple.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyString};

use super::arrays::{Array, export, export_indices};
use super::columns::{as_list, integer_column, is_builtin, packed_texts, plain, tuple_of};
use super::numbers::{bad_input, brief, refuse_masked};
use crate::base::control::{Control, require_bytes};
use crate::base::processor::prefetch_far;
use crate::labels::{Label, Numbering, PackedTexts, rank_integers};

impl Label for Bound<'_, PyAny> {
    type Error = PyErr;

    fn digest(&self, hasher: &RandomState) -> PyResult<u64> {
        Ok(hasher.hash_one(self.hash()?))
    }

    fn equals(&self, other: &Self) -> PyResult<bool> {
        if self.is(other) {
            return Ok(true);
        }
        // A Decimal cannot be compared with NumPy's integers, until those are made plain.
        self.eq(other)
            .or_else(|error| if error.is_instance_of::<PyTypeError>(self.py()) { Ok(false) } else { Err(error) })
    }

    fn fetch(&self) {
        prefetch_far(self.as_ptr());
    }
}

enum DistinctLabels<'py> {
    Integers(Vec<i64>),
    Objects(Vec<Bound<'py, PyAny>>),
}

impl<'py> DistinctLabels<'py> {
    fn export(self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match self {
            Self::Integers(labels) => export(py, &labels, &Control::default()),
            Self::Objects(labels) => tuple_of(py, labels.into_iter().map(Ok)),
        }
    }
}

/// The labels that one or two equally long columns mention, and each column as indices.
/// Integers are put in ascending order, and other labels in order of first appearance, row by row.
#[pyfunction]
pub fn intern_labels<'py>(
    py: Python<'py>,
    columns: Vec<Bound<'py, PyAny>>,
    name: &str,
) -> PyResult<(Bound<'py, PyAny>, Vec<Array<'py>>)> {
    let (mut labels, mut numbers) = number(py, &columns, name)?;
    require_bytes(size_of_val(&numbers[..]))?;
    if let DistinctLabels::Integers(labels) = &mut labels {
        require_bytes(size_of::<(i64, u32)>() * labels.len())?;
        let (sorted, ranks) = rank_integers(labels.iter().copied().zip(0..).collect(), &Control::default())?;
        *labels = sorted;
        numbers.iter_mut().for_each(|number| *number = ranks[*number as usize]);
    }
    let indices = |side: usize| {
        let own: Vec<u32> = numbers.chunks_exact(columns.len()).map(|row| row[side]).collect();
        export_indices(py, &own, &Control::default())
    };
    Ok((labels.export(py)?, (0..columns.len()).map(indices).collect::<PyResult<_>>()?))
}

/// A copy of the caller's labels in their own order. They must differ from each other.
#[pyfunction]
pub fn distinct_labels<'py>(given: &Bound<'py, PyAny>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    let (labels, numbers) = number(given.py(), std::slice::from_ref(given), name)?;
    let labels = labels.export(given.py())?;
    match numbers.iter().zip(0..).find(|&(&number, place)| number != place) {
        Some((&number, _)) => Err(bad_input(format!("{name} has {} twice", brief(&labels.get_item(number)?)?))),
        None => Ok(labels),
    }
}

/// The distinct labels, and the number of each entry, row by row.
fn number<'py>(
    py: Python<'py>,
    columns: &[Bound<'py, PyAny>],
    name: &str,
) -> PyResult<(DistinctLabels<'py>, Vec<u32>)> {
    columns.iter().try_for_each(|column| refuse_masked(column, name))?;
    if let Some(columns) = all_as(columns, |column| integer_column(column, name))? {
        let (labels, numbers) = by_rows(py, &columns, Vec::len, |column, row| Ok(column[row]))?;
        return Ok((DistinctLabels::Integers(labels), numbers));
    }
    if let Some(columns) = all_as(columns, packed_texts)? {
        let (texts, numbers) = by_rows(py, &columns, PackedTexts::count, |column, row| Ok(column.get(row)))?;
        let labels = texts.into_iter().map(|text| Ok(PyString::from_bytes(py, text)?.into_any()));
        return Ok((DistinctLabels::Objects(labels.collect::<PyResult<_>>()?), numbers));
    }
    let columns = columns.iter().map(|column| as_list(column, name)).collect::<PyResult<Vec<_>>>()?;
    let numbered = by_rows(py, &columns, |column| column.len(), |column, row| column.get_item(row));
    let (labels, mut numbers) = numbered.map_err(|error| match error.is_instance_of::<PyTypeError>(py) {
        true => bad_input(format!("{name} must hold hashable labels: {}", error.value(py))),
        false => error,
    })?;
    let labels = if labels.iter().all(is_builtin) { labels } else { made_plain(py, &labels, &mut numbers, name)? };
    let integer = |label: &Bound<PyAny>| label.cast_exact::<PyInt>().ok()?.extract().ok();
    let integers: Option<Vec<i64>> = labels.iter().map(integer).collect();
    Ok((integers.map_or(DistinctLabels::Objects(labels), DistinctLabels::Integers), numbers))
}

fn all_as<T>(
    columns: &[Bound<PyAny>],
    read: impl Fn(&Bound<PyAny>) -> PyResult<Option<T>>,
) -> PyResult<Option<Vec<T>>> {
    columns.iter().map(|column| read(column).transpose()).collect::<Option<PyResult<_>>>().transpose()
}

fn by_rows<'a, C, L: Label>(
    py: Python,
    columns: &'a [C],
    length: impl Fn(&C) -> usize,
    entry: impl Fn(&'a C, usize) -> PyResult<L>,
) -> PyResult<(Vec<L>, Vec<u32>)>
where
    PyErr: From<L::Error>,
{
    let poll = || py.check_signals();
    let (table, numbers) = match columns {
        [only] => Numbering::of(length(only), |row| entry(only, row), poll)?,
        [first, second] if length(first) == length(second) => {
            Numbering::of(2 * length(first), |position| entry(&columns[position % 2], position / 2), poll)?
        }
        _ => return Err(bad_input("labels must come in one column, or in two of the same length".into())),
    };
    let labels = table.into_labels();
    require_bytes(labels.len() * 2 * size_of::<L>())?;
    Ok((labels.collect(), numbers))
}

/// Unwraps scalars, and joins those that then prove equal: the elements of a tensor hash by identity.
fn made_plain<'py>(
    py: Python<'py>,
    labels: &[Bound<'py, PyAny>],
    numbers: &mut [u32],
    name: &str,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let checked = |label| match plain(label)? {
        label if is_builtin(&label) || label.eq(&label).unwrap_or(false) => Ok(label),
        label if label.hasattr("__array__")? && label.len().is_ok() => {
            Err(bad_input(format!("{name} has the array {}, which cannot be a label", brief(&label)?)))
        }
        label => Err(bad_input(format!("{name} has {}: NaN or a missing value cannot be a label", brief(&label)?))),
    };
    let (labels, merged) = by_rows(py, &[labels], |labels| labels.len(), |labels, number| checked(&labels[number]))?;
    numbers.iter_mut().for_each(|number| *number = merged[*number as usize]);
    Ok(labels)
}
