//! Reading files. The wrapper opens and decompresses them, and hands over an iterator of byte strings.

use std::io::{self, Cursor, Read};

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyIterator, PyMapping, PyString, PyTuple};

use crate::Remark;
use crate::base::control::Control;
use crate::formats::{self, ColumnChoice, ColumnRole, FileContents, FileLabels, FileProblem, ReadOptions};
use crate::python::call::Call;
use crate::python::convert::arrays::{export, export_numbers};
use crate::python::convert::columns::tuple_of;
use crate::python::convert::graphs::{PyBipartiteGraph, PyGraph};
use crate::python::convert::numbers::{bad_input, brief, whole};

struct ChunkReader {
    iterator: Py<PyIterator>,
    current: Option<Cursor<PyBackedBytes>>,
}

impl Read for ChunkReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.current.as_mut().map_or(Ok(0), |chunk| chunk.read(buffer))?;
        if count > 0 || buffer.is_empty() {
            return Ok(count);
        }
        let next =
            |py: Python<'_>| self.iterator.bind(py).clone().next().map(|chunk| Ok(chunk?.extract()?)).transpose();
        let chunk: PyResult<Option<PyBackedBytes>> = Python::attach(next);
        self.current = chunk.map_err(io::Error::other)?.map(Cursor::new);
        self.current.as_mut().map_or(Ok(0), |chunk| chunk.read(buffer))
    }
}

/// Gives the warnings, and `(Graph, labels, source, sink, supply, demand)` or `(BipartiteGraph, row_labels,
/// col_labels)`. `supplies` are further files of vertices and amounts, each with its name. No chunk is empty.
#[pyfunction]
pub fn read<'py>(
    chunks: Bound<'py, PyIterator>,
    supplies: Vec<(String, Bound<'py, PyIterator>)>,
    call: Call,
    format: Option<Bound<'py, PyAny>>,
    directed: Option<Bound<'py, PyAny>>,
    bipartite: Bound<'py, PyAny>,
    columns: Option<Bound<'py, PyAny>>,
) -> PyResult<(Vec<Remark>, Bound<'py, PyTuple>)> {
    let py = chunks.py();
    let (directed, bipartite) = (directed.map(|flag| flag.is_truthy()).transpose()?, bipartite.is_truthy()?);
    let columns = columns.as_ref().map_or(Ok(Vec::new()), column_choices)?;
    let (format, costs) = (format.map(|name| name.to_string().parse()).transpose()?, !supplies.is_empty());
    let options = ReadOptions { format, directed, bipartite, columns, costs };
    let reader = |chunks: Bound<'py, PyIterator>| ChunkReader { iterator: chunks.unbind(), current: None };
    let source = reader(chunks);
    let mut tables: Vec<_> = supplies.into_iter().map(|(name, chunks)| (name, reader(chunks))).collect();
    let control = call.control()?;
    let FileContents { problem, warnings } = call.run(py, || {
        let contents = formats::read(source, &options, &control)?;
        if tables.is_empty() { Ok(contents) } else { formats::read_supply(&mut tables, contents, &control) }
    })?;
    Ok((warnings, export_problem(py, problem, &control)?))
}

/// Whether a column's name is like `nurse` or `Warehouses`.
#[pyfunction]
pub fn is_kind_of_vertex(name: &str) -> bool {
    formats::is_kind_of_vertex(name)
}

/// Whether a column's name is like `ID` or `order_no`.
#[pyfunction]
pub fn is_identifier(name: &str) -> bool {
    formats::is_identifier(name)
}

/// Whether the name of a last row or column is like `Total` or `demand`.
#[pyfunction]
pub fn is_margin(name: &str) -> bool {
    formats::is_margin(name)
}

fn column_choices(columns: &Bound<PyAny>) -> PyResult<Vec<(ColumnRole, ColumnChoice)>> {
    let Ok(columns) = columns.cast::<PyMapping>() else {
        return Err(bad_input(format!("columns must map roles to names or positions, not {}", brief(columns)?)));
    };
    let choose = |item: Bound<PyAny>| {
        let (role, place): (Bound<PyAny>, Bound<PyAny>) = item.extract()?;
        let choice = if place.is_none() {
            ColumnChoice::Absent
        } else if place.is_instance_of::<PyString>() {
            ColumnChoice::Name(place.to_string())
        } else {
            let position = whole(&place, &format!("columns[{}]", brief(&role)?), 0, isize::MAX as i128)?;
            ColumnChoice::Position(position as usize)
        };
        Ok((role.to_string().parse()?, choice))
    };
    columns.items()?.iter().map(choose).collect()
}

/// The label of a lone terminal, a list of the labels of several, or `None`.
fn export_terminals<'py>(
    py: Python<'py>,
    vertices: &[u32],
    labels: Option<&FileLabels>,
) -> PyResult<Bound<'py, PyAny>> {
    let label = |&vertex: &u32| match labels {
        Some(FileLabels::Ints(labels)) => labels[vertex as usize].into_bound_py_any(py),
        Some(FileLabels::Text(labels)) => labels[vertex as usize].as_str().into_bound_py_any(py),
        None => vertex.into_bound_py_any(py),
    };
    match vertices {
        [] => Ok(py.None().into_bound(py)),
        [only] => label(only),
        several => several.iter().map(label).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py),
    }
}

fn export_problem<'py>(py: Python<'py>, problem: FileProblem, control: &Control) -> PyResult<Bound<'py, PyTuple>> {
    let export_labels = |labels| match labels {
        Some(FileLabels::Ints(labels)) => export(py, &labels, control),
        Some(FileLabels::Text(labels)) => {
            tuple_of(py, labels.iter().map(|label| Ok(PyString::from_bytes(py, label.as_bytes())?.into_any())))
        }
        None => Ok(py.None().into_bound(py)),
    };
    match problem {
        FileProblem::Network { graph, labels, sources, sinks, supply, demand } => {
            let [source, sink] = [sources, sinks].map(|vertices| export_terminals(py, &vertices, labels.as_ref()));
            let [supply, demand] =
                [supply, demand].map(|column| column.map(|column| export_numbers(py, &column, control)).transpose());
            (PyGraph::of(graph), export_labels(labels)?, source?, sink?, supply?, demand?).into_pyobject(py)
        }
        FileProblem::Bipartite { graph, row_labels, col_labels } => {
            (PyBipartiteGraph(graph), export_labels(row_labels)?, export_labels(col_labels)?).into_pyobject(py)
        }
    }
}
