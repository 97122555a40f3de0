//! Reading files. The wrapper opens and decompresses them, and hands over an iterator of byte strings.

use std::io::{self, Cursor, Read};

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyIterator, PyTuple};

use super::arrays::{export, export_indices, export_numbers};
use super::call::Call;
use super::graphs::{PyBipartiteGraph, PyGraph};
use crate::control::Control;
use crate::formats::{self, Column, Labels, Problem, ReadOptions};

struct Chunks {
    iterator: Py<PyIterator>,
    current: Option<Cursor<PyBackedBytes>>,
}

impl Read for Chunks {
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

#[derive(FromPyObject)]
pub enum Place {
    Position(usize),
    Name(String),
}

/// Gives `(Graph, labels, sources, sinks, supply)` or `(BipartiteGraph, row_labels, col_labels)`. No chunk is empty.
#[pyfunction]
pub fn read<'py>(
    chunks: Bound<'py, PyIterator>,
    format: Option<&str>,
    directed: Option<bool>,
    bipartite: bool,
    columns: Vec<(String, Option<Place>)>,
    call: Call,
) -> PyResult<Bound<'py, PyTuple>> {
    let py = chunks.py();
    let column = |place| match place {
        Some(Place::Position(position)) => Column::Position(position),
        Some(Place::Name(name)) => Column::Name(name),
        None => Column::Absent,
    };
    let columns =
        columns.into_iter().map(|(role, place)| Ok((role.parse()?, column(place)))).collect::<PyResult<_>>()?;
    let options = ReadOptions { format: format.map(str::parse).transpose()?, directed, bipartite, columns };
    let mut source = Chunks { iterator: chunks.unbind(), current: None };
    let control = call.control()?;
    match call.run(py, || formats::read(&mut source, &options, &control))? {
        Problem::Network { graph, labels, sources, sinks, supply } => {
            let (sources, sinks) = (export_indices(py, &sources, &control)?, export_indices(py, &sinks, &control)?);
            let supply = supply.map(|supply| export_numbers(py, &supply, &control)).transpose()?;
            (PyGraph(graph), export_labels(py, labels)?, sources, sinks, supply).into_pyobject(py)
        }
        Problem::Bipartite { graph, row_labels, col_labels } => {
            (PyBipartiteGraph(graph), export_labels(py, row_labels)?, export_labels(py, col_labels)?).into_pyobject(py)
        }
    }
}

fn export_labels(py: Python<'_>, labels: Option<Labels>) -> PyResult<Bound<'_, PyAny>> {
    match labels {
        Some(Labels::Ints(labels)) => export(py, &labels, &Control::default()),
        Some(Labels::Text(labels)) => PyTuple::new(py, labels)?.into_bound_py_any(py),
        None => Ok(py.None().into_bound(py)),
    }
}
