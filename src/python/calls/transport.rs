//! Transport and assignment on a matrix or on distances. A result stays in the core until Python asks for its arrays,
//! because on a small problem making them would take longer than the solve.

use numpy::{PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;

use super::matching::{GivenTerms, Terms};
use crate::base::control::{Control, Stats};
use crate::graph::PairCosts;
use crate::numbers::values::with_entries;
use crate::numbers::{Numbers, Total, Values};
use crate::python::call::Call;
use crate::python::convert::arrays::{self, Array, counts, export, export_indices, export_numbers, precision};
use crate::python::convert::graphs::PyBipartiteGraph;
use crate::python::convert::numbers::{bad_input, numbers, shape};
use crate::python::convert::views::View;
use crate::scale::masses::Masses;
use crate::solve::transport::assignment::{self, Assignment};
use crate::solve::transport::{self as solve, Transport};

/// A matrix of up to this many entries is copied into its result, which then outlives any change to it.
const LARGEST_KEPT: usize = 1 << 16;

#[pyclass(frozen, name = "Distances", module = "ohmflow._core")]
pub struct PyDistances(PairCosts<'static>);

#[pymethods]
impl PyDistances {
    /// `x` and `y` have a row for each point, and as many columns.
    #[staticmethod]
    fn between(x: &Array, y: &Array, metric: &str) -> PyResult<Self> {
        let (dimensions, x, y) = (shape(x)?[1], View::of(x)?, View::of(y)?);
        Ok(Self(PairCosts::between(&x.values(), &y.values(), dimensions, metric.parse()?)?))
    }

    #[staticmethod]
    fn on_grid(shape: Vec<usize>, metric: &str) -> PyResult<Self> {
        Ok(Self(PairCosts::on_grid(&shape, metric.parse()?)?))
    }

    #[getter]
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn listed(&self, py: Python) -> PyResult<PyBipartiteGraph> {
        Ok(PyBipartiteGraph(py.detach(|| self.0.listed(&Control::default()))?))
    }
}

/// [`numbers`], without its calls into NumPy if the array is ready.
fn ready<'py>(values: &Array<'py>, name: &str) -> PyResult<Array<'py>> {
    let is_ready = values.cast_exact::<PyUntypedArray>().is_ok_and(|array| {
        let dtype = array.dtype();
        matches!((dtype.kind(), dtype.itemsize()), (b'f' | b'i', 4 | 8)) && dtype.is_native_byteorder() == Some(true)
    });
    if is_ready { Ok(values.clone()) } else { numbers(values, name) }
}

/// Calls `solve` with the costs of a [`PyDistances`] or a matrix. Of a matrix it also gets the entries as they lie.
fn with_costs<R>(given: &Array, solve: impl FnOnce(&PairCosts, Option<&Values>) -> PyResult<R>) -> PyResult<R> {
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

#[pyclass(frozen, name = "Assignment", module = "ohmflow._core")]
pub struct PyAssignment {
    found: Assignment,
    /// A small matrix as it lay, and whether that was by columns.
    kept: Option<(Values<'static>, bool)>,
}

#[pymethods]
impl PyAssignment {
    #[getter]
    fn cost(&self) -> Total {
        self.found.cost
    }

    #[getter]
    fn size(&self) -> i128 {
        self.found.size
    }

    #[getter]
    fn stats(&self) -> Stats {
        self.found.stats.clone()
    }

    #[getter]
    fn pairs<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        export_indices(py, self.found.pairs.as_flattened(), &Control::default())?.call_method1("reshape", (-1, 2))
    }

    #[getter]
    fn row_potentials<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        export_numbers(py, &self.found.row_potentials, &Control::default())
    }

    #[getter]
    fn col_potentials<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        export_numbers(py, &self.found.col_potentials, &Control::default())
    }

    /// The multiplicity and the cost of each pair.
    fn per_pair<'py>(&self, py: Python<'py>) -> PyResult<(Array<'py>, Array<'py>)> {
        let control = &Control::default();
        Ok((export(py, &self.found.multiplicity, control)?, export_numbers(py, &self.found.pair_costs, control)?))
    }

    /// The rows and the columns of the pairs, as SciPy gives them.
    fn ends<'py>(&self, py: Python<'py>) -> (Array<'py>, Array<'py>) {
        let side =
            |side: usize| numpy::PyArray1::from_iter(py, self.found.pairs.iter().map(|pair| pair[side] as isize));
        (side(0).into_any(), side(1).into_any())
    }

    /// The copy of a small matrix.
    fn matrix<'py>(&self, py: Python<'py>) -> PyResult<Option<Array<'py>>> {
        let Some((entries, by_columns)) = &self.kept else { return Ok(None) };
        let shape = (self.found.row_potentials.len(), self.found.col_potentials.len());
        let flat = with_entries!(entries, entries => export(py, entries, &Control::default()))?;
        arrays::numpy(py)?.call_method1("reshape", (flat, shape, if *by_columns { "F" } else { "C" })).map(Some)
    }
}

