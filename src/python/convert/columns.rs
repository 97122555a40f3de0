//! Columns of labels, read from lists, arrays, tensors, Series and Arrow arrays.

use numpy::PyUntypedArray;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};

use super::arrays::{self, Array, entry_type, numpy, with_slice};
use super::numbers::{bad_input, brief, is_text, numbers, refuse_masked, scalar_type, shape, with_dtype};
use crate::base::blocks::BLOCK;
use crate::base::control::{Control, reserve};
use crate::labels::PackedTexts;

/// The entries of a flat array of strings, NumPy's or Arrow's, without a Python object for each.
pub fn packed_texts(column: &Bound<PyAny>) -> PyResult<Option<PackedTexts>> {
    match entry_type(column) {
        Some((b'U', size @ 1..)) if shape(column)?.len() == 1 => code_point_texts(column, size / 4),
        None if is_arrow_text(column)? => arrow_texts(column).map(Some),
        _ => Ok(None),
    }
}

fn code_point_texts(column: &Array, width: usize) -> PyResult<Option<PackedTexts>> {
    let packed = numpy(column.py())?.call_method1("ascontiguousarray", (column, format!("U{width}")))?;
    with_slice(&packed.call_method1("view", ("uint32",))?, |points: &[u32]| {
        let (mut texts, mut bytes) = (PackedTexts::default(), Vec::new());
        for padded in points.chunks(width) {
            let text = &padded[..padded.iter().rposition(|&point| point != 0).map_or(0, |last| last + 1)];
            bytes.clear();
            reserve(&mut bytes, 4 * text.len())?;
            if text.iter().all(|&point| point < 128) {
                bytes.extend(text.iter().map(|&point| point as u8));
            } else {
                for &point in text {
                    let Some(letter) = char::from_u32(point) else { return Ok(None) };
                    bytes.extend(letter.encode_utf8(&mut [0; 4]).bytes());
                }
            }
            texts.push(&bytes)?;
        }
        Ok(Some(texts))
    })
}

fn arrow_texts(column: &Bound<PyAny>) -> PyResult<PackedTexts> {
    let (numpy, mut texts) = (numpy(column.py())?, PackedTexts::default());
    let column = column.call_method1("cast", ("large_string",))?;
    for chunk in column.getattr_opt("chunks")?.map_or(Ok(vec![column]), |chunks| chunks.extract())? {
        let (first, count): (usize, usize) = (chunk.getattr("offset")?.extract()?, chunk.len()?);
        if count == 0 {
            continue;
        }
        let buffers = chunk.call_method0("buffers")?;
        let starts = numpy.call_method1("frombuffer", (buffers.get_item(1)?, "int64", count + 1, 8 * first))?;
        let starts = arrays::integers(&starts, &Control::default())?;
        with_slice(&numpy.call_method1("frombuffer", (buffers.get_item(2)?, "uint8"))?, |bytes: &[u8]| {
            starts.windows(2).try_for_each(|span| match bytes.get(span[0] as usize..span[1] as usize) {
                Some(text) => texts.push(text),
                None => crate::refuse!("an Arrow array of text points outside its own buffer"),
            })
        })?;
    }
    Ok(texts)
}

fn is_arrow_text(column: &Bound<PyAny>) -> PyResult<bool> {
    if column.is_instance_of::<PyList>() || !column.hasattr("to_pylist")? {
        return Ok(false);
    }
    let kind = column.getattr_opt("type")?.map(|kind| kind.to_string());
    Ok(matches!(kind.as_deref(), Some("string" | "large_string")) && column.getattr("null_count")?.eq(0)?)
}

/// The entries of a flat array of integers that all fit 64 bits.
pub fn integer_column(column: &Bound<PyAny>, name: &str) -> PyResult<Option<Vec<i64>>> {
    match entry_type(column) {
        Some((b'i', _) | (b'u', ..8)) if shape(column)?.len() == 1 => {
            arrays::integers(&numbers(column, name)?, &Control::default()).map(Some)
        }
        _ => Ok(None),
    }
}

/// The entries of any column as Python's own values. Dates stay dates.
pub fn as_list<'py>(column: &Bound<'py, PyAny>, name: &str) -> PyResult<Bound<'py, PyList>> {
    if let Ok(list) = column.cast_exact::<PyList>() {
        return Ok(list.clone());
    }
    refuse_masked(column, name)?;
    let items = if matches!(entry_type(column), Some((b'M' | b'm', _))) {
        python_dates(column)?.unwrap_or_else(|| column.clone())
    } else if let Some(convert) = column.getattr_opt("tolist")?.or(column.getattr_opt("to_pylist")?) {
        convert.call0()?
    } else {
        column.clone()
    };
    if items.try_iter().is_err() {
        return Err(bad_input(format!("{name} must hold a label for each vertex, not {}", brief(column)?)));
    }
    let list = if items.is_exact_instance_of::<PyList>() {
        items
    } else {
        column.py().get_type::<PyList>().call1((items,))?
    };
    Ok(list.cast_into()?)
}

