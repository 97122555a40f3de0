//! The costs of all pairs: distances, or a matrix that is read where it lies.

use numpy::{PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;

use super::arrays::Array;
use super::numbers::{bad_input, numbers, real, shape};
use super::views::{View, give_away};
use crate::graph::PairCosts;
use crate::numbers::Values;

#[pyclass(frozen, name = "Distances", module = "ohmflow._core")]
pub struct PyDistances(PairCosts<'static>);

#[pymethods]
impl PyDistances {
    /// `x` and `y` have a row for each point, and as many columns.
    #[staticmethod]
    fn between(x: &Array, y: &Array, metric: &str, within: Option<&Array>) -> PyResult<Self> {
        let (dimensions, x, y) = (shape(x)?[1], View::of(x)?, View::of(y)?);
        let within = within.map_or(Ok(f64::INFINITY), |within| real(within, "within"))?;
        Ok(Self(PairCosts::between(&x.values(), &y.values(), dimensions, metric.parse()?)?.within(within)?))
    }

    #[staticmethod]
    fn on_grid(shape: Vec<usize>, metric: &str) -> PyResult<Self> {
        Ok(Self(PairCosts::on_grid(&shape, metric.parse()?)?))
    }

    /// The flattened points of a side, if they came as floats and the metric is not by angles.
    fn coordinates<'py>(&self, py: Python<'py>, side: usize) -> PyResult<Array<'py>> {
        Ok(give_away(py, self.0.coordinates(side.min(1))?.into()))
    }

    #[getter]
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    #[getter]
    fn outgrow_integers(&self) -> bool {
        self.0.outgrow_integers()
    }
}

/// [`numbers`], without its calls into NumPy if the array is ready.
pub fn ready<'py>(values: &Array<'py>, name: &str) -> PyResult<Array<'py>> {
    let is_ready = values.cast_exact::<PyUntypedArray>().is_ok_and(|array| {
        let dtype = array.dtype();
        matches!((dtype.kind(), dtype.itemsize()), (b'f' | b'i', 4 | 8)) && dtype.is_native_byteorder() == Some(true)
    });
    if is_ready { Ok(values.clone()) } else { numbers(values, name) }
}

/// Calls `solve` with the costs of a [`PyDistances`] or a matrix. Of a matrix it also gets the entries as they lie.
pub fn with_costs<R>(given: &Array, solve: impl FnOnce(&PairCosts, Option<&Values>) -> PyResult<R>) -> PyResult<R> {
    if let Ok(distances) = given.cast::<PyDistances>() {
        return solve(&distances.get().0, None);
    }
    let matrix = ready(given, "matrix")?;
    let layout = matrix.cast::<PyUntypedArray>()?;
    let &[rows, cols] = layout.shape() else {
        return Err(bad_input(format!(
            "the matrix must be two-dimensional, but has shape {}",
            matrix.getattr("shape")?
        )));
    };
    let by_columns = !layout.is_c_contiguous() && layout.is_fortran_contiguous();
    let view = View::of(&if by_columns { matrix.getattr("T")? } else { matrix })?;
    let entries = view.values();
    let costs = match by_columns {
        true => PairCosts::matrix(&entries, (cols, rows))?.transposed(),
        false => PairCosts::matrix(&entries, (rows, cols))?,
    };
    solve(&costs, Some(&entries))
}
