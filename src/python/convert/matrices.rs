//! Dense and sparse matrices as graphs. A masked cell and the padding of a sparse format are no edge, and NaN is refused.

use numpy::Element;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString, PyTuple};

use super::arrays::{self, Array, entry_type, indices, precision, with_slice};
use super::graphs::{PyBipartiteGraph, PyGraph};
use super::numbers::{bad_input, integers, is_masked_array, numbers, shape, with_dtype};
use crate::base::control::{Control, reserve};
use crate::graph::{ArcData, BipartiteGraph, Graph, MatrixEntries};
use crate::numbers::{Numbers, Precision, UNBOUNDED};

/// Whether this is one of SciPy's sparse matrices. Whoever holds one has imported SciPy.
#[pyfunction]
pub fn is_sparse(matrix: &Bound<PyAny>) -> PyResult<bool> {
    let sparse = matrix.py().import("sys")?.getattr("modules")?.call_method1("get", ("scipy.sparse",))?;
    Ok(!sparse.is_none() && sparse.call_method1("issparse", (matrix,))?.is_truthy()?)
}

/// An arc for each entry of a square matrix. The entries are the column `role`, or with "stored" the capacities,
/// zeros included.
#[pyfunction]
pub fn matrix_graph(matrix: &Bound<PyAny>, role: &str, directed: bool) -> PyResult<PyGraph> {
    let control = Control::default();
    let meaning = match role {
        "cost" => EntryMeaning::Cost,
        "stored" => EntryMeaning::StoredAmount,
        _ => EntryMeaning::Amount,
    };
    let (mut entries, precision) = read(matrix, meaning, &control)?;
    let n = side_of_square(&entries)?;
    if !directed && let Some((row, col)) = entries.keep_upper_half(precision, &control)? {
        let reason = "but an undirected graph needs a symmetric matrix";
        return Err(bad_input(format!("matrix[{row}, {col}] differs from matrix[{col}, {row}], {reason}")));
    }
    let (tails, heads, values) = entries.into_lists();
    let data = match role {
        "cost" => ArcData { cost: Some(values), ..ArcData::default() },
        "conductance" => ArcData { conductance: Some(values), ..ArcData::default() },
        _ => ArcData { capacity: Some(values), precision, ..ArcData::default() },
    };
    Ok(PyGraph::of(Graph::new(Some(n), tails, heads, directed, data)?))
}

/// An edge for each entry of a matrix. `values` is as in `BipartiteGraph.from_scipy`, or else "amounts" or
/// "laplacian" for a graph whose float costs hold the entries that are not zero.
#[pyfunction]
pub fn matrix_bipartite(matrix: &Bound<PyAny>, values: Option<&str>) -> PyResult<PyBipartiteGraph> {
    let meaning = match values {
        Some("cost") => EntryMeaning::Cost,
        Some("amounts") => EntryMeaning::Amount,
        Some("laplacian") => EntryMeaning::Coefficient,
        _ => EntryMeaning::Edge,
    };
    let (entries, precision) = read(matrix, meaning, &Control::default())?;
    let as_floats = matches!(meaning, EntryMeaning::Amount | EntryMeaning::Coefficient);
    if meaning == EntryMeaning::Coefficient {
        side_of_square(&entries)?;
    }
    if as_floats {
        require(&entries, f64::is_finite, "finite")?;
    }
    let (shape, has_costs) = (entries.shape(), values.is_some() && entries.find(f64::is_infinite).is_none());
    let (rows, cols, cost) = entries.into_lists();
    let cost = match cost {
        Numbers::Ints(cost) if as_floats => Numbers::Floats(cost.into_iter().map(|value| value as f64).collect()),
        cost => cost,
    };
    let graph = BipartiteGraph::new(Some(shape), rows, cols, has_costs.then_some(cost))?;
    Ok(PyBipartiteGraph(if has_costs { graph.with_precision(precision) } else { graph }))
}

#[derive(Clone, Copy, PartialEq)]
enum EntryMeaning {
    /// Any number. Only in a dense matrix is zero no edge.
    Edge,
    /// Any number, and zero is no edge.
    Coefficient,
    /// A positive number, and zero is no edge.
    Amount,
    /// As `Amount`, but a stored zero is an edge.
    StoredAmount,
    /// A finite number, and infinity is no edge.
    Cost,
}

fn read(matrix: &Bound<PyAny>, meaning: EntryMeaning, control: &Control) -> PyResult<(MatrixEntries, Precision)> {
    let absent = if meaning == EntryMeaning::Cost { f64::INFINITY } else { 0.0 };
    let sparse = is_sparse(matrix)?;
    let (entries, precision) = if sparse {
        let (mut entries, precision) = read_sparse(matrix, control)?;
        if !matches!(meaning, EntryMeaning::Edge | EntryMeaning::StoredAmount) {
            entries.remove(absent)?;
        }
        (entries, precision)
    } else {
        read_dense(matrix, absent)?
    };
    let cure = if sparse { "do not store it".into() } else { format!("mask it or put {absent} there") };
    require(&entries, |value| !value.is_nan(), &format!("a number: if it means no edge, {cure}"))?;
    match meaning {
        EntryMeaning::Amount | EntryMeaning::StoredAmount => require(&entries, |value| value >= 0.0, "zero or more")?,
        EntryMeaning::Cost => require(&entries, f64::is_finite, "a finite cost, or inf for no edge")?,
        EntryMeaning::Edge | EntryMeaning::Coefficient => {}
    }
    Ok((entries, precision))
}

