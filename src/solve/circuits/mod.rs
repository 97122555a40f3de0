//! Laplacian solves, electrical flows and effective resistances. All ignore the direction of arcs.

mod flow;
mod network;
mod resistance;

use std::borrow::Cow;
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Duration;

pub use flow::{ElectricalFlow, electrical_flow};
pub use resistance::{edge_resistances, effective_resistances, resistance_matrix};

use crate::base::control::{Control, Footprint, Stats, require_bytes};
use crate::engines::laplacian::{Circuit, Resistors};
use crate::graph::Graph;
use crate::numbers::{FloatSlice, Numbers};
use crate::{Result, refuse, refuse_entry};

/// Right-hand sides that are solved together: one AVX2 register's worth.
const BLOCK: usize = 4;

/// A factored Laplacian or SDDM matrix. Threads may share it; their solves take turns.
pub struct LaplacianSolver {
    n: usize,
    circuit: Mutex<Circuit>,
}

impl LaplacianSolver {
    /// Factors the Laplacian of the graph's conductances.
    pub fn new(graph: &Graph, control: &Control) -> Result<Self> {
        Ok(Self { n: graph.n(), circuit: Mutex::new(circuit(graph, &conductances(graph)?, 1, control)?) })
    }

    /// From the entries of an `n × n` matrix. Repeated entries add up.
    pub fn from_matrix(
        n: usize,
        rows: Vec<u32>,
        cols: Vec<u32>,
        values: FloatSlice,
        control: &Control,
    ) -> Result<Self> {
        Footprint::CIRCUIT.require(n, values.values.len())?;
        let Resistors { tails, heads, conductance, ground } = Resistors::from_matrix(n, rows, cols, values, control)?;
        Ok(Self { n, circuit: Mutex::new(Circuit::new(n, &tails, &heads, &conductance, &ground, 1, control)?) })
    }

    /// The number of vertices.
    pub fn n(&self) -> usize {
        self.n
    }

    /// `supply` and the result have one row for each vertex, of `columns` entries.
    pub fn solve<'a>(
        &self,
        supply: impl Into<FloatSlice<'a>>,
        columns: usize,
        tolerance: f64,
        control: &Control,
    ) -> Result<Vec<f64>> {
        let FloatSlice { values: supply, precision } = supply.into();
        check_supply(supply, self.n, columns)?;
        check_tolerance(tolerance)?;
        let (mut circuit, stats) = (self.lock(control)?, &mut Stats::default());
        require_bytes(size_of_val(supply) + circuit.bytes_to_solve(if columns == 1 { 1 } else { BLOCK }))?;
        for column in 0..columns {
            circuit.require_balanced(supply.iter().copied().skip(column).step_by(columns), precision)?;
            control.check()?;
        }
        let mut all = vec![0.0; supply.len()];
        if columns == 1 {
            let potentials = circuit.solve::<1>(supply.as_chunks().0, tolerance, control, stats)?;
            all.iter_mut().enumerate().for_each(|(vertex, slot)| [*slot] = potentials.at(vertex));
            return representable(all);
        }
        circuit.expect(columns, control)?;
        let mut block = vec![[0.0; BLOCK]; self.n];
        for first in (0..columns).step_by(BLOCK) {
            let width = BLOCK.min(columns - first);
            for (lanes, row) in block.iter_mut().zip(supply.chunks(columns)) {
                *lanes = std::array::from_fn(|k| if k < width { row[first + k] } else { 0.0 });
            }
            let potentials = circuit.solve(&block, tolerance, control, stats)?;
            for (vertex, row) in all.chunks_mut(columns).enumerate() {
                row[first..first + width].copy_from_slice(&potentials.at(vertex)[..width]);
            }
        }
        representable(all)
    }

    /// One application of the approximate Cholesky factor, for use in another iterative solver.
    pub fn precondition(&self, supply: &[f64], control: &Control) -> Result<Vec<f64>> {
        check_supply(supply, self.n, 1)?;
        let mut circuit = self.lock(control)?;
        require_bytes(circuit.bytes_to_solve(1))?;
        let potentials = circuit.precondition(supply.as_chunks().0, control)?;
        Ok((0..self.n).map(|vertex| potentials.at(vertex)[0]).collect())
    }

    /// Waits for its turn without going deaf to interrupts.
    fn lock(&self, control: &Control) -> Result<MutexGuard<'_, Circuit>> {
        loop {
            match self.circuit.try_lock() {
                Ok(guard) => return Ok(guard),
                Err(TryLockError::Poisoned(guard)) => return Ok(guard.into_inner()),
                Err(TryLockError::WouldBlock) => {
                    control.check().map(|()| std::thread::sleep(Duration::from_micros(200)))?
                }
            }
        }
    }
}

fn circuit(graph: &Graph, conductance: &[f64], solves: usize, control: &Control) -> Result<Circuit> {
    Circuit::new(graph.n(), graph.tails(), graph.heads(), conductance, &[], solves, control)
}

/// Every solve on a graph starts here, so this is where memory is asked for.
fn conductances(graph: &Graph) -> Result<Cow<'_, [f64]>> {
    Footprint::CIRCUIT.require(graph.n(), graph.m())?;
    Ok(match &graph.data().conductance {
        Some(Numbers::Floats(values)) => Cow::Borrowed(values),
        Some(whole) => (0..graph.m()).map(|arc| whole.float(arc)).collect(),
        None => vec![1.0; graph.m()].into(),
    })
}

fn check_supply(supply: &[f64], n: usize, columns: usize) -> Result<()> {
    if Some(supply.len()) != n.checked_mul(columns) {
        refuse!("supply has {} entries, but needs {}", supply.len(), n.saturating_mul(columns));
    }
    match supply.iter().position(|amount| !amount.is_finite()) {
        Some(entry) => refuse_entry!("supply", entry / columns, "is {}, but must be finite", supply[entry]),
        None => Ok(()),
    }
}

fn check_tolerance(tolerance: f64) -> Result<()> {
    if !(tolerance > 0.0 && tolerance < 1.0) {
        refuse!("tol must be between 0 and 1, not {tolerance}");
    }
    Ok(())
}

fn representable(potentials: Vec<f64>) -> Result<Vec<f64>> {
    if !potentials.iter().fold(true, |all, potential| all & potential.is_finite()) {
        refuse!("the potentials are too large for float64: the conductances are too small for this supply");
    }
    Ok(potentials)
}
