//! Transport on a matrix, on distances or on listed pairs.

use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::base::control::{Control, Stats, require_bytes};
use crate::graph::Masses;
use crate::graph::histograms::Histograms;
use crate::numbers::{Numbers, Total, Values};
use crate::python::call::Call;
use crate::python::convert::arrays::{self, Array, precision};
use crate::python::convert::costs::{ready, with_costs};
use crate::python::convert::graphs::PyBipartiteGraph;
use crate::python::convert::numbers::{column, shape, total};
use crate::python::convert::views::{View, give_away};
use crate::solve::transport::{self as solve, Transport, batch};

/// The cost; the flattened pairs, their amounts and costs, the potentials and what is unmet; and the statistics.
#[pyfunction]
pub fn transport<'py>(
    costs: &Array<'py>,
    a: Option<&Array>,
    b: Option<&Array>,
    fill: &str,
    amount: Option<&Array>,
    call: Call,
) -> PyResult<(Total, [Array<'py>; 6], Stats)> {
    let (py, control, fill) = (costs.py(), call.control()?, fill.parse()?);
    let of_amount = amount.map(|amount| arrays::numpy(py)?.call_method1("asarray", (amount,))).transpose()?;
    let of_amount = of_amount.as_ref().map(precision).unwrap_or_default();
    let amount = amount.map(|amount| total(amount, "amount")).transpose()?;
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
        call.run(py, || solve(Masses { rows: &rows, cols: &cols, fill, precision: own.max(other).max(of_amount) }))
    };
    let found = match costs.cast::<PyBipartiteGraph>().map(|graph| &graph.get().0) {
        Ok(graph) => run(graph.shape(), &|masses| match amount {
            None => solve::transport_on(masses, graph, call.method, &control),
            Some(amount) => solve::partial_transport_on(masses, amount, graph, call.method, &control),
        })?,
        Err(_) => with_costs(costs, |costs, _| {
            run(costs.shape(), &|masses| match amount {
                None => solve::transport(masses, costs, call.method, &control),
                Some(amount) => solve::partial_transport(masses, amount, costs, call.method, &control),
            })
        })?,
    };
    let pairs = Values::from(Vec::from_iter(found.pairs.as_flattened().iter().map(|index| index.cast_signed())));
    let [amounts, pair_costs, rows, cols, unmet] =
        [found.amounts, found.pair_costs, found.row_potentials, found.col_potentials, found.unmet].map(values);
    Ok((found.cost, [pairs, amounts, pair_costs, rows, cols, unmet].map(|values| give_away(py, values)), found.stats))
}

/// The flattened matrix of costs. Each side is a matrix, or the starts, indices, entries and width of compressed rows.
#[pyfunction]
pub fn transport_costs<'py>(costs: &Array<'py>, a: &Array, b: Option<&Array>, call: Call) -> PyResult<Array<'py>> {
    let (py, control) = (costs.py(), &call.control()?);
    let a = &histograms(a, control)?;
    let b = b.map(|b| histograms(b, control)).transpose()?;
    let totals = match costs.cast::<PyBipartiteGraph>().map(|graph| &graph.get().0) {
        Ok(graph) => call.run(py, || batch::transport_costs_on(a, b.as_ref(), graph, call.method, control))?,
        Err(_) => with_costs(costs, |costs, _| {
            call.run(py, || batch::transport_costs(a, b.as_ref(), costs, call.method, control))
        })?,
    };
    Ok(give_away(py, values(totals)))
}

fn histograms(given: &Array, control: &Control) -> PyResult<Histograms> {
    if !given.is_instance_of::<PyTuple>() {
        let shape = shape(given)?;
        return Ok(Histograms::dense(&View::of(given)?.values(), (shape[0], shape[1]), precision(given))?);
    }
    let (starts, indices, entries, bins): (Array, Array, Array, usize) = given.extract()?;
    let starts = arrays::integers(&starts, control)?;
    let indices = arrays::indices(&indices, "indices", control)?;
    Ok(Histograms::sparse(&starts, &indices, &View::of(&entries)?.values(), bins, precision(&entries))?)
}

fn values(numbers: Numbers) -> Values<'static> {
    match numbers {
        Numbers::Ints(ints) => ints.into(),
        Numbers::Floats(floats) => floats.into(),
    }
}