/// PyO3's own constructors panic where this raises a `MemoryError`.
pub fn tuple_of<'py>(
    py: Python<'py>,
    items: impl IntoIterator<Item = PyResult<Bound<'py, PyAny>>>,
) -> PyResult<Bound<'py, PyAny>> {
    let list = PyList::empty(py);
    items.into_iter().try_for_each(|item| list.append(item?))?;
    py.get_type::<PyTuple>().call1((list,))
}

/// NumPy's dates or durations as Python's, unless one is NaT or finer than a microsecond.
fn python_dates<'py>(array: &Array<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
    let dtype = array.getattr("dtype")?;
    let (unit, _): (String, i64) = numpy(array.py())?.call_method1("datetime_data", (&dtype,))?.extract()?;
    let coarse = match unit.as_str() {
        "ns" | "ps" | "fs" | "as" => with_dtype(array, format!("{}8[us]", dtype.getattr("kind")?))?,
        _ => array.clone(),
    };
    let unchanged = numpy(array.py())?.call_method1("array_equal", (&coarse, array))?.is_truthy()?;
    unchanged.then(|| coarse.call_method0("tolist")).transpose()
}

/// Whether a label is of the commonest types, none of which needs converting.
pub fn is_builtin(label: &Bound<PyAny>) -> bool {
    label.is_exact_instance_of::<PyString>()
        || label.is_exact_instance_of::<PyInt>()
        || label.is_exact_instance_of::<PyTuple>()
}

/// The Python value within a scalar of NumPy, Arrow or a tensor library. Any other label is its own.
pub fn plain<'py>(label: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    if is_builtin(label) || label.is_exact_instance_of::<PyFloat>() {
        return Ok(label.clone());
    }
    if matches!(scalar_type(label)?, Some((b'i' | b'u' | b'U', _))) {
        return label.call_method0(pyo3::intern!(label.py(), "item"));
    }
    if let Some(convert) = label.getattr_opt("as_py")? {
        return convert.call0();
    }
    if !label.hasattr("__array__")? || !label.getattr_opt("ndim")?.is_some_and(|ndim| ndim.eq(0).unwrap_or(false)) {
        return Ok(label.clone());
    }
    let array = numpy(label.py())?.call_method1("asarray", (label,))?;
    match entry_type(&array) {
        Some((b'M' | b'm', _)) => python_dates(&array)?.map_or_else(|| array.get_item(()), Ok),
        _ => array.call_method0("item"),
    }
}

/// The first and the second of each pair, as two columns.
#[pyfunction]
pub fn split_pairs<'py>(pairs: &Bound<'py, PyAny>) -> PyResult<(Bound<'py, PyAny>, Bound<'py, PyAny>)> {
    let py = pairs.py();
    if pairs.hasattr("is_multigraph")? {
        return Err(bad_input("pairs is a NetworkX graph: from_networkx takes one".into()));
    }
    if pairs.is_instance_of::<PyUntypedArray>()
        && let Ok([first, second]) = pairs.getattr("dtype")?.getattr("names")?.extract::<[String; 2]>()
    {
        return Ok((pairs.get_item(first)?, pairs.get_item(second)?));
    }
    if pairs.hasattr("__array__")? {
        let array = numpy(py)?.call_method1("asarray", (pairs,))?;
        match shape(&array)?[..] {
            [_, 2] => {
                refuse_masked(pairs, "pairs")?;
                return Ok((array.get_item((py.Ellipsis(), 0))?, array.get_item((py.Ellipsis(), 1))?));
            }
            [2, width] => {
                return Err(bad_input(format!("pairs has shape (2, {width}), but needs two columns: pass pairs.T")));
            }
            _ => {}
        }
    }
    let Ok(each) = pairs.try_iter() else {
        return Err(bad_input(format!("pairs must hold pairs of vertices, not {}", brief(pairs)?)));
    };
    let (firsts, seconds) = (PyList::empty(py), PyList::empty(py));
    for (place, pair) in each.enumerate() {
        let pair = pair?;
        if place % BLOCK == BLOCK - 1 {
            py.check_signals()?;
        }
        if let Ok(pair) = pair.cast::<PyTuple>()
            && pair.len() == 2
        {
            firsts.append(pair.get_borrowed_item(0)?)?;
            seconds.append(pair.get_borrowed_item(1)?)?;
        } else if is_text(&pair) || pair.is_instance_of::<PyDict>() || pair.len().ok() != Some(2) {
            return Err(bad_input(format!("pairs[{place}] is {}, but must be two vertices", brief(&pair)?)));
        } else {
            let pair = as_list(&pair, "a pair")?;
            firsts.append(pair.get_item(0)?)?;
            seconds.append(pair.get_item(1)?)?;
        }
    }
    Ok((firsts.into_any(), seconds.into_any()))
}