fn require(entries: &MatrixEntries, good: impl Fn(f64) -> bool, wanted: &str) -> PyResult<()> {
    let Some((row, col, value)) = entries.find(|value| !good(value)) else { return Ok(()) };
    let value = format!("{value:?}").to_lowercase();
    Err(bad_input(format!("matrix[{row}, {col}] is {}, but must be {wanted}", value.trim_end_matches(".0"))))
}

fn side_of_square(entries: &MatrixEntries) -> PyResult<usize> {
    match entries.shape() {
        (rows, cols) if rows == cols => Ok(rows),
        shape => Err(bad_input(format!("the matrix must be square, but has shape {shape:?}"))),
    }
}

fn two_dimensions(matrix: &Bound<PyAny>) -> PyResult<(usize, usize)> {
    let shape = matrix.getattr("shape")?;
    shape.extract().map_err(|_| bad_input(format!("the matrix must be two-dimensional, but has shape {shape}")))
}

fn read_sparse(matrix: &Bound<PyAny>, control: &Control) -> PyResult<(MatrixEntries, Precision)> {
    let (shape, listed) = (two_dimensions(matrix)?, matrix.call_method1("tocoo", (false,))?);
    let axis = |field, name| indices(&integers(&listed.getattr(field)?, name)?, name, control);
    let given = listed.getattr("data")?;
    let data = numbers(&given, "matrix.data")?;
    let values = arrays::numbers(&data, control)?;
    let mut entries = MatrixEntries::new(shape, axis("row", "matrix.row")?, axis("col", "matrix.col")?, values)?;
    let format = matrix.getattr("format")?;
    if format.eq("dia")? || format.eq("bsr")? && matrix.getattr("blocksize")?.ne((1, 1))? {
        entries.remove(0.0)?;
    }
    entries.sum_duplicates(control)?;
    if matches!(entry_type(&given), Some((b'b', _))) {
        entries.cap_at_one();
    }
    Ok((entries, precision(&data)))
}

fn read_dense(matrix: &Bound<PyAny>, absent: f64) -> PyResult<(MatrixEntries, Precision)> {
    let is_nested = matrix.is_instance_of::<PyList>() || matrix.is_instance_of::<PyTuple>();
    if matrix.is_instance_of::<PyString>() || !(is_nested || matrix.hasattr("__array__")?) {
        let kind = matrix.get_type().name()?;
        return Err(bad_input(format!("expected a graph, a sparse matrix or a 2-D array, not {kind}")));
    }
    let has_masked_row = || matrix.try_iter()?.try_fold(false, |any, row| PyResult::Ok(any || is_masked_array(&row?)?));
    let (dense, mask) = if is_masked_array(matrix)? || is_nested && has_masked_row()? {
        let module = matrix.py().import("numpy.ma")?;
        let masked = module.call_method1("asarray", (matrix,))?;
        let dense = numbers(&masked.call_method1("filled", (0,))?, "matrix")?;
        let mask = module.call_method1("getmaskarray", (masked,))?;
        (dense, with_dtype(&mask, "bool")?.call_method0("ravel").map(Some)?)
    } else {
        (numbers(matrix, "matrix")?, None)
    };
    let size = two_dimensions(&dense)?;
    let mask: Vec<bool> = mask.map_or(Ok(Vec::new()), |mask: Array| with_slice(&mask, |mask| Ok(mask.to_vec())))?;
    let absent_int = if absent == 0.0 { 0 } else { UNBOUNDED };
    let (rows, cols, values) = match entry_type(&dense) {
        Some((b'i', 4)) => cells::<i32, _>(&dense, &mask, absent_int, Numbers::Ints)?,
        Some((b'i', _)) => cells::<i64, _>(&dense, &mask, absent_int, Numbers::Ints)?,
        Some((_, 8)) => cells::<f64, _>(&dense, &mask, absent, Numbers::Floats)?,
        _ => cells::<f32, _>(&with_dtype(&dense, "float32")?, &mask, absent, Numbers::Floats)?,
    };
    Ok((MatrixEntries::new(size, rows, cols, values)?, precision(&dense)))
}

/// The rows, the columns and the values of the cells that are neither masked nor `absent`.
fn cells<S: Element + Copy + Into<T>, T: Copy + PartialEq>(
    dense: &Array,
    mask: &[bool],
    absent: T,
    as_numbers: impl FnOnce(Vec<T>) -> Numbers,
) -> PyResult<(Vec<u32>, Vec<u32>, Numbers)> {
    let width = shape(dense)?[1].max(1);
    with_slice(&dense.call_method0("ravel")?, |cells: &[S]| {
        let (mut rows, mut cols, mut values) = (Vec::new(), Vec::new(), Vec::new());
        let most = cells.iter().filter(|&&cell| cell.into() != absent).count();
        reserve(&mut rows, most).and(reserve(&mut cols, most)).and(reserve(&mut values, most))?;
        for (row, line) in cells.chunks(width).enumerate() {
            for (col, value) in line.iter().map(|&cell| cell.into()).enumerate() {
                if value != absent && mask.get(row * width + col) != Some(&true) {
                    cols.push(col as u32);
                    values.push(value);
                }
            }
            rows.resize(cols.len(), row as u32);
        }
        Ok((rows, cols, as_numbers(values)))
    })
}
