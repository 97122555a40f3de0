//! Transport on a matrix, on distances or on listed pairs.

use pyo3::prelude::*;

use crate::base::control::{Stats, require_bytes};
use crate::graph::Masses;
use crate::numbers::{Numbers, Total, Values};
use crate::python::call::Call;
use crate::python::convert::arrays::{self, Array, precision};
use crate::python::convert::costs::{ready, with_costs};
use crate::python::convert::graphs::PyBipartiteGraph;
use crate::python::convert::numbers::{column, shape};
use crate::python::convert::views::give_away;
use crate::solve::transport::{self as solve, Transport};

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
            require_bytes(size_of::<f64>() * count)?;
            return Ok((Numbers::Floats(vec![1.0 / count as f64; count]), Default::default()));
        };
        let given = ready(given, name)?;
        let given = if shape(&given)?.len() == 1 { given } else { column(&given, name, count)? };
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
    Ok((found.cost, [pairs, amounts, pair_costs, rows, cols, unmet].map(|values| give_away(py, values)), found.stats))
}
