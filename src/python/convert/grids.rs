//! The core of a graph made by `Graph.from_grid`.

use pyo3::prelude::*;

use super::arrays::{Array, export, floats, precision, with_slice};
use super::graphs::{PyGraph, named_precision};
use super::numbers::float_type;
use super::views::View;
use crate::base::control::Control;
use crate::graph::{Average, Grid, GridData};
use crate::numbers::values::with_entries;

type Column<'py> = Option<Vec<Array<'py>>>;

#[pyclass(frozen, name = "Grid", module = "ohmflow._core")]
pub struct PyGrid(pub Grid);

#[pymethods]
impl PyGrid {
    /// `columns` are the capacity, the cost and the conductance. A pickle gives `widened_from`, the capacities' first type.
    #[new]
    #[pyo3(signature = (shape, offsets, mask, directed, columns, widened_from=None))]
    fn new(
        shape: Vec<usize>,
        offsets: Vec<Vec<i64>>,
        mask: Option<&Array>,
        directed: bool,
        columns: [Column; 3],
        widened_from: Option<&str>,
    ) -> PyResult<Self> {
        let mask = mask
            .map(|mask| with_slice(mask, |flags: &[u8]| Ok(flags.iter().map(|&flag| flag != 0).collect())))
            .transpose()?;
        let coarsest = columns[0].iter().flatten().map(precision).max().unwrap_or_default();
        let precision = widened_from.map_or(Ok(coarsest), named_precision)?;
        let [capacity, cost, conductance] = columns
            .map(|column| column.map(|layers| layers.iter().map(View::of).collect::<PyResult<Vec<_>>>()).transpose());
        let views = [capacity?, cost?, conductance?];
        let [capacity, cost, conductance] =
            views.each_ref().map(|column| column.as_ref().map(|layers| layers.iter().map(View::values).collect()));
        let data = GridData { capacity, cost, conductance, precision };
        Ok(Self(Grid::new(shape, offsets, mask, directed, data, &Control::default())?))
    }

    /// `resistance` is flattened.
    #[staticmethod]
    fn from_raster(shape: Vec<usize>, resistance: &Array, diagonals: bool, by_resistance: bool) -> PyResult<Self> {
        let control = Control::default();
        let cells = floats(resistance, &control)?;
        let average = if by_resistance { Average::Resistance } else { Average::Conductance };
        Ok(Self(resistance.py().detach(|| Grid::from_raster(shape, &cells, diagonals, average, &control))?))
    }

    /// One byte for each cell, or `None` if all have arcs.
    fn mask<'py>(&self, py: Python<'py>) -> PyResult<Option<Array<'py>>> {
        self.0.mask().map(|mask| export(py, mask, &Control::default())?.call_method1("view", ("uint8",))).transpose()
    }

    /// The names of the columns of numbers that were given.
    #[getter]
    fn given(&self) -> Vec<&'static str> {
        let GridData { capacity, cost, conductance, .. } = self.0.data();
        let columns = [("capacity", capacity), ("cost", cost), ("conductance", conductance)];
        columns.into_iter().filter_map(|(name, column)| column.map(|_| name)).collect()
    }

    #[getter]
    fn shape(&self) -> Vec<usize> {
        self.0.shape().to_vec()
    }

    #[getter]
    fn m(&self) -> usize {
        self.0.m()
    }

    #[getter]
    fn directed(&self) -> bool {
        self.0.directed()
    }

    /// The same graph with its arcs listed.
    fn listed(&self, py: Python) -> PyResult<PyGraph> {
        Ok(PyGraph::of(py.detach(|| self.0.to_graph(&Control::default()))?))
    }

    /// What makes this grid again.
    fn arguments<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, pyo3::types::PyTuple>> {
        let (grid, control) = (&self.0, &Control::default());
        let GridData { capacity, cost, conductance, precision } = grid.data();
        let [capacity, cost, conductance] = [capacity, cost, conductance].map(|column| -> PyResult<Column> {
            column
                .map(|layers| {
                    layers.iter().map(|layer| with_entries!(layer, entries => export(py, entries, control))).collect()
                })
                .transpose()
        });
        let mask = self.mask(py)?;
        let columns = [capacity?, cost?, conductance?];
        (self.shape(), grid.offsets().to_vec(), mask, grid.directed(), columns, float_type(precision)).into_pyobject(py)
    }
}