/// `capacities` are those of the rows and the columns.
#[pyfunction]
pub fn min_cost_assignment(
    costs: &Array,
    capacities: (Array, Array),
    terms: GivenTerms,
    call: Call,
) -> PyResult<PyAssignment> {
    let control = call.control()?;
    with_costs(costs, |pair_costs, entries| {
        let (rows, cols) = pair_costs.shape();
        let capacities = [counts(&capacities.0, rows, &control)?, counts(&capacities.1, cols, &control)?];
        let terms = Terms::new(terms, (rows, cols), &control)?;
        let found = call.run(costs.py(), || {
            assignment::min_cost_assignment(
                pair_costs,
                [&capacities[0], &capacities[1]],
                terms.terms(),
                call.method,
                &control,
            )
        })?;
        let copy = |entries: &Values| with_entries!(entries, entries => Values::from(entries.to_vec()));
        let kept = entries.filter(|entries| entries.len() <= LARGEST_KEPT);
        Ok(PyAssignment { found, kept: kept.map(|entries| (copy(entries), pair_costs.runs_by_columns())) })
    })
}

/// The cost; the flattened pairs, their amounts and costs, the potentials and what is unmet; and the statistics.
#[pyfunction]
pub fn transport<'py>(
    costs: &Array<'py>,
    a: Option<&Array>,
    b: Option<&Array>,
    fill: &str,
    call: Call,
) -> PyResult<(Total, [Array<'py>; 6], Stats)> {
    let (py, control, fill) = (costs.py(), call.control()?, fill.parse()?);
    let side = |given: Option<&Array>, name, count: usize| -> PyResult<_> {
        let Some(given) = given else {
            return Ok((Numbers::Floats(vec![1.0 / count as f64; count]), Default::default()));
        };
        let given = ready(given, name)?;
        let given = if shape(&given)?.len() == 1 {
            given
        } else {
            crate::python::convert::numbers::column(&given, name, count)?
        };
        Ok((arrays::numbers(&given, &control)?, precision(&given)))
    };
    let run = |(rows, cols), solve: &(dyn Fn(Masses) -> crate::Result<Transport> + Sync)| {
        let ((rows, own), (cols, other)) = (side(a, "a", rows)?, side(b, "b", cols)?);
        call.run(py, || solve(Masses { rows: &rows, cols: &cols, fill, precision: own.max(other) }))
    };
    let found = match costs.cast::<PyBipartiteGraph>().map(|graph| &graph.get().0) {
        Ok(graph) => run(graph.shape(), &|masses| solve::transport_on(masses, graph, call.method, &control))?,
        Err(_) => with_costs(costs, |costs, _| {
            run(costs.shape(), &|masses| solve::transport(masses, costs, call.method, &control))
        })?,
    };
    let pairs = Values::from(Vec::from_iter(found.pairs.as_flattened().iter().map(|index| index.cast_signed())));
    let [amounts, pair_costs, rows, cols, unmet] =
        [found.amounts, found.pair_costs, found.row_potentials, found.col_potentials, found.unmet].map(|numbers| {
            match numbers {
                Numbers::Ints(ints) => Values::from(ints),
                Numbers::Floats(floats) => Values::from(floats),
            }
        });
    Ok((
        found.cost,
        [pairs, amounts, pair_costs, rows, cols, unmet]
            .map(|values| crate::python::convert::views::give_away(py, values)),
        found.stats,
    ))
}
